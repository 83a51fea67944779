"""The snow size distribution of Field et al. (2007), and its equations."""

from typing import Literal

import numpy as np

from microphysics.mass_spectrum import GammaTerm
from microphysics.psd.rescaled import RescaledDistribution
from radtran import ModelRangeWarning
from radtran.core import FREEZING, Array, require_choice, warn
from radtran.numerics import Values

# The rescaled distribution Φ(x) of each regime.
_SHAPES = {
    "tropical": (GammaTerm(152.0, 0.0, 12.4), GammaTerm(3.28, -0.78, 1.94)),
    "midlatitude": (GammaTerm(141.0, 0.0, 16.8), GammaTerm(102.0, 2.07, 4.82)),
}

_MIN_CONTENT = 1e-40  # g m-3; it keeps the sizes of an empty cell above zero

# The data span −60 to 0 °C. A further 5 K changes the sizes by a tenth, and is not worth a warning.
_COLDEST, _WARMEST = FREEZING - 65, FREEZING + 5
_WARNING_CONTENT = 0.01  # g m-3


def moment_relation(order: Array | float, celsius: Array) -> tuple[Array, Array | float]:
    """Return ln F and C of Mₙ = F M₂^C by Field et al. (2007), for moments in SI units.

    F is the paper's A(n) exp[B(n) t], at the `order` n and the temperature t in °C.
    """
    log_a = 13.6 - 7.76 * order + 0.479 * order**2
    b = -0.0361 + 0.0151 * order + 0.00149 * order**2
    c = 0.807 + 0.00581 * order + 0.0457 * order**2
    return log_a + b * celsius, c


def characteristic_size(moment: Array, order: Array | float, celsius: Array) -> Array:
    """Return M₃/M₂ in m, from the moment of any order in SI units and the temperature in °C."""
    log_factor, power = moment_relation(order, celsius)
    log_m2 = (np.log(moment) - log_factor) / power
    log_factor, power = moment_relation(3, celsius)
    return np.exp(log_factor + (power - 1) * log_m2)


class Field07(RescaledDistribution):
    r"""The size distribution of snow by Field et al. (2007), from its content and temperature.

    .. math:: N(D) = \frac{M_2^4}{M_3^3} \, \Phi\left(D \frac{M_2}{M_3}\right)

    Particles of mass :math:`a D^b` and water content W have the moment :math:`M_b = W / a`. The
    paper's relation between the moments gives :math:`M_2` and :math:`M_3` from that and from the
    temperature of the air. N(D) is then rescaled to hold the content exactly. Particles without a
    mass–size law have b = 3, and the density of their species. `Hydrometeor.bulk` and the like need
    their argument ``temperature``.

    Parameters
    ----------
    regime : {"tropical", "midlatitude"}, optional
        The clouds to which the shape Φ was fitted. The tropical shape has more of the smallest
        and of the largest particles.

    See Also
    --------
    Field05 : The earlier fit, which Thompson's scheme uses.

    Notes
    -----
    The fit is to particles above 0.1 mm, from −60 to 0 °C. It is extrapolated to colder air, and
    warmer air gets the sizes of 0 °C. There is a `ModelRangeWarning` if more than 0.01 g m⁻³ lies
    over 5 K outside that range.

    References
    ----------
    Field et al. (2007)

    Examples
    --------
    >>> import rainscene as rs
    >>> flake = rs.Sphere(rs.MassSize(0.015, 2.08))
    >>> snow = rs.Snow("0.1 g/m^3", psd=rs.Field07("midlatitude"), particle=flake)
    >>> snow.bulk(temperature=[233, 258] * rs.units.K).d0.values.round(1)  # mm
    array([0.8, 1.4])
    """

    regime: Literal["tropical", "midlatitude"] = "tropical"

    def __post_init__(self) -> None:
        require_choice("Field07.regime", self.regime, tuple(_SHAPES))

    def shape_terms(self) -> tuple[GammaTerm, ...]:
        """Return the terms of the regime's Φ.

        :meta private:
        """
        return _SHAPES[self.regime]

    def size_scale(
        self, content: Array, coefficient: Array, exponent: Array | float, celsius: Array
    ) -> Array:
        """Return M₃/M₂ in m, which is that of 0 °C in warmer air.

        :meta private:
        """
        moment = (content + _MIN_CONTENT) / 1000 / coefficient
        return characteristic_size(moment, exponent, np.minimum(celsius, 0))

    def check_validity(self, label: str, content: Array, values: Values) -> None:
        """Warn if more than a trace lies in air well outside the temperatures of the fit.

        :meta private:
        """
        temperature, is_present = values["air_temperature"], content > _WARNING_CONTENT
        if (is_present & (temperature < _COLDEST)).any():
            warn(
                f"{label} lies in air colder than −65 °C, to which the sizes of Field07 are "
                "extrapolated; they were fitted from −60 to 0 °C.",
                ModelRangeWarning,
            )
        if (is_present & (temperature > _WARMEST)).any():
            warn(
                f"{label} lies in air warmer than 5 °C, where Field07 gives it the sizes of 0 °C.",
                ModelRangeWarning,
            )
