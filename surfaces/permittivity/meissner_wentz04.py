"""The permittivity of sea water by Meissner and Wentz (2004).

The source is IEEE Trans. Geosci. Remote Sens. 42, 1836. In this module, t is the temperature in °C
and s the salinity in psu.
"""

import numpy as np

from radtran.core import Array, ComplexArray
from surfaces.horner import polynomial
from surfaces.permittivity.base import SeaWaterPermittivity, ionic_conduction


class MeissnerWentz04(SeaWaterPermittivity):
    """The double Debye permittivity of sea water, with conduction, by Meissner and Wentz (2004).

    The model holds from −2 to 34 °C and from 0 to 40 psu. `MeissnerWentz12Permittivity` is its
    authors' revision.

    References
    ----------
    Meissner and Wentz (2004)
    """

    def evaluate_celsius(
        self, frequency: Array | float, celsius: Array, salinity: Array
    ) -> ComplexArray:
        """Compute the permittivity, with each term of pure water scaled for the salinity.

        :meta private:
        """
        t, s = celsius, salinity
        return double_debye(
            frequency,
            t,
            s,
            static_factor=np.exp(s * (-3.56417e-3 + 4.74868e-6 * s + 1.15574e-5 * t)),
            nu_1_factor=1 + s * polynomial(t, 2.39357e-3, -3.13530e-5, 2.52477e-7),
            nu_2_factor=1 + s * polynomial(t, -1.99723e-2, 1.81176e-4),
        )


def double_debye(
    frequency: Array | float,
    t: Array,
    s: Array,
    *,
    static_factor: Array,
    nu_1_factor: Array,
    nu_2_factor: Array,
) -> ComplexArray:
    """Return the permittivity at a frequency in GHz, given the three factors that were revised.

    They scale pure water's static permittivity and its two relaxation frequencies for the salinity.
    """
    eps_static = (37088.6 - 82.168 * t) / (421.854 + t) * static_factor
    eps_1 = polynomial(t, 5.7230, 2.2379e-2, -7.1237e-4)
    eps_1 = eps_1 * np.exp(s * (-6.28908e-3 + 1.76032e-4 * s - 9.22144e-5 * t))
    eps_infinity = polynomial(t, 3.6143, 2.8841e-2)
    eps_infinity = eps_infinity * (1 + s * polynomial(t, -2.04265e-3, 1.57883e-4))
    nu_1 = (45 + t) / polynomial(t, 5.0478, -7.0315e-2, 6.0059e-4) * nu_1_factor  # GHz
    nu_2 = (45 + t) / polynomial(t, 0.13652, 1.4825e-3, 2.4166e-4) * nu_2_factor
    return (
        (eps_static - eps_1) / (1 - 1j * frequency / nu_1)
        + (eps_1 - eps_infinity) / (1 - 1j * frequency / nu_2)
        + eps_infinity
        + ionic_conduction(frequency, _conductivity(t, s))
    )


def _conductivity(t: Array, s: Array) -> Array:
    """Return the conductivity in S m⁻¹, from its value at 35 psu."""
    at_35_psu = polynomial(t, 2.903602, 8.607e-2, 4.738817e-4, -2.991e-6, 4.3047e-9)
    ratio = s * polynomial(s, 37.5109, 5.45216, 1.4409e-2) / polynomial(s, 1004.75, 182.283, 1)
    a0 = polynomial(s, 6.9431, 3.2841, -9.9486e-2) / polynomial(s, 84.850, 69.024, 1)
    a1 = polynomial(s, 49.843, -0.2276, 0.00198)
    return at_35_psu * ratio * (1 + a0 * (t - 15) / (a1 + t))
