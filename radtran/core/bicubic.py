"""Cubic interpolation in tables (row, column, quantity) whose nodes are evenly spaced."""

from typing import NamedTuple

import numpy as np

from radtran.core.compiled import Array, index, inlined


class Axis(NamedTuple):
    """Evenly spaced nodes."""

    start: float
    step: float
    length: int

    @property
    def nodes(self) -> Array:
        return self.start + self.step * np.arange(self.length)

    def thinned(self, stride: int) -> "Axis":
        return Axis(self.start, self.step * stride, (self.length - 1) // stride + 1)


@inlined
def spans(axis: Axis, value: float) -> bool:
    return axis.start <= value <= axis.start + axis.step * (axis.length - 1)


@inlined
def stencil(value: float, axis: Axis) -> tuple[int, float, float, float, float]:
    """The first of four nodes around a value, and their Lagrange weights. The ends are held."""
    position = min(max((value - axis.start) * (1 / axis.step), 0.0), axis.length - 1.0)
    first = min(max(int(position) - 1, 0), axis.length - 4)
    a = position - first
    b, c, d = a - 1, a - 2, a - 3
    return first, b * c * d * (-1 / 6), a * c * d * 0.5, a * b * d * -0.5, a * b * c * (1 / 6)


@inlined
def interpolate(
    found: Array, strip: Array, flat: Array, row: float, rows: Axis, column: float, columns: Axis
) -> None:
    """Fill `found` from a flattened table. `strip` is room for four times as much."""
    r, r0, r1, r2, r3 = stencil(row, rows)
    c, c0, c1, c2, c3 = stencil(column, columns)
    width = index(found.size)
    down = index(columns.length) * width
    first = index(r * columns.length + c) * width
    for q in range(index(strip.size)):
        at = first + q
        near = r0 * flat[at] + r1 * flat[at + down]
        strip[q] = near + r2 * flat[at + down + down] + r3 * flat[at + down + down + down]
    for q in range(width):
        near = c0 * strip[q] + c1 * strip[q + width]
        found[q] = near + c2 * strip[q + width + width] + c3 * strip[q + width + width + width]
