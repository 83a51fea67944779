"""Finding a table's header among the title lines, which may name the same quantities."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from radtran.io.aligned_text import Span, headings_over, spans_of
from radtran.io.delimited_text import (
    DELIMITERS,
    HEADER_SEARCH_LINES,
    Table,
    fit_row,
    is_comment,
    is_missing,
    is_number,
    is_rule,
    read_rows,
    split_cells,
)

NamesIn = Callable[[Sequence[str]], list[str]]
"""A function that returns our names for those cells of a line that it recognises."""

_SAMPLE_LINES = 30  # lines under a header that show the table's layout
_MAX_WORDS_IN_HEADING = 3
_MAX_LINE_LENGTH = 20_000  # characters; a longer line, as of JSON, is no header


class Header(NamedTuple):
    """A table's header.

    Attributes
    ----------
    cells : list of str
        The headings.
    line_number : int
        The number of its line, from 1.
    delimiter : str
        The character between the cells.
    spans : list of tuple
        Where each heading stands in the line, if spaces are the delimiter.
    """

    cells: list[str]
    line_number: int
    delimiter: str
    spans: list[Span]


def find_table(
    lines: Sequence[str], names_in: NamesIn, is_header: Callable[[list[str]], bool]
) -> Table | None:
    """Return the table below the header that `find_header` finds, or None if there is none."""
    if (header := find_header(lines, names_in, is_header)) is None:
        return None
    return read_rows(lines, header.line_number, header.cells, header.delimiter, spans=header.spans)


def find_header(
    lines: Sequence[str], names_in: NamesIn, is_header: Callable[[list[str]], bool]
) -> Header | None:
    """Return the header of the first table in a text, or None if there is none.

    A candidate is a line whose recognised names `is_header` accepts. The best one has rows of
    numbers under it that fit it, and then the most names. One without such rows is returned only
    if it does not look like prose, so that the reader can say what is wrong with the rows.
    """
    ranked: list[tuple[tuple[int, ...], Header]] = []
    first_row = len(lines)  # of a table of several rows, which ends the search
    for header in _candidates(lines, names_in, is_header):
        if header.line_number > first_row:
            break
        if any(header.cells == other.cells for _, other in ranked):
            continue
        rows = _fitting_rows(lines, header)
        name_count = len(names_in(header.cells))
        if len(rows) > 1:
            first_row = min(first_row, rows[0])
        if rows or 2 * name_count >= len(header.cells) or _is_delimited_table(lines, header):
            is_plain = not is_comment(lines[header.line_number - 1])
            distance = rows[0] - header.line_number if rows else 0
            ranked.append(((bool(rows), name_count, is_plain, -distance), header))
        if len(rows) > 1 and not any(map(str.strip, lines[header.line_number : first_row])):
            break
    return max(ranked, key=lambda entry: entry[0])[1] if ranked else None


def _candidates(
    lines: Sequence[str], names_in: NamesIn, is_header: Callable[[list[str]], bool]
) -> Iterator[Header]:
    """Yield each of the first lines that names the quantities, split at the first delimiter."""
    filled = (
        index for index, line in enumerate(lines) if 0 < len(line.strip()) <= _MAX_LINE_LENGTH
    )
    for index in itertools.islice(filled, HEADER_SEARCH_LINES):
        line = lines[index]
        for delimiter in DELIMITERS:
            cells = split_cells(line.lstrip("# " if delimiter == " " else "#"), delimiter)
            if sum(map(is_number, cells)) > len(cells) / 2 and not names_in(cells):
                break
            below = [lines[n] for n in _lines_below(lines, index + 1)]
            if below and below[0].startswith('"1"'):  # R writes no heading over its row names
                cells = [""] * (len(split_cells(below[0], delimiter)) == len(cells) + 1) + cells
            elif delimiter == " ":
                cells = _join_words(cells, line, below, names_in)
            if is_header(names_in(cells)):
                spans = spans_of(cells, line) if delimiter == " " else []
                yield Header(cells, index + 1, delimiter, spans)
                break


def _join_words(words: list[str], line: str, below: list[str], names_in: NamesIn) -> list[str]:
    """Keep a heading such as "Elapsed time" whole, if the rows have fewer cells than the words."""
    rows = [row for row in below if _is_data(row.split())]
    if not any(_is_data(row.split()) for row in below[:2]):
        return words
    widest = max(rows, key=lambda row: len(row.split()))
    if len(words) <= len(widest.split()):
        return words
    if aligned := headings_over(widest, line, spans_of(words, line)):
        return aligned
    joined: list[str] = []
    remaining = words
    while remaining:
        sizes = range(min(_MAX_WORDS_IN_HEADING, len(remaining)), 1, -1)
        size = next((n for n in sizes if names_in([" ".join(remaining[:n])])), 1)
        joined.append(" ".join(remaining[:size]))
        remaining = remaining[size:]
    return joined if len(joined) == len(widest.split()) else words


def _lines_below(lines: Sequence[str], start: int) -> list[int]:
    """Return the indices of the first lines from `start` that are not blank, comments or rules."""
    indices = (
        n
        for n in range(start, len(lines))
        if lines[n].strip("".join(DELIMITERS)) and not (is_comment(lines[n]) or is_rule(lines[n]))
    )
    return list(itertools.islice(indices, _SAMPLE_LINES))


def _fitting_rows(lines: Sequence[str], header: Header) -> list[int]:
    """Return the indices of the first two rows of numbers, which may follow a row of units."""
    rows: list[int] = []
    for position, index in enumerate(_lines_below(lines, header.line_number)[:3]):
        cells = fit_row(lines[index], header.cells, header.delimiter, header.spans)
        if cells is not None and _is_data(cells):
            rows.append(index)
        elif position:
            break
    return rows[:2]


def _is_delimited_table(lines: Sequence[str], header: Header) -> bool:
    """Return whether a header has a delimiter other than spaces, and numbers or nothing below."""
    below = _lines_below(lines, header.line_number)[:3]
    rows = [split_cells(lines[n], header.delimiter) for n in below]
    return header.delimiter != " " and (not rows or any(map(_is_data, rows)))


def _is_data(cells: Sequence[str]) -> bool:
    """Return whether a row has at least two cells that are numbers or marked as gaps."""
    return sum(is_number(cell) or (len(cell) > 1 and is_missing(cell)) for cell in cells) >= 2 or (
        any(map(is_number, cells)) and any(map(is_missing, cells))
    )
