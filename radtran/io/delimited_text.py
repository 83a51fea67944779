"""Parsing delimited tables, such as CSV, with any common delimiter and decimal mark."""

import contextlib
import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from radtran.core.arrays import Array
from radtran.core.bad_values import are_few, report_bad_values
from radtran.core.exceptions import InputError
from radtran.io.aligned_text import Span, cells_under

DELIMITERS = ("\t", ";", ",", "|", " ")
HEADER_SEARCH_LINES = 100  # lines from the start, but for blank ones
# Slashes are the WMO's mark for a gap, and asterisks are Fortran's for a number that does not fit.
_MISSING = re.compile(
    r"-*|[/*]+([.,][/*]+)?|-+[.,]-+|-?nan|#?n/?a|n\.a\.|null|none|m|missing", re.IGNORECASE
)
_RULE = re.compile(r"(?=.*(---|===|___))[-=_+|:\s]+")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_NON_NUMERIC_CHARACTER = re.compile(r"[^-+.0-9eE]")
_COMMENT = re.compile(r"\s*#(?!N/A|NAME\?|[A-Z]+(/0)?!)")  # but not a spreadsheet's error code
_HEADING_WITH_UNIT = re.compile(r"(?<!\S)\w[^\s()\[\]]* *[(\[][^)\]]*[)\]](?!\S)")
_NUMBER_WITH_THOUSANDS = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?"),
}
# A mark with other than three digits after it cannot be separating thousands.
_DECIMAL_MARK_EVIDENCE = {
    mark: re.compile(rf"[-+]?([\d., ']*\d)?\{mark}(\d{{1,2}}|\d{{4,}})([eE].*)?|[-+]?0\{mark}\d+")
    for mark in ".,"
}


@dataclass(frozen=True)
class Table:
    """The cells of a delimited table, as text.

    Parameters
    ----------
    header : list of str
        The headings of the columns.
    rows : list of list of str
        The cells of each row.
    line_numbers : list of int
        The line of the file on which each row stands, from 1, for messages.
    decimal_mark : {".", ","}
        The decimal mark of the table's numbers.
    header_line : int, optional
        The line of the header, from 1, or 0 if the table has none.
    """

    header: list[str]
    rows: list[list[str]]
    line_numbers: list[int]
    decimal_mark: str
    header_line: int = 0

    def text(self, column: int) -> list[str]:
        """Return the cells of a column as text."""
        return [row[column] for row in self.rows]

    def numbers(self, column: int) -> Array:
        """Return the cells of a column as floats, with NaN for missing values."""
        cells = self.text(column)
        if self.decimal_mark == "." and not _NON_NUMERIC_CHARACTER.search("".join(cells)):
            with contextlib.suppress(ValueError):
                return np.array(cells, float)
        return np.array([self.number(row, column) for row in range(len(self.rows))])

    def numbers_despite_bad_cells(self, column: int) -> Array:
        """Return a column as `numbers` does, but count a few cells of other text as bad values."""
        with contextlib.suppress(InputError):
            return self.numbers(column)
        numbers, bad_rows = np.full(len(self.rows), np.nan), []
        for row in range(len(self.rows)):
            try:
                numbers[row] = self.number(row, column)
            except InputError:
                bad_rows.append(row)
        first = bad_rows[0]
        if not are_few(len(bad_rows), len(bad_rows) + int(np.isfinite(numbers).sum())):
            self.number(first, column)  # raises
        detail = f"{self.rows[first][column]!r} on line {self.line_numbers[first]} is not a number"
        report_bad_values(self.header[column], len(bad_rows), detail)
        return numbers

    def matrix(self, first_column: int, rows: int | None = None) -> Array:
        """Return floats (row, column) from `first_column` on, for all rows or the first `rows`."""
        columns, row_indices = range(first_column, len(self.header)), range(len(self.rows))[:rows]
        return np.array([[self.number(row, column) for column in columns] for row in row_indices])

    def without_first_row(self) -> "Table":
        """Return the table without its first row, which may hold units or the limits of bins."""
        return replace(self, rows=self.rows[1:], line_numbers=self.line_numbers[1:])

    def number(self, row: int, column: int) -> float:
        """Return one cell as a float or NaN, and refuse other text, naming its line."""
        cell, line = self.rows[row][column], self.line_numbers[row]
        if is_missing(cell):
            return math.nan
        digits = cell
        if _NUMBER_WITH_THOUSANDS[self.decimal_mark].fullmatch(cell):
            digits = re.sub(rf"[^-+\d{self.decimal_mark}]", "", cell)
        if self.decimal_mark == "," and "." not in digits:
            digits = digits.replace(",", ".")
        if not _NUMBER.fullmatch(digits):
            raise InputError(
                f"line {line}: {cell!r} in column {self.header[column]!r} is not a number; "
                "correct it or leave the cell empty."
            )
        return float(digits)


