r"""The response of one layer of oriented particles, for the multi-stream solver.

The equations are those of `doubling`, with a matrix of optical depths in place of 1 − ω P:

.. math::

    M_{o,e} = \frac{\mathrm{diag}(\tau) - Z_{o,e}}{\mu}, \qquad
    \tau_i = \tau_{a,i} + \sum_j Z_{e,ij}.

Here *Z* is the phase matrix of `radtran.orientation`, times the layer's thickness and the weights
of the quadrature. Each stream's extinction is thus its absorption plus the quadrature's own sum of
what is scattered, so energy is conserved and Kirchhoff's law holds for any number of streams.
"""

import functools
from typing import NamedTuple

import numpy as np

from radtran.core.arrays import Array
from radtran.engine.jit import kernel
from radtran.optics import ABSORPTION
from radtran.orientation import ORIENTATION_TERMS, OrientationTerms, directional_basis
from radtran.phase import wigner_d
from radtran.solvers.base import Medium
from radtran.solvers.doubling import (
    MIN_COALBEDO,
    doubled_response,
    doubling_count,
    forward_peak_fraction,
)
from radtran.solvers.small_matrices import matmul

_BANDS = 1 + ORIENTATION_TERMS  # the values of l′ − l in the matrix C, which are 0, 2, 4, …


class OrientedCells(NamedTuple):
    """The terms of those cells that hold oriented particles, as the kernels take them."""

    slot: np.ndarray  # (layer, column): its index in the next two, or −1 if it has no terms
    absorption: Array  # (cell, I or Q, term), the directional terms of the optical depth
    coupling: Array  # (cell, order, term, I or Q, I or Q)
    basis: Array  # (column, stream, I or Q, term), the `directional_basis`
    peak_series: Array  # of `_forward_peak_series`


def oriented_cells(medium: Medium, terms: OrientationTerms, basis: Array) -> OrientedCells:
    """Gather the cells whose directional terms are not all zero."""
    assert terms.directional is not None
    assert terms.coupling is not None
    is_oriented = terms.directional.any(axis=(0, 1, 2))
    absorption = np.moveaxis(terms.directional[ABSORPTION][..., is_oriented], -1, 0)
    return OrientedCells(
        np.where(is_oriented, is_oriented.cumsum().reshape(is_oriented.shape) - 1, -1),
        np.ascontiguousarray(absorption * medium.thickness[is_oriented].reshape(-1, 1, 1)),
        np.ascontiguousarray(terms.coupling[is_oriented]),
        basis,
        _forward_peak_series(medium.phase.shape[2] - 1),
    )


@functools.cache
def _forward_peak_series(orders: int) -> Array:
    r"""Return the matrix C of scattering that goes straight on, with a strength that varies.

    For the phase matrix :math:`2 \, s_{V,H}(\mu) \, \delta(\mu - \mu')`, it is

    .. math::

        C^{ab}_{l l'} = \frac{(2 l + 1)(2 l' + 1)}{2} \int \phi^a_l s_{ab} \phi^b_{l'} \, d\mu,

    where :math:`s_{ab}` is the half sum of :math:`s_V` and :math:`s_H` if a = b, and their half
    difference otherwise. The result is (I or Q, band, order × band × I or Q × I or Q), whose first
    two axes say which term of the series of *s* is 1.
    """
    cosine, weight = np.polynomial.legendre.leggauss(orders + 2 * ORIENTATION_TERMS)
    order = np.arange(orders + 2 * ORIENTATION_TERMS)
    phi = np.stack([wigner_d(0, n, order.size, cosine) for n in (0, 2)], axis=-1)
    phi *= (2 * order + 1)[:, np.newaxis]
    other_order = order[:orders, np.newaxis] + 2 * np.arange(_BANDS)
    strength = np.concatenate([np.ones((2, 1, cosine.size)), directional_basis(cosine)[0]], axis=1)
    mixing = np.array([np.eye(2), 1 - np.eye(2)])
    products = phi[:, :orders, np.newaxis, :, np.newaxis] * phi[:, other_order, np.newaxis]
    series = np.einsum("stx,sab,xlnab->stlnab", strength * weight / 2, mixing, products)
    return np.ascontiguousarray(series.reshape(2, _BANDS, -1))


