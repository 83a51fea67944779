"""Parsing dates and times from text, where its form settles the order of day and month."""

import re
from collections.abc import Sequence
from datetime import datetime

import numpy as np
import pandas as pd

NO_TIME = np.datetime64("NaT", "s")

_YEAR_FIRST = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?")
_DAY_FIRST = re.compile(r"\d\d?(\.\d\d?\.|[- ][A-Za-z]{3,9}[- ])\d{4}")

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_DAY = r"(?P<day>\d\d?)(st|nd|rd|th)?"
_DATES = [
    re.compile(rf"(?<![\d.:]){pattern}", re.IGNORECASE)
    for pattern in (
        r"(?P<year>\d{4})([-/.]|, )(?P<month>\d\d?)([-/.]|, )(?P<day>\d\d?)(?!\d)",
        rf"{_DAY}[- ]*{_MONTH}[-, ]*(?P<year>\d{{4}}|\d\d)(?![\d:])",
        rf"\b{_MONTH} +{_DAY},? +(?P<year>\d{{4}})(?!\d)",
        r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})(?!\d)",
        r"(?P<day>1[3-9]|[23]\d)[-/](?P<month>\d\d?)[-/](?P<year>\d{4})(?!\d)",
        r"(?P<month>\d\d?)[-/](?P<day>1[3-9]|[23]\d)[-/](?P<year>\d{4})(?!\d)",
        r"(?P<year>(19|20)?\d\d)(?P<month>\d\d)(?P<day>\d\d)(?=/\d{4})",  # GEMPAK's 230511/0000
        r"(?<![a-z])(?P<year>(19|20)\d\d)(?P<month>[01]\d)(?P<day>[0-3]\d)(?!\d)",
    )
]
_DATE_MARK = "@"  # stands for the date in a text while its time of day is sought
_CLOCKS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?<![-+\d:])(?P<hour>\d\d?):(?P<minute>\d\d)(:(?P<second>\d\d)(\.\d+)?)?"
        r"( ?(?P<half>[ap])m\b)?( ?(UTC|GMT)? ?(?P<offset>[-+]\d\d?(:?\d\d)?)(?![\d.]))?",
        rf"{_DATE_MARK}[/T_ ](?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)?(?![\d.])",
        r"(?<![\d.])(?P<hour>\d\d?)(?P<minute>\d\d)? ?(Z|UTC?|GMT)\b",
    )
]
_LOCAL_TIME = re.compile(r"\b((?i:local)|LT|[A-Z]{1,2}[SD]T|CET)\b")
_CENTURY_PIVOT = 45  # a year of two digits below this is in the 2000s


def parse_unambiguous_times(texts: Sequence[str]) -> np.ndarray:
    """Parse texts such as ``2021-02-01 12:00``, ``1.2.2021`` or ``1 Feb 2021`` as times in UTC.

    The result is a ``datetime64[s]`` array. A date with dots is read as day.month.year. The result
    is NaT where a text is not a time, or is ambiguous, like ``01/02/2021``.
    """
    times = np.full(len(texts), NO_TIME)
    for pattern in (_YEAR_FIRST, _DAY_FIRST):
        if rows := [n for n, text in enumerate(texts) if pattern.match(text)]:
            parsed = pd.to_datetime(
                [texts[n] for n in rows],
                format="mixed",
                dayfirst=pattern is _DAY_FIRST,
                utc=True,
                errors="coerce",
            )
            times[rows] = parsed.tz_localize(None).to_numpy()
    return times


def find_time(text: str) -> np.datetime64:
    """Return the time in UTC that a line of prose states, such as ``at 12Z 01 Feb 2021``.

    The date and the time of day may stand in either order, and a date alone means its midnight.
    The result is NaT if the text holds no valid date, an ambiguous one, or a local time.
    """
    date = next(filter(None, (pattern.search(text) for pattern in _DATES)), None)
    if date is None:
        return NO_TIME
    rest = text[: date.start()] + _DATE_MARK + text[date.end() :]
    clock = next(filter(None, (pattern.search(rest) for pattern in _CLOCKS)), None)
    parts = clock.groupdict() if clock else {}
    if _LOCAL_TIME.search(text[min(date.start(), clock.start()) :] if clock else "") or (
        "local" in text.lower() and "utc" not in text.lower()
    ):
        return NO_TIME
    year, month = int(date["year"]), date["month"].lower()
    if year < 100:
        year += 2000 if year < _CENTURY_PIVOT else 1900
    hour, minute, second = (int(parts.get(name) or 0) for name in ("hour", "minute", "second"))
    if half := parts.get("half"):
        hour = hour % 12 + 12 * (half.lower() == "p")
    try:
        month_number = int(month) if month.isdigit() else _MONTHS.index(month) + 1
        time = datetime(year, month_number, int(date["day"]), hour, minute, second)
    except ValueError:
        return NO_TIME
    return np.datetime64(time, "s") - _utc_offset(parts.get("offset") or "+0")


def _utc_offset(text: str) -> np.timedelta64:
    """Return the offset from UTC that is written like ``+2``, ``-06:00`` or ``+0530``."""
    digits = text[1:].replace(":", "")
    hours, minutes = divmod(int(digits), 100) if len(digits) > 2 else (int(digits), 0)
    return np.timedelta64(int(f"{text[0]}{60 * hours + minutes}"), "m")
