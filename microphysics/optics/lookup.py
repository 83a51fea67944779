"""Adding a species' optics to a block of columns, by cubic interpolation in tables.

Shape and density are interpolated between fixed nodes too, whatever values a call holds. That way
a column's result does not depend on which other columns come with it.
"""

import math
from collections.abc import Iterator

import numpy as np

from microphysics.materials import Material
from microphysics.optics import mie, tables
from microphysics.particles import Particles
from radtran.core.compiled import Array, inlined, kernel
from radtran.core.diagnostics import warn
from radtran.optics import Optics

_MU_NODES = np.r_[-2:2:0.25, 2:6:0.5, 6:12:1, 12:31:2]


_NOTICEABLE = 1e-3  # g m-3; less than this is not worth a warning


def add_optics(
    optics: Optics,
    particles: Particles,
    content: Array,
    temperature: Array,
    share: Array | float = 1.0,
) -> None:
    """Arrays are (layer, column). The particles fill a `share` of each layer, at `content`."""
    material, density, sizes = particles.material, particles.density, particles.sizes(content)
    content, d0 = content * share, np.broadcast_to(sizes.d0, content.shape).copy()
    _warn_of_strain(particles, content > _NOTICEABLE, temperature, d0 > sizes.largest / 2)
    if sizes.mu is None and (large := d0 > tables.LARGEST_SINGLE_SIZE).any():
        _add_directly(optics, material, content * large, d0, density, temperature)
        content = content * ~large
    present = content.any(axis=0)
    if not present.any():
        return
    sums = optics.sums.reshape(-1, *content.shape)
    axis = material.temperatures
    shapes = [(None, 1.0)] if sizes.mu is None else list(_between(_MU_NODES, sizes.mu))
    for node, by_density in _between(material.densities, density):
        eps = material.permittivity(optics.frequency[:, np.newaxis], axis.nodes, node)
        for mu, by_shape in shapes:
            weight = by_density * by_shape * present
            if weight.any():
                table = tables.table(eps, optics.frequency, node, mu, sizes.largest)
                _add_from_table(
                    sums, table, axis.start, axis.step, content, d0, temperature, weight
                )


def _warn_of_strain(
    particles: Particles, present: np.ndarray, temperature: Array, oversized: np.ndarray
) -> None:
    if (present & particles.material.is_strained(temperature)).any():
        warn(f"{particles.label} {particles.material.strained}")
    if (present & oversized).any():
        warn(
            f"{particles.label} has a D0 above half its max_diameter of {particles.largest:g} mm, "
            "so the cut-off shapes the result; raise max_diameter or N0*."
        )


def _between(nodes: Array, values: Array) -> Iterator[tuple[float, Array]]:
    """Each node that cubic interpolation to `values` draws on, with its weight in every column."""
    if values.min() == values.max() and values[0] in nodes:
        yield float(values[0]), np.ones_like(values)
        return
    first = np.clip(np.searchsorted(nodes, values) - 2, 0, nodes.size - 4)
    weights = np.zeros((nodes.size, values.size))
    for own in range(4):
        others = [nodes[first + other] for other in range(4) if other != own]
        factors = [(values - other) / (nodes[first + own] - other) for other in others]
        weights[first + own, np.arange(values.size)] = math.prod(factors)
    for used in np.flatnonzero(weights.any(axis=1)):
        yield float(nodes[used]), weights[used]


def _add_directly(
    optics: Optics,
    material: Material,
    content: Array,
    diameter: Array,
    density: Array,
    temperature: Array,
) -> None:
    for value in np.unique(density):
        cells = (content > 0) & (density == value)
        if not cells.any():
            continue
        for k, frequency in enumerate(optics.frequency):
            eps = material.permittivity(frequency, temperature[cells], value)
            coefficients = mie.per_mass(eps, frequency, diameter[cells], value)
            optics.sums[:, k, cells] += content[cells] * coefficients.T


@inlined
def _stencil(position: float, length: int) -> tuple[int, float, float, float, float]:
    """The first of four nodes around a position, and their Lagrange weights."""
    position = min(max(position, 0.0), length - 1.0)
    first = min(max(int(position) - 1, 0), length - 4)
    a = position - first
    b, c, d = a - 1, a - 2, a - 3
    return first, b * c * d * (-1 / 6), a * c * d * 0.5, a * b * d * -0.5, a * b * c * (1 / 6)


@kernel
def _add_from_table(
    sums: Array,
    table: np.ndarray,
    coldest: float,
    warming: float,
    content: Array,
    d0: Array,
    temperature: Array,
    weight: Array,
) -> None:
    temperatures, sizes, width = table.shape
    found = np.empty(width)
    for layer in range(content.shape[0]):
        for column in range(content.shape[1]):
            mass, size = content[layer, column] * weight[column], d0[layer, column]
            if mass == 0:
                continue
            position = (math.log(size) - tables.LOG_SIZE.start) / tables.LOG_SIZE.step
            s, s0, s1, s2, s3 = _stencil(position, sizes)
            position = (temperature[layer, column] - coldest) / warming
            t, t0, t1, t2, t3 = _stencil(position, temperatures)
            for q in range(width):
                found[q] = (
                    t0 * _along_size(table, t, s, q, s0, s1, s2, s3)
                    + t1 * _along_size(table, t + 1, s, q, s0, s1, s2, s3)
                    + t2 * _along_size(table, t + 2, s, q, s0, s1, s2, s3)
                    + t3 * _along_size(table, t + 3, s, q, s0, s1, s2, s3)
                )
            for q in range(width):
                scale = mass if 4 * q < width else mass * size**3  # absorption comes first
                sums[q, layer, column] += scale * found[q]


@inlined
def _along_size(
    table: np.ndarray, t: int, s: int, q: int, s0: float, s1: float, s2: float, s3: float
) -> float:
    near = s0 * table[t, s, q] + s1 * table[t, s + 1, q]
    return near + s2 * table[t, s + 2, q] + s3 * table[t, s + 3, q]
