"""Finding the coordinate that says when a scene or a measurement is valid."""

import contextlib
import re
from collections.abc import Hashable, Mapping
from typing import Any

import cftime
import numpy as np
import xarray as xr

from radtran.core.exceptions import AssumptionWarning
from radtran.core.user_warnings import warn

# In a forecast that has both, `valid_time` is the time of the weather and `time` that of the start.
_PREFERRED_NAMES = "valid_time", "time"
_START_OF_FORECAST = "forecast_reference_time", "reference_time", "reftime", "init_time"
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([T_ ]\d\d[\d:.]*Z?)?")  # WRF writes the underscore
_FIRST_YEAR, _LAST_YEAR = np.datetime64("1678"), np.datetime64("2261")  # of datetime64[ns]


def find_time_coordinate(coords: Mapping[Hashable, xr.Variable]) -> Hashable | None:
    """Return the name of the coordinate of dates at which data are valid, or None if there is none.

    It may have any name, and hold dates, ISO text or numbers since a date. The start of a
    forecast is passed over.
    """
    names = [
        name
        for name, coord in coords.items()
        if _holds_dates(coord)
        and name not in _START_OF_FORECAST
        and coord.attrs.get("standard_name") not in _START_OF_FORECAST
    ]
    preferred = [name for name in _PREFERRED_NAMES if name in names]
    standard = [name for name in names if coords[name].attrs.get("standard_name") == "time"]
    return next(iter(preferred + standard + names), None)


def single_time(coords: Mapping[Hashable, xr.Variable]) -> np.datetime64 | None:
    """Return the one date at which data are valid, or None if they have none or several.

    A date of a model's calendar is taken for the same date of the standard one, or for the nearest
    that follows if there is none, as for 30 February. A date that cannot be read, or that lies in a
    nominal year such as year 1, gives None with an `AssumptionWarning`.
    """
    name = find_time_coordinate(coords)
    if name is None or coords[name].size != 1 or coords[name].isnull().all():
        return None
    value = coords[name].values.flat[0]
    with contextlib.suppress(ValueError, OverflowError):
        date = _as_date(value, coords[name].attrs)
        if _FIRST_YEAR <= date.astype("M8[Y]") <= _LAST_YEAR:
            return date
    warn(
        f"The coordinate {name}={value} is no date from {_FIRST_YEAR} to {_LAST_YEAR}, and is not "
        "used as the time; give it as a numpy.datetime64.",
        AssumptionWarning,
    )
    return None


def _as_date(value: Any, attrs: Mapping[Any, Any]) -> np.datetime64:
    """Convert a date of numpy or cftime, one in text, or a number since a date."""
    if isinstance(value, np.datetime64):
        return value
    if isinstance(value, str | bytes):
        return np.datetime64(str(np.asarray(value, str)).replace("_", "T").removesuffix("Z"))
    if not hasattr(value, "calendar"):
        value = cftime.num2date(value, attrs["units"], attrs.get("calendar", "standard"))
    seconds = ((value.day - 1) * 24 + value.hour) * 3600 + value.minute * 60 + value.second
    return np.datetime64(f"{value.year:04d}-{value.month:02d}") + np.timedelta64(seconds, "s")


def _holds_dates(coord: xr.Variable) -> bool:
    if coord.dtype.kind in "iuf":  # as in a file that was opened without decoding
        return " since " in str(coord.attrs.get("units"))
    if coord.dtype.kind in "OSU" and coord.size:
        first = coord[(0,) * coord.ndim].values.item()
        is_text = isinstance(first, str | bytes) and _ISO_DATE.fullmatch(
            str(np.asarray(first, str))
        )
        return bool(is_text) or hasattr(first, "calendar")  # a date of cftime has one
    return coord.dtype.kind == "M"
