"""The quality flags, geolocation and attributes that turn an estimate into a product."""

import numpy as np
import xarray as xr

from radtran.core import Quality, schema_variable
from retrievals.common.water_contents import RETRIEVED_VARIABLES
from retrievals.estimators.tb_dataset import attach_observation_metadata
from retrievals.radar.rays import RadarRays
from retrievals.radar.results import ray_conditions


def add_quality_flag(estimate: xr.Dataset, mask: xr.Variable, flag: Quality) -> None:
    """Set one bit of an estimate's ``quality``, in place, for the pixels or rays inside a mask."""
    estimate["quality"].values[mask.values] |= flag


def pixel_product(estimate: xr.Dataset, observed: xr.Dataset, is_ocean: np.ndarray) -> xr.Dataset:
    """Give an estimate the radiometer's geolocation, and flag the pixels off the open ocean."""
    is_observed = observed["tb"].notnull().any("channel").values
    is_other_surface = ~is_ocean.reshape(is_observed.shape) & is_observed
    estimate["quality"].values[is_other_surface] = Quality.OTHER_SURFACE
    return attach_observation_metadata(estimate, observed, "Profiles")


def ray_product(estimate: xr.Dataset, profiled: xr.Dataset, has_echo: xr.Variable) -> xr.Dataset:
    """Give an estimate the radar's geolocation, quality flags, freezing level and surface type.

    On a ray that was observed and has no echo, the retrieved variables are set to zero.
    """
    is_clear = (~has_echo & (profiled["rain_type"].variable >= 0)).values
    std_names = (f"{name}_std" for name in RETRIEVED_VARIABLES)
    for name in (*RETRIEVED_VARIABLES, *std_names, "quality"):
        estimate[name].values[is_clear] = 0
    _freeze_rain(estimate, profiled)
    radar_flags = profiled["quality"].variable & ~int(Quality.UNCONSTRAINED)
    flags = estimate["quality"].variable | radar_flags
    coords = {
        name: coord for name, coord in profiled.coords.variables.items() if "gate" not in coord.dims
    }
    coords["quality"] = schema_variable("quality", flags.dims, flags.values.astype(np.int16))
    attrs = {
        name: profiled.attrs[name]
        for name in ("satellite", "sensor", "orbit", "files")
        if name in profiled.attrs
    }
    return (
        estimate.assign_coords(coords)
        .assign(ray_conditions(profiled))
        .assign_attrs(attrs, title=f"Profiles from {attrs.get('sensor') or 'a radar'}")
    )


def _freeze_rain(estimate: xr.Dataset, profiled: xr.Dataset) -> None:
    """Count the rain of the wholly frozen rays as snow, in place, and flag those that had any.

    Their best matches may be entries whose freezing level is a few hundred metres up.
    """
    rays = RadarRays(profiled)
    is_frozen = rays.is_frozen().reshape(tuple(rays.sizes.values()))
    rain_path = estimate["rain_water_path"].variable
    has_rain = (rain_path > 0) & xr.Variable(rays.dims, is_frozen)
    add_quality_flag(estimate, has_rain, Quality.UNMATCHED)
    mask = has_rain.values
    for suffix in ("", "_water_path"):
        snow, rain = (estimate[f"{name}{suffix}"].values for name in ("snow", "rain"))
        snow_std, rain_std = (estimate[f"{name}{suffix}_std"].values for name in ("snow", "rain"))
        snow[mask] += rain[mask]
        snow_std[mask] = np.hypot(snow_std[mask], rain_std[mask])
        rain[mask] = rain_std[mask] = 0
    estimate["surface_rain"].values[mask] = estimate["surface_rain_std"].values[mask] = 0
