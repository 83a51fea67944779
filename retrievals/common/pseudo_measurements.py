"""One instrument's retrieved profiles as pseudo-measurements in the other's fields of view.

A conically scanning radiometer and a cross-track radar view different volumes, so their
measurements cannot be paired directly. Di Michele et al. (2003), sections 3.2.1 and 3.2.2.1, pair
retrieved profiles instead, height by height.
"""

from dataclasses import replace

import numpy as np
import xarray as xr

from instruments import collocate, tilt
from radtran import InputError, NoOverlapWarning, units
from radtran.core import CONTENT, HEIGHT, RAIN_RATE, ignore_warnings, schema, schema_variable
from retrievals.common import layers, surface_type
from retrievals.common.assumed_atmosphere import is_wholly_frozen
from retrievals.common.columns import layer_variable
from retrievals.common.overpasses import MIN_RADAR_COVERAGE
from retrievals.common.water_contents import ICE_SPECIES, LAYER_HEIGHT
from retrievals.estimators.bayesian.likelihood import GaussianError
from retrievals.estimators.tb_dataset import pixel_sizes

# The relative error of a beam's mean, when it stands for that of a narrower or a tilted beam.
_BEAM_MISMATCH_ERROR = 0.5
_ERROR_FLOORS = {"g m-3": 0.03, "mm h-1": 0.2}
_MAX_ICE_FRACTION = 0.01  # of a footprint that still counts as open sea
_LEVEL = replace(HEIGHT, low=-10_000)
_MELTING_MARGIN = 500  # m below the freezing level; above that, the water is not all rain


def share_columns(observed: xr.Dataset, radar: xr.Dataset) -> bool:
    """Return whether ``tb`` and a radar's ``surface_rain`` are given on the same columns.

    They are if both come from one scene, or from one aircraft.
    """
    pixels, rays = observed["tb"].isel(channel=0), radar["surface_rain"]
    if dict(pixels.sizes) != dict(rays.sizes):
        return False
    shared = {"latitude", "longitude", *pixels.dims} & set(pixels.coords) & set(rays.coords)
    return all(pixels[name].variable.equals(rays[name].variable) for name in shared)


def add_radar_surface(observed: xr.Dataset, radar: xr.Dataset) -> xr.Dataset:
    """Give a radiometer's pixels what the result of a radar's retrieval knows of their surface.

    Sea ice in a pixel's widest footprint makes it sea ice. On shared columns, the radar's types
    also stand in for any that the radiometer lacks.
    """
    if "surface_type" not in radar or "surface_rain" not in radar:
        return observed
    pixels = pixel_sizes(observed)
    radar_types = radar["surface_type"].broadcast_like(radar["surface_rain"])
    is_ice = (radar_types == schema.SEA_ICE).drop_attrs(deep=False)
    if share_columns(observed, radar):
        if "surface_type" not in observed.variables and (radar_types >= 0).all():
            return observed.assign(surface_type=radar_types.variable)
    elif is_ice.any():
        with ignore_warnings(NoOverlapWarning):
            if "footprint_width" in observed.coords and "frequency" in observed.coords:
                widest = str(observed["frequency"].idxmin().values)
                is_ice = collocate(is_ice, observed, channel=widest) > _MAX_ICE_FRACTION
            else:
                is_ice = collocate(is_ice, observed, "nearest") > 0
    if not is_ice.any():
        return observed
    types = surface_type.classify_surface(observed).reshape(tuple(pixels.values()))
    is_ice_pixel = is_ice.variable.set_dims(pixels).values & (types == schema.OCEAN)
    types = np.where(is_ice_pixel, schema.SEA_ICE, types).astype(np.int8)
    return observed.assign(surface_type=schema_variable("surface_type", tuple(pixels), types))


