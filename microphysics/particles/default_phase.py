"""The phase matrix of a particle of which only the asymmetry parameter is known."""

import numpy as np
from numpy.typing import ArrayLike

from radtran.core import Array
from radtran.phase import expand_phase_matrix, wigner_d


def default_phase_series(asymmetry: ArrayLike, orders: int) -> Array:
    r"""Return the series (..., order, 3) of Rayleigh's phase matrix times a forward peak.

    .. math:: F_{11} \propto \frac{1 + \cos^2 \Theta}{(1 + h^2 - 2 h \cos \Theta)^{3/2}}

    This is the phase function of Cornette and Shanks (1992), and h is chosen to give the
    `asymmetry` parameter exactly. As in Rayleigh–Gans theory, one form factor multiplies every
    element of Rayleigh's matrix, so that a small particle polarises as a dipole does.
    """
    # The form factor has the Legendre series (2l + 1) hˡ. Rayleigh's matrix is of degree 2, so
    # only two more terms than `orders` count, and the quadrature is exact however sharp the peak.
    order = np.arange(orders + 2)
    cosine, _ = np.polynomial.legendre.leggauss(orders + 2)
    h = _peak_parameter(np.asarray(asymmetry, float))[..., np.newaxis]
    form_factor = ((2 * order + 1) * h**order) @ wigner_d(0, 0, orders + 2, cosine).T
    f11, f12, f33 = (
        form_factor * element for element in (1 + cosine**2, cosine**2 - 1, 2 * cosine)
    )
    return expand_phase_matrix(f11, f12, f33, orders)


def _peak_parameter(asymmetry: Array) -> Array:
    """Solve g = 3 h (4 + h²) / (5 (2 + h²)) for h, as the one real root of a cubic."""
    shift = 5 * asymmetry / 9
    p, q = 4 - 3 * shift**2, -2 * shift * (1 + shift**2)  # of y³ + p y + q = 0, with y = h − shift
    return shift - 2 * np.sqrt(p / 3) * np.sinh(np.arcsinh(1.5 * q / p * np.sqrt(3 / p)) / 3)
