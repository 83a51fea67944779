"""Aligned scatterers whose phase matrices have closed forms, for the tests of the solvers."""

import functools

import numpy as np

from radtran.orientation import ORIENTATION_TERMS
from radtran.phase import wigner_d
from tests.rayleigh_spheroid import RayleighSpheroid
from tests.scenes import GraySpecies

_ROOT_6 = 6**0.5


class AlignedDipoles(RayleighSpheroid):
    """Small spheroids with their phase matrix, for the multi-stream solver.

    With x and z for the cross-sections across and along the axis, its mean over azimuth is 3/4 of
    x u uᵀ + 2 z w wᵀ, where V and H have u = (μ², 1) and w = (1 − μ², 0).
    """

    def _matrix(self, sample):
        """Return the normalised C on (I at order 0, I at order 2, Q at order 2)."""
        x, z = self.losses(sample)[1][..., np.newaxis, np.newaxis]
        u, w = np.array([2 / 3, 1 / 3, -2 / _ROOT_6]), np.array([1 / 3, -1 / 3, 2 / _ROOT_6])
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


def flake_phase_matrix(cosine, flatness, sharpness, moment=0):
    """Return Z (V or H, μ, V or H, μ′) of flat flakes with a forward peak, to some factor.

    They are dipoles whose polarisability is 1 − `flatness` along the vertical, and 1 across it,
    times the form factor exp(`sharpness` (cos Θ − 1)). The mean is weighted by cos Θ ** `moment`.
    """
    azimuth = (np.arange(96) + 0.5) * np.pi / 96
    c, s = np.cos(azimuth), np.sin(azimuth)
    mu, other = cosine[:, None, None], cosine[:, None]
    sines = np.sqrt((1 - mu**2) * (1 - other**2))
    cos_theta = mu * other + sines * c
    form = np.exp(sharpness * (cos_theta - 1)) * cos_theta**moment
    amplitudes = [[mu * other * c + (1 - flatness) * sines, mu * s], [other * s, c]]
    return np.array([[(a**2 * form).mean(-1) for a in row] for row in amplitudes]).swapaxes(1, 2)


def flake_absorption(cosine, flatness):
    """Return their absorption (V or H, μ), over its mean for all directions."""
    vertical = (1 - flatness) ** 2
    v = cosine**2 + vertical * (1 - cosine**2)
    return np.array([v, np.ones_like(v)]) * 3 / (2 + vertical)


@functools.cache
def _flake_series(flatness, sharpness):
    """Return C (I or Q, l, I or Q, l′), and the series (quantity, I or Q, l) of the three sums."""
    cosine, weight = np.polynomial.legendre.leggauss(96)
    orders, stokes = 65 + 2 * ORIENTATION_TERMS, np.array([[1, 1], [1, -1]]) / 2
    d = np.array([wigner_d(0, n, orders, cosine) for n in (0, 2)])
    project = np.einsum("ap,aml->alpm", stokes, d * weight[:, None] * (np.arange(orders) + 0.5))
    z = np.array([flake_phase_matrix(cosine, flatness, sharpness, moment) for moment in (0, 1)])
    z /= (z[0].sum(axis=(0, 2)) @ weight @ weight) / 8
    matrix = 2 * np.tensordot(np.tensordot(project, z[0]), project, ((2, 3), (2, 3)))
    sums = np.array([flake_absorption(cosine, flatness), *z.sum(axis=3) @ weight / 2])
    return matrix, np.tensordot(sums, project, ((1, 2), (2, 3)))


class Flakes(GraySpecies):
    """Those flakes, with a given mean extinction and albedo at every frequency."""

    flatness: float = 0.5
    sharpness: float = 0.0
    is_oriented = True

    def add_optics(self, optics, air, values):
        matrix, sums = _flake_series(self.flatness, self.sharpness)
        extinction = values["extinction"] + np.zeros_like(air.temperature)
        scattering = extinction * values["albedo"]
        diagonal = np.einsum("albl->lab", matrix)[:, [0, 1, 0], [0, 1, 1]]
        optics.add(extinction, values["albedo"], sums[2, 0, 0], phase=diagonal)
        optics.directional_rows()
        terms = sums[:, :, 2 : 2 * ORIENTATION_TERMS + 1 : 2]
        amounts = [extinction - scattering, scattering, scattering]
        optics.directional += np.einsum("qat,qlc->qatlc", terms, amounts)[:, :, :, None]
        if optics.orders:
            optics.coupling_rows()
            order = np.arange(optics.orders)[:, None]
            other = order + 2 + 2 * np.arange(ORIENTATION_TERMS)
            coupling = matrix[:, order, :, other] * (other < optics.orders)[..., None, None]
            optics.coupling += np.multiply.outer(scattering, coupling)[:, :, None]
