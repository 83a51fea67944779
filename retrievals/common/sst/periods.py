"""The period that each map of a file stands for, and the map that belongs to each pixel's time.

A time stamp may mark an instant, or the start, the middle or the end of a mean. The file's bounds
settle that. Without them it is inferred from the stamps, and a doubtful inference is reported.
"""

import re
from typing import NamedTuple

import numpy as np
import xarray as xr

from radtran import InputError
from radtran.io import recognize_name
from retrievals.common.sst.dates import (
    DAY,
    NOT_A_TIME,
    SECOND,
    decode_dates,
    decode_seasonal_labels,
    month_start,
    move_to_year,
    years_of,
)

_HOW_TO_SELECT = "give a single map, as cut out by isel in xarray or by ncks -d"
_YEAR = 366 * DAY
_MAX_GAP = 2 * DAY  # between a pixel and the period of its map, without a warning
_MAX_GAP_TO_LONE_MAP = 32 * DAY  # if its period is unknown
_MIN_GAP_FOR_ANOTHER_YEAR = 16 * DAY
_MAX_DURATION_OF_OVERPASS = 1 * DAY
_FIRST_REAL_YEAR = 1600  # earlier years are the nominal ones of climatologies and model runs


class Periods(NamedTuple):
    """The periods of a file's maps. The `start` and the `end` of an instant are equal."""

    dim: str | None  # None for a single map
    start: np.ndarray
    end: np.ndarray
    is_climatology: bool = False
    guess: str = ""  # what the maps were taken for, where the file leaves that open
    max_gap: np.timedelta64 = _MAX_GAP


def find_periods(file: xr.Dataset, field: xr.DataArray, dims: list[str]) -> Periods | None:
    """Return the periods of a `field` of a `file` along one of `dims`, or those of its only map.

    It is None if the file does not date the maps.
    """
    axes = [
        file[name]
        for name, variable in file.variables.items()
        if (variable.dims in [(dim,) for dim in dims] if dims else not variable.ndim)
        and (name in field.coords or recognize_name(str(name), ["time", "date"]))
    ]
    axes += [file[dim] for dim in dims if dim not in file.variables and file.sizes[dim] >= 12]
    # A forecast has its starting time too, and CAM writes an integer date beside its time.
    preferred = {"valid_time": 0, "time": 1}
    for axis in sorted(axes, key=lambda axis: preferred.get(str(axis.name).lower(), 2)):
        dim, labels = str(axis.dims[0]) if axis.dims else None, np.atleast_1d(axis.values)
        if (bounds := decode_seasonal_labels(str(axis.name), labels)) is not None:
            return Periods(dim, bounds[:, 0], bounds[:, 1], is_climatology=True)
        if (stamps := decode_dates(labels, axis.attrs)) is not None:
            return _periods_of_stamps(dim, stamps, file, field, axis)
    return next(filter(None, map(_undated_year, axes)), None)


