"""The SST at each pixel: the user's, or else the observations' own, or else a climatology."""

from typing import Any

import numpy as np
import xarray as xr

from radtran import InputError
from radtran.core import SURFACE_TEMPERATURE, Array, find_time_coordinate, schema_variable
from radtran.geometry import geolocate, sphere
from retrievals.common import observations
from retrievals.common.sst.dates import decode_dates
from retrievals.common.sst.maps import SstSource, is_map, read_map
from retrievals.estimators.tb_dataset import pixel_sizes

# Approximate annual zonal means, as latitudes and K. The real SST often differs from them by 3 K.
_ZONAL_CLIMATOLOGY = (
    (-70, -60, -50, -40, -30, -20, -10, 0, 10, 20, 30, 40, 50, 60, 70),
    (272, 274, 280, 288, 294, 298, 300.5, 300.7, 301, 299.3, 295.7, 289.5, 282, 279, 275),
)
CLIMATOLOGY_NOTE_PREFIX = "The sea's temperature"
_SST_WITHOUT_GEOLOCATION = 300.0  # K


def sst_at_pixels(observed: xr.Dataset, sst: SstSource) -> tuple[Array, np.ndarray]:
    """Return the SST of each pixel, and whether it comes from the climatology.

    Parameters
    ----------
    observed : xarray.Dataset
        The observations, whose ``surface_temperature`` fills the gaps in `sst`.
    sst : str, xarray.DataArray, xarray.Dataset, path or None
        The SST that the user gave.

    Returns
    -------
    sst : ndarray
        The SST (pixel,) in K.
    is_climatology : ndarray of bool
        Where (pixel,) neither source has a value, so that the annual zonal mean is used, or 300 K
        for a pixel without geolocation.
    """
    observed_sst = observed.get("surface_temperature", "nan K")
    sst = map_to_pixels(observed, sst)
    if isinstance(sst, str) and not sst.strip()[:1].isdigit() and sst[:1] not in "+-":
        raise InputError(f"sst={sst!r} is neither a file nor a temperature, such as 300K.")
    values = _broadcast_to_pixels(observed, observed_sst if sst is None else sst)
    if np.isnan(values).any():
        values = np.where(np.isnan(values), _broadcast_to_pixels(observed, observed_sst), values)
    climatology = np.nan_to_num(
        np.interp(pixel_latitude(observed), *_ZONAL_CLIMATOLOGY), nan=_SST_WITHOUT_GEOLOCATION
    )
    return np.where(np.isnan(values), climatology, values), np.isnan(values)


def map_to_pixels(observed: xr.Dataset, sst: SstSource) -> SstSource:
    """Return a map of SST or its file as an array on the pixels, and any other `sst` as it is."""
    if not is_map(sst, observed):
        return sst
    if not {"latitude", "longitude"} <= set(observed.variables):
        raise InputError(
            "A grid of sst needs axes of latitude and longitude, and so do the pixels; "
            "give one value, such as 300K."
        )
    latitude, longitude = _pixel_geolocation(observed)
    values = read_map(sst, latitude, longitude, _pixel_time(observed))
    pixels = pixel_sizes(observed)
    return xr.DataArray(
        schema_variable("surface_temperature", tuple(pixels), values.reshape([*pixels.values()]))
    )


def _broadcast_to_pixels(observed: xr.Dataset, sst: Any) -> Array:
    return observations.flatten_to_pixels(
        observed, SURFACE_TEMPERATURE.take(sst, "sst").rename("sst")
    )


def climatology_notes(is_climatology: np.ndarray, observed: xr.Dataset) -> list[str]:
    """Return the result's note that the climatology was used, as a list of one line or none."""
    if not is_climatology.any():
        return []
    where = "" if is_climatology.all() else f" at {is_climatology.sum():,} pixels"
    substitute = (
        "a zonal climatology (the yearly mean for the latitude)"
        if "latitude" in observed.coords
        else f"{_SST_WITHOUT_GEOLOCATION:g} K"
    )
    return [f"{CLIMATOLOGY_NOTE_PREFIX}{where} is {substitute}; give sst for better accuracy."]


def pixel_latitude(observed: xr.Dataset) -> Array:
    """Return the latitude (pixel,) in degrees, which is NaN for a pixel without geolocation."""
    return _pixel_geolocation(observed)[0]


def _pixel_geolocation(observed: xr.Dataset) -> list[Array]:
    if not {"latitude", "longitude"} <= set(observed.variables):
        names = ("latitude", "longitude")
        return [
            observations.flatten_to_pixels(observed, observed.get(name, xr.DataArray(np.nan)))
            for name in names
        ]
    dims, positions = geolocate(observed.variables, "The observations")
    return [
        observations.flatten_to_pixels(observed, xr.Variable(dims, degrees))
        for degrees in sphere.latitude_longitude(positions)
    ]


def _pixel_time(observed: xr.Dataset) -> np.ndarray:
    """Return the time (pixel,) as ``datetime64[s]``, which is NaT where it is unknown."""
    pixel_dims = set(pixel_sizes(observed))
    variables = {
        name: variable
        for name, variable in observed.variables.items()
        if (name in observed.coords or name == "time") and set(variable.dims) <= pixel_dims
    }
    time = xr.Variable((), np.datetime64("NaT", "s"))
    if (name := find_time_coordinate(variables)) is not None:
        dates = decode_dates(variables[name].values, variables[name].attrs)
        time = time if dates is None else xr.Variable(variables[name].dims, dates)
    return observations.flatten_to_pixels(observed, time)
