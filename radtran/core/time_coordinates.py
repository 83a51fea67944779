"""Finding the coordinate that says when a scene or a measurement is valid."""

from collections.abc import Hashable, Mapping

import numpy as np
import xarray as xr

# In a forecast that has both, `valid_time` is the time of the weather and `time` that of the start.
_PREFERRED_NAMES = "valid_time", "time"
_START_OF_FORECAST = "forecast_reference_time", "reference_time", "reftime", "init_time"


def find_time_coordinate(coords: Mapping[Hashable, xr.Variable]) -> Hashable | None:
    """Return the name of the coordinate of dates at which data are valid, or None if there is none.

    It may have any name. The start of a forecast is passed over.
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
    that follows if there is none, as for 30 February.
    """
    name = find_time_coordinate(coords)
    if name is None or coords[name].size != 1:
        return None
    date = coords[name].values.flat[0]
    if isinstance(date, np.datetime64):
        return None if np.isnat(date) else date
    seconds = ((date.day - 1) * 24 + date.hour) * 3600 + date.minute * 60 + date.second
    return np.datetime64(f"{date.year:04d}-{date.month:02d}") + np.timedelta64(seconds, "s")


def _holds_dates(coord: xr.Variable) -> bool:
    if coord.dtype.kind == "O" and coord.size:
        return hasattr(coord.values.flat[0], "calendar")  # a date of cftime
    return coord.dtype.kind == "M"
