"""The default rain structure of each of the radar's rays: Kummerow et al. (2011), section 2a.

The rain is the radar's own profile. Everything else in a raining ray (cloud, ice and humidity)
comes from the one cloud-model profile that fits the radar best. The rain profile is continued above
the freezing level, where the scene cuts it off.
"""

from collections.abc import Hashable

import numpy as np
import xarray as xr
from scipy.ndimage import binary_dilation

from microphysics import NormalizedGamma, Rain
from radtran.atmosphere import zonal_lapse_rate
from radtran.core import FREEZING, Array, Quality, schema
from retrievals.common import cloud_completion, cloud_database, layers
from retrievals.common.columns import column_dataset
from retrievals.common.radar_band import RadarBand
from retrievals.estimators.database import Database
from retrievals.kummerow2011.nonraining import is_ocean_ray
from retrievals.radar.profiler import RadarProfiler, retrieved_dsd
from retrievals.radar.rays import RadarRays

PROFILE_VARIABLES = "rain", *cloud_database.COMPLETED_VARIABLES
# The σ of Viltard et al. (2000), Eq. 3.6, in the match to the model profiles. It scales the
# difference of two water contents divided by their sum, so it is an error of about 40%.
_MATCH_SIGMA = 0.2
_MAX_RAIN_RATIO = 2.0  # a model profile is unsuitable if its rain water is off by a larger factor
_SRT_RELIABILITY = 3  # the SRT's PIA fixes the DSD if it exceeds this multiple of its error
_LAPSE_RATE_RANGE = 3.0, 9.5  # K km-1


def default_columns(
    profiled: xr.Dataset,
    background: dict[str, Array],
    profiler: RadarProfiler,
    model_profiles: Database | None,
) -> xr.Dataset:
    """Describe the atmospheric column of each ray, before any adjustment.

    Parameters
    ----------
    profiled : xarray.Dataset
        What `profiler` retrieved, on (scan, ray, gate).
    background : dict of numpy.ndarray
        The SST and the nonraining parameters of each ray, from `nonraining.interpolate_to_rays`.
    profiler : RadarProfiler
        The radar retrieval, whose drop size distribution (DSD) the columns take.
    model_profiles : Database or None
        The cloud-model profiles. None stands for those of synthetic storms.

    Returns
    -------
    xarray.Dataset
        The variables that `ConsistentBuilder.columns` describes.
    """
    rays = RadarRays(profiled.drop_vars("z_attenuated", errors="ignore"))
    rain_rate, freezing_level = rays.values("surface_rain"), rays.values("freezing_level")
    is_usable = np.isfinite(rain_rate + background["tpw"]) & is_ocean_ray(profiled).values.ravel()
    # The scene's freezing level follows from the SST, and would turn a frozen ray's snow into rain.
    is_usable &= ~(rays.is_frozen() & (rays.values("rain_type") > schema.NO_RAIN))
    sst = np.where(is_usable, background["surface_temperature"], np.nan)
    is_raining = (rays.values("rain_type") > schema.NO_RAIN) & np.isfinite(sst)
    lapse_rate_in_rain = np.clip(
        1000 * (sst - FREEZING) / np.maximum(freezing_level, 1), *_LAPSE_RATE_RANGE
    )
    n0, mu = retrieved_dsd(profiler, rays)
    is_dsd_fixed = rays.values("pia_reference") > _SRT_RELIABILITY * float(profiler.reference_error)
    if "z_attenuated" not in profiled:  # the product has already corrected the attenuation
        is_dsd_fixed |= abs(rays.values("epsilon") - 1) > 0.01
    is_near_rain = binary_dilation(
        is_raining.reshape(tuple(rays.sizes.values())), np.ones((3, 3))
    ).ravel()
    ray_arrays = background | {
        "surface_temperature": sst,
        "lapse_rate": np.where(
            is_raining, lapse_rate_in_rain, zonal_lapse_rate(np.nan_to_num(rays.values("latitude")))
        ),
        "freezing_level": freezing_level,
        "n0": n0,
        "mu": mu,
        "radar_rain": rain_rate,
        "surface_rain": rain_rate.copy(),
        "has_band": np.isfinite(rays.values("bright_band_height")),
        "is_modelled": is_raining.copy(),
        "is_homogeneous": np.zeros_like(is_raining),
        "is_fixed": is_dsd_fixed & is_raining,
        "is_beside_rain": is_near_rain & ~is_raining,
    }
    ray_arrays |= {
        name: np.zeros((rays.count, layers.MIDDLES.size))
        for name in (*PROFILE_VARIABLES, "ze", "eta")
    }
    if (raining := np.flatnonzero(is_raining)).size:
        radar_layers = cloud_completion.layer_observations(
            rays.select_rays(raining), np.zeros(raining.size), match_ice=True
        )
        for name in ("rain", "ze", "eta"):
            ray_arrays[name][raining] = radar_layers[name]
        is_unsuitable = _match_model_profiles(ray_arrays, raining, model_profiles, rays.band)
        has_ice_echo = np.isfinite(radar_layers["ze"].values).any(axis=1)
        _make_homogeneous(ray_arrays, raining[is_unsuitable & ~has_ice_echo])
    geolocation = {name: profiled[name].variable for name in ("latitude", "longitude")}
    return (
        column_dataset(ray_arrays, rays.sizes)
        .assign_coords(geolocation)
        .assign_attrs(radar_threshold=rays.band.threshold)
    )


