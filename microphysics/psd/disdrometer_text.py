"""Readers for the text tables of a disdrometer's drop counts and of the limits of its bins."""

import contextlib
import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from microphysics.psd.disdrometer import DISDROMETER_FORMATS, SENSORS, DisdrometerRecord
from radtran import InputError, Measure
from radtran.core import (
    Array,
    AssumptionWarning,
    UnknownFormatError,
    are_few,
    fills_to_nan,
    prefix_errors_with,
    report_bad_values,
    warn,
)
from radtran.io import (
    Column,
    Headings,
    Table,
    find_numeric_table,
    find_table,
    is_missing,
    is_number,
    parse_unambiguous_times,
    read_lines,
)

CountColumns = Sequence[str] | Sequence[int] | slice
"""The columns that hold the counts, by their headings or by their positions from 0."""

_LENGTH_UNIT = re.compile(r"[(\[]([mcu]?m)[)\]]|(?:_|\bin |/ ?)([mcu]m)\b(?![\^*/])")
_NUMBERED_HEADING = re.compile(r"(\D*?)[ _(\[]*(\d+(?:[.,]\d+)?)(?: ?[-–_] ?[\d.,]+)?(\D*)")
_COUNT_PREFIX = re.compile(r"n|nd?rops?|counts?|drops?|num\w*", re.IGNORECASE)
_CALENDAR_FIELDS = "year", "month", "day", "day_of_year", "hour", "minute", "second"
_OTHER_COLUMNS = Headings(
    dict.fromkeys(["date", "time", *_CALENDAR_FIELDS])
    | {"sampling_interval": Measure("s", 0, np.inf)}
)
_APU_FIELDS = "year", "day_of_year", "hour", "minute"
_APU_BIN_COUNT = 32
_MIN_BIN_COUNT = 3  # numbered headings in a row that are taken for bins


def read_text(
    path: str | PathLike[str], bin_count: int | None, columns: CountColumns | None
) -> DisdrometerRecord:
    """Read a table with a spectrum in each row.

    Parameters
    ----------
    path : str or path-like
        The file.
    bin_count : int or None
        The number of bins, if the user gave their limits.
    columns : sequence of str, sequence of int, slice or None
        The columns of the counts, if the user gave them.
    """
    try:
        lines = read_lines(path)
        with prefix_errors_with(path):
            if columns is not None:
                return _read_stated_columns(lines, columns)
            return _read_inferred_columns(lines, bin_count, path)
    except UnknownFormatError as error:
        raise UnknownFormatError(
            f"{error} The formats that are read are {DISDROMETER_FORMATS}."
        ) from None


def _read_inferred_columns(
    lines: Sequence[str], bin_count: int | None, path: str | PathLike[str]
) -> DisdrometerRecord:
    """Read the counts under numbered headings, or else all the numbers of each row."""
    try:
        record = _read_numbered_columns(lines, bin_count)
    except InputError:
        with contextlib.suppress(InputError):  # a header need not fit the rows of plain counts
            return _read_without_header(lines, bin_count, path)
        raise
    return record or _read_without_header(lines, bin_count, path)


def _read_numbered_columns(lines: Sequence[str], bin_count: int | None) -> DisdrometerRecord | None:
    """Read the counts under headings such as ``n1`` to ``n20``, or return None without those."""

    def bin_headings(cells: Sequence[str]) -> list[str]:
        return [cells[n] for run in _numbered_runs(cells, bin_count) for n in run]

    if (table := find_table(lines, bin_headings, bool)) is None or not table.rows:
        return None
    runs = _numbered_runs(table.header, bin_count)
    prefixes = [_NUMBERED_HEADING.sub(r"\1", table.header[run[0]]) for run in runs]
    count_runs = [run for run, p in zip(runs, prefixes, strict=True) if _COUNT_PREFIX.fullmatch(p)]
    if len(runs := count_runs or runs) > 1:
        choices = " or ".join(f"{table.header[r[0]]} to {table.header[r[-1]]}" for r in runs)
        raise InputError(f"the counts could be {choices}; state them as columns.")
    return _read_headed_table(table, runs[0])


