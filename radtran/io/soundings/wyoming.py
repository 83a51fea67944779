"""The reader of the University of Wyoming's text listing, copied as text or saved as HTML.

The present pages give the station and its position above the table. The older ones give the
position under it.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radtran.core.exceptions import InputError
from radtran.io.soundings.labels import note_unread_time, read_labels, without_html
from radtran.io.soundings.report import SOUNDING_MEASURES, SoundingReport
from radtran.io.times import find_time

_COLUMNS = {
    "PRES": ("pressure", "hPa"),
    "HGHT": ("height", "m"),
    "TEMP": ("temperature", "degC"),
    "DWPT": ("dewpoint", "degC"),
    "RELH": ("relative_humidity", "%"),
}
_LINE_BREAK = re.compile(r"</?(?:h\d|pre|br|p|tr|title)\b[^<>]*>", re.IGNORECASE)
_CELL_END = re.compile(r"</td>", re.IGNORECASE)
_HEADER = re.compile(r"\s*PRES {2,}HGHT {2,}TEMP\b", re.IGNORECASE)
_ROW = re.compile(r"\s*\d[^:]*")
_TITLE = re.compile(
    r"(?P<before>.*?)\s*Observations\s+(?:for\s+(?:Station\s+)?(?P<after>.*?)\s+)?at\s+\d.*\d{4}",
    re.IGNORECASE,
)
_STATION = re.compile(r"\bstation +[A-Z]*\d", re.IGNORECASE)
_NO_DATA = re.compile(r"\s*(Can't get|Unable to)", re.IGNORECASE)
_TABLE_END = re.compile(r"station information|indices", re.IGNORECASE)
_WORD = re.compile(r"[A-Za-z]{3}")
_TITLE_SEARCH_LINES = 12  # lines of text above the column names


class _Line(NamedTuple):
    """A line of text without its HTML, and the number of its line in the file."""

    text: str
    number: int


def recognizes(lines: Sequence[str]) -> bool:
    """Return whether the listing's column names are among the first lines."""
    return any(_HEADER.match(line.text) for line in _plain_lines(lines[:500]))


def read(lines: Sequence[str]) -> list[SoundingReport]:
    """Return a report for each table in the listing."""
    plain = _plain_lines(lines)
    headers = [n for n, line in enumerate(plain) if _HEADER.match(line.text)]
    titles = [_find_title(plain, header) for header in headers]
    _check_titles(plain, titles)
    ends = [*titles[1:], len(plain)]
    reports: list[SoundingReport] = []
    has_footer = []
    for title, header, end in zip(titles, headers, ends, strict=True):
        report = SoundingReport(f"at line {plain[header].number}")
        # The lines above the first title are labels too, whereas others end the sounding before.
        heading = [line.text for line in plain[title:header] + plain[: 0 if reports else title]]
        footer = _read_table(report, plain[header:end])
        if title < header:
            _read_title(report, heading[: header - title])
        read_labels(report, heading + footer)
        dated = [text for text in heading if re.search(r"\d{4}", text)]
        if dated and np.isnat(report.time) and not report.notes:
            note_unread_time(report, dated[0])
        reports.append(report)
        has_footer.append("latitude" in " ".join(footer).lower())
    *earlier, last = has_footer
    is_older_page = "observations at" in plain[titles[-1]].text.lower()
    if is_older_page and earlier and all(earlier) and not last:
        raise InputError(
            f"is truncated: {reports[-1]} lacks the station information that ends the others."
        )
    return reports


def _plain_lines(lines: Sequence[str]) -> list[_Line]:
    """Return the lines that a browser shows, without empty ones and notices of missing data."""
    plain = []
    for number, line in enumerate(lines, start=1):
        parts = [line]
        if "<" in line or "&" in line:
            parts = _LINE_BREAK.split(_CELL_END.sub("\t", line))
            parts = [without_html(part) for part in parts]
        plain += [_Line(p.rstrip(), number) for p in parts if p.strip() and not _NO_DATA.match(p)]
    return plain


