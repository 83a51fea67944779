"""Recognising the quantity and the unit of a table's columns, however the headings are spelled."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from radtran.core.exceptions import InputError
from radtran.core.parameters import Measure
from radtran.core.quantities import convert_units
from radtran.io.delimited_text import Table, find_table, is_number
from radtran.io.names import implied_unit, rank_of_name, recognize_name

_NAME_WITH_BRACKETED_UNIT = re.compile(r"(.*?)[\s_]*[(\[](.*)[)\]]\s*")
_R_STYLE_HEADING = re.compile(r"(.+?)\.\.+(.+)\.")  # R turns spaces, brackets and slashes into dots
_UNIT_SEPARATOR = re.compile(r"[_ ]in[_ ]|[_/, ]+")
_UNITS_OF_LABEL_COLUMNS = ("utc", "deg", "degree", "degrees")


class Column(NamedTuple):
    """A recognised column: its position from 0, and its unit if the table states one."""

    position: int
    unit: str | None


def normalize_heading(heading: str) -> str:
    """Return a heading in lower case, with one underscore between its words."""
    return re.sub(r"(?:[\s_-]|(?<=[a-z])\.)+", "_", heading.strip().lower())


@dataclass(frozen=True)
class Headings:
    """The vocabulary of one kind of table, such as a sounding.

    Parameters
    ----------
    name_of : callable
        A function that takes a heading from `normalize_heading`, without its unit. It returns our
        name for the quantity, or None for a column of no interest.
    measure_of : callable
        A function that takes such a name and returns its `Measure`, or None for a column that only
        labels the rows.
    wanted : tuple of str, optional
        The quantities of `radtran.io.names` to recognise where `name_of` gives None.
    """

    name_of: Callable[[str], str | None]
    measure_of: Callable[[str], Measure | None]
    wanted: tuple[str, ...] = ()

    @classmethod
    def for_quantities(cls, measures: Mapping[str, Measure | None]) -> "Headings":
        """Return the vocabulary of some quantities of `radtran.io.names`, given their measures."""
        return cls(lambda _: None, measures.get, tuple(measures))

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
        table = find_table(lines, lambda cells: has_required_names(self.names_in(cells)))
        if table is None:
            return None
        columns = self._locate_columns(table.header)
        if not table.rows:
            return table, columns
        first_row = {
            name: table.rows[0][position].strip("()[]") for name, (position, _) in columns.items()
        }
        if not self._is_unit_row(first_row):
            return table, columns
        for name, (position, unit) in columns.items():
            row_unit = first_row[name] if first_row[name].strip("-") else None
            if unit and row_unit and self._units_conflict(name, unit, row_unit):
                raise InputError(
                    f"line {table.line_numbers[0]}: gives {row_unit!r} for the column "
                    f"{table.header[position]!r}, which has another unit; keep one."
                )
            columns[name] = Column(position, unit or row_unit)
        return table.without_first_row(), columns

    def names_in(self, header: Sequence[str]) -> list[str]:
        """Return our names for those cells of a header that are recognised."""
        return [name for name, *_ in map(self._parse_heading, header) if name]

    def _locate_columns(self, header: Sequence[str]) -> dict[str, Column]:
        """Return the recognised columns by name, and refuse two of the same meaning."""
        columns: dict[str, Column] = {}
        ranks: dict[str, int] = {}
        for position, cell in enumerate(header):
            name, unit, rank = self._parse_heading(cell)
            if name is None or rank > ranks.get(name, rank):
                continue
            if rank == ranks.get(name):
                raise InputError(
                    f"the columns {header[columns[name].position]!r} and {cell!r} both mean "
                    f"{name}; rename or remove one."
                )
            columns[name], ranks[name] = Column(position, unit), rank
        return columns

    def _parse_heading(self, cell: str) -> tuple[str | None, str | None, int]:
        """Return the name and the unit that a heading gives, each None if it gives none.

        It understands "Pressure (hPa)", "pressure [hPa]", "pressure_hPa" and "pressure / hPa".
        """
        if r_style := _R_STYLE_HEADING.fullmatch(cell):
            cell = f"{r_style[1]} ({r_style[2].replace('.', '_')})"
        splits: list[tuple[str, str]] = [(cell, "")]
        if bracketed := _NAME_WITH_BRACKETED_UNIT.fullmatch(cell):
            splits = [(bracketed[1], bracketed[2].strip())]
        else:
            separators = reversed(list(_UNIT_SEPARATOR.finditer(cell)))
            splits += [
                (cell[: separator.start()], cell[separator.end() :]) for separator in separators
            ]
        for words, unit in splits:
            name, rank = self.name_of(normalize_heading(words)), 0
            if not name and (name := recognize_name(words, self.wanted, unit)):
                rank = rank_of_name(words, name)
            if name and (bracketed or not unit or self._is_unit(name, unit)):
                return name, unit if unit.strip("-") else implied_unit(words), rank
        return None, None, 0

    def _is_unit(self, name: str, text: str) -> bool:
        """Return whether a text is a unit of this quantity, as "K" is and "error" is not."""
        if (measure := self.measure_of(name)) is None:
            return text.lower() in _UNITS_OF_LABEL_COLUMNS
        return bool(re.match(r"[^-+.\d]", text)) and measure.accepts(text)

    def _is_unit_row(self, cells: dict[str, str]) -> bool:
        """Return whether a row, given as cells by name, holds units and not values."""
        quantity_cells = {name: cell for name, cell in cells.items() if self.measure_of(name)}
        if any(is_number(cell) and cell != "1" for cell in quantity_cells.values()):
            return False
        return set(quantity_cells.values()) == {"-"} or any(
            cell.lower() != "nan" and self._is_unit(name, cell)
            for name, cell in quantity_cells.items()
        )

    def _units_conflict(self, name: str, *units: str) -> bool:
        """Return whether two units both suit the quantity, but differ from each other."""
        measure = self.measure_of(name)
        if measure is None or not all(map(measure.accepts, units)):
            return False
        first, second = (convert_units(np.ones(1), unit, measure.unit) for unit in units)
        return not np.allclose(first, second)