def _numbered_runs(cells: Sequence[str], bin_count: int | None) -> list[list[int]]:
    """Return the positions of each run of headings that differ only by a number, in its order.

    The number may be a bin's or its diameter. A line of mere numbers has no such run.
    """
    matches = [_NUMBERED_HEADING.fullmatch(cell) for cell in cells]
    runs = []
    for affixes, group in itertools.groupby(
        enumerate(matches), lambda item: item[1] and (item[1][1], item[1][3])
    ):
        numbers = {n: float(match[2].replace(",", ".")) for n, match in group if match}
        is_long_enough = len(numbers) == bin_count if bin_count else len(numbers) >= _MIN_BIN_COUNT
        if not (affixes and is_long_enough and len(set(numbers.values())) == len(numbers)):
            continue
        others = [cell for n, cell in enumerate(cells) if n not in numbers and cell]
        # pandas writes a blank over the rows' numbers.
        is_among_words = len(others) > (1 if cells[0] else 0) and all(
            cell[0].isalpha() and not is_missing(cell) for cell in others
        )
        run = sorted(numbers, key=numbers.__getitem__)
        if not is_number(cells[run[0]]) or (is_among_words and len(run) > 6 and run == sorted(run)):
            runs.append(run)
    return runs


def _read_stated_columns(lines: Sequence[str], columns: CountColumns) -> DisdrometerRecord:
    """Read the counts from the columns that the user names or numbers."""
    stated: Any = columns if isinstance(columns, slice) or np.ndim(columns) != 1 else list(columns)
    if isinstance(stated, list) and stated and all(isinstance(name, str) for name in stated):
        names = [name.lower() for name in stated]
        table = find_table(
            lines,
            lambda cells: [cell.lower() for cell in cells if cell.lower() in names],
            lambda present: sorted(present) == sorted(names),
        )
        if table is None or not table.rows:
            raise InputError(f"has no rows under the headings {', '.join(stated)}; check columns.")
        headings = [cell.lower() for cell in table.header]
        return _read_headed_table(table, [headings.index(name) for name in names])
    table, label_count = find_numeric_table(lines)
    try:
        positions = [int(position) for position in np.arange(len(table.header))[stated]]
    except (IndexError, TypeError):
        raise InputError(
            f"columns={columns!r} is neither a list of headings nor positions among the table's "
            f"{len(table.header)} columns, such as range(4, 24); they count from 0."
        ) from None
    table = _without_heading_of_diameters(table, positions)
    if _has_apu_times(table) and min(positions, default=0) == len(_APU_FIELDS):
        coords = _calendar_coordinates(table, {name: n for n, name in enumerate(_APU_FIELDS)})
    else:
        coords = _label_coordinates(table, range(label_count))
    return DisdrometerRecord(_counts(table, positions, coords))


def _read_headed_table(table: Table, positions: list[int]) -> DisdrometerRecord:
    """Read the counts at `positions`, and the time and the interval by their headings."""
    others = _OTHER_COLUMNS.locate(
        ["" if n in positions else c for n, c in enumerate(table.header)]
    )
    while len(table.rows) > 1 and _is_part_of_header(table.rows[0]):
        table = table.without_first_row()
    table = _without_heading_of_diameters(table, positions)
    record = DisdrometerRecord(
        _counts(table, positions, _row_coordinates(table, positions, others))
    )
    if (column := others.get("sampling_interval")) and column.unit:
        seconds = table.numbers_despite_bad_cells(column.position)
        record.interval = xr.DataArray(seconds, dims="spectrum", attrs={"units": column.unit})
    headings = [table.header[position].lower() for position in positions]
    has_rain_amount = any(re.match(r"rat?\b", heading.lower()) for heading in table.header)
    if headings == [f"n{n}" for n in range(1, 21)] and has_rain_amount:  # the RD-80's software
        record.limits, record.area = SENSORS["RD-80"].limits, SENSORS["RD-80"].area
    return record


def _is_part_of_header(row: Sequence[str]) -> bool:
    """Return whether a row has neither a time nor a number, as a row of units has not."""
    has_number = any(is_number(cell) or cell.lower() == "nan" for cell in row)
    return not has_number and not any(character.isdigit() for character in row[0])


