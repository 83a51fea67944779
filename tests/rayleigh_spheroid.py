"""Small spheroids with vertical axes, whose scattering has a closed form (Gans's theory)."""

import numpy as np

from microphysics import CrossSections, Particle
from microphysics.particles.scattering import RadarCrossSections
from radtran.orientation import ORIENTATION_TERMS


def depolarization_factors(axis_ratio):
    """Return those of an oblate spheroid along its horizontal and its vertical axis."""
    f = np.sqrt(1 / axis_ratio**2 - 1)
    vertical = (1 + f**2) / f**2 * (1 - np.arctan(f) / f)
    return (1 - vertical) / 2, vertical


class RayleighSpheroid(Particle):
    """An oblate spheroid of the species' material."""

    axis_ratio: float = 0.6

    @property
    def is_oriented(self):
        return True

    def amplitudes(self, sample):
        """Return S in m, for an electric field along the horizontal and the vertical axis."""
        contrast, scale = sample.permittivity - 1, sample.wavenumber**2 * sample.diameter**3 / 24
        factors = depolarization_factors(self.axis_ratio)
        return np.array([scale * contrast / (1 + factor * contrast) for factor in factors])

    def losses(self, sample):
        """Return the absorption and the scattering in m², each for those two fields."""
        amplitudes = self.amplitudes(sample)
        return 4 * np.pi / sample.wavenumber * amplitudes.imag, 8 * np.pi / 3 * abs(amplitudes) ** 2

    def cross_sections(self, sample):
        absorption, scattering = ((2 * x + z) / 3 for x, z in self.losses(sample))
        return CrossSections(absorption, scattering, 0, 1.5 * scattering)

    def directional_terms(self, sample):
        terms = np.zeros((*sample.shape, 3, 2, ORIENTATION_TERMS))
        for quantity, (x, z) in enumerate(self.losses(sample)):
            terms[..., quantity, :, 0] = np.multiply.outer(z - x, [-1 / 3, 2 / np.sqrt(6)])
        return terms

    def _matrix(self, sample):
        """Return the normalised C on (I at order 0, I at order 2, Q at order 2).

        With x and z for the scattering along those two axes, the phase matrix is 3/4 of
        x u uᵀ + 2 z w wᵀ, where V and H have u = (μ², 1) and w = (1 − μ², 0).
        """
        x, z = self.losses(sample)[1][..., np.newaxis, np.newaxis]
        u, w = np.array([2 / 3, 1 / 3, -2 / np.sqrt(6)]), np.array([1 / 3, -1 / 3, 2 / np.sqrt(6)])
        return 1.5 * (x * np.outer(u, u) + 2 * z * np.outer(w, w)) / ((2 * x + z) / 3)

    def phase_series(self, sample, orders):
        matrix, series = self._matrix(sample), np.zeros((*sample.shape, orders, 3))
        series[..., 0, 0] = matrix[..., 0, 0]
        series[..., 2, :] = matrix[..., [1, 2, 1], [1, 2, 2]]
        return series

    def coupling_terms(self, sample, orders):
        terms = np.zeros((*sample.shape, orders, ORIENTATION_TERMS, 2, 2))
        terms[..., 0, 0, 0, :] = self._matrix(sample)[..., 0, 1:]
        return terms

    def radar_cross_sections(self, sample, zenith):
        tilt = np.sin(np.radians(zenith)) ** 2
        (h, v), (extinction_h, extinction_v) = (
            (x, x + tilt * (z - x)) for x, z in (self.amplitudes(sample), sum(self.losses(sample)))
        )
        covariance = 4 * np.pi * h * v.conj()
        return RadarCrossSections(
            extinction_h,
            extinction_v,
            2 * np.pi / sample.wavenumber * (h - v).real,
            4 * np.pi * abs(h) ** 2,
            4 * np.pi * abs(v) ** 2,
            covariance.real,
            covariance.imag,
        )
