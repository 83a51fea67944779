"""The series of one spheroid, against a plain projection of rustmatrix's phase matrix."""

import itertools

import numpy as np
import rustmatrix

from microphysics.particles.tmatrix import harmonics
from radtran.phase import wigner_d


def test_the_series_are_those_of_the_phase_matrix_between_all_directions():
    size_parameter, index, ratio, orders, count = 2.0, 1.78 + 0.05j, 0.5, 11, 12
    scatterer = rustmatrix.Scatterer(
        radius=size_parameter, wavelength=2 * np.pi, m=index, axis_ratio=1 / ratio, ddelt=1e-6
    )
    cosine, weight = np.polynomial.legendre.leggauss(count)
    zenith, azimuths = np.degrees(np.arccos(cosine)), (np.arange(8) + 0.5) * 180 / 8
    matrix, extinction = np.zeros((count, count, 2, 2)), np.zeros((count, 2))
    for i, j, azimuth in itertools.product(range(count), range(count), azimuths):
        scatterer.set_geometry((zenith[j], zenith[i], 0, azimuth, 0, 0))
        matrix[i, j] += 4 * np.pi * scatterer.get_SZ_single()[1][:2, :2] / azimuths.size
    for j, angle in enumerate(zenith):
        scatterer.set_geometry((angle, angle, 0, 0, 0, 0))
        extinction[j] = 2 * np.pi * scatterer.get_S().diagonal().imag @ [[1, 1], [1, -1]]
    basis = np.array([wigner_d(0, n, orders, cosine) for n in (0, 2)])
    basis *= np.outer(weight, np.arange(orders) + 0.5)
    expected = np.einsum("ail,ijab,bjk->lkab", basis, matrix, basis)
    absorption = extinction - np.einsum("i,ijb->jb", weight / 2, matrix[:, :, 0])

    series = harmonics.expand(size_parameter, index, ratio, orders, rings=7)
    phase, scattering = series.phase.sum(axis=0), expected[0, 0, 0, 0]
    assert abs(expected[0, 2]).max() > 0.05 * scattering  # which is zero for a sphere
    for n in range(harmonics.TERMS):
        diagonal = np.moveaxis(expected.diagonal(2 * n), -1, 0)
        np.testing.assert_allclose(phase[: orders - 2 * n, n], diagonal, atol=1e-3 * scattering)
    np.testing.assert_allclose(
        series.absorption, np.einsum("ail,ia->al", basis, absorption)[:, :9:2], atol=2e-3
    )
