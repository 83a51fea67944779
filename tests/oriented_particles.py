"""Aligned spheroids in the Rayleigh limit, whose scattering has a closed form."""

import numpy as np

from microphysics import CrossSections, Particle
from microphysics.particles.scattering import RadarCrossSections
from radtran import Measure, Parameter
from radtran.orientation import ORIENTATION_TERMS

_ROOT_6 = 6**0.5


def polarizabilities(permittivity, volume, axis_ratio):
    """Return those of an oblate spheroid across and along its axis (Bohren and Huffman, 5.34)."""
    e = np.sqrt(1 - axis_ratio**2)
    along = (1 - axis_ratio * np.arcsin(e) / e) / e**2
    return [
        volume * (permittivity - 1) / (1 + factor * (permittivity - 1))
        for factor in ((1 - along) / 2, along)
    ]


class AlignedDipoles(Particle):
    """Small oblate spheroids whose axes are vertical.

    With x and z for the cross-sections across and along the axis, H meets x, and V meets
    x μ² + z (1 − μ²). The mean of the phase matrix over azimuth is 3/4 of x u uᵀ + 2 z w wᵀ, where
    V and H have u = (μ², 1) and w = (1 − μ², 0). It has no odd part.
    """

    axis_ratio: Parameter = Parameter(Measure("1", 0.01, 0.999), 0.3)

    @property
    def is_oriented(self):
        return True

    def _polarizabilities(self, sample):
        volume = np.pi / 6 * sample.diameter**3
        return polarizabilities(sample.permittivity, volume, float(self.axis_ratio))

    def _principal(self, sample):
        """Return the cross-sections as (across or along, absorption or scattering, ...)."""
        k = sample.wavenumber
        return np.array(
            [[k * a.imag, k**4 * abs(a) ** 2 / (6 * np.pi)] for a in self._polarizabilities(sample)]
        )

    def cross_sections(self, sample):
        x, z = self._principal(sample)
        absorption, scattering = (2 * x + z) / 3
        return CrossSections(absorption, scattering, 0, 1.5 * scattering)

    def directional_terms(self, sample):
        x, z = self._principal(sample)
        terms = np.zeros((*sample.shape, 3, 2, ORIENTATION_TERMS))
        terms[..., :2, :, 0] = np.moveaxis(x - z, 0, -1)[..., np.newaxis] * [1 / 3, -2 / _ROOT_6]
        return terms

    def _even_matrix(self, sample):
        """Return C on (I at order 0, I at order 2, Q at order 2), normalised."""
        x, z = self._principal(sample)[:, 1, ..., np.newaxis, np.newaxis]
        u, w = np.array([2 / 3, 1 / 3, -2 / _ROOT_6]), np.array([1 / 3, -1 / 3, 2 / _ROOT_6])
        return 1.5 * (x * np.outer(u, u) + 2 * z * np.outer(w, w)) / ((2 * x + z) / 3)

    def phase_series(self, sample, orders):
        matrix, series = self._even_matrix(sample), np.zeros((*sample.shape, orders, 3))
        series[..., 0, 0] = matrix[..., 0, 0]
        series[..., 2, :] = matrix[..., [1, 2, 1], [1, 2, 2]]
        return series

    def coupling_terms(self, sample, orders):
        terms = np.zeros((*sample.shape, orders, ORIENTATION_TERMS, 2, 2))
        terms[..., 0, 0, 0, :] = self._even_matrix(sample)[..., 0, 1:]
        return terms

    def radar_cross_sections(self, sample, zenith):
        k, (x, z) = sample.wavenumber, self._polarizabilities(sample)
        vertical = np.sin(np.radians(zenith)) ** 2
        h, v = x, x + (z - x) * vertical
        extinction_x, extinction_z = self._principal(sample).sum(axis=1)
        covariance = k**4 * h * v.conj() / (4 * np.pi)
        return RadarCrossSections(
            extinction_x,
            extinction_x + (extinction_z - extinction_x) * vertical,
            k * (h - v).real / 2,
            *(k**4 * abs(a) ** 2 / (4 * np.pi) for a in (h, v)),
            covariance.real,
            covariance.imag,
        )
