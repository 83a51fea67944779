"""The wind-induced emissivity of the sea by Meissner and Wentz (2012), fitted to WindSat and SSM/I.

The source is IEEE Trans. Geosci. Remote Sens. 50, 3004.
"""

import math
from typing import ClassVar

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from radtran import ModelRangeWarning, WindRangeWarning
from radtran.core import Array, ComplexArray, warn
from surfaces.fresnel import flat_emissivity
from surfaces.permittivity.base import SeaWaterPermittivity
from surfaces.permittivity.meissner_wentz12 import MeissnerWentz12Permittivity
from surfaces.roughness.base import RoughnessModel

_FIT_FREQUENCIES = 6.8, 10.7, 18.7, 37.0, 85.5  # GHz
_WIND_COEFFICIENTS = np.array(  # (frequency, V or H, U to U⁵)
    [
        [
            (4.96726e-05, -3.03363e-04, 5.60506e-05, -2.86408e-06, 4.88803e-08),
            (3.85750e-03, -5.10844e-04, 4.89469e-05, -1.50552e-06, 1.20306e-08),
        ],
        [
            (-2.35464e-04, -2.76866e-04, 5.73583e-05, -2.94364e-06, 4.89421e-08),
            (4.17650e-03, -6.20751e-04, 6.82607e-05, -2.47982e-06, 2.80155e-08),
        ],
        [
            (3.26502e-05, -3.65935e-04, 6.62807e-05, -3.40705e-06, 5.81231e-08),
            (5.06330e-03, -7.41324e-04, 8.54446e-05, -3.28225e-06, 4.01950e-08),
        ],
        [
            (-7.03594e-04, -2.17673e-04, 4.00659e-05, -1.84769e-06, 2.76830e-08),
            (5.63832e-03, -8.43744e-04, 1.06734e-04, -4.61253e-06, 6.67315e-08),
        ],
        [
            (-3.14175e-03, 4.06967e-04, -3.33273e-05, 1.26520e-06, -1.67503e-08),
            (6.01311e-03, -7.00158e-04, 1.26075e-04, -7.27339e-06, 1.35737e-07),
        ],
    ]
)
_FIT_INCIDENCE = math.radians(55.2)
_FIT_SST_AND_SALINITY = np.array([293.15]), np.array([35.0])
_INCIDENCE_EXPONENTS = np.array([4.0, 1.5]).reshape(2, 1, 1)  # for V and H
_MAX_POLYNOMIAL_WIND = 20.0  # m s-1
_FREQUENCY_RANGE = 6.0, 92.0  # GHz; the paper ends at 90, and SSMIS has channels at 91.655


class MeissnerWentz12(RoughnessModel):
    """The empirical wind-induced emissivity of the sea, by Meissner and Wentz (2012).

    The model adds an excess to the emissivity of the flat sea, for waves, ripples and foam
    together. The excess is a polynomial in wind speed at 55.2° of incidence, continued linearly
    beyond 20 m s⁻¹, and scaled by the emissivity of the flat sea. From the mean of V and H at
    nadir, it varies as a power of the incidence angle up to 55.2°, and linearly from there to 65°,
    beyond which it is held. With the wind speed W in m s⁻¹ and the frequency f in GHz, the slope
    variance is 0.0029 log₁₀(2 f) min(W, 20) (their Eq. 22).

    The model serves from 6 to 92 GHz, up to 65° and up to 40 m s⁻¹, and warns beyond. It is meant
    for ``reflection="facets"``, and for `MeissnerWentz12Permittivity`, which an `Ocean` takes with
    it unless another is given.

    Parameters
    ----------
    wind_height : quantity, optional
        The height of the model's wind speed, which is reached from 10 m by a logarithmic profile.

    References
    ----------
    Meissner and Wentz (2012)
    """

    max_wind_speed: ClassVar[float] = 40.0
    max_incidence: ClassVar[float] = 65.0
    own_permittivity: ClassVar[SeaWaterPermittivity] = MeissnerWentz12Permittivity()

    def slope_variance(self, frequency: float, wind_speed: Array) -> Array:
        """Return Eq. 22, from 0.05 m s⁻¹ and from 1 GHz on, so that it stays positive.

        :meta private:
        """
        return 0.0029 * math.log10(2 * max(frequency, 1)) * np.clip(wind_speed, 0.05, 20)

    def emissivities(
        self, frequency: float, permittivity: ComplexArray, wind_at_10_m: Array, cosine: Array
    ) -> Array:
        """Return the emissivities of the flat sea plus the wind-induced excess.

        :meta private:
        """
        if wind_at_10_m.max() > self.max_wind_speed:
            warn(
                f"Wind exceeds {self.max_wind_speed:g} m/s, where MeissnerWentz12 is an "
                "extrapolation.",
                WindRangeWarning,
            )
        lowest, highest = _FREQUENCY_RANGE
        if not lowest <= frequency <= highest:
            warn(
                f"MeissnerWentz12 serves from {lowest:g} to {highest:g} GHz; "
                "beyond, its nearest fit is used.",
                ModelRangeWarning,
            )
        fit_cosine = np.full(1, math.cos(_FIT_INCIDENCE))
        fit_emissivity = flat_emissivity(
            self.own_permittivity.evaluate(frequency, *_FIT_SST_AND_SALINITY), fit_cosine
        )
        excess = _wind_induced_emissivity(frequency, self.wind_at_model_height(wind_at_10_m))
        excess = (excess * flat_emissivity(permittivity, fit_cosine) / fit_emissivity)[
            :, np.newaxis
        ]
        incidence = np.minimum(np.arccos(cosine), math.radians(self.max_incidence))
        at_nadir, relative_angle = excess.mean(axis=0), incidence / _FIT_INCIDENCE
        angle_factor = np.where(
            relative_angle < 1,
            relative_angle**_INCIDENCE_EXPONENTS,
            1 + _INCIDENCE_EXPONENTS * (relative_angle - 1),
        )
        flat_sea = self.flat_emissivities(permittivity, cosine)
        emissivity = flat_sea + at_nadir + (excess - at_nadir) * angle_factor
        return emissivity.clip(0, 1)


def _wind_induced_emissivity(frequency: float, wind_speed: Array) -> Array:
    """Return the V and H excess (2, column), at the incidence angle and the SST of the fit."""
    frequency_weights = [
        np.interp(frequency, _FIT_FREQUENCIES, unit_vector)
        for unit_vector in np.eye(len(_FIT_FREQUENCIES))
    ]
    coefficients = np.pad(
        np.tensordot(frequency_weights, _WIND_COEFFICIENTS, 1).T, [(1, 0), (0, 0)]
    )
    capped_wind = np.minimum(wind_speed, _MAX_POLYNOMIAL_WIND)
    slope = polyval(capped_wind, polyder(coefficients))
    return polyval(capped_wind, coefficients) + slope * (wind_speed - capped_wind)
