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
from radtran.core.bicubic import Axis, interpolate
from radtran.core.compiled import Array, kernel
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
                _add_from_table(sums, table, axis, content, d0, temperature, weight)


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
    if (values == values[0]).all() and values[0] in nodes:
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


@kernel
def _add_from_table(
    sums: Array,
    table: Array,
    temperatures: Axis,
    content: Array,
    d0: Array,
    temperature: Array,
    weight: Array,
) -> None:
    _, length, width = table.shape
    sizes, flat = Axis(tables.LOG_SIZE.start, tables.LOG_SIZE.step, length), table.ravel()
    found, strip = np.empty(width), np.empty(4 * width)
    for layer in range(content.shape[0]):
        for column in range(content.shape[1]):
            mass, size = content[layer, column] * weight[column], d0[layer, column]
            if mass == 0:
                continue
            warmth = temperature[layer, column]
            interpolate(found, strip, flat, warmth, temperatures, math.log(size), sizes)
            for q in range(width):
                scale = mass if 4 * q < width else mass * size**3  # absorption comes first
                sums[q, layer, column] += scale * found[q]