def ice_at_rays(
    passive: xr.Dataset, observed: xr.Dataset, profiled: xr.Dataset, channel: str, same_beam: bool
) -> tuple[xr.Dataset, list[GaussianError]]:
    """Match a radiometer's retrieved ice to a radar's rays, above the freezing level.

    This is the pseudo-measurement ĝ_P of Di Michele et al. (2003), section 3.2.1.

    Parameters
    ----------
    passive : xarray.Dataset
        The radiometer's retrieval, with ``snow``, ``graupel`` and their ``_std`` by layer.
    observed : xarray.Dataset
        The radiometer's observations, which give its lines of sight.
    profiled : xarray.Dataset
        The result of `RadarProfiler`, which gives the rays and their freezing level.
    channel : str
        The channel whose lines of sight the retrieved profiles follow.
    same_beam : bool
        Whether the radiometer has the radar's own beam, as at nadir.

    Returns
    -------
    ice : xarray.Dataset
        ``snow_in_beam`` and ``graupel_in_beam``, or with `same_beam` ``snow`` and ``graupel``, by
        ray and layer in g m⁻³. They are NaN below the freezing level.
    errors : list of GaussianError
        The quadrature sum of the retrieval's standard deviation, a floor of 0.03 g m⁻³ and,
        without `same_beam`, half the value.
    """
    names = [*ICE_SPECIES, *(f"{name}_std" for name in ICE_SPECIES)]
    stacked = passive[names].to_array("species").drop_vars("quality")
    dims = profiled["surface_rain"].dims
    if not share_columns(observed, profiled):
        stacked = profiles_at_rays(stacked, observed, profiled, channel)
    is_frozen = xr.Variable("layer", layers.MIDDLES) > profiled["freezing_level"].variable
    values = stacked.variable.where(is_frozen).transpose("species", *dims, "layer").values
    means, stds = values[: len(ICE_SPECIES)], values[len(ICE_SPECIES) :]
    matched_names = [name if same_beam else f"{name}_in_beam" for name in ICE_SPECIES]
    ice = xr.Dataset(
        {
            name: layer_variable(name, dims, mean)
            for name, mean in zip(matched_names, means, strict=True)
        }
    )
    relative_error = 0 if same_beam else _BEAM_MISMATCH_ERROR
    return ice, [
        _gaussian_error(ice[name], relative_error, std)
        for name, std in zip(matched_names, stds, strict=True)
    ]


def profiles_at_rays(
    profiles: xr.DataArray, observed: xr.Dataset, profiled: xr.Dataset, channel: str
) -> xr.DataArray:
    """Give each layer of a radar's rays the value of the pixel that is nearest at that height.

    Parameters
    ----------
    profiles : xarray.DataArray
        Slant profiles on the radiometer's pixels and ``layer``, with geolocation and ``height``.
    observed : xarray.Dataset
        The radiometer's observations, which give the incidence and azimuth of its lines of sight.
    profiled : xarray.Dataset
        The radar's swath.
    channel : str
        The channel whose lines of sight the profiles follow.

    Returns
    -------
    xarray.DataArray
        The profiles on the radar's rays and ``layer``.
    """
    coords = observed.sel(channel=channel).coords
    angles = {name: coords[name].variable for name in ("incidence", "azimuth") if name in coords}
    return _tilt_profiles(profiles.assign_coords(angles), profiled, "nearest")


def rain_at_pixels(
    retrieved: xr.Dataset, observed: xr.Dataset, channel: str
) -> tuple[xr.Dataset, list[GaussianError]]:
    """Tilt a radar's retrieved rain to a radiometer's view, and convolve it with the footprint.

    This is the pseudo-measurement ĝ_A,conv of Di Michele et al. (2003), section 3.2.2.1.

    Parameters
    ----------
    retrieved : xarray.Dataset
        The radar's retrieval, with ``surface_rain``. Profiles are used too if it has ``rain`` by
        layer, or ``water_content`` by gate and a ``freezing_level``.
    observed : xarray.Dataset
        The radiometer's observations.
    channel : str
        The channel whose footprint is used, which in the paper is at 37 GHz.

    Returns
    -------
    rain : xarray.Dataset
        ``surface_rain`` by pixel in mm h⁻¹, and any ``rain`` by pixel and layer in g m⁻³. They are
        NaN outside the common swath.
    errors : list of GaussianError
        A quarter of the rain rate and half the water content, in quadrature with floors of
        0.2 mm h⁻¹ and 0.03 g m⁻³.
    """
    if "surface_rain" not in retrieved:
        raise InputError("The radar's retrieval needs a surface_rain, as from Bampr.active.")
    rate = RAIN_RATE.take(retrieved["surface_rain"], "surface_rain").assign_attrs(units="mm h-1")
    if "freezing_level" in retrieved:  # a radar's surface rain includes snowfall
        rate = rate.where(~_is_frozen(retrieved) | rate.variable.isnull(), 0)
    content = _rain_profiles(retrieved)
    if not share_columns(observed, retrieved):
        rate = collocate(rate, observed, channel=channel)
        rate = rate.where(rate["coverage"] >= MIN_RADAR_COVERAGE)
        if content is not None:
            content = _tilt_profiles(content, observed, "gaussian", channel)
    rain = xr.Dataset({"surface_rain": rate.variable})
    errors = [_gaussian_error(rain["surface_rain"], _BEAM_MISMATCH_ERROR / 2, 0)]
    if content is not None:
        in_swath = content.variable.where(rate.notnull().variable).transpose(*rate.dims, "layer")
        rain["rain"] = layer_variable("rain", rate.dims, in_swath.values)
        errors.append(_gaussian_error(rain["rain"], _BEAM_MISMATCH_ERROR, 0))
    return rain, errors


