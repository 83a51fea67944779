"""The phase matrix of a particle of which only the asymmetry parameter is known."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline, make_interp_spline

from radtran.core import Array, computed_once
from radtran.phase import expand_phase_matrix

_PEAK_COUNT = 401  # the number of widths of the peak at which the series is tabulated
_MIN_ANGLES = 256


def default_phase_series(asymmetry: ArrayLike, orders: int) -> Array:
    r"""Return the series (..., order, 3) of Rayleigh's phase matrix times a forward peak.

    .. math:: F_{11} \propto \frac{1 + \cos^2 \Theta}{(1 + h^2 - 2 h \cos \Theta)^2}

    As in Rayleigh–Gans theory, one form factor multiplies every element of Rayleigh's matrix, so
    that a small particle polarises as a dipole does. It is that of a random porous medium, and
    falls by Porod's law. The value of h is that which gives the `asymmetry` parameter.
    """
    return _series_by_asymmetry(max(orders, 2))(asymmetry)[..., :orders, :]


@computed_once(maxsize=16)
def _series_by_asymmetry(orders: int) -> BSpline:
    """Interpolate linearly, since a mean of two phase matrices is one, of the mean asymmetry."""
    cosine, _ = np.polynomial.legendre.leggauss(max(_MIN_ANGLES, 2 * orders))
    h = np.linspace(-1, 1, _PEAK_COUNT)[:, np.newaxis]
    form_factor = (1 + h**2 - 2 * h * cosine) ** -2
    rayleigh = 1 + cosine**2, cosine**2 - 1, 2 * cosine
    f11, f12, f33 = (form_factor * element for element in rayleigh)
    series = expand_phase_matrix(f11, f12, f33, orders)
    return make_interp_spline(series[:, 1, 0] / 3, series, k=1)
