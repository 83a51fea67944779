"""The mass by size of the particles in a set of cells, if their density varies with size."""

import math
from typing import NamedTuple, Self, cast

import numpy as np

from microphysics.mass_spectrum import MassSpectrum, mean_of
from microphysics.particles.base import Particle
from microphysics.particles.mass_size import sphere_volume
from radtran.core import Array
from radtran.numerics import Values


class MassLaw(NamedTuple):
    """A particle's mass by size, with the power law m = a Dᵇ that describes it in SI units.

    A size distribution takes its slope from the power law. All else takes the particle's own mass,
    which departs from that law where it is capped, or comes from a table.
    """

    particle: Particle
    values: Values  # the particle's parameters
    coefficient: Array  # (column,) or (layer, column)
    exponent: Array

    @classmethod
    def of_particle(cls, particle: Particle, values: Values, column_count: int) -> Self:
        """Return the law of a particle that has its own mass, in a block of columns."""
        coefficient, exponent = cast(tuple[Array, Array], particle.mass_law(values))
        zeros = np.zeros(column_count)
        return cls(particle, values, coefficient + zeros, exponent + zeros)

    @property
    def column_count(self) -> int:
        """The number of columns."""
        return self.coefficient.shape[-1]

    @property
    def density_at_1_mm(self) -> Array:
        """The density in kg m⁻³ that the power law gives a particle of 1 mm."""
        return 6e9 / math.pi * self.coefficient * 1e-3**self.exponent

    def density(self, diameter: Array) -> Array:
        """Return a particle's mass over the volume of its sphere, in kg m⁻³, for a size in mm."""
        return self.particle.mass_of(diameter / 1000, self.values) / sphere_volume(diameter / 1000)

    def mean_density(self, spectrum: MassSpectrum, ndim: int) -> Array:
        """Return the mean `density` over a spectrum, in cells of at least `ndim` dimensions."""
        return mean_of(self.density, spectrum, max(ndim, self.coefficient.ndim, self.exponent.ndim))