@kernel
def absorption_by_stream(depth: Array, cells: OrientedCells, layer: int, column: int) -> None:
    """Add a cell's directional terms to its mean optical `depth` of absorption (stream,)."""
    terms, basis = cells.absorption[cells.slot[layer, column]], cells.basis[column]
    for i in range(depth.size):
        total = depth[i]
        for n in range(ORIENTATION_TERMS):
            total += terms[0, n] * basis[i, 0, n] + terms[1, n] * basis[i, 1, n]
        depth[i] = max(total, MIN_COALBEDO * depth[i])  # a truncated series may dip below zero


@kernel
def oriented_response(
    absorption_depth: Array,
    scattering_depth: float,
    phase: Array,
    coupling: Array,
    peak_series: Array,
    cosine: Array,
    weight: Array,
    basis: Array,
) -> tuple[Array, Array, Array, Array]:
    """Compute the results of `doubling.layer_response` for oriented particles.

    The optical depth of absorption is (stream,), and that of scattering is the mean over all
    directions. `phase` and `coupling` share a factor, which the latter fixes.
    """
    series = _delta_m_series(phase, coupling, peak_series)
    scale = scattering_depth / phase[0, 0]
    even = _phase_matrix(0, scale, series, weight, basis)
    odd = _phase_matrix(1, scale, series, weight, basis)
    depth, slant_depth = np.empty(cosine.size), 0.0
    for i in range(cosine.size):
        scattered = 0.0
        for j in range(cosine.size):
            scattered += even[i, j]
        depth[i] = scattered + max(absorption_depth[i], MIN_COALBEDO * scattering_depth)
        slant_depth = max(slant_depth, abs(depth[i]) / cosine[i])
    doublings = doubling_count(slant_depth / 2)
    for i in range(cosine.size):
        factor = -(0.5 ** (doublings + 1)) / cosine[i]
        even[i, i] -= depth[i]
        odd[i, i] -= depth[i]
        for j in range(cosine.size):
            even[i, j] *= factor
            odd[i, j] *= factor
    return doubled_response(even, odd, doublings)


@kernel
def _delta_m_series(phase: Array, coupling: Array, peak_series: Array) -> Array:
    """Return the matrix C without its forward peak, as (order, band, I or Q, I or Q).

    The peak is the same fraction of the scattering in every direction and polarisation, so that no
    stream loses more than it scatters. The series of the scattering is the row l = 0 of C.
    """
    orders = len(phase) - 1
    series = np.empty((orders, _BANDS, 2, 2))
    for order in range(orders):
        alpha_1, alpha_2, beta_1 = phase[order]
        series[order, 0, 0, 0], series[order, 0, 1, 1] = alpha_1, alpha_2
        series[order, 0, 0, 1] = series[order, 0, 1, 0] = beta_1
        for n in range(ORIENTATION_TERMS):
            for a in range(2):
                for b in range(2):
                    series[order, n + 1, a, b] = coupling[order, n, a, b]
    peak = forward_peak_fraction(phase) * series[0, :, 0]
    flat = series.reshape(-1)
    for band in range(_BANDS):
        for stokes in range(2):
            strength, terms = peak[band, stokes], peak_series[stokes, band]
            for k in range(flat.size):
                flat[k] -= strength * terms[k]
    return series


@kernel
def _phase_matrix(parity: int, scale: float, series: Array, weight: Array, basis: Array) -> Array:
    """Return `scale` times Z, summed over the even (`parity` 0) or the odd (1) orders."""
    streams, orders = basis.shape[:2]
    scattered, incident = np.zeros((streams, streams)), np.zeros((streams, streams))
    matrix = np.zeros((streams, streams))
    for pair in range(0, orders, 2):
        for i in range(streams):
            for a in range(2):
                scattered[i, pair + a] = basis[i, pair + parity, a]
                incident[pair + a, i] = scale * weight[i] / 2 * basis[i, pair + parity, a]
        for other in range(pair, min(pair + 2 * _BANDS, orders), 2):
            for a in range(2):
                for b in range(2):
                    term = series[pair + parity, (other - pair) // 2, a, b]
                    matrix[pair + a, other + b] = matrix[other + b, pair + a] = term
    return matmul(scattered, matmul(matrix, incident))
