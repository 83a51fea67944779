"""The base class of the distributions of snow that have one shape in a rescaled size."""

import abc
import math

from microphysics.mass_law import MassLaw
from microphysics.mass_spectrum import GammaSumSpectrum, GammaTerm
from microphysics.psd.base import SizeDistribution
from radtran.core import FREEZING, Array
from radtran.numerics import Values


class RescaledDistribution(SizeDistribution):
    """A distribution N(D) ∝ Φ(D M₂/M₃), whose M₃/M₂ follows from the content and the temperature.

    Particles of mass a Dᵇ and water content W have the moment W / a of order b.
    """

    @abc.abstractmethod
    def shape_terms(self) -> tuple[GammaTerm, ...]:
        """Return the terms whose sum is Φ.

        :meta private:
        """

    @abc.abstractmethod
    def size_scale(
        self, content: Array, coefficient: Array, exponent: Array | float, celsius: Array
    ) -> Array:
        """Return M₃/M₂ in m, above zero, from W in g m⁻³, a and b in SI units, and the air in °C.

        :meta private:
        """

    @property
    def needs_temperature(self) -> bool:
        """Always true, since the particles are larger in warmer air.

        :meta private:
        """
        return True

    def mass_spectrum(
        self, content: Array, density: Array, values: Values, max_diameter: float
    ) -> GammaSumSpectrum:
        """Return the spectrum of spheres of one density.

        :meta private:
        """
        return self._spectrum(content, math.pi / 6 * density, 3.0, values, max_diameter)

    def spectrum_for_mass_law(
        self, content: Array, law: MassLaw, values: Values, max_diameter: float
    ) -> GammaSumSpectrum:
        """Return the spectrum of particles whose mass is a power of their size.

        :meta private:
        """
        return self._spectrum(content, law.coefficient, law.exponent, values, max_diameter)

    def _spectrum(
        self,
        content: Array,
        coefficient: Array,
        exponent: Array | float,
        values: Values,
        max_diameter: float,
    ) -> GammaSumSpectrum:
        celsius = values["air_temperature"] - FREEZING
        scale = 1000 * self.size_scale(content, coefficient, exponent, celsius)
        return GammaSumSpectrum(scale, self.shape_terms(), max_diameter)
