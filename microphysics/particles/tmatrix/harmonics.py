r"""The series of `radtran.orientation` for one spheroid, from its amplitude matrices.

At each scattering angle Θ, the phase matrix F in the plane of scattering is a function of the
direction n of the spheroid's axis. It is expanded in the harmonics
:math:`y_{LM}(n) = d^L_{M0}(\theta) e^{i M \phi}` about the incident ray, which have even degrees L.
With s and s′ the circular components, 0 for I and ±2 for Q, and with m = M − s′,

.. math::

    C_{l l'} = 2 \pi (2 l + 1) (2 l' + 1) \sum_{L, M, s, s'}
    \langle y_{lm} \, y_{l' s'} \, y^*_{LM} \rangle
    \int F^{LM}_{s s'}(\Theta) \, d^l_{ms}(\Theta) \, d\cos\Theta.

The degree 0 is random orientation, and the degree L couples orders that differ by L at most. A few
degrees suffice, and so a few directions of the axis, however many multipoles the spheroid has. The
degrees are kept apart, since canting only multiplies each by a number.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.special import eval_jacobi, gammaln

from microphysics.particles.tmatrix.solution import major_size_parameter, solve
from radtran.core import Array, ComplexArray, computed_once
from radtran.orientation import ORIENTATION_TERMS

TERMS = ORIENTATION_TERMS + 1
"""The number of even orders in a function of direction, and of differences l′ − l, from 0."""

_EVEN = 2 * np.arange(TERMS)
_SPINS = np.array([0, 2, -2])
_PROJECTORS = np.array([[[2, 0], [0, 2]], [[1, -1j], [-1j, -1]], [[1, 1j], [1j, -1]]]) / 2
_STOKES = np.array([[1, 0, 0], [0, 1, 1]])  # (I or Q, s)


class Series(NamedTuple):
    """The cross-sections of a spheroid in units of 1/k², as series that begin with the mean."""

    absorption: Array  # (I or Q, term)
    weighted_cosine: Array  # (I or Q, term): scattering times the asymmetry parameter
    phase: Array  # (degree, l, (l′ − l)/2, I or Q, I or Q): C times the scattering
    backscatter: float


class _Grid(NamedTuple):
    """The sampling: Gauss nodes of cos Θ, and rings of axes, one for each degree that is kept."""

    angles: int
    rings: int
    orders: int


def expand(
    size_parameter: float, refractive_index: complex, axis_ratio: float, orders: int, rings: int
) -> Series:
    """Solve one spheroid, and expand its scattering to some orders l and `rings` degrees."""
    angles = major_size_parameter(size_parameter, axis_ratio) + orders / 2 + 2
    grid = _Grid(4 * math.ceil(angles / 4), rings, orders)
    expanded: dict[bytes, Series] = {}

    def absorbs(amplitudes: ComplexArray) -> bool:
        series = expanded[amplitudes.tobytes()] = _project(amplitudes, grid)
        return bool(series.absorption[0, 0] > 0)  # the scattering is less than the extinction

    amplitudes = solve(size_parameter, refractive_index, axis_ratio, _geometries(grid), absorbs)
    return expanded[amplitudes.tobytes()]


def ring_count(size_parameter: float, refractive_index: complex, axis_ratio: float) -> int:
    """Return how many degrees a spheroid needs.

    Flat ones need more, and so do transparent ones in which the phase of a ray depends much on its
    direction. The largest, which cost most and count least, are given fewer.
    """
    flatness = min(axis_ratio, 1 / axis_ratio)
    is_opaque = refractive_index.imag > 0.2
    if size_parameter < 1.5 or flatness > 0.9 or (is_opaque and flatness > 0.45):
        return TERMS
    phase_difference = 2 * size_parameter * (1 - flatness) * (refractive_index.real - 1)
    is_complex = flatness < 0.45 or phase_difference > 2.5
    return TERMS + (4 if is_complex and not is_opaque and size_parameter < 15 else 2)


def _project(amplitudes: ComplexArray, grid: _Grid) -> Series:
    """Return the series from the amplitude matrices at the `_geometries`."""
    forward, backward = amplitudes[: 2 * grid.rings].diagonal(0, 1, 2).reshape(2, grid.rings, 2)
    matrices = amplitudes[2 * grid.rings :].reshape(grid.angles, -1, 1, 2, 2)
    left, right = _PROJECTORS @ matrices, matrices.conj() @ _PROJECTORS.swapaxes(1, 2)
    phase_matrix = np.einsum("aksij,aktij->akst", left, right) / 2  # tr(P S P′ S†)/2
    harmonics, rotations, cosine = _angular_functions(grid)
    # The mirror images of the axes add the complex conjugate.
    parts = (harmonics @ phase_matrix.reshape(grid.angles, -1, 9)).real
    parts = parts.reshape(grid.angles, grid.rings, -1, 3, 3).transpose(2, 3, 4, 1, 0).copy()
    phase = _couple(parts @ rotations)
    weighted_cosine = _couple((parts * cosine) @ rotations[..., : 2 * TERMS - 1])
    scattering, weighted_cosine = (c[:, 0, :, 0].sum(axis=0).T for c in (phase, weighted_cosine))

    ring_cosine, weight = _rings(grid.rings)
    vertical, horizontal = 4 * np.pi * forward.imag.T  # the optical theorem
    basis = _wigner(_EVEN[:, np.newaxis], 0, np.array([[[0]], [[2]]]), ring_cosine)
    stokes = np.array([vertical + horizontal, vertical - horizontal]) * weight / 2
    extinction = (2 * _EVEN + 1) * np.einsum("anr,ar->an", basis, stokes)
    backscatter = 4 * np.pi * weight @ (abs(backward) ** 2).mean(axis=1)
    return Series(extinction - scattering, weighted_cosine, phase, backscatter)


def _couple(integrals: Array) -> Array:
    """Return `Series.phase` from the integrals over the scattering angle, (M, s, s′, L, l)."""
    rings, orders = integrals.shape[-2:]
    by_stokes = np.einsum("as,mstdl,bt->dlmtab", _STOKES, integrals, _STOKES, optimize=True)
    coupled = _gaunt(rings, orders) @ by_stokes.reshape(rings, orders, -1, 4)
    coupled = coupled.reshape(rings, orders, -1, 2, 2)
    # The axes that were left out, those of the reversed rays, add the transpose.
    phase = coupled[:, :, TERMS - 1 :] / 2
    for n in range(TERMS):
        phase[:, : orders - 2 * n, n] += coupled[:, 2 * n :, TERMS - 1 - n].swapaxes(-1, -2) / 2
        phase[:, orders - 2 * n :, n] = 0
    return phase


@functools.cache
def _rings(count: int) -> tuple[Array, Array]:
    """Return the cosines and the weights of one half of a Gauss rule."""
    cosine, weight = np.polynomial.legendre.leggauss(2 * count)
    return cosine[count:], weight[count:]


@functools.cache
def _axes(rings: int) -> tuple[Array, Array]:
    """Return the axes (3, axis) and their weights; x bisects the rays, and y is normal to both.

    They lie on rings about x. By the symmetries of a spheroid and reciprocity, one octant suffices.
    """
    cosine, weight = _rings(rings)
    counts = np.ceil(2 + (max(rings - 1, TERMS) - 2) * (1 - cosine**2) ** 0.75).astype(int)
    cosine, weight = np.repeat([cosine, weight / counts], counts, axis=1)
    azimuth = np.concatenate([np.pi / 2 * (np.arange(n) + 0.5) / n for n in counts])
    sine = np.sqrt(1 - cosine**2)
    return np.array([cosine, sine * np.sin(azimuth), sine * np.cos(azimuth)]), weight


@functools.cache
def _geometries(grid: _Grid) -> Array:
    """Return forward and backward scattering on each ring, and then each axis at each angle."""
    polar = np.arccos(_rings(grid.rings)[0])
    ends = np.zeros((2, grid.rings, 6))
    ends[..., 0], ends[..., 1], ends[1, :, 3] = polar, [polar, np.pi - polar], np.pi
    (x, y, z), _ = _axes(grid.rings)
    half = np.arccos(np.polynomial.legendre.leggauss(grid.angles)[0])[:, np.newaxis] / 2
    angles = np.pi / 2 - half, np.pi / 2 + half, 0, 0, np.arctan2(y, x), np.arccos(z)
    between = np.stack(np.broadcast_arrays(*angles), axis=-1)
    return np.degrees(np.concatenate([ends.reshape(-1, 6), between.reshape(-1, 6)]))


@computed_once(maxsize=20)
def _angular_functions(grid: _Grid) -> tuple[ComplexArray, Array, Array]:
    """Return the weighted harmonics (Θ, L M, axis), d-functions (M, s, s′, Θ, l), and cos Θ."""
    cosine, angle_weight = np.polynomial.legendre.leggauss(grid.angles)
    (x, y, z), weight = _axes(grid.rings)
    half = np.arccos(cosine).reshape(-1, 1, 1, 1) / 2
    along, across = x * np.cos(half) + z * np.sin(half), x * np.sin(half) - z * np.cos(half)
    degrees, azimuthal = _indices(grid.rings)
    degree, m = degrees.reshape(-1, 1, 1), azimuthal[:, np.newaxis]
    harmonics = _wigner(degree, m, 0, along) * np.exp(1j * m * np.arctan2(y, across))
    harmonics = (harmonics * (2 * degree + 1) * weight).reshape(grid.angles, -1, weight.size)
    m, s, spin = (index[..., np.newaxis, np.newaxis] for index in np.ix_(azimuthal, _SPINS, _SPINS))
    rotations = _wigner(np.arange(grid.orders), m - spin, s, cosine[:, np.newaxis])
    return harmonics, rotations * angle_weight[:, np.newaxis], cosine


@computed_once()
def _gaunt(rings: int, orders: int) -> Array:
    """Return the factors of the integrals, (L, l, l′ − l, M s′), for even l′ − l of either sign."""
    degrees, azimuthal = _indices(rings)
    cosine, weight = np.polynomial.legendre.leggauss(orders + rings + TERMS)
    steps = np.r_[-_EVEN[:0:-1], _EVEN]
    degree, order, step, m, spin, x = np.ix_(
        degrees, np.arange(orders), steps, azimuthal, _SPINS, cosine
    )
    factors = (
        (2 * order + 1) * _wigner(order, m - spin, 0, x),
        (2 * (order + step) + 1) * _wigner(order + step, spin, 0, x),
        _wigner(degree, m, 0, x) * weight,
    )
    integrals = np.einsum("...x,...x,...x->...", *factors)
    return np.pi * integrals.reshape(rings, orders, steps.size, -1)


def _indices(rings: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the degrees L and the azimuthal orders M."""
    return 2 * np.arange(rings), np.arange(2 - 2 * rings, 2 * rings - 1)


def _wigner(order: np.ndarray, m: np.ndarray | int, n: np.ndarray | int, x: Array) -> Array:
    """Return Wigner's function of any indices, which broadcast, from Jacobi's polynomials."""
    a, b = np.abs(np.subtract(m, n)), np.abs(np.add(m, n))
    degree = order - (a + b) // 2
    k = np.maximum(degree, 0)
    log_norm = gammaln(k + 1) + gammaln(k + a + b + 1) - gammaln(k + a + 1) - gammaln(k + b + 1)
    factor = np.where(np.greater(m, n), (-1.0) ** a, 1) * np.exp(log_norm / 2) * (degree >= 0)
    return factor * ((1 - x) / 2) ** (a / 2) * ((1 + x) / 2) ** (b / 2) * eval_jacobi(k, a, b, x)
