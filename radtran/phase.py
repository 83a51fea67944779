r"""Phase matrices as series of generalised spherical functions.

Radiation that is symmetric in azimuth has only the Stokes parameters I and Q = I_V − I_H, and
needs only the series α₁, α₂ and β₁. With Wigner's *d* functions of the scattering angle,

.. math::

    F_{11} = \sum_l \alpha_{1,l} \, d^l_{00}, \qquad F_{12} = \sum_l \beta_{1,l} \, d^l_{02}, \qquad
    F_{22} \pm F_{33} = \sum_l (\alpha_{2,l} \pm \alpha_{3,l}) \, d^l_{2,\pm 2}.

A series has the shape (..., order, 3), and holds α₁, α₂ and β₁. Rayleigh scattering has
α₁ = 1, 0, ½ and, at order 2, α₂ = 3 and β₁ = −√6/2.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from radtran.core.arrays import Array

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = ["expand_phase_matrix"]


def expand_phase_matrix(f11: Array, f12: Array, f33: Array, orders: int) -> Array:
    """Expand the phase matrix of a sphere, for which F₂₂ = F₁₁, in generalised spherical functions.

    Parameters
    ----------
    f11, f12, f33 : numpy.ndarray
        Elements of the phase matrix, to any common factor, of shape (..., angle). The cosines of
        the scattering angles are the nodes of a Gauss–Legendre rule.
    orders : int
        Number of orders to return.

    Returns
    -------
    numpy.ndarray
        α₁, α₂ and β₁, of shape (..., order, 3), normalised so that α₁ is 1 at order 0.
    """
    cosine, weight = np.polynomial.legendre.leggauss(f11.shape[-1])

    def project(element: Array, m: int, n: int) -> Array:
        return (element * weight) @ wigner_d(m, n, orders, cosine) * (np.arange(orders) + 0.5)

    alpha_1, beta_1 = project(f11, 0, 0), project(f12, 0, 2)
    alpha_2 = (project(f11 + f33, 2, 2) + project(f11 - f33, 2, -2)) / 2
    return np.stack([alpha_1, alpha_2, beta_1], axis=-1) / alpha_1[..., :1, np.newaxis]


def henyey_greenstein(asymmetry: ArrayLike, orders: int) -> Array:
    r"""Return the series (..., order, 3) of a scatterer known only by its asymmetry parameter g.

    .. math:: \alpha_{1,l} = (2 l + 1) \, g^l, \qquad \alpha_{2,l} = \beta_{1,l} = 0

    This is the Henyey–Greenstein phase function. The radiation that it scatters is unpolarised.
    """
    order = np.arange(orders)
    alpha_1 = (2 * order + 1) * np.asarray(asymmetry, float)[..., np.newaxis] ** order
    return alpha_1[..., np.newaxis] * [1, 0, 0]


def wigner_d(m: int, n: int, orders: int, x: Array) -> Array:
    """Return Wigner's functions :math:`d^l_{mn}` (..., order) of the cosine `x`, by recurrence.

    (m, n) must be (0, 0), (0, 2) or (2, ±2). The first gives the Legendre polynomials.
    """
    if m == n == 0:
        return np.polynomial.legendre.legvander(x, orders - 1).astype(float)
    d = np.zeros((max(orders, 3), *x.shape))
    d[2] = math.sqrt(6) / 4 * (1 - x**2) if m == 0 else (1 + x * n / 2) ** 2 / 4

    def root(order: int) -> float:
        return math.sqrt((order**2 - m**2) * (order**2 - n**2))

    for k in range(2, orders - 1):
        leading_term = (2 * k + 1) * (k * (k + 1) * x - m * n) * d[k]
        d[k + 1] = (leading_term - (k + 1) * root(k) * d[k - 1]) / (k * root(k + 1))
    return np.moveaxis(d[:orders], 0, -1)