def _read_without_header(
    lines: Sequence[str], bin_count: int | None, path: str | PathLike[str]
) -> DisdrometerRecord:
    """Read a table in which only a time or a label precedes the counts."""
    table, label_count = find_numeric_table(lines)
    is_apu_width = len(table.header) == len(_APU_FIELDS) + _APU_BIN_COUNT
    if is_apu_width and bin_count in (None, _APU_BIN_COUNT) and _has_apu_times(table):
        if bin_count is None:
            warn(
                f"{path}: is laid out like the files of NASA's Parsivels, so their bins and area "
                'are used. State sensor="APU", or give limits and area.',
                AssumptionWarning,
            )
        return _read_apu(table)
    if bin_count is None:
        raise InputError(
            "does not state the limits of its bins; give limits, or a sensor: "
            f"{', '.join(SENSORS)}."
        )
    width = label_count + bin_count
    table = _restore_blank_bins(_drop_row_numbers(table, width), width)
    if len(table.header) != width:
        raise InputError(
            f"line {table.line_numbers[0]}: has {len(table.header) - label_count} numbers for "
            f"{bin_count} bins; state which are the counts, as columns=range(first, first + "
            f"{bin_count}), where the row's first cell is 0."
        )
    positions = range(label_count, width)
    table = _without_heading_of_diameters(table, positions)
    return DisdrometerRecord(
        _counts(table, positions, _label_coordinates(table, range(label_count)))
    )


def _has_apu_times(table: Table) -> bool:
    """Return whether the first row starts with a year, a day of the year, an hour and a minute."""
    ranges = range(1950, 2100), range(1, 367), range(24), range(60)
    return len(table.header) > len(ranges) and all(
        cell.isdecimal() and int(cell) in valid
        for cell, valid in zip(table.rows[0], ranges, strict=False)
    )


def _read_apu(table: Table) -> DisdrometerRecord:
    """Read NASA's one-minute spectra, which are counts if integers, and else N(D)."""
    coords = _calendar_coordinates(table, {name: n for n, name in enumerate(_APU_FIELDS)})
    positions, sensor = range(len(_APU_FIELDS), len(table.header)), SENSORS["APU"]
    density = np.column_stack([table.numbers_despite_bad_cells(n) for n in positions])
    if are_few(int((fills_to_nan(density) % 1 > 0).sum()), int((density > 0).sum())):
        counts = _counts(table, positions, coords)
        return DisdrometerRecord(counts, False, sensor.limits, sensor.area, "1 min")
    spectra = xr.DataArray(density, coords, ("spectrum", "bin"), attrs={"units": "m-3 mm-1"})
    return DisdrometerRecord(spectra, True, sensor.limits)


def _without_heading_of_diameters(table: Table, positions: Sequence[int]) -> Table:
    """Drop a first row that rises through all the bins, as counts never do."""
    first_row = [table.rows[0][position].replace(",", ".") for position in positions]
    if len(positions) > 6 and all(map(is_number, first_row)):
        is_heading = (np.diff(np.array(first_row, float)) > 0).all()
        return table.without_first_row() if is_heading else table
    return table


def _counts(table: Table, positions: Sequence[int], coords: dict[str, Any]) -> xr.DataArray:
    """Return the counts (spectrum, bin), with NaN for a few cells that are none.

    Many negative or fractional numbers are refused, so that N(D) is not read as counts.
    """
    if not positions or not table.rows:
        raise InputError("holds no counts.")
    counts: Array = fills_to_nan(
        np.column_stack([table.numbers_despite_bad_cells(position) for position in positions])
    )
    is_invalid = (counts < 0) | (counts % 1 > 0)
    if is_invalid.any():
        row, column = np.argwhere(is_invalid)[0]
        detail = f"line {table.line_numbers[row]}: {counts[row, column]:g} is not a count of drops"
        if not are_few(is_invalid.any(axis=1).sum(), (abs(counts) > 0).any(axis=1).sum()):
            raise InputError(f"{detail}; start a heading with #, and give N(D) to Binned itself.")
        report_bad_values("the counts", is_invalid.sum(), detail)
        counts[is_invalid] = np.nan
    return xr.DataArray(counts, coords, ("spectrum", "bin"))


