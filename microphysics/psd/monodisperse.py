"""The size distribution of particles that all have one diameter."""

from microphysics.absent_particles import ParticleParameter
from microphysics.mass_law import MassLaw
from microphysics.mass_spectrum import MonodisperseSpectrum
from microphysics.measures import DIAMETER
from microphysics.psd.base import SizeDistribution
from radtran import Parameter
from radtran.core import Array
from radtran.numerics import Values


class Monodisperse(SizeDistribution):
    """A size distribution of particles of one diameter, whose number the water content sets.

    Parameters
    ----------
    diameter : quantity
        The diameter of the particles, such as "20 um". It may vary by column and layer. The
        ``max_diameter`` of the species does not apply.
    """

    diameter: Parameter = ParticleParameter(DIAMETER)

    def mass_spectrum(
        self, content: Array, density: Array, values: Values, max_diameter: float
    ) -> MonodisperseSpectrum:
        """Return the one diameter, whatever the content.

        :meta private:
        """
        return MonodisperseSpectrum(values["diameter"])

    def spectrum_for_mass_law(
        self, content: Array, law: MassLaw, values: Values, max_diameter: float
    ) -> MonodisperseSpectrum:
        """Return the `mass_spectrum`, which does not depend on the density.

        :meta private:
        """
        return self.mass_spectrum(content, law.density_at_1_mm, values, max_diameter)
