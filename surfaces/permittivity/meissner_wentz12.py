"""The permittivity of sea water by Meissner and Wentz (2012), a revision of their model of 2004.

The coefficients are those of the authors' own Fortran of 2022, which corrects a sign in the paper's
Table 7 and changes the salinity factor of the second relaxation frequency. In this module, t is the
temperature in °C and s the salinity in psu.
"""

import numpy as np

from radtran.core import Array, ComplexArray
from surfaces.horner import polynomial
from surfaces.permittivity.base import SeaWaterPermittivity
from surfaces.permittivity.meissner_wentz04 import double_debye


class MeissnerWentz12Permittivity(SeaWaterPermittivity):
    """The permittivity of sea water that belongs to the roughness model `MeissnerWentz12`.

    It is `MeissnerWentz04` with revised salinity factors for the static permittivity and for both
    relaxation frequencies, and holds from −2 to 34 °C and from 0 to 40 psu. An `Ocean` with that
    roughness model takes it by default.

    References
    ----------
    Meissner and Wentz (2012)

    Examples
    --------
    >>> import rainscene as rs
    >>> water = rs.MeissnerWentz12Permittivity()
    >>> flat_sea = rs.Ocean("20 degC", permittivity=water, roughness=None)
    >>> flat_sea.emissivity_at("37 GHz", "55.2 deg").values.round(4)
    array([0.6559, 0.2936])
    """

    def evaluate_celsius(
        self, frequency: Array | float, celsius: Array, salinity: Array
    ) -> ComplexArray:
        """Compute the permittivity with the revised salinity factors.

        :meta private:
        """
        t, s = celsius, salinity
        nu_1_per_psu = np.where(
            t <= 30,
            polynomial(t, 2.3232e-3, -7.9208e-5, 3.6764e-6, -3.5594e-7, 8.9795e-9),
            polynomial(t - 30, 9.1873715e-4, 1.5012396e-4),
        )
        return double_debye(
            frequency,
            t,
            s,
            static_factor=np.exp(s * (-3.3330e-3 + 4.74868e-6 * s)),
            nu_1_factor=1 + s * nu_1_per_psu,
            nu_2_factor=1 + s * polynomial((t + 30) / 2, -1.99723e-2, 1.81176e-4),
        )
