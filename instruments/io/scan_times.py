"""The times of a swath's scans, from whichever arrays of ``ScanTime`` a granule holds."""

import numpy as np
import pandas as pd
import xarray as xr

from instruments.io.fill_values import as_codes
from instruments.io.hdf import GranuleFile

_DATE_ARRAYS = {"year": "Year", "month": "Month", "day": "DayOfMonth"}
# The milliseconds in each unit of the clock, and its highest value.
_CLOCK_ARRAYS = {"Hour": (3_600_000, 24), "Minute": (60_000, 59), "Second": (1000, 60)}
_HARMONY_TIME = "timeMidScan_datetime"  # a CF time, which Harmony's subsetter adds and always keeps
_EARLIEST, _LATEST = np.datetime64("1970"), np.datetime64("2200")
_UNKNOWN = np.datetime64("NaT", "ms")

TIME_ARRAYS = (
    *_DATE_ARRAYS.values(), *_CLOCK_ARRAYS, "MilliSecond", "DayOfYear", "SecondOfDay", _HARMONY_TIME
)  # fmt: skip


def read_scan_times(file: GranuleFile, paths: dict[str, str], scan_count: int) -> np.ndarray:
    """Read the UTC time of each scan (scan,), which is NaT where it is unknown or impossible.

    `paths` gives the path in the file of each of `TIME_ARRAYS` that it holds.
    """
    times = _read_dates(file, paths) + _read_clock(file, paths)
    if np.isnat(times).all() and _HARMONY_TIME in paths:
        times = _read_cf_times(file, paths[_HARMONY_TIME])
    times = np.where((times > _EARLIEST) & (times < _LATEST), times, _UNKNOWN)
    return np.broadcast_to(times, scan_count).astype("M8[ns]")


def _read_dates(file: GranuleFile, paths: dict[str, str]) -> np.ndarray:
    if paths.keys() >= {*_DATE_ARRAYS.values()}:
        parts = {key: as_codes(file.read(paths[name])) for key, name in _DATE_ARRAYS.items()}
        dates = pd.DataFrame(parts).astype(int)
        is_valid = (dates > 0).all(axis=1) & (dates["month"] <= 12) & (dates["day"] <= 31)
        days = pd.to_datetime(dates, errors="coerce").to_numpy("M8[ms]")
        return np.where(is_valid, days, _UNKNOWN)
    if paths.keys() >= {"Year", "DayOfYear"}:
        year, day = (as_codes(file.read(paths[name])).astype(int) for name in ("Year", "DayOfYear"))
        days = (year - 1970).astype("M8[Y]") + (day - 1).astype("m8[D]")
        return np.where((day >= 1) & (day <= 366), days, _UNKNOWN)
    return np.array(_UNKNOWN)


def _read_clock(file: GranuleFile, paths: dict[str, str]) -> np.ndarray:
    """Read the time since midnight."""
    if paths.keys() >= _CLOCK_ARRAYS.keys():
        units = _CLOCK_ARRAYS | ({"MilliSecond": (1, 1000)} if "MilliSecond" in paths else {})
    elif "SecondOfDay" in paths:
        units = {"SecondOfDay": (1000, 86_401)}
    else:
        return np.array("NaT", "m8[ms]")
    milliseconds = np.zeros(())
    for name, (unit, highest) in units.items():
        values = file.read(paths[name]).astype(float)
        milliseconds = (
            milliseconds + np.where((values >= 0) & (values <= highest), values, np.nan) * unit
        )
    is_valid = np.isfinite(milliseconds)
    clock = np.where(is_valid, milliseconds, 0).round().astype(int).astype("m8[ms]")
    return np.where(is_valid, clock, np.timedelta64("NaT", "ms"))


def _read_cf_times(file: GranuleFile, path: str) -> np.ndarray:
    stored = xr.Dataset({"time": ("scan", file.read(path), {"units": file.units(path)})})
    try:
        times = xr.decode_cf(stored)["time"].values
    except (ValueError, OverflowError):
        return np.array(_UNKNOWN)
    return times if times.dtype.kind == "M" else np.array(_UNKNOWN)
