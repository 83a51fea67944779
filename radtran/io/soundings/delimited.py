"""The reader of soundings in tables with a level in each row, such as CSV and Vaisala's exports.

Units stand in the headings, in a row under them, or in a list above the table. A title block may
give the station, the time and the position.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from radtran.core.arrays import Array
from radtran.core.exceptions import InputError
from radtran.core.measures import HEIGHT, HUMIDITIES
from radtran.io.column_headings import Column, Headings
from radtran.io.delimited_text import Table, is_number
from radtran.io.header_search import find_header
from radtran.io.soundings.labels import note_unread_time, parse_angle, read_labels, without_html
from radtran.io.soundings.report import SOUNDING_MEASURES, SoundingReport
from radtran.io.times import NO_TIME, find_time, parse_unambiguous_times

_HEIGHT_ABOVE_GROUND = replace(HEIGHT, unit="m AGL")
_LABELS = "latitude", "longitude", "station", "sounding", "date", "time", "elapsed_time"
_HEADINGS = Headings(
    {**SOUNDING_MEASURES, "height_above_ground": _HEIGHT_ABOVE_GROUND, **dict.fromkeys(_LABELS)}
)
_CLOCK = re.compile(r"-?\d+([.,]\d+)?|\d+([: ] *\d\d?){1,2}([.,]\d+)?")  # 75.5, 1:15 or 0:01:15
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d:\d\d(\.\d+)?")
_LISTED_UNIT = re.compile(r"\s*(\S+)\s+(\S+)\s+(float|double)\b")  # DigiCORA's list of records
_REMARK = re.compile(r"\s*[A-Za-z]+( [A-Za-z]+)*(\s*:| [A-Za-z]+[^,;\t\d]*$)")
_IOWA_SURFACE_CODE = "9"


def read(lines: Sequence[str], units: Mapping[str, str]) -> list[SoundingReport] | None:
    """Return the soundings of one table or of several joined, or None if there is no such table.

    `units` gives the units of the columns whose header states none, by quantity or by heading.
    """
    if next((line for line in lines if line.strip()), "").lstrip().startswith("<"):
        lines = [without_html(line) for line in lines]  # a table that was saved as a web page
    reports = []
    for export in _split_exports(lines):
        if (parsed := _HEADINGS.read(export, _names_a_sounding)) is None:
            return None
        table, columns = parsed
        reports += _read_table(table, columns, export[: table.header_line - 1], units)
    return reports


def _names_a_sounding(names: list[str]) -> bool:
    return len(SOUNDING_MEASURES.keys() & names) >= 2


def _split_exports(lines: Sequence[str]) -> Iterator[list[str]]:
    """Yield each table that has a title block of its own, with the lines before that blanked.

    A header that is repeated alone, or with the same title block, only starts a new page.
    """
    header = find_header(lines, _HEADINGS.names_in, _names_a_sounding)
    lines, starts = list(lines), [0]
    if header is not None:
        words = lines[header.line_number - 1].split()
        title = {line.strip() for line in lines[: header.line_number - 1]}
        for n in range(header.line_number, len(lines)):
            if words[-1] in lines[n] and lines[n].split() == words:
                start = next(m for m in range(n, -1, -1) if m == 0 or _is_row(lines[m - 1]))
                if start < header.line_number:
                    continue
                block = {line.strip() for line in lines[start:n]}
                if block - title - {""}:
                    starts.append(start)
                    title = block
                else:
                    end = next((m for m in range(n, len(lines)) if _is_row(lines[m])), len(lines))
                    lines[start:end] = [""] * (end - start)
    for start, end in pairwise([*starts, len(lines)]):
        yield [""] * start + _without_closing_remarks(_without_appendix(lines[start:end]))


def _without_appendix(lines: list[str]) -> list[str]:
    """Return lines without the short and narrower tables, as of tropopauses, under the levels."""
    first = next((n for n, line in enumerate(lines) if _is_row(line)), len(lines))
    for n in range((first + len(lines)) // 2 + 1, len(lines)):
        if lines[n].strip() and not lines[n - 1].strip() and not re.search(r"\d", lines[n]):
            widths = [len(_cells(line)) for line in lines[n:] if _is_row(line)]
            if max(widths, default=0) < len(_cells(lines[first])):
                return lines[:n]
    return lines


def _without_closing_remarks(lines: list[str]) -> list[str]:
    """Return lines without any prose under the last row, such as why the sounding ended."""
    end = next((n for n in range(len(lines), 0, -1) if _is_row(lines[n - 1])), len(lines))
    remarks = [line for line in lines[end:] if line.strip()]
    return lines[:end] if remarks and all(map(_REMARK.match, remarks)) else lines


def _cells(line: str) -> list[str]:
    return [cell for cell in re.split(r'[\s,;|"]+', line) if cell]


def _is_row(line: str) -> bool:
    """Return whether a line is a table's row, and not part of a title block."""
    cells = _cells(line)
    values = sum(is_number(cell) or not cell.strip("/M") for cell in cells)
    is_labelled = re.search(r"[A-Za-z] *[:=]|^\s*#", line)
    return values >= 3 and values > len(cells) / 2 and not is_labelled


