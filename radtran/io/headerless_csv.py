"""Parsing tables of numbers that need no header, such as a disdrometer's drop counts."""

import re
from collections.abc import Sequence

from radtran.core.exceptions import UnknownFormatError
from radtran.io.delimited_text import (
    DELIMITERS,
    HEADER_SEARCH_LINES,
    Table,
    is_missing,
    is_number,
    read_rows,
    split_cells,
    strip_trailing_blanks,
)

_HAS_DIGITS = re.compile(r"(?!\s*#).*(\d|\bnan\b)", re.IGNORECASE)  # and is no comment
_TIME = re.compile(r"\d[-/:.]\d|\d [A-Za-z]{3,9} \d")


def find_numeric_table(lines: Sequence[str]) -> tuple[Table, int]:
    """Find a table of numbers, with or without a header.

    The last row shows the delimiter and the layout. The table starts at the first line that is
    mostly numbers too, unless that line has words where the last row has a time.

    Returns
    -------
    table : Table
        The rows, with the columns headed by their numbers from 1.
    label_count : int
        The number of cells of text, such as a time, at the start of each row.
    """
    candidate_lines = [n for n, line in enumerate(lines) if _HAS_DIGITS.match(line)]
    for delimiter in DELIMITERS if candidate_lines else ():
        last_row = strip_trailing_blanks(split_cells(lines[candidate_lines[-1]], delimiter))
        label_count = next(
            (n for n, cell in enumerate(last_row) if _is_numeric(cell)), len(last_row)
        )
        if len(last_row) - label_count < 2:
            continue
        for index in candidate_lines[:HEADER_SEARCH_LINES]:
            cells = strip_trailing_blanks(split_cells(lines[index], delimiter))
            starts_with_time = _TIME.search(cells[0] if cells else "")
            is_heading = label_count and _TIME.search(last_row[0]) and not starts_with_time
            is_full_width = len(split_cells(lines[index], delimiter)) >= len(last_row)
            is_blank = (
                is_full_width and label_count and starts_with_time and len(cells) == label_count
            )
            is_sparse = (
                is_full_width
                and len(cells) > label_count + 1
                and all(map(_is_numeric, cells[label_count:]))
            )
            is_mostly_numeric = sum(map(_is_numeric, cells)) >= max(
                2, (len(last_row) - label_count) / 2
            )
            if is_blank or ((is_mostly_numeric or is_sparse) and not is_heading):
                rows = [split_cells(lines[n], delimiter) for n in candidate_lines if n >= index]
                width = max(
                    len(strip_trailing_blanks(row)) for row in rows if len(row) == len(rows[-1])
                )
                header = [f"{n}" for n in range(1, max(len(cells), width) + 1)]
                return read_rows(lines, index, header, delimiter, has_header=False), label_count
    raise UnknownFormatError("holds no table of numbers.")


def _is_numeric(cell: str) -> bool:
    """Return whether a cell holds a number or a missing value."""
    return is_missing(cell) or is_number(cell)
