"""The particles in a block of columns, as a weighted sum of particles that have one table each.

The shape parameter μ, the density and some parameters of particles are interpolated between fixed
nodes, whatever values a call holds. That way the result for a column does not depend on the other
columns.
"""

import math
from collections.abc import Iterator
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from microphysics.bulk_optics.coefficients import Scatterer
from microphysics.mass_spectrum import MassSpectrum
from microphysics.particles.base import Particle
from microphysics.particles.materials import Material
from microphysics.particles.sphere import SPHERE
from radtran.core import Array, warn
from radtran.numerics import Values

_MANY_TABLES = 64


class Population(NamedTuple):
    """The particles of one material in the cells (layer, column) of a block."""

    material: Material
    density: Array  # kg m-3, (column,); not used if the particle has its own mass
    spectrum: MassSpectrum  # its μ varies by column at most
    content: Array  # g m-3, (layer, column)
    temperature: Array  # K, (layer, column)
    particle: Particle = SPHERE
    particle_values: Values = MappingProxyType({})  # each (column,) or (layer, column)


def weighted_scatterers(
    population: Population, frequency: Array, exact_density: bool = False
) -> Iterator[tuple[Scatterer, Array, Array]]:
    """Yield the scatterers that make up a population, each with its share of the water content.

    The share is the product of a content (layer, column) and a weight (column,), and is nowhere
    needed if it is zero throughout. With `exact_density`, the density is not interpolated.
    """
    particle, content = population.particle, population.content
    if not (is_present := content.any(axis=0)).any():
        return
    values, nodes = dict(population.particle_values), dict(particle.interpolation_nodes)
    if not particle.has_own_mass:
        values["density"] = population.density
        nodes.setdefault("density", population.material.density_nodes)
    if exact_density:
        nodes.pop("density", None)

    def expand(
        names: list[str], settings: dict[str, float], weight: Array
    ) -> Iterator[tuple[dict[str, float], Array]]:
        if not names:
            yield settings, weight
            return
        name, array = names[0], values[names[0]]
        if name in nodes:
            choices = cubic_weights(nodes[name], array)
        else:
            choices = _exact_weights(array, weight, name, particle)
        for value, factor in choices:
            if (product := weight * factor).any():
                yield from expand(names[1:], settings | {name: value}, product)

    is_layered = any(array.ndim > 1 for array in values.values())
    occupied = (content != 0 if is_layered else is_present).astype(float)
    for settings, weight in expand(list(values), {}, occupied):
        density = settings.pop("density", None)
        scatterer = Scatterer(
            particle.with_values(settings), population.material, density, frequency
        )
        if is_layered:
            yield scatterer, content * weight, np.where(weight.any(axis=0), 1.0, 0.0)
        else:
            yield scatterer, content, weight


def _exact_weights(
    values: Array, weight: Array, name: str, particle: Particle
) -> Iterator[tuple[float, Array]]:
    """Yield each value that occurs where `weight` is not zero, with a weight of 1 in its cells."""
    if (lowest := values.min()) == values.max():
        yield float(lowest), np.ones(1)
        return
    distinct = np.unique(np.broadcast_to(values, weight.shape)[weight != 0])
    if distinct.size > _MANY_TABLES and name != "density":
        warn(
            f"{type(particle).__name__}.{name} has many different values, and each needs a "
            "scattering table of its own, which is slow; round them to a few."
        )
    for value in distinct:
        yield float(value), 1.0 * (values == value)


def cubic_weights(nodes: Array, values: Array) -> Iterator[tuple[float, Array]]:
    """Yield each node that cubic interpolation to `values` uses, with its Lagrange weights."""
    if (values.size == 1 or (values == values.flat[0]).all()) and values.flat[0] in nodes:
        yield float(values.flat[0]), np.ones_like(values)
        return
    shape, values = values.shape, values.ravel()
    first = np.clip(np.searchsorted(nodes, values) - 2, 0, nodes.size - 4)
    weights = np.zeros((nodes.size, values.size))
    for j in range(4):
        other_nodes = [nodes[first + k] for k in range(4) if k != j]
        factors = [(values - node) / (nodes[first + j] - node) for node in other_nodes]
        weights[first + j, np.arange(values.size)] = math.prod(factors)
    for index in np.flatnonzero(weights.any(axis=1)):
        yield float(nodes[index]), weights[index].reshape(shape)
