"""Recognising the quantity and the unit of a table's columns, however the headings are spelled."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from radtran.core.exceptions import InputError
from radtran.core.parameters import Measure
from radtran.core.quantities import convert_units
from radtran.io.delimited_text import Table, is_missing, is_number
from radtran.io.header_search import find_table
from radtran.io.names import implied_unit, rank_of_name, recognize_name

_NAME_WITH_BRACKETED_UNIT = re.compile(r"(.*?)[\s_]*[(\[](.*)[)\]]\s*")
_R_STYLE_HEADING = re.compile(r"(.+?)\.\.+(.+)\.")  # R turns spaces, brackets and slashes into dots
_UNIT_SEPARATOR = re.compile(r"[_ ]in[_ ]|[_/, ]+")
_UNITS_OF_LABEL_COLUMNS = ("utc", "deg", "degree", "degrees")
_RANK_OF_WRONG_UNIT = 1000
_MAX_HEADING_LENGTH = 200  # characters; each separator in a heading costs a look-up


class Column(NamedTuple):
    """A recognised column: its position from 0, and its unit if the table states one."""

    position: int
    unit: str | None


class UnitRow(NamedTuple):
    """The row of units under a header, with the number of its line."""

    units: list[str]
    line_number: int


class _Heading(NamedTuple):
    """What a heading says. Of several columns of one name, that of the lowest rank is read."""

    name: str
    unit: str | None
    rank: int


def normalize_heading(heading: str) -> str:
    """Return a heading in lower case, with one underscore between its words."""
    return re.sub(r"(?:[\s_-]|(?<=[a-z])\.)+", "_", heading.strip().lower())


@dataclass(frozen=True)
class Headings:
    """The vocabulary of one kind of table, such as a sounding.

    Parameters
    ----------
    measures : mapping
        The `Measure` of each quantity that is wanted, under its key in `radtran.io.names`, or None
        for a column that only labels the rows.
    own_name_of : callable, optional
        A function for the columns that the table of names lacks, such as channels. It takes a
        heading from `normalize_heading`, without its unit, and returns a name or None.
    own_measure : Measure, optional
        The measure of those columns.
    read_as : mapping, optional
        For a quantity that stands in for another, the name of that other.
    """

    measures: Mapping[str, Measure | None]
    own_name_of: Callable[[str], str | None] = lambda _: None
    own_measure: Measure | None = None
    read_as: Mapping[str, str] = field(default_factory=dict)

    def read(
        self, lines: Sequence[str], has_required_names: Callable[[list[str]], bool]
    ) -> tuple[Table, dict[str, Column]] | None:
        """Find the table in a text, and recognise its columns.

        Parameters
        ----------
        lines : sequence of str
            The lines of the file.
        has_required_names : callable
            A function that takes the names recognised in a line, and tells if it is the header.

        Returns
        -------
        tuple of (Table, dict of str to Column) or None
            The table and its recognised columns by name, or None if there is no header. Units may
            stand in the headings or in the row below them, which is then not part of the table.
        """
        table = find_table(lines, self.names_in, has_required_names)
        if table is None:
            return None
        table, unit_row = self.split_unit_row(table)
        return table, self.locate(table.header, unit_row)

    def split_unit_row(self, table: Table) -> tuple[Table, UnitRow | None]:
        """Return a table without its row of units, and that row if there is one."""
        if not (table.rows and self._is_unit_row(table.header, table.rows[0])):
            return table, None
        units = [_strip_brackets(cell) for cell in table.rows[0]]
        return table.without_first_row(), UnitRow(units, table.line_numbers[0])

    def names_in(self, header: Sequence[str]) -> list[str]:
        """Return our names for those cells of a header that are recognised."""
        return [heading.name for heading in map(self._parse_heading, header) if heading]

    def locate(self, header: Sequence[str], unit_row: UnitRow | None = None) -> dict[str, Column]:
        """Return the best column of each name, and refuse two that are equally good."""
        row_units = [""] * len(header)
        if unit_row:
            self._check_unit_row(header, unit_row)
            row_units = unit_row.units + row_units
        candidates: dict[str, list[tuple[int, Column]]] = {}
        for position, cell in enumerate(header):
            if heading := self._parse_heading(cell, row_units[position]):
                column = Column(position, heading.unit)
                candidates.setdefault(heading.name, []).append((heading.rank, column))
        columns = {}
        for name, ranked in candidates.items():
            best, *others = [column for rank, column in ranked if rank == min(ranked)[0]]
            if others:
                raise InputError(
                    f"the columns {header[best.position]!r} and {header[others[0].position]!r} "
                    f"both mean {name}; rename or remove one."
                )
            columns[name] = best
        return columns

    def _measure_of(self, name: str) -> Measure | None:
        return self.measures.get(name, self.own_measure)

    def _parse_heading(self, cell: str, row_unit: str = "") -> _Heading | None:
        """Return what a heading says, given any unit in the row below, or None if it is unknown.

        It understands "Pressure (hPa)", "pressure [hPa]", "pressure_hPa" and "pressure / hPa".
        """
        if len(cell) > _MAX_HEADING_LENGTH:
            return None
        if r_style := _R_STYLE_HEADING.fullmatch(cell):
            cell = f"{r_style[1]} ({r_style[2].replace('.', '_')})"
        if bracketed := _NAME_WITH_BRACKETED_UNIT.fullmatch(cell):
            return self._recognize(bracketed[1], _strip_brackets(bracketed[2]) or row_unit)
        if heading := self._recognize(cell, row_unit):
            return heading
        for separator in reversed(list(_UNIT_SEPARATOR.finditer(cell))):
            unit = cell[separator.end() :]
            heading = self._recognize(cell[: separator.start()], unit or row_unit)
            if heading and (not unit or self._is_unit(heading.name, unit)):
                return heading
        return None

    def _recognize(self, words: str, unit: str) -> _Heading | None:
        """Look up a name.

        A usual name counts even with a wrong unit, so that the reader can refuse that unit.
        """
        if name := self.own_name_of(normalize_heading(words)):
            return _Heading(name, unit or None, 0)
        wanted = [*self.measures, *self.read_as]
        quantity = recognize_name(words, wanted, unit) or recognize_name(words, wanted)
        if quantity is None:
            return None
        name, rank = self.read_as.get(quantity, quantity), rank_of_name(words, quantity)
        if unit and (measure := self._measure_of(name)) and not measure.accepts(unit):
            return None if rank else _Heading(name, unit, _RANK_OF_WRONG_UNIT)
        return _Heading(name, unit or implied_unit(words), rank)

    def _is_unit(self, name: str, text: str) -> bool:
        """Return whether a text is a unit of this quantity, as "K" is and "error" is not."""
        if (measure := self._measure_of(name)) is None:
            return text.lower() in _UNITS_OF_LABEL_COLUMNS
        return bool(re.match(r"[^-+.\d]", text)) and measure.accepts(text)

    def _is_unit_row(self, header: Sequence[str], row: Sequence[str]) -> bool:
        """Return whether a row holds units and not values."""
        cells = [
            (heading.name, cell.strip("()[]"))
            for heading, cell in zip(map(self._parse_heading, header), row, strict=False)
            if heading and self._measure_of(heading.name)
        ]
        texts = {text for _, text in cells}
        if any(is_number(text) and text != "1" for text in texts):
            return False
        if all(map(is_missing, texts)) and "m" not in texts:
            return texts == {"-"}
        return any(text.lower() != "nan" and self._is_unit(name, text) for name, text in cells)

    def _check_unit_row(self, header: Sequence[str], unit_row: UnitRow) -> None:
        """Refuse a row of units that contradicts a heading."""
        for cell, row_unit in zip(header, unit_row.units, strict=False):
            heading = self._parse_heading(cell)
            if not (heading and heading.unit and row_unit):
                continue
            if self._units_conflict(heading.name, heading.unit, row_unit):
                raise InputError(
                    f"line {unit_row.line_number}: gives {row_unit!r} for the column {cell!r}, "
                    "which has another unit; keep one."
                )

    def _units_conflict(self, name: str, *units: str) -> bool:
        """Return whether two units both suit the quantity, but differ from each other."""
        measure = self._measure_of(name)
        if measure is None or not all(map(measure.accepts, units)):
            return False
        first, second = (convert_units(np.ones(1), unit, measure.unit) for unit in units)
        return not np.allclose(first, second)


def _strip_brackets(unit: str) -> str:
    """Return a unit without brackets around it, and a mere dash as an empty string."""
    unit = unit.strip()
    if unit[:1] + unit[-1:] in ("()", "[]"):
        unit = unit[1:-1].strip()
    return unit if unit.strip("-") else ""