def read_limits(path: str | PathLike[str]) -> tuple[xr.DataArray, xr.DataArray]:
    """Read the lower and upper limits of the bins, from two rows or two columns."""
    lines = read_lines(path)
    with prefix_errors_with(path):
        table, label_count = find_numeric_table(lines)
        limits = table.matrix(label_count)
        if 2 not in limits.shape:
            raise InputError("must hold the lower and upper limits in mm, as two rows or columns.")
    lower, upper = limits if len(limits) == 2 else limits.T
    attrs = {"units": _stated_unit(lines)}
    return xr.DataArray(lower, attrs=attrs), xr.DataArray(upper, attrs=attrs)


def _stated_unit(lines: Sequence[str]) -> str:
    """Return the unit of length that a heading or a row's label states; by default mm."""
    text = "\n".join(lines).replace("µ", "u").replace("μ", "u")
    units = ["".join(groups) for groups in _LENGTH_UNIT.findall(text)]
    return "mm" if "mm" in units or not units else units[-1]


def _drop_row_numbers(table: Table, width: int) -> Table:
    """Drop the column in which R and pandas number the rows, under a blank in the header."""
    first_column = table.text(0)
    numbers = first_column[1:] if first_column[0] == "" else first_column
    numberings = [[str(n + start) for n in range(len(numbers))] for start in (0, 1)]
    if len(numbers) < 3 or numbers not in numberings or min(map(len, table.rows)) <= width:
        return table
    return replace(table, header=table.header[1:], rows=[row[1:] for row in table.rows])


def _restore_blank_bins(table: Table, width: int) -> Table:
    """Widen the header to include last bins that are blank in every row."""
    if len(table.header) < width <= min(map(len, table.rows)):
        return replace(table, header=[str(n + 1) for n in range(width)])
    return table


def _row_coordinates(
    table: Table, positions: Sequence[int], others: dict[str, Column]
) -> dict[str, Any]:
    """Return the times in the columns that are headed so, or else the text before the counts."""
    fields = {name: others[name].position for name in _CALENDAR_FIELDS if name in others}
    if {"year", "month", "day"} <= fields.keys() or {"year", "day_of_year"} <= fields.keys():
        return _calendar_coordinates(table, fields)
    time_positions = [others[name].position for name in ("date", "time") if name in others]
    leading = table.rows[-1][: min(positions)]
    labels = [n for n, cell in enumerate(leading) if not (is_number(cell) or is_missing(cell))]
    if "time" in others and "time" in (coords := _label_coordinates(table, time_positions)):
        has_other_text = len(time_positions) < len(labels) == len(leading)
        return (_joined_labels(table, labels) if has_other_text else {}) | coords
    return _label_coordinates(table, labels)


def _calendar_coordinates(table: Table, positions: dict[str, int]) -> dict[str, Any]:
    """Return the coordinate ``time`` from columns of the year, the day and so on."""
    fields = {name: table.numbers(position) for name, position in positions.items()}
    day_of_year = fields.pop("day_of_year", 1)
    days = 0 if {"month", "day"} <= fields.keys() else day_of_year - 1
    if np.ndim(days):
        fields |= {"month": np.ones(1), "day": np.ones(1)}
    columns = dict(zip(fields, np.broadcast_arrays(*fields.values()), strict=True))
    times = pd.to_datetime(pd.DataFrame(columns), errors="coerce") + pd.to_timedelta(days, "D")
    return {"time": ("spectrum", times.to_numpy().astype("datetime64[s]"))}


def _joined_labels(table: Table, positions: Sequence[int]) -> dict[str, Any]:
    """Return the text in some columns as the coordinate ``label``."""
    names = [" ".join(row[position] for position in positions) for row in table.rows]
    return {"label": ("spectrum", np.array(names))}


def _label_coordinates(table: Table, positions: Sequence[int]) -> dict[str, Any]:
    """Return the text in some columns as the coordinate ``time`` if it is one, or as ``label``."""
    if not positions:
        return {}
    labels = _joined_labels(table, positions)
    names = labels["label"][1].tolist()
    times = parse_unambiguous_times(names)
    if np.isnat(times).all():
        return labels
    if np.isnat(times).any():
        row = np.isnat(times).argmax()
        raise InputError(
            f"line {table.line_numbers[row]}: {names[row]!r} is no time, unlike the labels of the "
            "other rows; remove the row if it is a total."
        )
    return {"time": ("spectrum", times)}