def _match_model_profiles(
    ray_arrays: dict[str, Array],
    indices: np.ndarray,
    model_profiles: Database | None,
    band: RadarBand,
) -> np.ndarray:
    """Fill in the best model profile of some rays, and return where even that is unsuitable."""
    criteria = column_dataset(
        {name: ray_arrays[name][indices] for name in ("rain", "ze", "eta", "freezing_level")}
    ).drop_vars("height")
    criteria["eta"] = criteria["eta"].drop_attrs()
    best = cloud_completion.complete_profiles(
        criteria, model_profiles, _MATCH_SIGMA, band, mode=True
    )
    for name in cloud_database.COMPLETED_VARIABLES:
        ray_arrays[name][indices] = best[f"{name}_mode"]
    radar_water, model_water = (
        (rain.values * ray_arrays["eta"][indices]).sum(axis=1)
        for rain in (criteria["rain"], best["rain_mode"])
    )
    larger, smaller = np.maximum(radar_water, model_water), np.minimum(radar_water, model_water)
    return (larger > _MAX_RAIN_RATIO * smaller) | (best["quality"].values & Quality.UNMATCHED > 0)


def _make_homogeneous(ray_arrays: dict[str, Array], indices: np.ndarray) -> None:
    """Spread the rain water of some rays evenly up to the freezing level, in the nonraining air."""
    if not indices.size:
        return
    thickness = thickness_below(ray_arrays["freezing_level"][indices].clip(1))
    mean_content = (ray_arrays["rain"][indices] * thickness).sum(axis=1) / thickness.sum(axis=1)
    for name in PROFILE_VARIABLES:
        ray_arrays[name][indices] = mean_content[:, np.newaxis] * (name == "rain")
    ray_arrays["is_modelled"][indices], ray_arrays["is_homogeneous"][indices] = False, True
    columns = column_dataset({name: ray_arrays[name][indices] for name in ("rain", "n0", "mu")})
    ray_arrays["surface_rain"][indices] = lowest_layer_rain_rate(columns)


def rematch_model_profiles(
    columns: xr.Dataset, is_changed: xr.DataArray, model_profiles: Database | None
) -> xr.Dataset:
    """Give the columns whose rain `is_changed` the model profile that fits their new rain best."""
    if not is_changed.any():
        return columns
    sizes = dict(is_changed.sizes)
    ray_arrays = {
        name: _flatten_rays(columns[name], sizes)
        for name in (*PROFILE_VARIABLES, "ze", "eta", "freezing_level")
    }
    band = RadarBand(threshold=columns.attrs.get("radar_threshold", RadarBand().threshold))
    _match_model_profiles(ray_arrays, np.flatnonzero(is_changed), model_profiles, band)
    profiles = column_dataset(
        {name: ray_arrays[name] for name in cloud_database.COMPLETED_VARIABLES}, sizes
    )
    return columns.assign(profiles.data_vars)


def _flatten_rays(array: xr.DataArray, sizes: dict[Hashable, int]) -> Array:
    """Broadcast an array to `sizes`, and copy it to the shape (ray,) or (ray, layer)."""
    vertical = {dim: size for dim, size in array.sizes.items() if dim == "layer"}
    return array.variable.set_dims(sizes | vertical).values.reshape(-1, *vertical.values()).copy()


def thickness_below(level: Array) -> Array:
    """Return the thickness (..., layer) of the part of each layer that is below `level`, in m."""
    return np.diff(np.minimum(layers.EDGES, level[..., np.newaxis]), axis=-1)


def lowest_layer_rain_rate(columns: xr.Dataset) -> xr.DataArray:
    """Return the rain rate, in mm h⁻¹, of the lowest layer's water content and DSD."""
    content = columns["rain"].isel(layer=0, drop=True)
    return Rain(content, psd=NormalizedGamma(columns["n0"], columns["mu"])).bulk()["rate"]