def _fits_header(row: list[str], header: list[str]) -> bool:
    """Return whether a row has a cell for every heading, and nothing beyond the header."""
    return len(row) >= len(strip_trailing_blanks(header)) and not any(row[len(header) :])


def fit_row(
    line: str, header: list[str], delimiter: str, spans: Sequence[Span] = ()
) -> list[str] | None:
    """Return a line's cells if it has one for each heading, or is aligned with their `spans`."""
    cells = split_cells(line, delimiter)
    if _fits_header(cells, header):
        return cells
    return cells_under(spans, line) if spans else None


def strip_trailing_blanks(cells: list[str]) -> list[str]:
    """Return the cells up to the last one that is not empty."""
    return cells[: max((n for n, cell in enumerate(cells, start=1) if cell), default=0)]


def is_number(cell: str) -> bool:
    """Return whether a cell is a number, with a point or a comma as its decimal mark."""
    return bool(_NUMBER.fullmatch(cell.replace(",", ".")))


def is_missing(cell: str) -> bool:
    """Return whether a cell is blank, or marks a gap as ``NaN`` and ``/////`` do."""
    return bool(_MISSING.fullmatch(cell))


def is_comment(line: str) -> bool:
    """Return whether a line starts with "#", other than in a spreadsheet's error code."""
    return bool(_COMMENT.match(line))


def is_rule(line: str) -> bool:
    """Return whether a line is a rule of dashes or the like."""
    return bool(_RULE.fullmatch(line))


def read_rows(
    lines: Sequence[str],
    start: int,
    header: list[str],
    delimiter: str,
    has_header: bool = True,
    spans: Sequence[Span] = (),
) -> Table:
    """Read a table from ``lines[start:]``, skipping empty lines, comments and rules.

    If the table `has_header` on the line before, repeats of that are skipped too, as they occur in
    concatenated files. A row that does not fit the header, or its `spans`, is refused.
    """
    rows: list[list[str]] = []
    line_numbers = []
    header_cells = split_cells(lines[start - 1], delimiter) if has_header else None
    for number, line in enumerate(lines[start:], start=start + 1):
        cells = split_cells(line, delimiter)
        if not any(cells) or is_comment(line) or (has_header and cells in (header, header_cells)):
            continue
        fits = _fits_header(cells, header)
        if is_rule(line) and not (fits and len(rows) > 1):  # further down, dashes are gaps
            continue
        if not fits and (aligned := cells_under(spans, line) if spans else None):
            is_cut_short = number == len(lines) and not aligned[-1]
            cells, fits = (cells, False) if is_cut_short else (aligned, True)
        elif not (fits or rows or any(map(is_number, cells))):
            cells = _unit_cells(line, delimiter, len(header))
            fits = _fits_header(cells, header)
        if not fits:
            width = len(strip_trailing_blanks(header))
            cause = "the file is cut short there" if len(cells) < width else "a cell is split"
            raise InputError(
                f"line {number}: has {len(cells)} cells where the table has {width}; {cause}, or "
                "the row is not part of the table."
            )
        rows.append(cells)
        line_numbers.append(number)
    return Table(
        header, rows, line_numbers, _infer_decimal_mark(rows, delimiter), start * has_header
    )


def _unit_cells(line: str, delimiter: str, width: int) -> list[str]:
    """Split a row of units, which may stop early, or have spaces within a unit such as "deg C"."""
    cells = split_cells(line, delimiter)
    if delimiter != " ":
        return cells + [""] * (width - len(cells))
    for pattern in (r"\S+(?: \S+)*", r"(?i)(?:deg\w*\.? (?=[ckf]\b))?\S+(?: (?:a?msl|asl|agl)\b)?"):
        if len(phrases := re.findall(pattern, line)) == width:
            return phrases
    return cells


def split_cells(line: str, delimiter: str) -> list[str]:
    """Split a line into stripped cells. Between spaces, "Pressure (hPa)" stays one cell."""
    if delimiter == " ":
        line = line.strip() if '"' in line else _HEADING_WITH_UNIT.sub(r'"\g<0>"', line.strip())
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def _infer_decimal_mark(rows: list[list[str]], delimiter: str) -> str:
    """Return the decimal mark for which the first thousand rows hold the most evidence.

    In a tie, it is a comma only if semicolons delimit the cells and none of them holds a point.
    """
    votes = {
        mark: sum(1 for row in rows[:1000] for cell in row if evidence.fullmatch(cell))
        for mark, evidence in _DECIMAL_MARK_EVIDENCE.items()
    }
    if votes["."] == votes[","]:
        return "," if delimiter == ";" and not any("." in c for r in rows for c in r) else "."
    return max(votes, key=lambda mark: votes[mark])
