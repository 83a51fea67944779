"""Aligned flakes whose phase matrix has a closed form, for the tests of the solvers."""

import functools

import numpy as np

from radtran.orientation import ORIENTATION_TERMS, first_moment_terms
from radtran.phase import wigner_d
from tests.scenes import GraySpecies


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
        order = np.arange(65)[:, None]
        other = order + 2 + 2 * np.arange(ORIENTATION_TERMS)
        coupling = matrix[:, order, :, other]
        optics.add(extinction, values["albedo"], sums[2, 0, 0], phase=diagonal)
        optics.directional_rows()
        terms = sums[:, :, 2 : 2 * ORIENTATION_TERMS + 1 : 2]
        terms = np.concatenate([terms, [first_moment_terms(diagonal, coupling, sums[2, 0, 0])]])
        amounts = [extinction - scattering, scattering, scattering, scattering]
        optics.directional += np.einsum("qat,qlc->qatlc", terms, amounts)[:, :, :, None]
        if optics.orders:
            optics.coupling_rows()
            coupling = (coupling * (other < optics.orders)[..., None, None])[: optics.orders]
            optics.coupling += np.multiply.outer(scattering, coupling)[:, :, None]