def _read_table(
    table: Table, columns: Mapping[str, Column], title: Sequence[str], units: Mapping[str, str]
) -> list[SoundingReport]:
    is_above_ground = "height" not in columns and "height_above_ground" in columns
    if is_above_ground:
        columns = {**columns, "height": columns["height_above_ground"]}
    _require_quantities(columns)
    listed_units = {match[1]: match[2] for match in map(_LISTED_UNIT.match, title) if match}
    column_units = {
        name: _column_unit(name, columns[name], table, {**listed_units, **units})
        for name in SOUNDING_MEASURES
        if name in columns
    }
    numbers = {name: table.numbers(columns[name].position) for name in column_units}
    if is_above_ground:
        unit, column_units["height"] = column_units["height"], "m"
        numbers["height"] = _HEIGHT_ABOVE_GROUND.convert_and_check(
            numbers["height"], unit, "height", is_field=False
        )
    labels, track = _read_label_columns(table, columns, title)
    groups = _rows_by_sounding(labels, numbers["pressure"])
    reports = []
    for rows in groups:
        report = SoundingReport(f"at line {table.line_numbers[rows[0]]}")
        for name, unit in column_units.items():
            report.set_profile(name, numbers[name][rows], unit)
        report.track = {name: values[rows] for name, values in track.items()}
        _set_labels(
            report, {name: texts[rows[0]] for name, texts in labels.items()}, title, len(groups)
        )
        if is_above_ground:
            report.refer_heights_to_sea_level()
        if "levelcode" in table.header:
            codes = np.array([table.rows[row][table.header.index("levelcode")] for row in rows])
            surface = report.levels["pressure"][codes == _IOWA_SURFACE_CODE]
            report.surface_pressure = np.fmax.reduce(surface, initial=np.nan)
        reports.append(report)
    return reports


def _require_quantities(columns: Mapping[str, Column]) -> None:
    for choices in (["pressure"], ["height"], ["temperature"], list(HUMIDITIES)):
        if not any(name in columns for name in choices):
            raise InputError(f"has no column for {' or '.join(choices)}; add or rename one.")


def _column_unit(name: str, column: Column, table: Table, units: Mapping[str, str]) -> str:
    heading = table.header[column.position]
    unit = column.unit or units.get(name) or units.get(heading)
    if unit is None:
        raise InputError(
            f"the column {heading!r} states no unit; write the unit in the header, "
            "as in 'pressure (hPa)'."
        )
    return unit


def _read_label_columns(
    table: Table, columns: Mapping[str, Column], title: Sequence[str]
) -> tuple[dict[str, list[str]], dict[str, np.ndarray]]:
    """Return each row's station, sounding and time as text, and its `SoundingReport.track`."""
    texts = {
        name: _filled_down(table.text(columns[name].position))
        for name in ("station", "sounding", "date", "time", "elapsed_time")
        if name in columns
    }
    track = {
        name: _read_angles(table, columns[name].position, name)
        for name in ("latitude", "longitude")
        if name in columns
    }
    clock = texts.pop("elapsed_time", None)
    cells = texts.get("time", [])
    if cells and "date" not in texts and _TIME_OF_DAY.fullmatch(cells[0]):
        read_labels(launch := SoundingReport(""), title)
        if launch.time == (day := launch.time.astype("M8[D]")):  # the title gives a date alone
            texts["date"] = [str(day)] * len(cells)
    if len(set(cells)) > len(cells) / 10 + 1 and all(map(_CLOCK.fullmatch, cells[::10])):
        clock = clock or cells
        if "date" not in texts or ":" not in cells[-1]:  # it times the flight, and labels nothing
            del texts["time"]
    if clock:
        track["elapsed_time"] = np.array([_clock_seconds(cell) for cell in clock])
    if {"date", "time"} <= texts.keys():  # an hour may be written 12 or 1200
        texts["time"] = [
            re.sub(r"^(\d\d??)(\d\d)?Z?$", _clock_text, cell) for cell in texts["time"]
        ]
    if parts := [texts.pop(name) for name in ("date", "time") if name in texts]:
        texts["time"] = [" ".join(cells).strip() for cells in zip(*parts, strict=True)]
        distinct, index = np.unique(texts["time"], return_inverse=True)
        times = parse_unambiguous_times(distinct.tolist())
        for n in np.flatnonzero(np.isnat(times)):
            times[n] = find_time(distinct[n])
        track["time"] = times[index]
    return texts, track


