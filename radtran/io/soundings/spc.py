"""The reader of the Storm Prediction Center's text format, which SHARPpy reads and writes too.

A sounding is a title after ``%TITLE%``, then levels between ``%RAW%`` and ``%END%``. The format
fixes the columns and their units.
"""

import re
from collections.abc import Sequence

import numpy as np

from radtran.core.exceptions import InputError
from radtran.io.delimited_text import is_number
from radtran.io.soundings.labels import note_unread_time, read_labels
from radtran.io.soundings.report import SoundingReport
from radtran.io.times import find_time

_UNITS = {"pressure": "hPa", "height": "m", "temperature": "degC", "dewpoint": "degC"}
_TITLE = re.compile(r"(?P<station>.*?)\s*(?P<time>\d{6,8}/\d{4})\S*\s*(?P<position>.*)")


def recognizes(lines: Sequence[str]) -> bool:
    """Return whether the mark that precedes the levels is among the first lines."""
    return any(_is_mark(line, "RAW") for line in lines[:200])


def read(lines: Sequence[str]) -> list[SoundingReport]:
    """Return a report for each block of levels."""
    reports, previous_end = [], 0
    for start in (n for n, line in enumerate(lines) if _is_mark(line, "RAW")):
        end = next((n for n in range(start, len(lines)) if _is_mark(lines[n], "END")), None)
        if end is None:
            raise InputError(f"is truncated: no %END% follows the %RAW% at line {start + 1}.")
        titles = [n for n in range(previous_end, start) if _is_mark(lines[n], "TITLE")]
        report = SoundingReport(f"at line {(titles[-1] if titles else start) + 1}")
        if titles:
            _read_title(report, [line for line in lines[titles[-1] + 1 : start] if line.strip()])
        rows = [
            _parse_row(lines[n], n + 1)
            for n in range(start + 1, end)
            if lines[n].strip(" \t,;") and not lines[n].lstrip().startswith(("%", "#"))
        ]
        table = np.array(rows).reshape(-1, len(_UNITS))
        for (name, unit), numbers in zip(_UNITS.items(), table.T, strict=True):
            report.set_profile(name, numbers, unit)
        reports.append(report)
        previous_end = end
    return reports


def _is_mark(line: str, name: str) -> bool:
    return line.strip(' \t,;"').upper() == f"%{name}%"


def _read_title(report: SoundingReport, lines: Sequence[str]) -> None:
    """Read a title such as ``OUN 230511/0000 35.18,-97.44``, and any labels under it."""
    read_labels(report, lines)
    if not lines:
        return
    if title := _TITLE.match(lines[0].strip(' \t,;"')):
        report.station = title["station"] or report.station
        if np.isnat(report.time):
            report.time = find_time(title["time"])
        if len(position := re.findall(r"-?\d+\.?\d*", title["position"])) == 2:
            report.set_position(*map(float, position))
    elif "HGHT" not in lines[0].upper():
        report.station = report.station or lines[0].split()[0]
        if np.isnat(report.time):
            report.time = find_time(lines[0])
    if np.isnat(report.time) and not report.notes:
        note_unread_time(report, lines[0])


def _parse_row(line: str, line_number: int) -> list[float]:
    """Return the first four values of a level. The wind follows them."""
    cells = [cell.strip(' \t"').lower() for cell in line.split("," if "," in line else None)]
    cells = [cell if cell.strip("-*/m") else "nan" for cell in cells[: len(_UNITS)]]
    if len(cells) < len(_UNITS) or not all(is_number(cell) or cell == "nan" for cell in cells):
        raise InputError(
            f"line {line_number}: {line.strip()!r} is not a level of pressure, height, "
            "temperature and dew point; correct or remove it."
        )
    return [float(cell) for cell in cells]
