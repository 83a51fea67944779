"""Mixing rules for the effective permittivity of a mixture, such as one of ice and air."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from radtran import InputError, Part
from radtran.core import ComplexArray, describe, require_choice

ICE_DENSITY = 917.0  # kg m-3

MixingRule = Callable[[Any, Any], Any]
"""A rule is called as ``rule(eps_ice, ice_fraction) -> eps``, with the fraction by volume."""


class MaxwellGarnett(Part):
    r"""The Maxwell Garnett mixing rule, for inclusions of one substance in a host of another.

    .. math:: \varepsilon = \frac{(1 - v) \varepsilon_m + v G \varepsilon_i}{1 - v + v G}

    Inclusions of permittivity :math:`\varepsilon_i` fill a fraction v of the volume of a host of
    permittivity :math:`\varepsilon_m`. G is the mean field in an inclusion relative to that in the
    host. The inclusions must be small compared with the wavelength. The rule is called as
    ``rule(eps_ice, ice_fraction)``, with the fraction by volume.

    A bare ``MaxwellGarnett()``, spheres of ice in air, is not the default rule of `Snow` and the
    other frozen species, which is ``MaxwellGarnett(host="ice", inclusions="ellipsoids")``. The bare
    rule scatters less, which can be worth over 10 K at 89 GHz.

    Parameters
    ----------
    host : {"air", "ice"}, optional
        The substance that surrounds the other. An ice host gives the higher permittivity.
    inclusions : {"spheres", "ellipsoids"}, optional
        The inclusions are spheres, or ellipsoids of all shapes and orientations.

    Examples
    --------
    >>> import rainscene as rs
    >>> round(rs.MaxwellGarnett()(3.17, 100 / 917), 4)
    1.1439
    """

    host: Literal["air", "ice"] = "air"
    inclusions: Literal["spheres", "ellipsoids"] = "spheres"

    def __post_init__(self) -> None:
        require_choice("MaxwellGarnett.host", self.host, ("air", "ice"))
        require_choice("MaxwellGarnett.inclusions", self.inclusions, ("spheres", "ellipsoids"))

    def __call__(self, eps_ice: Any, ice_fraction: Any) -> Any:
        """Return the permittivity of ice and air, from that of ice and its volume fraction."""
        if self.host == "air":
            return maxwell_garnett(1.0, eps_ice, ice_fraction, self.inclusions)
        return maxwell_garnett(eps_ice, 1.0, 1 - ice_fraction, self.inclusions)


class Bruggeman(Part):
    r"""The Bruggeman mixing rule, for spheres of ice and of air, neither of which is the host.

    With a volume fraction v of ice of permittivity :math:`\varepsilon_i`, the effective
    permittivity ε solves

    .. math::

        v \frac{\varepsilon_i - \varepsilon}{\varepsilon_i + 2 \varepsilon}
        + (1 - v) \frac{1 - \varepsilon}{1 + 2 \varepsilon} = 0

    The rule is called as ``rule(eps_ice, ice_fraction)``.
    """

    def __call__(self, eps_ice: Any, ice_fraction: Any) -> Any:
        """Return the permittivity of ice and air, from that of ice and its volume fraction."""
        b = (3 * ice_fraction - 1) * eps_ice + 2 - 3 * ice_fraction
        return (b + np.sqrt(b**2 + 8 * eps_ice)) / 4


def maxwell_garnett(eps_host: Any, eps_inclusion: Any, fraction: Any, shape: str) -> Any:
    """Return the Maxwell Garnett permittivity of any two substances.

    The inclusions fill `fraction` of the volume, and their `shape` is "spheres" or "ellipsoids".
    """
    if shape == "spheres":
        field_ratio = 3 * eps_host / (eps_inclusion + 2 * eps_host)
    else:
        field_ratio = (
            2
            * eps_host
            / (eps_inclusion - eps_host)
            * (eps_inclusion / (eps_inclusion - eps_host) * np.log(eps_inclusion / eps_host) - 1)
        )
    return ((1 - fraction) * eps_host + fraction * field_ratio * eps_inclusion) / (
        1 - fraction + fraction * field_ratio
    )


def apply_mixing_rule(rule: MixingRule, eps_ice: ComplexArray, density: float) -> ComplexArray:
    """Return the permittivity of porous ice of a density in kg m⁻³, in the shape of `eps_ice`.

    The rule may be one written for single numbers. An unphysical result is refused.
    """
    ice_fraction = density / ICE_DENSITY
    try:
        eps = rule(eps_ice, ice_fraction)
    except (TypeError, ValueError):
        eps = np.vectorize(rule, otypes=[complex])(eps_ice, ice_fraction)
    eps = np.broadcast_to(np.asarray(eps, dtype=complex), eps_ice.shape)
    if (is_unphysical := ~((eps.real > 0) & (eps.imag > -1e-12) & np.isfinite(eps))).any():
        raise InputError(
            f"mixing={describe(rule)} gives {eps[is_unphysical][0]:g} at an ice fraction of "
            f"{ice_fraction:.3g}; it must return a permittivity whose parts are both positive."
        )
    return eps
