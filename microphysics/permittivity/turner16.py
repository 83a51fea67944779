"""The permittivity of supercooled water by Turner et al. (2016)."""

import math
from typing import Literal

import numpy as np

from microphysics.permittivity.base import COLDEST_WATER, PermittivityModel
from radtran.core import FREEZING, Array, ComplexArray, require_choice

# Of each variant: a, b (K-1), c (s) and d (K) of the two relaxations, and t_c (K).
_COEFFICIENTS = {
    "published": (
        [(81.11, 4.434e-3, 1.302e-13, 662.7), (2.025, 1.073e-2, 1.012e-14, 608.9)],
        134.2,
    ),
    "pamtra": (
        [
            (81.69396, 4.410555e-3, 1.208992e-13, 676.8869),
            (1.597733, 1.060228e-2, 9.982113e-15, 572.0517),
        ],
        135.1758,
    ),
}


class Turner16(PermittivityModel):
    r"""The permittivity of liquid water by Turner et al. (2016), also called TKC.

    This double Debye model was fitted to laboratory data and to ground-based radiometers under
    supercooled cloud. At 150 GHz and −20 °C it absorbs a quarter less than `Liebe91`.

    .. math::

        \varepsilon = \varepsilon_s + \sum_{j=1}^2 \Delta_j \frac{i \omega \tau_j}
        {1 - i \omega \tau_j}, \qquad \Delta_j = a_j e^{-b_j t}, \qquad
        \tau_j = c_j e^{d_j / (t + t_c)}

    Here t is the temperature in °C, ω the angular frequency, and :math:`\varepsilon_s` the static
    permittivity. The model is valid from 0.5 to 500 GHz and from −40 to 50 °C, and gives a
    `ModelRangeWarning` beyond. Below −45 °C it keeps its value at that temperature.

    Parameters
    ----------
    variant : {"published", "pamtra"}, optional
        The set of coefficients. PAMTRA has its own, whose absorption differs by up to 6%.

    See Also
    --------
    Rosenkranz15 : Another model of supercooled water.

    References
    ----------
    Turner et al. (2016)

    Examples
    --------
    >>> import rainscene as rs
    >>> complex(rs.Turner16()("90 GHz", "-20 degC").round(3))
    (6.449+4.865j)
    >>> cloud = rs.CloudWater("0.1 g/m^3", permittivity=rs.Turner16())
    """

    variant: Literal["published", "pamtra"] = "published"

    range_warning = (
        "is used outside 0.5 to 500 GHz or −40 to 50 °C, where its permittivity is an "
        "extrapolation; above 0 °C, Liebe91 and Rosenkranz15 reach 1000 GHz."
    )

    def __post_init__(self) -> None:
        if isinstance(self.variant, str):
            self.set_field("variant", self.variant.lower())
        require_choice("Turner16.variant", self.variant, tuple(_COEFFICIENTS))

    def evaluate(self, frequency: Array, temperature: Array) -> ComplexArray:
        """Compute the permittivity by the two Debye relaxations.

        :meta private:
        """
        t = np.maximum(temperature, COLDEST_WATER) - FREEZING
        relaxations, t_c = _COEFFICIENTS[self.variant]
        eps: np.ndarray = 87.914 - 0.4044 * t + 9.5873e-4 * t**2 - 1.328e-6 * t**3 + 0j
        for a, b, c, d in relaxations:
            omega_tau = 2e9 * math.pi * frequency * c * np.exp(d / (t + t_c))
            eps = eps + a * np.exp(-b * t) * 1j * omega_tau / (1 - 1j * omega_tau)
        return eps

    def is_out_of_range(self, frequency: Array, temperature: Array) -> np.ndarray:
        """Return where the conditions are outside those for which the model was validated.

        :meta private:
        """
        is_outside = (frequency < 0.5) | (frequency > 500)
        return is_outside | (temperature < FREEZING - 40) | (temperature > FREEZING + 50)
