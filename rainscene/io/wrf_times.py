"""The time axis of WRF output, as WRF writes it or as cdo, NCO, xarray or xwrf leave it."""

import contextlib
import datetime
import re
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import netCDF4
import numpy as np
import pandas as pd
import xarray as xr

TIME_NAMES = "Times", "Time", "time", "valid_time", "XTIME"
"""The names that the variable or the dimension of time has, from the most trusted variable on."""

_STAMP = re.compile(r"\s*(\d{4})-(\d\d?)-(\d\d?)(?:[_T ](\d\d?)(?:[:_-](\d\d)(?:[:_-](\d\d))?)?)?")
_NOT_A_TIME = np.datetime64("NaT", "s")
_HALF_SECOND = datetime.timedelta(seconds=0.5)  # XTIME is in single precision, so times are rounded


class TimeAxis(NamedTuple):
    """The time steps of a file.

    Attributes
    ----------
    dim : hashable or None
        The dimension of the steps, if the file has one.
    times : xarray.Variable or None
        The dates, on only those dimensions along which they vary, or None if none can be read.
    """

    dim: Hashable | None
    times: xr.Variable | None


def find_time_axis(dataset: xr.Dataset, dims: tuple[Hashable, ...]) -> TimeAxis:
    """Return the dates of WRF output, and the one of a field's `dims` along which they run."""
    named: list[Hashable] = [dim for dim in dims if dim in TIME_NAMES]
    dim = max(named, key=dataset.sizes.__getitem__, default=None)
    names = [*TIME_NAMES, *(name for name in dims if name in dataset.variables)]
    times = None
    for name in dict.fromkeys(name for name in names if name in dataset.variables):
        dates = _without_repeats(_dates(dataset, name), keep=dim)
        if set(dates.dims) <= set(dims) and dates.notnull().any():
            times = dates if times is None else times.fillna(dates)
            if times.notnull().all():
                break
    # Single steps may have been joined along a dimension of any name.
    if times is not None and (dim is None or dataset.sizes[dim] == 1):
        varying = [name for name, size in times.sizes.items() if size > 1]
        if len(varying) == 1 and np.unique(times.values).size == times.size:
            dim = varying[0]
    return TimeAxis(dim, times if times is None else _without_repeats(times, keep=dim))


def _dates(dataset: xr.Dataset, name: Hashable) -> xr.Variable:
    """Return a variable as ``datetime64[s]``, with NaT wherever it gives no date."""
    variable = dataset.variables[name]
    values, dims = np.asarray(variable.values), variable.dims
    if values.dtype.kind == "M":
        return xr.Variable(dims, (values + np.timedelta64(500, "ms")).astype("M8[s]"))
    if values.dtype == "S1" and values.ndim:  # undecoded text has a dimension of characters
        values, dims = np.ascontiguousarray(values).view(f"S{values.shape[-1]}")[..., 0], dims[:-1]
    attrs = dict(variable.attrs)
    if values.dtype.kind == "m":
        values, attrs = values / np.timedelta64(1, "m"), {}
    if name == "XTIME" and str(attrs.get("units", "")).strip() in ("", "min", "minutes"):
        # WRF 3.6 and earlier state the origin only in an attribute of the file.
        attrs["units"] = f"minutes since {dataset.attrs.get('SIMULATION_START_DATE')}"
    codes, distinct = pd.factorize(values.ravel().astype(object))  # a missing value has code -1
    dates = np.array([*(_date(value, attrs) for value in distinct), _NOT_A_TIME])
    return xr.Variable(dims, dates[codes].reshape(values.shape))


def _date(value: Any, attrs: Mapping[Hashable, Any]) -> np.datetime64:
    """Return the date in a text, a date of any calendar, or a number with CF's attributes."""
    with contextlib.suppress(ValueError, OverflowError, TypeError):
        if isinstance(value, int | float):
            value = _decode_number(value, attrs)
        if hasattr(value, "year"):
            value = (value + _HALF_SECOND).isoformat()
        if match := _STAMP.match(value.decode("latin-1") if isinstance(value, bytes) else value):
            year, month, day, hour, minute, second = (int(part) for part in match.groups("0"))
            return np.datetime64(datetime.datetime(year, month, day, hour, minute, second), "s")
    return _NOT_A_TIME


def _decode_number(number: float, attrs: Mapping[Hashable, Any]) -> Any:
    unit = str(attrs.get("units", "")).replace("_", " ")
    if number == attrs.get("_FillValue"):
        return ""
    if unit.startswith("day as %Y%m%d"):  # cdo's absolute time axis
        day = datetime.datetime.strptime(f"{int(number):08}", "%Y%m%d")
        return day + datetime.timedelta(days=number % 1)
    calendar = attrs.get("calendar", "proleptic_gregorian")
    return netCDF4.num2date(np.array(number), unit, calendar)


def _without_repeats(dates: xr.Variable, keep: Hashable | None) -> xr.Variable:
    """Drop each dimension over which masking or joining has only spread the same dates."""
    for dim in [dim for dim in dates.dims if dim != keep]:
        earliest, latest = (dates.reduce(limit.reduce, [dim]) for limit in (np.fmin, np.fmax))
        if earliest.equals(latest):
            dates = earliest
    return dates
