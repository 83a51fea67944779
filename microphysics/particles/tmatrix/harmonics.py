r"""The series of `radtran.orientation` for one spheroid, from its amplitude matrices.

At each scattering angle Θ, the phase matrix F in the plane of scattering is a function of the
direction n of the spheroid's axis. It is expanded in the harmonics
:math:`y_{LM}(n) = d^L_{M0}(\theta) e^{i M \phi}` about the incident ray, up to the degree L = 8.
With s and s′ the circular components 0 for I and ±2 for Q, and m = M − s′,

.. math::

    C_{l l'} = 2 \pi (2 l + 1) (2 l' + 1) \sum_{L, M, s, s'}
    \langle y_{lm} \, y_{l' s'} \, y^*_{LM} \rangle
    \int F^{LM}_{s s'}(\Theta) \, d^l_{ms}(\Theta) \, d\cos\Theta.

The degree 0 is random orientation, and the degree L couples orders with \|l − l′\| ≤ L. The degrees
are kept apart, since canting only multiplies each by a number.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.special import eval_jacobi, gammaln

from microphysics.particles.tmatrix.solution import major_size_parameter, solve
from radtran.core import Array, ComplexArray
from radtran.orientation import ORIENTATION_TERMS

DEGREES = ORIENTATION_TERMS + 1
"""The number of even degrees, from 0."""

_TOP = 2 * ORIENTATION_TERMS
_EVEN = np.arange(0, _TOP + 1, 2)
_M = np.arange(-_TOP, _TOP + 1)
_SPINS = np.array([0, 2, -2])
_PROJECTORS = np.array([[[2, 0], [0, 2]], [[1, -1j], [-1j, -1]], [[1, 1j], [1j, -1]]]) / 2
_STOKES = np.array([[1, 0, 0], [0, 1, 1]])  # (I or Q, s)

# The axes lie on rings about the bisector of the two rays. By the symmetries of a spheroid and by
# reciprocity, one octant of them suffices.
_RING_COSINES, _RING_WEIGHTS = (x[DEGREES:] for x in np.polynomial.legendre.leggauss(2 * DEGREES))
_RING_COUNTS = np.ceil(2 + (DEGREES - 2) * (1 - _RING_COSINES**2) ** 0.75).astype(int)


class Series(NamedTuple):
    """The cross-sections of a spheroid in units of 1/k², as series that begin with the mean."""

    absorption: Array  # (I or Q, degree)
    weighted_cosine: Array  # (I or Q, degree): scattering times the asymmetry parameter
    phase: Array  # (degree, l, (l′ − l)/2, I or Q, I or Q): C times the scattering
    backscatter: float


def expand(
    size_parameter: float, refractive_index: complex, axis_ratio: float, orders: int
) -> Series:
    """Solve one spheroid, and expand its scattering to a number of orders l."""
    angle_count = 4 * math.ceil((major_size_parameter(size_parameter, axis_ratio) + orders / 2 + 2) / 4)
    expanded: dict[bytes, Series] = {}

    def absorbs(amplitudes: ComplexArray) -> bool:
        series = expanded[amplitudes.tobytes()] = _project(amplitudes, angle_count, orders)
        return bool(series.absorption[0, 0] > 0)  # the scattering is less than the extinction

    geometries = _geometries(angle_count)
    amplitudes = solve(size_parameter, refractive_index, axis_ratio, geometries, absorbs)
    return expanded[amplitudes.tobytes()]


def _project(amplitudes: ComplexArray, angle_count: int, orders: int) -> Series:
    forward, backward = amplitudes[: 2 * DEGREES].diagonal(0, 1, 2).reshape(2, DEGREES, 2)
    matrices = amplitudes[2 * DEGREES :].reshape(angle_count, -1, 2, 2)
    left = np.einsum("sij,akjl->aksil", _PROJECTORS, matrices)
    right = np.einsum("tlj,akij->aktil", _PROJECTORS, matrices.conj())
    phase_matrix = np.einsum("aksil,aktil->akst", left, right) / 2
    harmonics, rotations, cosine = _angular_functions(angle_count, orders)
    # The mirror images of the axes add the complex conjugate.
    parts = (harmonics @ phase_matrix.reshape(angle_count, -1, 9)).real
    parts = parts.reshape(angle_count, DEGREES, _M.size, 3, 3).transpose(2, 3, 4, 1, 0)
    phase = _couple(parts @ rotations, orders)
    weighted_cosine = _couple((parts * cosine) @ rotations[..., : _TOP + 1], _TOP + 1)
    vertical, horizontal = 4 * np.pi * forward.imag.T  # the optical theorem
    basis = _wigner(_EVEN[:, np.newaxis], 0, np.array([[[0]], [[2]]]), _RING_COSINES)
    stokes = np.array([vertical + horizontal, vertical - horizontal]) * _RING_WEIGHTS / 2
    extinction = (2 * _EVEN + 1) * np.einsum("adr,ar->ad", basis, stokes)
    scattering, weighted_cosine = (c[:, 0, :, 0].sum(axis=0).T for c in (phase, weighted_cosine))
    backscatter = 4 * np.pi * _RING_WEIGHTS @ (abs(backward) ** 2).mean(axis=1)
    return Series(extinction - scattering, weighted_cosine, phase, backscatter)


def _couple(moments: Array, orders: int) -> Array:
    """Return `Series.phase` from the integrals over the scattering angle, (M, s, s′, L, l)."""
    moments = np.einsum("as,mstdl->dlmta", _STOKES, moments)
    coupled = np.einsum("dlnmt,dlmta->dlnat", _gaunt(orders), moments) @ _STOKES.T
    # The axes that were left out, those of the reversed rays, add the transpose.
    phase = coupled[:, :, ORIENTATION_TERMS:] / 2
    for n in range(DEGREES):
        transposed = coupled[:, 2 * n :, ORIENTATION_TERMS - n].swapaxes(-1, -2)
        phase[:, : orders - 2 * n, n] += transposed / 2
        phase[:, orders - 2 * n :, n] = 0
    return phase


@functools.cache
def _axes() -> tuple[Array, Array]:
    """Return the axes (3, axis) and their weights; x is the bisector, and y normal to the rays."""
    cosine, weight = np.repeat([_RING_COSINES, _RING_WEIGHTS / _RING_COUNTS], _RING_COUNTS, axis=1)
    azimuth = np.concatenate([np.pi / 2 * (np.arange(n) + 0.5) / n for n in _RING_COUNTS])
    sine = np.sqrt(1 - cosine**2)
    return np.array([cosine, sine * np.sin(azimuth), sine * np.cos(azimuth)]), weight


@functools.cache
def _geometries(angle_count: int) -> Array:
    """Return forward and backward scattering on each ring, and then each axis at each angle."""
    polar = np.arccos(_RING_COSINES)
    ends = np.zeros((2 * DEGREES, 6))
    ends[:, 0], ends[:, 1], ends[DEGREES:, 3] = (
        np.tile(polar, 2),
        np.r_[polar, np.pi - polar],
        np.pi,
    )
    (x, y, z), _ = _axes()
    half = np.arccos(np.polynomial.legendre.leggauss(angle_count)[0])[:, np.newaxis] / 2
    angles = np.pi / 2 - half, np.pi / 2 + half, 0, 0, np.arctan2(y, x), np.arccos(z)
    return np.degrees(np.r_[ends, np.stack(np.broadcast_arrays(*angles), -1).reshape(-1, 6)])


@functools.lru_cache(maxsize=16)
def _angular_functions(angle_count: int, orders: int) -> tuple[ComplexArray, Array, Array]:
    """Return the weighted harmonics (Θ, L M, axis), d-functions (M, s, s′, Θ, l), and cos Θ."""
    cosine, angle_weight = np.polynomial.legendre.leggauss(angle_count)
    (x, y, z), weight = _axes()
    half = np.arccos(cosine).reshape(-1, 1, 1, 1) / 2
    along, across = x * np.cos(half) + z * np.sin(half), x * np.sin(half) - z * np.cos(half)
    degree, m = _EVEN.reshape(-1, 1, 1), _M[:, np.newaxis]
    harmonics = _wigner(degree, m, 0, along) * np.exp(1j * m * np.arctan2(y, across))
    harmonics = (harmonics * (2 * degree + 1) * weight).reshape(angle_count, -1, weight.size)
    m, s, spin = (grid[..., np.newaxis, np.newaxis] for grid in np.ix_(_M, _SPINS, _SPINS))
    rotations = _wigner(np.arange(orders), m - spin, s, cosine[:, np.newaxis])
    return harmonics, rotations * angle_weight[:, np.newaxis], cosine


@functools.cache
def _gaunt(orders: int) -> Array:
    """Return the factors of the integrals, (L, l, n, M, s′), for l′ = l − 8 + 2 n."""
    cosine, weight = np.polynomial.legendre.leggauss(orders + _TOP)
    degree, order, step, m, spin, x = np.ix_(_EVEN, np.arange(orders), _M[::2], _M, _SPINS, cosine)
    factors = (
        (2 * order + 1) * _wigner(order, m - spin, 0, x),
        (2 * (order + step) + 1) * _wigner(order + step, spin, 0, x),
        _wigner(degree, m, 0, x) * weight,
    )
    return np.pi * np.einsum("...x,...x,...x->...", *factors)


def _wigner(order: np.ndarray, m: np.ndarray | int, n: np.ndarray | int, x: Array) -> Array:
    """Return Wigner's function of any indices, which broadcast, from Jacobi's polynomials."""
    a, b = np.abs(np.subtract(m, n)), np.abs(np.add(m, n))
    degree = order - (a + b) // 2
    k = np.maximum(degree, 0)
    log_norm = gammaln(k + 1) + gammaln(k + a + b + 1) - gammaln(k + a + 1) - gammaln(k + b + 1)
    factor = np.where(np.greater(m, n), (-1.0) ** a, 1) * np.exp(log_norm / 2) * (degree >= 0)
    return factor * ((1 - x) / 2) ** (a / 2) * ((1 + x) / 2) ** (b / 2) * eval_jacobi(k, a, b, x)