def _find_title(lines: Sequence[_Line], header: int) -> int:
    """Return the index of the title above some column names, or theirs if they have none."""
    title = header
    for n in reversed(range(max(header - _TITLE_SEARCH_LINES, 0), header)):
        text = lines[n].text
        if _TITLE.match(text):
            return n
        if _TABLE_END.search(text) or (_ROW.fullmatch(text) and not _WORD.search(text)):
            break
        is_footer = text.lstrip().lower().startswith("observation time")
        is_title = _STATION.search(text) or not np.isnat(find_time(text))
        if title == header and is_title and not is_footer:
            title = n
    return title


def _check_titles(lines: Sequence[_Line], titles: list[int]) -> None:
    """Refuse a title without column names, since its sounding would drop out unnoticed."""
    # A page's <TITLE> may repeat its title.
    repeats = {n - 1 for n in titles if n and lines[n - 1].text.strip() == lines[n].text.strip()}
    expected = {*titles, *repeats}
    for n, line in enumerate(lines):
        if n not in expected and "observations" in line.text.lower() and _TITLE.match(line.text):
            raise InputError(
                f"line {line.number}: no line 'PRES HGHT TEMP' follows this title; "
                "the file is truncated or damaged there."
            )


def _read_title(report: SoundingReport, lines: Sequence[str]) -> None:
    """Read the time and the station from a title, and the station's name from the line under it."""
    first, second, *_ = *lines, ""
    title = _TITLE.match(first)
    report.time = find_time(first[title.end("before") :] if title else first)
    if title and title["after"]:
        is_name = _WORD.search(second) and not re.search(r"[:=]|latitude", second, re.IGNORECASE)
        report.station = " ".join([title["after"], *(second.split() if is_name else ())])
    elif title:
        report.station = title["before"].strip()
    else:
        read_labels(report, lines)
        report.station = report.station or first.strip()


def _read_table(report: SoundingReport, lines: Sequence[_Line]) -> list[str]:
    """Store the levels under the column names that start `lines`, and return the other text."""
    # Columns are right-aligned under their names, however the page was indented.
    column_ends = {word[0].upper(): word.end() for word in re.finditer(r"\S+", lines[0].text)}
    rows, footer, in_table = [], [], True
    for line in lines[1:]:
        if in_table and _ROW.fullmatch(line.text) and not _TITLE.match(line.text):
            rows.append(_parse_row(line, column_ends))
        else:
            in_table = in_table and not _TABLE_END.search(line.text)
            footer.append(line.text)
    unit_row = lines[1].text.split() if len(lines) > 1 and not _ROW.fullmatch(lines[1].text) else []
    units = (
        dict(zip(column_ends, unit_row, strict=True)) if len(unit_row) == len(column_ends) else {}
    )
    table = np.array(rows).reshape(-1, len(_COLUMNS))
    for (heading, (name, unit)), numbers in zip(_COLUMNS.items(), table.T, strict=True):
        is_stated = heading in units and SOUNDING_MEASURES[name].accepts(units[heading])
        report.set_profile(name, numbers, units[heading] if is_stated else unit)
    return footer


def _parse_row(line: _Line, column_ends: dict[str, int]) -> list[float]:
    """Return the values of `_COLUMNS` in one line, with NaN for a blank or for asterisks."""
    cells = {word.end(): word[0] for word in re.finditer(r"[^\s*]+", line.text)}
    try:
        if not set(cells) <= set(column_ends.values()):
            raise ValueError
        return [
            float(cells.get(column_ends.get(name, 0), "nan").replace(",", ".")) for name in _COLUMNS
        ]
    except ValueError:
        raise InputError(
            f"line {line.number}: {line.text.strip()!r} is not numbers under the column names; "
            "the file is truncated or its spacing was changed."
        ) from None