def match_periods(periods: Periods, times: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Return the position of the map for each of the pixels' times, and what had to be assumed.

    The position is −1 for a pixel whose map cannot be told. The assumptions are whole sentences.
    """
    is_dated, notes = ~np.isnat(times), []
    if not is_dated.any():
        if periods.dim is not None and times.size:
            raise InputError(
                f"sst has {periods.start.size} maps along {periods.dim!r}, and the observations "
                f"have no time to choose by; {_HOW_TO_SELECT}."
            )
        return np.zeros(times.size, int), []
    if periods.guess:
        notes.append(
            f"The maps of sst do not state their periods, and are taken for {periods.guess}. "
            f"If they are not, add time bounds, or {_HOW_TO_SELECT}."
        )
    distinct, inverse = np.unique(times[is_dated], return_inverse=True)
    position, gap = _nearest_period(periods, distinct)
    position_by_season, gap_by_season = _nearest_period_of_any_year(periods, distinct)
    is_by_season = (gap_by_season < gap) & (
        periods.is_climatology | (gap > max(_MIN_GAP_FOR_ANOTHER_YEAR, periods.max_gap))
    )
    position = np.where(is_by_season, position_by_season, position)
    if periods.is_climatology:
        gap = np.minimum(gap, gap_by_season)
    if gap.max() > periods.max_gap:
        worst = gap.argmax()
        notes.append(
            f"The nearest map of sst is {gap[worst] / DAY:,.0f} days from the observations of "
            f"{distinct[worst].astype('M8[D]')}; that of "
            f"{periods.start[position[worst]].astype('M8[D]')} is used."
        )
    positions = np.zeros(times.size, int)
    positions[is_dated] = position[inverse]
    if periods.dim is not None and not is_dated.all():
        is_overpass = distinct[-1] - distinct[0] <= _MAX_DURATION_OF_OVERPASS
        positions[~is_dated] = position[position.size // 2] if is_overpass else -1
        notes.append(
            f"{(~is_dated).sum():,} pixels have no time, and take "
            + ("the map of sst at the middle of the overpass." if is_overpass else "no map of sst.")
        )
    return positions, notes


def _nearest_period(periods: Periods, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the period that holds each time, or else the nearest, and the time to that period."""
    middle = periods.start + (periods.end - periods.start) // 2
    order = np.argsort(middle, kind="stable")[: np.count_nonzero(~np.isnat(middle))]
    after = np.searchsorted(middle[order], times)
    neighbors = order[np.clip([after - 1, after], 0, order.size - 1)]
    last_second = np.maximum(periods.end - SECOND, periods.start)
    gaps = np.maximum(periods.start[neighbors] - times, times - last_second[neighbors])
    gaps, offsets = np.maximum(gaps, 0 * SECOND), abs(times - middle[neighbors])
    is_later = (gaps[1] < gaps[0]) | ((gaps[1] == gaps[0]) & (offsets[1] < offsets[0]))
    return np.where(is_later, neighbors[1], neighbors[0]), gaps.min(axis=0)


def _nearest_period_of_any_year(
    periods: Periods, times: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return `_nearest_period` for the same days in those of the file's years that are nearest."""
    years = years_of(periods.start[~np.isnat(periods.start)])
    nearest_year = np.clip(years_of(times), years.min(), years.max())
    trials = [_nearest_period(periods, move_to_year(times, nearest_year + n)) for n in (0, -1, 1)]
    positions, gaps = (np.array(arrays) for arrays in zip(*trials, strict=True))
    return np.choose(gaps.argmin(axis=0), positions), gaps.min(axis=0)


def _undated_year(axis: xr.DataArray) -> Periods | None:
    """Take a time axis without dates for a climatology, if it has one year's months or days."""
    if "time" not in str(axis.name).lower() or axis.dtype.kind not in "iuf" or not axis.ndim:
        return None
    unit, steps = str(axis.attrs.get("units", "")).lower(), np.diff(axis.values)
    if axis.size == 12 and (unit[:5] in ("", "month") or ("day" in unit and steps.min() >= 28)):
        name, guess = "month", "the months from January to December"
    elif axis.size in (365, 366) and unit[:3] in ("", "day"):
        name, guess = "dayofyear", "the days from 1 January to 31 December"
    else:
        return None
    bounds = decode_seasonal_labels(name, np.arange(axis.size) + 1)
    if bounds is None or steps.min() <= 0:
        return None
    return Periods(str(axis.dims[0]), bounds[:, 0], bounds[:, 1], True, guess)


def _periods_of_stamps(
    dim: str | None, stamps: np.ndarray, file: xr.Dataset, field: xr.DataArray, axis: xr.DataArray
) -> Periods:
    """Return the periods from the bounds, or else as the stamps and the attributes suggest."""
    known, bounds = np.unique(stamps[~np.isnat(stamps)]), _read_bounds(file, axis)
    description = " ".join(
        str(field.attrs.get(key, "")) for key in ("cell_methods", "long_name", "statistic")
    ).lower()
    title = str(file.attrs.get("title", "")).lower()
    is_climatology = known[-1] - known[0] < _YEAR and bool(
        {"climatology", "climo_period", "modulo"} & {*axis.attrs, *axis.encoding}
        or re.search("over years|climatolog|long.term mean", f"{description} {title}")
        or years_of(known[-1]) < _FIRST_REAL_YEAR
    )
    if bounds is not None:
        start, end = bounds.T
        # Each mean of a climatology runs from its start in the first year to its end in the last.
        is_cyclic = start.size > 1 and (end - start).min() > _YEAR > np.ptp(start)
        if is_cyclic or (is_climatology and (end - start).min() > _YEAR):
            is_climatology, end = True, move_to_year(end, years_of(start))
            end = np.where(end > start, end, move_to_year(end, years_of(start) + 1))
        if not (is_cyclic and (end - start).min() > _YEAR - 2 * DAY):
            return Periods(dim, start, _close_gaps(start, end), is_climatology)
    if known.size == 1:
        coverage = [str(file.attrs.get(f"time_coverage_{side}")) for side in ("start", "end")]
        limits = decode_dates(np.array(coverage), {})
        if dim is None and limits is not None and limits[0] <= known[0] < limits[1]:
            return Periods(dim, limits[:1], limits[1:], is_climatology)
        return Periods(dim, stamps, stamps, is_climatology, max_gap=_MAX_GAP_TO_LONE_MAP)
    if re.search(r"time: *point", description):
        return Periods(dim, stamps, stamps, is_climatology, max_gap=_typical_step(known) + _MAX_GAP)
    # NOAA PSL, whose files have avg_period, and ECMWF stamp a mean at its start.
    is_start_stated = (
        "avg_period" in axis.attrs
        or axis.attrs.get("coordinate_defines") == "start"
        or str(field.attrs.get("GRIB_stepType")).startswith("avg")
        or (axis.dtype.kind in "iu" and "since" not in str(axis.attrs.get("units")))
    )
    is_mean = is_start_stated or bool(re.search(r"\bmeans?\b|average", description))
    infer = _monthly_periods if np.diff(known).min() >= 27 * DAY else _shorter_periods
    start, end, guess = infer(stamps, known, is_start_stated, is_mean)
    return Periods(dim, start, end, is_climatology, guess)


def _read_bounds(file: xr.Dataset, axis: xr.DataArray) -> np.ndarray | None:
    """Return the bounds (map, 2) of a time axis, unless they are absent, unfilled or equal."""
    attrs = axis.encoding | axis.attrs
    names = [attrs.get("climatology"), attrs.get("bounds"), "climatology_bounds"]
    names += [f"{axis.name}_{suffix}" for suffix in ("bnds", "bounds", "bound")]
    for variable in (file[name] for name in names if name in file.variables):
        if variable.size == 2 * axis.size and set(axis.dims) <= set(variable.dims):
            values = variable.transpose(*axis.dims, ...).values.reshape(-1, 2)
            has_own_unit = "since" in str(variable.attrs.get("units"))
            bounds = decode_dates(values, attrs | variable.attrs if has_own_unit else attrs)
            if bounds is not None and (abs(np.diff(bounds)) > SECOND).mean() > 0.5:
                return np.sort(bounds)
    return None


def _close_gaps(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return exclusive ends, for bounds that name a period's last day and not the day after it."""
    ends_a_day_early = np.isin(end + DAY, start).any() and not np.isin(end, start).any()
    return end + DAY if ends_a_day_early and (end - start).min() > DAY else end


def _typical_step(known: np.ndarray) -> np.timedelta64:
    return np.sort(np.diff(known))[(known.size - 2) // 2]


def _monthly_periods(
    stamps: np.ndarray, known: np.ndarray, is_start_stated: bool, is_mean: bool
) -> tuple[np.ndarray, np.ndarray, str]:
    """Return the months that stamps a month or more apart stand for, and the guess in that."""
    days = (known - month_start(known)) / DAY
    first_month, last_month = known[[0, -1]].astype("M8[M]").astype(int) % 12 + 1
    if not is_start_stated and not days.any() and (first_month, last_month) == (2, 1):
        # Whole years that run from 1 February to 1 January, as CESM writes them.
        return month_start(stamps, -1), stamps, "means of the month that ends at each time stamp"
    months_apart = set(np.diff(known.astype("M8[M]")).astype(int))
    if is_mean and not is_start_stated and not days.any() and months_apart in ({3}, {12}):
        guess = "means of the season or the year that begins at each time stamp"
        return stamps, month_start(stamps, months_apart.pop()), guess
    is_certain = is_start_stated or ((days > 10) & (days < 20)).all()
    guess = "" if is_certain else "means of the calendar month of each time stamp"
    return month_start(stamps), month_start(stamps, 1), guess


def _shorter_periods(
    stamps: np.ndarray, known: np.ndarray, is_start_stated: bool, is_mean: bool
) -> tuple[np.ndarray, np.ndarray, str]:
    """Return the hours, days or weeks that stamps stand for, and the guess in that."""
    step, hours = _typical_step(known), (known - known.astype("M8[D]")) / np.timedelta64(1, "h")
    if np.median(hours) < 23:  # a month's last second then stands for a day such as 30 February
        unreal = known[known == month_start(known, 1) - SECOND]
        stamps = np.where(np.isin(stamps, unreal), NOT_A_TIME, stamps)
        hours = hours[~np.isin(known, unreal)]
    if step >= DAY and not hours.any() and (is_mean or step == DAY):
        guess = "" if is_start_stated else "means that begin at their time stamps"
        return stamps, stamps + step, guess
    if step == DAY and is_mean and (hours >= 23).all():
        return stamps - step, stamps, "means that end at their time stamps"
    is_certain = step <= DAY and (not is_mean or (hours == 12).all())
    guess = "" if is_certain else "periods that are centred on their time stamps"
    return stamps - step // 2, stamps + step // 2, guess
