r"""The reflection, transmission and emission of one uniform, scattering layer, by doubling.

Vectors hold V and H for each stream. Let *u* and *v* be the half sum and the half difference of
the upwelling and downwelling radiances, *t* the optical depth below the top, and *B* the Planck
radiance. The transfer equation is then

.. math::

    \frac{du}{dt} = M_o v, \qquad \frac{dv}{dt} = M_e (u - B), \qquad
    M_{o,e} = \frac{1 - \omega P_{o,e}}{\mu},

where ω is the single-scattering albedo, μ holds the streams' cosines, and :math:`P_o` and
:math:`P_e` are the odd and the even part of the phase matrix. With *h* half the optical depth,

.. math::

    X = h^2 M_o M_e, \qquad G = \frac{\tanh \sqrt{X}}{\sqrt{X}}, \qquad
    Y = h M_e G, \qquad Z = G h M_o.

At the top face, v = −Y u if both faces are lit alike, and u = −Z v if they are lit with opposite
signs. By analogy with a transmission line, *Y* is called the admittance and *Z* the impedance.
*G* comes from a Padé approximant for a thin sublayer. *Y* and *Z* are then doubled, which is
stable at any optical depth and albedo.
"""

import math

import numpy as np

from radtran.core.arrays import Array
from radtran.engine.jit import inlined, kernel
from radtran.solvers.small_matrices import matmul, matvec, shifted_inverse

_MAX_PADE_ARGUMENT = 2.5  # √X up to which the Padé approximant is good to 1e-6
MIN_COALBEDO = 1e-10  # the lower bound of 1 − ω


@inlined
def forward_peak_fraction(phase: Array) -> float:
    r"""Return the fraction of the scattering that delta-M takes as unscattered.

    It is :math:`f = \alpha_{1,L} / (2 L + 1)` for the last order *L* of a series (order, 3).
    """
    last = len(phase) - 1
    return min(max(phase[last, 0] / phase[0, 0] / (2 * last + 1), 0.0), 1 - 1e-9)


@kernel
def layer_response(
    optical_depth: float,
    albedo: float,
    phase_series: Array,
    cosine: Array,
    weight: Array,
    basis: Array,
) -> tuple[Array, Array, Array, Array]:
    r"""Compute the reflection and transmission matrices and the source vectors of one layer.

    Parameters
    ----------
    optical_depth, albedo : float
        Optical depth and single-scattering albedo of the layer.
    phase_series : numpy.ndarray
        The normalised series of `radtran.phase`, of shape (order, 3).
    cosine, weight : numpy.ndarray
        Cosines and quadrature weights, of shape (stream,).
    basis : numpy.ndarray
        Wigner's functions d₀₀ and ±d₀₂, plus for V and minus for H, of shape (stream, order, 2).

    Returns
    -------
    reflection_matrix, transmission_matrix : numpy.ndarray
        *R* and *T*, of shape (stream, stream).
    uniform_source : numpy.ndarray
        :math:`s_0`, the radiance (stream,) that either face emits if *B* is 1 throughout.
    gradient_source : numpy.ndarray
        :math:`s_1`, the radiance (stream,) that a face emits if *B* is 1 there, and falls linearly
        to −1 at the other.
    """
    doublings = doubling_count(optical_depth / 2 / cosine.min())
    half_depth = optical_depth / 2 * 0.5**doublings
    even = _transfer_matrix(0, half_depth, albedo, phase_series, cosine, weight, basis)
    odd = _transfer_matrix(1, half_depth, albedo, phase_series, cosine, weight, basis)
    return doubled_response(even, odd, doublings)


@inlined
def doubling_count(slant_half_depth: float) -> int:
    """Return how often a layer is halved for the Padé approximant, given its largest h/μ."""
    return max(0, math.ceil(math.log2(slant_half_depth / _MAX_PADE_ARGUMENT)))


@kernel
def doubled_response(even: Array, odd: Array, doublings: int) -> tuple[Array, Array, Array, Array]:
    r"""Return the results of `layer_response` from :math:`h M_e` and :math:`h M_o` of a sublayer.

    Each doubling of the sublayer follows from tanh 2x = 2 tanh x / (1 + tanh² x):

    .. math::

        Y \leftarrow 2 Y (1 + Z Y)^{-1}, \qquad Z \leftarrow 2 (1 + Z Y)^{-1} Z, \qquad
        G \leftarrow (1 + Z Y)^{-1} G.

    For the whole layer, with :math:`\mathbf{1}` a vector of ones,

    .. math::

        R = (1 + Y)^{-1} - (1 + Z)^{-1}, \qquad T = (1 + Y)^{-1} + (1 + Z)^{-1} - 1,

        s_0 = 2 \, [1 - (1 + Y)^{-1}] \mathbf{1}, \qquad s_1 = 2 \, (1 + Z)^{-1} (1 - G) \mathbf{1}.
    """
    g, ones = _tanh_over_root(matmul(odd, even)), np.ones(len(even))
    admittance, impedance, g_ones = matmul(even, g), matmul(g, odd), matvec(g, ones)
    for _ in range(doublings):
        factor = shifted_inverse(matmul(impedance, admittance), 0.5, 0.5)
        admittance, impedance = matmul(admittance, factor), matmul(factor, impedance)
        g_ones = matvec(factor, g_ones) / 2

    symmetric = shifted_inverse(admittance, 1.0, 1.0)
    antisymmetric = shifted_inverse(impedance, 1.0, 1.0)
    reflection_matrix, transmission_matrix = symmetric - antisymmetric, symmetric + antisymmetric
    for i in range(len(even)):
        transmission_matrix[i, i] -= 1
    uniform_source = 2 * (1 - matvec(symmetric, ones))
    gradient_source = 2 * matvec(antisymmetric, 1 - g_ones)
    return reflection_matrix, transmission_matrix, uniform_source, gradient_source


@kernel
def _transfer_matrix(
    parity: int,
    half_depth: float,
    albedo: float,
    phase_series: Array,
    cosine: Array,
    weight: Array,
    basis: Array,
) -> Array:
    """Return h (1 − ω P)/μ, with P summed over the even (`parity` 0) or the odd (1) orders."""
    streams, orders = basis.shape[:2]
    scattered, incident = np.zeros((streams, streams)), np.zeros((streams, streams))
    for pair in range(0, orders, 2):
        alpha_1, alpha_2, beta_1 = phase_series[pair + parity]
        for i in range(streams):
            d00, d02 = basis[i, pair + parity, 0], basis[i, pair + parity, 1]
            scale = -half_depth * albedo / cosine[i]
            scattered[i, pair], scattered[i, pair + 1] = scale * d00, scale * d02
            incident[pair, i] = weight[i] / 2 * (alpha_1 * d00 + beta_1 * d02)
            incident[pair + 1, i] = weight[i] / 2 * (beta_1 * d00 + alpha_2 * d02)
    matrix = matmul(scattered, incident)
    for i in range(streams):
        matrix[i, i] += half_depth / cosine[i]
    return matrix


@kernel
def _tanh_over_root(x: Array) -> Array:
    """Return G = tanh(√X)/√X of the matrix X, by its Padé approximant of degree (3, 3)."""
    square = matmul(x, x)
    cube = matmul(square, x)
    numerator = 17325 * x + 378 * square + cube
    for i in range(len(x)):
        numerator[i, i] += 135135
    return matmul(numerator, shifted_inverse(62370 * x + 3150 * square + 28 * cube, 135135.0, 1.0))
