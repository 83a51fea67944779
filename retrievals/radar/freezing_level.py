"""The freezing level of each ray, and the temperature of the air where it is at the ground.

Heights are in m above sea level, and arrays are (ray,).
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from radtran import AssumptionWarning
from radtran.core import Array, Quality, warn
from radtran.geometry import sphere
from retrievals.common import assumed_atmosphere
from retrievals.common.assumed_atmosphere import LAPSE_RATE
from retrievals.common.cloud_database import freezing_level_from_temperature
from retrievals.radar import bright_band
from retrievals.radar.bright_band import PEAK_BELOW_FREEZING_LEVEL
from retrievals.radar.rays import RadarRays

GIVEN, FROM_BRIGHT_BANDS, FROM_CLIMATOLOGY = range(3)
SOURCE_ATTRIBUTES = {
    "long_name": "source of the freezing level",
    "flag_values": np.arange(-1, 3, dtype=np.int8),
    "flag_meanings": "missing given bright_band climatology",
}
ASSUMED_LEVEL_NOTE = (
    "Where no freezing level was given, it is 250 m above the nearby bright bands, or else the "
    "climatological level of the latitude; freezing_level_source tells which."
)

_MAX_MISMATCH = 1500.0  # m, between the given level and the bright bands


class FreezingLevel(NamedTuple):
    """The height of 0 °C in each ray, and its source."""

    height: Array
    source: np.ndarray


def given_freezing_level(rays: RadarRays, stated: xr.DataArray | None) -> Array:
    """Return the `stated` level in m, or else the data's own or that of their temperature, or NaN.

    In a wholly frozen ray, the level from the temperature is at the ground.
    """
    if stated is not None:
        return rays.flatten_to_rays(rays.require_ray_dims("freezing_level", stated))
    level = rays.values("freezing_level")
    is_observed = rays.values("quality", 0).astype(int) & Quality.MISSING_INPUT == 0
    ground = rays.values("surface_height", 0)
    for indices, height, temperature in rays.temperature_profiles(np.isnan(level) & is_observed):
        is_air = np.isfinite(temperature) & (height >= ground[indices, np.newaxis])
        lowest = np.arange(indices.size), is_air.argmax(axis=1)
        is_below = np.arange(height.shape[1]) < lowest[1][:, np.newaxis]
        height, temperature = (
            np.where(is_below, profile[lowest][:, np.newaxis], profile)
            for profile in (height, temperature)
        )
        level[indices] = freezing_level_from_temperature(height, temperature).clip(ground[indices])
    return level


def complete_freezing_level(
    rays: RadarRays, given: Array, band_height: Array, has_echo: np.ndarray
) -> FreezingLevel:
    """Return the freezing level as given, or above the nearby bright bands, or by latitude."""
    regional_band = bright_band.regional_height(band_height.reshape(rays.shape)).ravel()
    from_bands = regional_band + PEAK_BELOW_FREEZING_LEVEL
    mismatch = given - from_bands
    if np.isfinite(mismatch).any() and abs(np.nanmedian(mismatch)) > _MAX_MISMATCH:
        warn(
            f"The freezing level is given as {np.nanmedian(given):,.0f} m, but the bright bands "
            f"put it near {np.nanmedian(from_bands):,.0f} m."
        )
    cases = [np.isfinite(given), np.isfinite(from_bands)]
    source = np.select(cases, [GIVEN, FROM_BRIGHT_BANDS], FROM_CLIMATOLOGY)
    if ((source == FROM_CLIMATOLOGY) & has_echo).any():
        warn_of_climatology()
    latitude = sphere.latitude_longitude(rays.positions())[0].ravel()
    climatology = assumed_atmosphere.climatological_freezing_level(latitude)
    return FreezingLevel(np.select(cases, [given, from_bands], climatology), source)


def warn_of_climatology() -> None:
    """Warn that the freezing level of some rays is only climatological."""
    warn(
        "Some rays have no freezing level and no bright band nearby, so the climatological level "
        "of their latitude is used, or 4.8 km; give freezing_level.",
        AssumptionWarning,
    )


def surface_air_temperature(rays: RadarRays, is_wanted: np.ndarray) -> Array:
    """Return the data's ``air_temperature`` in K, or NaN.

    For the wanted rays that lack it, it is extrapolated to the ground from the lowest gate.
    """
    air_temperature, ground = rays.values("air_temperature"), rays.values("surface_height", 0)
    profiles = rays.temperature_profiles(is_wanted & np.isnan(air_temperature))
    for indices, height, temperature in profiles:
        above_ground = height - ground[indices, np.newaxis]
        is_air = np.isfinite(temperature) & (above_ground >= 0)
        lowest = np.arange(indices.size), is_air.argmax(axis=1)
        air_temperature[indices] = (temperature + LAPSE_RATE * above_ground)[lowest]
    return air_temperature
