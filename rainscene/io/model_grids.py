"""The times and places of a weather model's columns: their names, and the matching of two files."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
import xarray as xr

from radtran import InputError
from radtran.core import TIME_ATTRIBUTES, AssumptionWarning, warn
from radtran.io import find_variable

_AXIS_ATTRIBUTES = {
    "time": TIME_ATTRIBUTES,
    "latitude": {"standard_name": "latitude", "units": "degrees_north"},
    "longitude": {"standard_name": "longitude", "units": "degrees_east"},
}
_SAME_PLACE = 0.005  # degrees; coordinates are rounded to single precision, or to three decimals


def standardize_axes(dataset: xr.Dataset) -> xr.Dataset:
    """Decode a dataset, and name its coordinates ``time``, ``latitude`` and ``longitude``.

    The time is that at which the fields are valid. Fields are not read.
    """
    stacked = [dim for dim in dataset.dims if isinstance(dataset.indexes.get(dim), pd.MultiIndex)]
    dataset = dataset.reset_index(stacked)
    try:
        dataset = xr.decode_cf(dataset, decode_timedelta=False)
    except ValueError:  # times such as "months since" stay numbers
        dataset = xr.decode_cf(dataset, decode_times=False, decode_timedelta=False)
    for name, attrs in _AXIS_ATTRIBUTES.items():
        coord = find_variable(dataset, name)
        if coord is None and name == "time" and "date" in dataset.coords:
            coord = _monthly_dates(dataset["date"])
        if coord is None:
            continue
        dims, values = coord.dims, coord.values
        if values.dtype.kind == "M":  # hours in single precision are a little off
            values = (values + np.timedelta64(500, "ms")).astype("M8[s]").astype("M8[ns]")
        elif name == "time":
            attrs = coord.attrs
        dataset = dataset.drop_vars([coord.name, name], errors="ignore")
        if name == "time" and len(dims) > 1:
            dataset, dims, values = _flatten_forecasts(dataset, dims), (name,), values.ravel()
        elif len(dims) == 1 and (name == "time" or coord.name in dims):
            dataset = dataset.drop_vars(dims, errors="ignore")
            dataset, dims = dataset.rename_dims({} if name in dims else {dims[0]: name}), (name,)
        dataset = dataset.assign_coords({name: (dims, values, dict(attrs))})
    return dataset


def select_time(dataset: xr.Dataset, time: int | None) -> xr.Dataset:
    """Return the time step `time`, counted from 0, or all of them for None."""
    count = dataset.sizes.get("time", 1)
    if count == 0:
        raise InputError("holds no time step.")
    if time is not None and not -count <= time < count:
        raise InputError(f"time={time} is not among its {count} time steps, counted from 0.")
    return dataset if time is None else dataset.isel(time=time, missing_dims="ignore")


def column_template(field: xr.DataArray, *other_dims: Hashable) -> xr.DataArray:
    """Return an array with a field's dimensions but `other_dims`, and their coordinates."""
    sizes = {dim: size for dim, size in field.sizes.items() if dim not in other_dims}
    if empty := [str(dim) for dim, size in sizes.items() if not size]:
        raise InputError(f"has no values along {empty[0]}; was a slice given in the wrong order?")
    coords = {
        name: (coord.dims, coord.values, coord.attrs)
        for name, coord in field.coords.items()
        if name in (*sizes, *_AXIS_ATTRIBUTES) and set(coord.dims) <= set(sizes)
    }
    return xr.DataArray(np.broadcast_to(0.0, tuple(sizes.values())), coords, tuple(sizes))


