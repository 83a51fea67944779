"""Fresnel's equations for the emissivity of a flat dielectric half-space."""

import numpy as np

from radtran.core import Array, ComplexArray
from radtran.numerics import inlined


def flat_emissivity(permittivity: ComplexArray, cosine: Array) -> Array:
    r"""Return the emissivity of a flat surface by Fresnel's equations.

    .. math::

        e_V = 1 - \left| \frac{\varepsilon c - q}{\varepsilon c + q} \right|^2, \qquad
        e_H = 1 - \left| \frac{c - q}{c + q} \right|^2, \qquad q^2 = \varepsilon - 1 + c^2

    Parameters
    ----------
    permittivity : numpy.ndarray
        The complex permittivity ε of the surface.
    cosine : numpy.ndarray
        The cosine c of the incidence angle, which broadcasts against `permittivity`.

    Returns
    -------
    numpy.ndarray
        The V and H emissivities, (2, ...).
    """
    q = np.sqrt(permittivity - 1 + cosine**2)
    uncompiled = fresnel_emissivities.py_func  # type: ignore[attr-defined]
    return np.stack(uncompiled(abs(permittivity) ** 2, cosine, q.real, abs(q) ** 2))


@inlined
def fresnel_emissivities(
    eps_squared: float, cosine: float, q_real: float, q_squared: float
) -> tuple[float, float]:
    """Return the V and H emissivities of `flat_emissivity` in real arithmetic.

    `eps_squared` and `q_squared` are the squared moduli of ε and q.
    """
    cross_h = 2 * cosine * q_real
    cross_v = cross_h * (q_squared + 1 - cosine**2)
    denominator_v = eps_squared * cosine**2 + cross_v + q_squared
    denominator_h = cosine**2 + cross_h + q_squared
    scale = 2 / (denominator_v * denominator_h)  # one division serves both
    return scale * cross_v * denominator_h, scale * cross_h * denominator_v


def exceeds_incidence(cosine: Array, degrees: float) -> bool:
    """Return whether any of the cosines is of an angle beyond `degrees`, by more than rounding."""
    return bool(cosine.min() < np.cos(np.radians(degrees)) - 1e-12)
