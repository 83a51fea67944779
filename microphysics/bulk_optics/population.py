"""The particles in a block of columns, as a weighted sum of particles that have one table each.

The shape parameter μ, the density and some parameters of particles are interpolated between fixed
nodes, whatever values a call holds. That way the result for a column does not depend on the other
columns.
"""

from collections.abc import Iterator
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from microphysics.bulk_optics.coefficients import Scatterer
from microphysics.mass_spectrum import BinnedSpectrum, GammaSpectrum, GammaSumSpectrum, MassSpectrum
from microphysics.particles.base import Particle
from microphysics.particles.materials import Material
from microphysics.particles.scattering import largest_size
from microphysics.particles.sphere import SPHERE
from radtran import InputError
from radtran.core import Array, computed_once, warn
from radtran.numerics import Values, cubic_weights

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


def refuse_sizes_beyond_limit(population: Population, frequency: Array) -> None:
    """Refuse particles that are too large for their model, before any table is built."""
    particle, spectrum = population.particle, population.spectrum
    if type(particle).size_limit is Particle.size_limit:
        return
    is_continuous = isinstance(spectrum, GammaSpectrum | GammaSumSpectrum)
    scatterers = weighted_scatterers(population, frequency, isinstance(spectrum, BinnedSpectrum))
    excesses = [
        (*_size_limit(scatterer), largest)
        for scatterer, content, weight in scatterers
        if (largest := largest_size(spectrum, content * weight != 0)) > _size_limit(scatterer)[0]
    ]
    if excesses:
        limit, at_frequency, largest = min(excesses)
        remedy = f'give max_diameter="{limit:g} mm"' if is_continuous else "leave out larger ones"
        raise InputError(
            f"{particle!r} can be computed only up to {limit:g} mm at {at_frequency:g} GHz in this "
            f"material, but the particles reach {largest:g} mm; {remedy}, or use another particle."
        )


@computed_once(maxsize=512)
def _size_limit(scatterer: Scatterer) -> tuple[float, float]:
    """Return the lowest limit of size in mm, and the frequency in GHz that sets it."""
    return min(
        (scatterer.particle.size_limit(scatterer.material, scatterer.density, frequency), frequency)
        for frequency in scatterer.frequencies
    )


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