def _is_frozen(retrieved: xr.Dataset) -> xr.Variable:
    """Return whether the freezing level of each of a radar's rays is at or below the ground."""
    level = _LEVEL.take(retrieved["freezing_level"], "freezing_level").variable
    ground = retrieved.variables.get("surface_height", xr.Variable((), 0)).fillna(0)
    return xr.apply_ufunc(is_wholly_frozen, level, ground, keep_attrs=False)


def _rain_profiles(retrieved: xr.Dataset) -> xr.DataArray | None:
    """Return a radar retrieval's rain water content by layer, in g m⁻³, if it has profiles."""
    if "rain" in retrieved:
        content = CONTENT.take(retrieved["rain"].drop_vars("quality", errors="ignore"), "rain")
        return content.assign_attrs(units="g m-3")
    if "water_content" not in retrieved or "freezing_level" not in retrieved:
        return None
    content = retrieved["water_content"].transpose(..., "gate")
    ray_dims, gate_count = content.dims[:-1], content.shape[-1]
    height = retrieved["height"].variable.set_dims(content.sizes).values.reshape(-1, gate_count)
    means = layers.cressman_filter(content.values.reshape(height.shape), height)
    means = means.reshape(*content.shape[:-1], -1)
    level = _LEVEL.take(retrieved["freezing_level"], "freezing_level").variable
    freezing_level = level.set_dims(ray_dims).values[..., np.newaxis]
    is_melted = layers.EDGES[1:] < freezing_level - _MELTING_MARGIN
    rays = content.isel(gate=0, drop=True).drop_vars(["height", "quality"], errors="ignore")
    rain = layer_variable("rain", ray_dims, np.where(is_melted, means, np.nan))
    return xr.DataArray(rain, rays.coords).assign_coords(height=LAYER_HEIGHT)


def _tilt_profiles(
    profiles: xr.DataArray, target: xr.Dataset, method: str, channel: str | None = None
) -> xr.DataArray:
    """Resample profiles, layer by layer, along the lines of sight of another swath."""
    with ignore_warnings(NoOverlapWarning):  # at an end of the swath, a high layer may have none
        tilted = tilt(profiles, target, method, channel=channel, heights=layers.MIDDLES * units.m)
    if not tilted["coverage"].any():
        raise InputError("The radiometer's and the radar's swaths do not overlap.")
    return tilted.reset_coords(drop=True).drop_vars("height").rename(height="layer")


def _gaussian_error(
    values: xr.DataArray, relative_error: float, retrieval_std: np.ndarray | float
) -> GaussianError:
    """Add in quadrature a retrieval's standard deviation, a relative error and a floor."""
    unit = values.attrs["units"]
    variance = np.nan_to_num(retrieval_std**2 + (relative_error * values.values) ** 2)
    std = np.sqrt(variance + _ERROR_FLOORS[unit] ** 2)
    return GaussianError(
        str(values.name), xr.DataArray(std, dims=values.dims, attrs={"units": unit})
    )
