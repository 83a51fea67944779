"""The Thompson schemes, with the constants of WRF's ``module_mp_thompson.F``."""

import numpy as np
import xarray as xr

from microphysics.particles.materials import WATER_DENSITY
from microphysics.psd.field05 import Field05
from microphysics.schemes.model_fields import (
    ModelFields,
    SchemeOptions,
    SpeciesVariables,
    constant,
    d0_from_number,
    houze_snow_intercept,
    two_moment_cloud_ice,
    with_column_density,
)
from microphysics.schemes.own_ice import OwnIce, flakes

_RAIN_D0_LIMITS = 0.0375, 2.5  # mm
_GRAUPEL_D0_LIMITS = 0.05, 25.4  # mm, where its number is predicted
_ICE_SIZE_LIMITS = 0.005 / 4, 0.3 / 4  # mm; the scheme limits 4/Λ, and these are of 1/Λ
_MAX_GRAUPEL_DIAMETER = 60  # mm, as for `Hail`, since heavy graupel has a D0 above 10 mm
_MIN_HAIL_DENSITY = 600  # kg m-3; denser particles of the hybrid category form the species "hail"


def thompson(fields: ModelFields, options: SchemeOptions) -> SpeciesVariables:
    """Return the species of the schemes whose graupel has one moment and a diagnosed intercept."""
    variables, graupel = _without_graupel(fields), fields.content("QGRAUP")
    if options.version >= (4, 2):
        n0 = _graupel_intercept(graupel)
    else:
        rain_d0 = variables["rain_d0"].where(variables["rain"] > 1e-9, 0)
        n0 = _wet_growth_intercept(graupel, rain_d0, fields.temperature)
    return variables | {
        "graupel": graupel,
        "graupel_n0": n0.assign_attrs(units="m-4"),
        "graupel_density": constant(500 if (3, 4) <= options.version < (4, 5) else 400, "kg m-3"),
        "graupel_max_diameter": constant(_MAX_GRAUPEL_DIAMETER, "mm"),
    }


def thompson_with_hail(fields: ModelFields, options: SchemeOptions) -> SpeciesVariables:
    """Return the species of the scheme that predicts the number and the volume of its graupel."""
    content = fields.content("QGRAUP")
    density = content / 1000 / fields.per_volume("QVGRAUPEL").clip(1e-30)
    density = (density / 100).round().clip(0.5, 8) * 100  # the scheme's nine classes
    number = fields.per_volume("QNGRAUPEL")
    d0 = d0_from_number(content, number, density, _GRAUPEL_D0_LIMITS).where(~(number <= 1e-6), 1.5)
    is_hail = density >= _MIN_HAIL_DENSITY
    return {
        **_without_graupel(fields),
        **with_column_density("graupel", content.where(~is_hail, 0), d0, density),
        "graupel_max_diameter": constant(_MAX_GRAUPEL_DIAMETER, "mm"),
        **with_column_density("hail", content.where(is_hail, 0), d0, density),
    }


def thompson_ice(fields: ModelFields) -> OwnIce:
    """Return the snow of Field et al. (2005), and two-moment cloud ice."""
    snow = {"psd": Field05(), "particle": flakes(0.069, 2)}
    return {"snow": snow, **two_moment_cloud_ice(fields, 890, _ICE_SIZE_LIMITS)}


def _without_graupel(fields: ModelFields) -> SpeciesVariables:
    cloud, rain = fields.content("QCLOUD"), fields.content("QRAIN")
    return {
        "cloud_water": cloud,
        "rain": rain,
        "rain_d0": d0_from_number(
            rain, fields.per_volume("QNRAIN"), WATER_DENSITY, _RAIN_D0_LIMITS
        ),
        "cloud_ice": fields.content("QICE"),
        "snow": fields.content("QSNOW"),
        "snow_n0": houze_snow_intercept(fields.temperature),
    }


def _graupel_intercept(content: xr.DataArray) -> xr.DataArray:
    """Return N0 in m⁻⁴ by log₁₀ N0 = 3 + 2/7 (log₁₀ W + 8), from 2 to 6, with W in kg m⁻³."""
    return (1e3 * (1e8 * (content / 1000).clip(1e-9)) ** (2 / 7)).clip(1e2, 1e6)


def _wet_growth_intercept(
    content: xr.DataArray, rain_d0: xr.DataArray, temperature: xr.DataArray
) -> xr.DataArray:
    """Return the N0 in m⁻⁴ of WRF 4.1 and earlier, which falls with the graupel's content.

    It also falls where there is supercooled rain, and never rises on the way down a column.
    """
    is_cold = np.logical_and.accumulate(temperature.values[::-1] < 270.65)[::-1]
    is_supercooled = is_cold & (rain_d0.values > 0.1)
    x = np.where(is_supercooled, 4.01 + np.log10(rain_d0.values.clip(0.1) / 1000), 0.01)
    y = 4.31 + np.log10((content.values / 1000).clip(5e-5))
    log_n0 = 3.1 + 100 / (300 * x * y / (10 / x + 1 + 0.25 * y) + 30 + 10 * y)
    return content.copy(data=np.minimum.accumulate((10**log_n0).clip(1e4, 3e6)[::-1])[::-1])
