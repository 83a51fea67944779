"""The reader of sounding files of the Integrated Global Radiosonde Archive (IGRA), version 2."""

import re
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from radtran.core.exceptions import InputError
from radtran.core.parameters import fills_to_nan
from radtran.io.soundings.report import SoundingReport

_HEADER = re.compile(r"#\w{11} \d{4} \d\d \d\d \d\d ")
_RECORD_LENGTH = 51
# Pressure (Pa), geopotential height (m), then in tenths: °C, % and the dew-point depression.
_FIELDS = slice(9, 15), slice(16, 21), slice(22, 27), slice(28, 33), slice(34, 39)
_SURFACE_LEVEL = "1"  # the minor level type
_MISSING_TIME = 99  # an hour or a minute


def recognizes(lines: Sequence[str]) -> bool:
    """Return whether an IGRA 2 header record is among the first lines."""
    return any(map(_HEADER.match, lines[:20]))


def read(lines: Sequence[str]) -> list[SoundingReport]:
    """Return a report for each header record and the levels that follow it."""
    starts = [n for n, line in enumerate(lines) if _HEADER.match(line)]
    ends = [*starts[1:], len(lines)]
    return [_read_sounding(lines, start, end) for start, end in zip(starts, ends, strict=True)]


def _read_sounding(lines: Sequence[str], start: int, end: int) -> SoundingReport:
    header, line_index = lines[start], start
    try:
        report = SoundingReport(
            f"at line {start + 1}", station=header[1:12], time=_sounding_time(header)
        )
        report.set_position(int(header[55:62]) / 1e4, int(header[63:71]) / 1e4)
        level_count, rows = int(header[32:36]), []
        for line_index in range(start + 1, end):
            if record := lines[line_index].rstrip():
                if len(record) < _RECORD_LENGTH:
                    raise ValueError
                rows.append([int(record[field]) for field in _FIELDS])
                if record[1] == _SURFACE_LEVEL and rows[-1][0] > 0:
                    report.surface_pressure = rows[-1][0]
    except ValueError:
        raise InputError(
            f"line {line_index + 1}: {lines[line_index].strip()!r} is not a whole IGRA 2 record; "
            "the file is truncated or its spacing was changed."
        ) from None
    if 0 < len(rows) < level_count:
        raise InputError(
            f"is truncated: the sounding at line {start + 1} has {len(rows)} of its "
            f"{level_count} levels."
        )
    table = fills_to_nan(np.array(rows, dtype=float).reshape(-1, len(_FIELDS)))
    pressure, height, temperature, relative_humidity, depression = table.T
    report.set_profile("pressure", pressure, "Pa")
    report.set_profile("height", height, "m")
    report.set_profile("temperature", temperature / 10, "degC")
    report.set_profile("dewpoint", (temperature - depression) / 10, "degC")
    report.set_profile("relative_humidity", relative_humidity / 10, "%")
    return report


def _sounding_time(header: str) -> np.datetime64:
    """Return the nominal time of a sounding, or else the time of its release."""
    hour, minute = int(header[24:26]), 0
    if hour == _MISSING_TIME:
        hour, minute = (int(part) % _MISSING_TIME for part in (header[27:29], header[29:31]))
    day = int(header[13:17]), int(header[18:20]), int(header[21:23])
    return np.datetime64(datetime(*day, hour, minute), "s")
