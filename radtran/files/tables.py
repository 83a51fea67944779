"""Delimited tables as people save them."""

import csv
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from radtran.core.compiled import Array
from radtran.core.diagnostics import InputError

_DELIMITERS = ("\t", ";", ",", "|", " ")
_BLANKS = {"", "-", "--", "nan", "na", "n/a", "#n/a", "null", "none", "missing"}
_HEADER_WITHIN = 100  # lines from the start
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?"),
}
_PROOF = {  # a mark with other than three digits after it cannot be grouping thousands
    mark: re.compile(rf"[-+]?([\d., ']*\d)?\{mark}(\d{{1,2}}|\d{{4,}})([eE].*)?|[-+]?0\{mark}\d+")
    for mark in ".,"
}


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[str]]
    line_numbers: list[int]
    decimal_mark: str

    def text(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def numbers(self, column: int) -> Array:
        """A column as floats, with blanks as NaN."""
        return np.array([self.number(row, column) for row in range(len(self.rows))])

    def without_first_row(self) -> "Table":
        return Table(self.header, self.rows[1:], self.line_numbers[1:], self.decimal_mark)

    def number(self, row: int, column: int) -> float:
        cell, line = self.rows[row][column], self.line_numbers[row]
        if cell.lower() in _BLANKS:
            return math.nan
        plain = cell
        if _GROUPED[self.decimal_mark].fullmatch(cell):
            plain = re.sub(rf"[^-+\d{self.decimal_mark}]", "", cell)
        if self.decimal_mark == "," and "." not in plain:
            plain = plain.replace(",", ".")
        if not _NUMBER.fullmatch(plain):
            raise InputError(
                f"line {line}: {cell!r} in column {self.header[column]!r} is not a number; "
                "correct it or leave the cell empty."
            )
        return float(plain)


def find_table(lines: Sequence[str], is_header: Callable[[list[str]], bool]) -> Table | None:
    """The table under the first line that `is_header` accepts, whatever delimits it."""
    for index, line in enumerate(lines[:_HEADER_WITHIN]):
        for delimiter in _DELIMITERS:
            header = _cells(line.lstrip("# " if delimiter == " " else "#"), delimiter)
            if is_header(header):
                return _read_rows(lines, index + 1, header, delimiter)
    return None


def _read_rows(lines: Sequence[str], start: int, header: list[str], delimiter: str) -> Table:
    width = max(n for n, name in enumerate(header, start=1) if name)
    rows, line_numbers = [], []
    for number, line in enumerate(lines[start:], start=start + 1):
        cells = _cells(line, delimiter)
        if not any(cells) or line.lstrip().startswith("#") or cells == header:
            continue
        if len(cells) < width or any(cells[len(header) :]):
            raise InputError(
                f"line {number}: has {len(cells)} cells under a header of {width}; "
                "the file is cut short there, or the row is not part of the table."
            )
        rows.append(cells)
        line_numbers.append(number)
    return Table(header, rows, line_numbers, _decimal_mark(rows, delimiter))


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = line.strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def _decimal_mark(rows: list[list[str]], delimiter: str) -> str:
    votes = {
        mark: sum(1 for row in rows[:1000] for cell in row if proof.fullmatch(cell))
        for mark, proof in _PROOF.items()
    }
    if votes["."] == votes[","]:
        return "," if delimiter == ";" and not any("." in c for r in rows for c in r) else "."
    return max(votes, key=lambda mark: votes[mark])
