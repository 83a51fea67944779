"""The reading of maps of SST from a file, a Dataset or a DataArray, at given places and times."""

import contextlib
import os
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from radtran import InputError
from radtran.core import Array, AssumptionWarning, BadValuesWarning, Quantity, UnknownFormatError
from radtran.io import find_variable, known_names, netcdf, recognize_name
from retrievals.common.sst.grid import Grid
from retrievals.common.sst.notes import warn_and_note
from retrievals.common.sst.periods import find_periods, match_periods

SstSource = Quantity | xr.Dataset | os.PathLike[str] | None
"""A value, an array on the pixels, or a latitude-longitude grid: an array, a Dataset or a file."""

_QUANTITIES = "sea_surface_temperature", "surface_temperature"
# ERA5 keeps its final and its preliminary data along this dimension, each time in only one.
_VERSION_DIM = "expver"


def is_map(sst: SstSource, observed: xr.Dataset) -> bool:
    """Return whether `sst` is a map or its file, and not a value or an array on the pixels."""
    if isinstance(sst, str):
        return sst.lower().endswith((".nc", ".nc4")) or os.path.exists(sst)  # noqa: PTH110
    if not isinstance(sst, xr.DataArray):
        return isinstance(sst, os.PathLike | xr.Dataset)
    if not set(sst.dims) <= set(observed.dims):
        return True
    # The pixels of a simulation may lie on a grid whose axes have the same names as the map's.
    axes = {recognize_name(str(dim), ["latitude", "longitude"]) for dim in sst.indexes}
    return {"latitude", "longitude"} <= axes and not all(
        observed.indexes[dim].isin(labels).all()
        for dim, labels in sst.indexes.items()
        if dim in observed.indexes
    )


def read_map(source: Any, latitude: Array, longitude: Array, time: np.ndarray) -> Array:
    """Return the SST in K at points (point,), each from the map of its own time.

    Parameters
    ----------
    source : path, xarray.Dataset or xarray.DataArray
        The maps.
    latitude, longitude : numpy.ndarray
        The places of the points in degrees, which may be NaN.
    time : numpy.ndarray
        Their times as ``datetime64[s]``, which may be NaT.

    Returns
    -------
    numpy.ndarray
        The SST, which is NaN where the maps have none.
    """
    sst, marks = np.full((2, latitude.size), np.nan)
    located = np.flatnonzero(np.isfinite(latitude + longitude))
    with _open(source) as (file, name):
        if "anomal" in (long_name := str(file[name].attrs.get("long_name", ""))).lower():
            raise InputError(f"sst is a map of {long_name!r}; give the temperature itself.")
        north, east = _find_axes(file, file[name])
        grid = Grid(north, east)
        sizes = {str(dim): n for dim, n in file[name].sizes.items() if dim not in grid.dims}
        file = file.isel({dim: 0 for dim, size in sizes.items() if size == 1})
        dims = [dim for dim, size in sizes.items() if size != 1 and dim != _VERSION_DIM]
        if empty := [dim for dim in dims if not sizes[dim]]:
            raise InputError(f"sst has no map along {empty[0]!r}.")
        field = file[name]
        periods = find_periods(file, field, dims)
        time_dim = periods and periods.dim
        if others := [dim for dim in dims if dim != time_dim]:
            raise InputError(
                f"sst has {sizes[others[0]]} maps along {others[0]!r}, which is not an axis of "
                f"dates, months, seasons or days of the year; select one, "
                "as by isel in xarray or by ncks -d."
            )
        positions, notes = np.zeros(located.size, int), list[str]()
        if periods is not None:
            positions, notes = match_periods(periods, time[located])
        is_sea_only = recognize_name(name, _QUANTITIES) == _QUANTITIES[0]
        for position in np.unique(positions[positions >= 0]):
            points = located[positions == position]
            one_map = field.isel({time_dim: position}) if time_dim else field
            sst[points], marks[points] = grid.interpolate(
                one_map, latitude[points], longitude[points], is_sea_only
            )
    for note in notes:
        warn_and_note(note, AssumptionWarning)
    if (count := np.count_nonzero(~np.isnan(marks))) > 0:
        warn_and_note(
            f"Around {count:,} pixels the map of sst holds values such as {np.nanmin(marks):g}, "
            "which are taken for marks of land or ice, and not for temperatures.",
            BadValuesWarning,
        )
    return sst


@contextlib.contextmanager
def _open(source: Any) -> Iterator[tuple[xr.Dataset, str]]:
    """Yield the maps as a Dataset with the name of the SST; a file's times stay numbers."""
    if isinstance(source, xr.DataArray):
        name = "sst" if recognize_name(str(source.name), _QUANTITIES[:1]) else "the map"
        yield _unpack(source.to_dataset(name=name), name), name
        return
    if not isinstance(source, xr.Dataset) and not netcdf.is_netcdf(source):
        raise UnknownFormatError(f"{source}: is not a netCDF file, which a map of sst must be.")
    with netcdf.open_source(source, decode_times=False, decode_timedelta=False) as file:
        for quantity in _QUANTITIES:
            if (field := find_variable(file, quantity)) is not None:
                yield _unpack(file, str(field.name)), str(field.name)
                return
        names = ", ".join(map(known_names, _QUANTITIES))
        raise InputError(f"holds no sea temperature; it needs one of {names}.")


def _unpack(file: xr.Dataset, name: str) -> xr.Dataset:
    """Apply the scale and the fill value, if the user opened the file without doing so."""
    if {"scale_factor", "add_offset", "_FillValue", "missing_value"}.isdisjoint(file[name].attrs):
        return file
    packed = xr.Dataset({name: file[name].variable.copy(deep=False)})
    packed[name].encoding = {}
    return file.assign({name: xr.decode_cf(packed, decode_times=False)[name].variable})


def _find_axes(file: xr.Dataset, field: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    """Return the latitudes and the longitudes, each along one dimension of the field."""
    on_field = file.drop_dims(set(file.dims) - set(field.dims))
    latitude, longitude = (find_variable(on_field, name) for name in ("latitude", "longitude"))
    if latitude is None or longitude is None:
        raise InputError(
            f"A grid of sst needs axes of latitude and longitude; it has {field.dims}. "
            "Name them lat and lon."
        )
    if latitude.ndim != 1 or longitude.ndim != 1 or latitude.dims == longitude.dims:
        raise InputError(
            f"A grid of sst needs axes of latitude and longitude, and its {latitude.name} and "
            f"{longitude.name} are not two axes; regrid it, for example by cdo remapbil."
        )
    return latitude, longitude
