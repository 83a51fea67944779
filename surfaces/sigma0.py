"""The normalised radar cross-section σ⁰ of the sea near nadir."""

import numpy as np

from radtran import Measure, ModelRangeWarning, OptionalParameter, Parameter, Part, WindRangeWarning
from radtran.core import Array, ComplexArray, warn
from radtran.numerics import Values
from surfaces.fresnel import exceeds_incidence, flat_emissivity

_MAX_INCIDENCE = 18.5  # degrees; the swaths of PR and DPR end just within this


class QuasiSpecular(Part):
    r"""The quasi-specular radar cross-section σ⁰ of the sea, from the facets normal to the beam.

    .. math:: \sigma^0 = \frac{R_0}{s^2} \sec^4 \psi \, \exp\left(-\frac{\tan^2 \psi}{s^2}\right)

    Here ψ is the incidence angle, R₀ the effective reflectivity at nadir and s² the slope variance.
    The law holds to 18.5° of incidence, since it lacks Bragg scattering.

    Parameters
    ----------
    slope_variance : float or xarray.DataArray, optional
        The slope variance s², which may vary by column. By default it follows the wind speed U by
        the Ku-band law of Freilich and Vanhoff (2003): 0.0036 + 0.028 log₁₀ U from 1 to 10 m s⁻¹,
        and −0.0184 + 0.05 log₁₀ U from 10 to 20 m s⁻¹.
    reflectivity_ratio : float or xarray.DataArray, optional
        The ratio of R₀ to the Fresnel reflectivity of the flat sea, which may vary by column. The
        default was fitted to one scene of GPM's Ku-band radar.

    References
    ----------
    Freilich and Vanhoff (2003)
    """

    slope_variance: OptionalParameter = OptionalParameter(Measure("1", 1e-4, 0.5))
    reflectivity_ratio: Parameter = Parameter(Measure("1", 0, 1), 0.968)

    def cross_section(
        self, permittivity: ComplexArray, wind_speed: Array, cosine: Array, values: Values
    ) -> Array:
        """Return the linear σ⁰, from arrays (column,) with the wind speed at 10 m in m s⁻¹.

        :meta private:
        """
        if exceeds_incidence(cosine, _MAX_INCIDENCE):
            warn(
                f"Beyond {_MAX_INCIDENCE:g}° of incidence the sea's sigma0 is too low: "
                "it lacks Bragg scattering.",
                ModelRangeWarning,
            )
        variance = (
            values["slope_variance"]
            if "slope_variance" in values
            else _slope_variance_from_wind(wind_speed)
        )
        nadir_reflectivity = values["reflectivity_ratio"] * (
            1 - flat_emissivity(permittivity, np.ones(1))[0]
        )
        return nadir_reflectivity / (variance * cosine**4) * np.exp((1 - cosine**-2) / variance)


def _slope_variance_from_wind(wind_speed: Array) -> Array:
    if wind_speed.min() < 1 or wind_speed.max() > 20:
        warn(
            "Wind is outside 1 to 20 m/s, the range of the sea's sigma0: "
            "below 1 m/s the value at 1 m/s is used, and above 20 m/s it is extrapolated.",
            WindRangeWarning,
        )
    log_wind = np.log10(np.maximum(wind_speed, 1))
    return np.maximum(0.0036 + 0.028 * log_wind, -0.0184 + 0.05 * log_wind)