def _read_angles(table: Table, position: int, name: str) -> Array:
    """Return a column of latitudes or longitudes, as signed numbers or with their hemispheres."""
    try:
        return table.numbers(position)
    except InputError:
        angles = np.array([parse_angle(cell, name) for cell in table.text(position)])
    for row in np.flatnonzero(np.isnan(angles)).tolist():
        angles[row] = table.number(row, position)
    return angles


def _filled_down(cells: list[str]) -> list[str]:
    """Fill blank labels from above, since spreadsheets often label only a sounding's first row."""
    label = ""
    return [label := cell or label for cell in cells]


def _clock_text(digits: re.Match[str]) -> str:
    return f"{digits[1]:0>2}:{digits[2] or '00'}"


def _clock_seconds(cell: str) -> float:
    if not _CLOCK.fullmatch(cell):
        return np.nan
    parts = cell.replace(",", ".").replace(":", " ").split()
    return sum(float(part) * 60**n for n, part in enumerate(reversed(parts)))


def _rows_by_sounding(labels: Mapping[str, list[str]], pressure: Array) -> list[list[int]]:
    """Return the rows of each sounding.

    A label that changes during one flight, such as a clock time, does not separate soundings.
    """
    groups = [list(range(pressure.size))] if pressure.size else []
    for name, texts in labels.items():
        groups = [
            part
            for rows in groups
            for part in _split_by_label(rows, texts, pressure, name == "time")
        ]
    return sorted(groups)


def _split_by_label(
    rows: list[int], labels: list[str], pressure: Array, is_time: bool
) -> list[list[int]]:
    """Split rows by their labels, provided that the parts overlap in pressure."""
    parts: dict[str, list[int]] = {}
    for row in rows:
        parts.setdefault(labels[row].lower(), []).append(row)
    if len(parts) in (1, len(rows)):
        return [rows]

    def pressure_span(part: list[int]) -> float:
        valid = pressure[part][pressure[part] > 0]
        return float(np.ptp(valid)) if valid.size else 0.0

    spans, whole_span = list(map(pressure_span, parts.values())), pressure_span(rows)
    is_running_clock = is_time and max(spans) < 0.5 * whole_span
    return (
        list(parts.values()) if sum(spans) > 1.01 * whole_span and not is_running_clock else [rows]
    )


def _set_labels(
    report: SoundingReport, cells: Mapping[str, str], title: Sequence[str], count: int
) -> None:
    """Label one of a table's `count` soundings from its first row, or else from the title."""
    has_time = "time" in report.track and not np.isnat(report.track["time"][0])
    from_title = SoundingReport(report.origin)
    first_time = report.track["time"][0] if has_time else NO_TIME
    if has_time and first_time != first_time.astype("M8[D]"):
        from_title.time = first_time  # so that the title's is not sought
    read_labels(from_title, title)
    if count == 1:
        report.surface_pressure = from_title.surface_pressure
        report.surface_height = from_title.surface_height
        report.notes += from_title.notes
        # A column of dates alone gives way to the title's time on the same day.
        if not has_time or from_title.time.astype("M8[D]") == first_time:
            report.time = from_title.time
    if count == 1 or "station" not in cells:
        report.set_position(from_title.latitude, from_title.longitude)
    # An ambiguous time stays text.
    time_text = cells.get("time") if not has_time and np.isnat(report.time) else ""
    if time_text and re.search(r"\d[-/.]\w+[-/.]\d|\d{5}", time_text):
        note_unread_time(report, time_text)
    names = [cells.get("station") or from_title.station, cells.get("sounding"), time_text]
    report.station = " ".join(filter(None, names))