def match_columns(fields: xr.Dataset, columns: xr.DataArray) -> xr.Dataset:
    """Select, from fields with standard axes, the times and places of some columns.

    The fields may cover more of both, in any order and with either range of longitudes. On another
    grid, the nearest point is taken, with a warning.
    """
    indexers, offsets = {}, [0.0]
    for name in (*_AXIS_ATTRIBUTES, "number"):
        if name not in fields.coords or name not in columns.coords:
            continue
        available, wanted = fields[name].variable, columns[name].variable.to_base_variable()
        if name == "number" and not available.ndim:
            continue
        if available.ndim and available.dims != (name,):
            if available.shape != wanted.shape or (abs(available - wanted) > _SAME_PLACE).any():
                raise InputError(f"has other values of {name} than the levels have.")
            continue
        if name in ("latitude", "longitude"):
            positions, offset = _nearest_degrees(available.values.ravel(), wanted.values, name)
            offsets.append(offset)
        else:
            positions = _exact_positions(available.values.ravel(), wanted.values, name)
        if available.ndim:
            indexers[name] = xr.Variable(wanted.dims, positions)
    if max(offsets) > _SAME_PLACE:
        warn(
            "The surface fields are on another grid than the levels, so each column takes the "
            "nearest point's. Download both on the same area and grid to avoid this.",
            AssumptionWarning,
        )
    return fields.drop_vars(list(fields.coords)).isel(indexers)


def on_columns(array: xr.DataArray, columns: xr.DataArray) -> xr.DataArray:
    """Return a user's array at the times and places of some columns, with any other dimensions."""
    array = array.drop_vars([name for name, coord in array.coords.items() if not coord.ndim])
    matched = match_columns(standardize_axes(array.to_dataset(name="stated")), columns)["stated"]
    own_dims = set(matched.dims) & set(array.coords) - set(columns.dims)
    return matched.assign_coords({dim: array[dim].variable for dim in own_dims}).rename(array.name)


def _monthly_dates(date: xr.DataArray) -> xr.DataArray:
    """Decode the integers such as 20200101 that label some downloads of monthly means."""
    if date.dtype.kind not in "iu":
        return date
    dates = pd.to_datetime(date.values.ravel().astype(str), format="%Y%m%d", errors="coerce")
    return xr.DataArray(dates.values.reshape(date.shape), dims=date.dims, name=date.name)


def _flatten_forecasts(dataset: xr.Dataset, dims: tuple[Hashable, ...]) -> xr.Dataset:
    """Make one dimension ``time`` of a forecast's starting times and steps."""
    positions = np.indices([dataset.sizes[dim] for dim in dims])
    indexers = {
        dim: xr.Variable("valid time", position.ravel())
        for dim, position in zip(dims, positions, strict=True)
    }
    return dataset.drop_vars(dims, errors="ignore").isel(indexers).rename({"valid time": "time"})


def _exact_positions(available: np.ndarray, wanted: np.ndarray, name: str) -> np.ndarray:
    """Return the index in `available` of each value that is wanted."""
    index = pd.Index(available)
    first = np.flatnonzero(~index.duplicated())
    found = index[first].get_indexer(wanted.ravel())
    if (found < 0).any():
        absent = pd.Index(wanted.ravel())[found < 0][0]
        raise InputError(
            f"lacks the {name} {absent} of the levels; it holds {index.min()} to {index.max()}. "
            f"Give surface fields for each {name}, or select one that both have."
        )
    return first[found].reshape(wanted.shape)


def _nearest_degrees(
    available: np.ndarray, wanted: np.ndarray, name: str
) -> tuple[np.ndarray, float]:
    """Return the index of the nearest latitude or longitude to each, and the largest offset."""
    degrees, first = np.unique(available.astype(float) % 360, return_index=True)
    around = pd.Index(np.concatenate([degrees - 360, degrees, degrees + 360]))
    target = wanted.ravel().astype(float) % 360
    found = around.get_indexer(target, method="nearest")
    offset = abs(around.values[found] - target)
    half_step = np.diff(around).min() / 2 if degrees.size > 1 else 0
    if (is_outside := offset > half_step + _SAME_PLACE).any():
        raise InputError(
            f"does not cover the {name} {wanted.ravel()[is_outside][0]:g} of the levels; it spans "
            f"{available.min():g} to {available.max():g}. Give surface fields of the same area."
        )
    return first[found % degrees.size].reshape(wanted.shape), float(offset.max())
