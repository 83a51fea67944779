"""The time labels of a file, in any calendar, as the real dates of the same name.

18 June of a 360-day year is taken as 18 June. A day that the real calendar lacks, such as
30 February, becomes the last second of its month. All dates here are ``datetime64[s]``.
"""

import calendar
import datetime
import re
from collections.abc import Mapping
from typing import Any

import cftime
import numpy as np

from radtran.io import parse_unambiguous_times

SECOND, DAY = np.timedelta64(1, "s"), np.timedelta64(1, "D")
NOT_A_TIME = np.datetime64("NaT", "s")
_CALENDAR_ALIASES = {
    "360": "360_day",
    "thirty_day_months": "360_day",
    "365": "noleap",
    "no_leap": "noleap",
    "none": "noleap",
}
_MONTHS_SINCE = re.compile(r"(month|year)s? since +(\d+)(?:-(\d+))?(?:-(\d+))?.*")
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DIGITS_OF_DATE = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H"}


def decode_dates(values: np.ndarray, attrs: Mapping[Any, Any]) -> np.ndarray | None:
    """Return the dates that a variable holds, or None if it holds none.

    Parameters
    ----------
    values : numpy.ndarray
        Dates of numpy or cftime, text, numbers since a date, or numbers such as 20230618.
    attrs : mapping
        The ``units`` and the ``calendar`` of the numbers.

    Returns
    -------
    numpy.ndarray or None
        The dates in the shape of `values`, with NaT where one is missing.
    """
    flat = values.ravel()
    if flat.dtype.kind == "M":
        dates = flat.astype("M8[s]")
    elif flat.dtype.kind in "iuf":
        dates = np.full(flat.size, NOT_A_TIME)
        is_given = abs(flat) < 1e30  # neither NaN nor netCDF's default fill
        try:
            dates[is_given] = _decode_numbers(flat[is_given].astype(float), attrs)
        except (ValueError, OverflowError):
            return None
    elif all(hasattr(value, "month") for value in flat):
        dates = _from_objects(flat)
    else:
        dates = parse_unambiguous_times(
            [re.sub(r"^\d{4}-\d\d$", r"\g<0>-15", text) for text in flat.astype(str)]
        )
    return None if np.isnat(dates).all() else dates.reshape(values.shape)


def decode_seasonal_labels(name: str, labels: np.ndarray) -> np.ndarray | None:
    """Return the bounds (label, 2) of months, seasons or days of the year, or None for others.

    These are the axes of a climatology by xarray's ``groupby``. The bounds lie in a nominal year.
    """
    new_year, name = np.datetime64("2001-01"), name.lower().replace("_", "")
    if labels.dtype.kind in "iuf":
        if not (labels % 1 == 0).all():
            return None
        steps = labels.astype(int)[:, np.newaxis] + [-1, 0] + (labels.min() == 0)
        if name in ("month", "months", "mon", "monthofyear") and 0 < steps.max() <= 12:
            return (new_year + steps).astype("M8[s]")
        if name in ("dayofyear", "doy", "yearday") or (name == "day" and labels.size >= 365):
            return np.where(steps[:, :1] < 365, new_year + steps * DAY, NOT_A_TIME)
        return None
    texts, initials = np.char.lower(labels.astype(str)), "jfmamjjasondjf"
    if all(text[:3] in _MONTH_NAMES for text in texts):
        months = [np.add(_MONTH_NAMES.index(text[:3]), [0, 1]) for text in texts]
    elif all(len(text) == 3 and text in initials for text in texts):
        months = [np.add(initials.index(text), [0, 3]) for text in texts]
    else:
        return None
    return (new_year + np.array(months)).astype("M8[s]")


def month_start(dates: np.ndarray, months_later: Any = 0) -> np.ndarray:
    """Return the beginning of each date's month, or of a later one."""
    return (dates.astype("M8[M]") + months_later).astype("M8[s]")


def years_of(dates: np.ndarray) -> np.ndarray:
    """Return the year of each date."""
    return dates.astype("M8[Y]").astype(int) + 1970


def move_to_year(dates: np.ndarray, year: Any) -> np.ndarray:
    """Return the same days and times in another year."""
    return _within_month(
        month_start(dates, 12 * (year - years_of(dates))), dates - month_start(dates)
    )


def _within_month(start: np.ndarray, elapsed: np.ndarray) -> np.ndarray:
    return np.minimum(start + elapsed, month_start(start, 1) - SECOND)


def _from_objects(dates: Any) -> np.ndarray:
    """Convert the dates of cftime or of Python by their labels."""
    months = np.array([12 * (date.year - 1970) + date.month - 1 for date in dates], "M8[M]")
    seconds = [
        86400 * (date.day - 1) + 3600 * getattr(date, "hour", 0) + 60 * getattr(date, "minute", 0)
        for date in dates
    ]
    return _within_month(month_start(months), np.array(seconds, "m8[s]"))


def _decode_numbers(numbers: np.ndarray, attrs: Mapping[Any, Any]) -> np.ndarray:
    """Decode numbers since a date, or else dates in digits; raise `ValueError` for others."""
    unit = str(attrs.get("units", "")).strip()
    if match := _MONTHS_SINCE.fullmatch(unit.lower()):
        year, month, day = (int(group or 1) for group in match.groups()[1:])
        # Rounding keeps a twelfth of a year, in single precision, from falling short of its month.
        months, fraction = np.divmod((numbers * (12 if match[1] == "year" else 1)).round(2), 1)
        first = np.datetime64(12 * (year - 1970) + month - 1, "M")
        return month_start(first + months.astype(int)) + _as_duration(day - 1 + 30 * fraction)
    if " since " in unit.lower():
        name = str(attrs.get("calendar", "standard")).strip().lower()
        name = _CALENDAR_ALIASES.get(name, name)
        if name in ("standard", "gregorian", "julian") and re.search("since +0+-", unit):
            name = "proleptic_gregorian"  # the only real calendar with a year 0
        return _from_objects(cftime.num2date(numbers, unit, name))
    dates = []
    for whole, fraction in zip(*np.divmod(numbers, 1), strict=True):
        digits = f"{whole:.0f}"
        if len(digits) not in _DIGITS_OF_DATE:
            raise ValueError(digits)
        date = datetime.datetime.strptime(digits, _DIGITS_OF_DATE[len(digits)])
        if len(digits) == 6:  # a month, which is dated by its middle
            fraction = calendar.monthrange(date.year, date.month)[1] / 2
        dates.append(np.datetime64(date, "s") + _as_duration(fraction))
    return np.array(dates, "M8[s]")


def _as_duration(days: Any) -> Any:
    return np.round(days * 86400).astype("m8[s]")
