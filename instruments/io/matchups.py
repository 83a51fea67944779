"""The reader of matchup tables, with one pixel's Tb and ancillary data in each row."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from instruments.io.channel_headings import (
    drop_lookalikes,
    identify_imager,
    is_channel_heading,
    match_channels,
    without_wind,
)
from instruments.radiometer import Radiometer
from radtran import InputError, Measure
from radtran.core import (
    INCIDENCE,
    RAIN_RATE,
    SURFACE_TEMPERATURE,
    TB,
    TPW,
    WIND_SPEED,
    Array,
    AssumptionWarning,
    UnknownFormatError,
    are_few,
    counting_bad_values,
    prefix_errors_with,
    report_bad_values,
    require_optional,
    schema,
    schema_variable,
    warn,
)
from radtran.geometry import LATITUDE, LONGITUDE
from radtran.io import (
    Column,
    Headings,
    Table,
    UnitRow,
    find_header,
    find_table,
    is_missing,
    normalize_heading,
    read_lines,
)
from radtran.operators import channel_coords

_OPTIONAL_COLUMNS: dict[str, Measure | None] = {
    "latitude": LATITUDE,
    "longitude": LONGITUDE,
    "incidence": INCIDENCE,
    "surface_temperature": replace(
        SURFACE_TEMPERATURE, hint="For Celsius, head the column `sst (C)`."
    ),
    "tpw": TPW,
    "wind_speed": WIND_SPEED,
    "surface_rain": RAIN_RATE,
    "convective_fraction": Measure("1", 0, 1),
    "weight": Measure("1", 0, 1e15),
    "surface_type": None,
}
_OWN_HEADINGS = {
    "latitude": "latitude lat",
    "longitude": "longitude lon",
    "surface_temperature": "surface_temperature sst sea_surface_temperature",
    "tpw": "tpw tcwv",
    "wind_speed": "wind_speed wind",
    "surface_rain": "surface_rain rain rain_rate",
    "convective_fraction": "convective_fraction",
    "weight": "weight",
}
_READ_AS = {"sea_surface_temperature": "surface_temperature", "rain_rate": "surface_rain"}
_COORDINATES = "latitude", "longitude", "incidence"
_SURFACE_WORDS = {
    "ocean": schema.OCEAN,
    "sea": schema.OCEAN,
    "land": schema.LAND,
    "coast": schema.COAST,
    "inland_water": schema.INLAND_WATER,
    "lake": schema.INLAND_WATER,
    "sea_ice": schema.SEA_ICE,
}
_WHAT_IS_READ = (
    "What is read is text with a pixel in each row, under headings such as 10V,10H or TBV10,TBH10."
)
_SURFACE_CODES_NOTE = (
    "The numbers in surface_type are taken as 0 ocean, 1 land, 2 coast, 3 inland water and 4 sea "
    "ice; write these words to be sure."
)


def open_table(path: str | os.PathLike[str], instrument: Radiometer | None = None) -> xr.Dataset:
    r"""Read a delimited table of brightness temperatures, with one pixel in each row.

    A channel's column is headed by its name, like ``10V``, or its frequency, like ``Tb_10.65V``,
    ``TBV10`` or ``183.31±7V``; there must be at least two. A unit may follow its heading, as in
    ``sst (C)``, or stand in the next row; without one, a column has the unit given under Returns.
    Blanks and fill values become NaN.

    Parameters
    ----------
    path : str or path-like
        A text file, such as CSV.
    instrument : Radiometer, optional
        The radiometer whose channels the table holds. By default TMI, GMI, SSM/I or AMSR-E is
        identified from the headings.

    Returns
    -------
    xarray.Dataset
        The pixels in the order of the rows, with ``tb`` and whichever other columns are present:

        - ``tb`` (pixel, channel): the brightness temperature in K, with the channels in the
          instrument's order.
        - ``surface_temperature`` (pixel): in K; also headed ``sst`` or
          ``sea_surface_temperature``.
        - ``tpw`` (pixel): the total precipitable water, in kg m⁻²; also headed ``tcwv``.
        - ``wind_speed`` (pixel): at 10 m, in m s⁻¹; also headed ``wind``.
        - ``surface_rain`` (pixel): in mm h⁻¹; also headed ``rain`` or ``rain_rate``.
        - ``convective_fraction`` (pixel): from 0 to 1.
        - ``weight`` (pixel): the number of cases that the row stands for.
        - ``surface_type`` (pixel): the code for a word such as ``ocean``, ``land`` or ``coast``.

        The coordinates are ``channel``, ``frequency`` in GHz and ``polarization`` (channel) and,
        if present, ``latitude``, ``longitude`` and ``incidence`` in degrees (pixel). The attribute
        ``sensor`` names the instrument, and ``unread`` lists any columns that were not read.

    Raises
    ------
    UnknownFormatError
        If no line has the headings of two channels.
    InputError
        If the channels fit no radiometer or more than one, or many cells of a column are not
        possible values.

    Warns
    -----
    BadValuesWarning
        If a few cells are not possible values. They become NaN.
    InputWarning
        If a column under a heading that is not named above, such as ``skt``, or that of the
        incidence, cannot be read. It is left unread.
    AssumptionWarning
        If ``surface_type`` holds numbers, which are taken for this package's codes.

    Examples
    --------
    >>> import rainscene as rs
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pixels.csv")
    ...     _ = path.write_text("10V,21V,sst (C)\n170.0,220.5,27\n")
    ...     table = rs.open_table(path)
    >>> table.sensor, table.tb.values.tolist(), table.surface_temperature.values.tolist()
    ('TMI', [[170.0, 220.5]], [300.15])
    """
    require_optional("instrument", instrument, Radiometer, "GMI()")
    lines = _read_text(path)
    with prefix_errors_with(path), counting_bad_values(path):
        channel_headings = _find_channel_headings(lines, instrument)
        if not channel_headings:
            raise UnknownFormatError(
                f"is not a table of pixels: it has no heading with channels. {_WHAT_IS_READ}"
            )
        instrument = instrument or identify_imager(channel_headings)
        table, unit_row, columns = _read_channels(lines, channel_headings, instrument)
        radiometer = instrument.select(
            *(channel.name for channel in instrument.channels if channel.name in columns)
        )
        tb = np.column_stack(
            [_column_values(table, columns[channel.name], TB) for channel in radiometer.channels]
        )
        variables = {}
        for name in _OPTIONAL_COLUMNS:
            if column_and_values := _read_optional_column(table, unit_row, name, path):
                columns[name], values = column_and_values
                variables[name] = schema_variable(name, "pixel", values)
    coords = {name: variables.pop(name) for name in _COORDINATES if name in variables}
    attrs = {
        "title": f"Table of {radiometer.name}",
        "sensor": radiometer.name,
        "table": Path(path).name,
    }
    if "surface_type" in columns and _is_numbered(table.text(columns["surface_type"].position)):
        attrs["comment"] = _SURFACE_CODES_NOTE
        warn(f"{path}: {_SURFACE_CODES_NOTE}", AssumptionWarning)
    read_positions = {column.position for column in columns.values()}
    if unread := [
        name
        for position, name in enumerate(table.header)
        if name and position not in read_positions
    ]:
        attrs["unread"] = ", ".join(unread)
    variables = {"tb": schema_variable("tb", ("pixel", "channel"), tb), **variables}
    return xr.Dataset(variables, coords | channel_coords(radiometer.looks()), attrs)


def is_table(path: str | os.PathLike[str]) -> bool:
    """Tell whether a text file has a header with at least two radiometer channels."""
    return bool(_find_channel_headings(read_lines(path), None))


def _read_text(path: str | os.PathLike[str]) -> list[str]:
    try:
        return read_lines(path)
    except UnknownFormatError as error:
        raise UnknownFormatError(f"{error} {_WHAT_IS_READ}") from None


def _find_channel_headings(lines: Sequence[str], instrument: Radiometer | None) -> list[str]:
    """Return the headings of channels, from the header that has at least two."""
    channels = instrument.channels if instrument else ()
    own_words = {normalize_heading(channel.name) for channel in channels}
    headings = Headings(
        {}, lambda word: word if word in own_words or is_channel_heading(word) else None, TB
    )

    def channel_words(cells: Sequence[str]) -> list[str]:
        words = headings.names_in(without_wind(cells))
        kept = own_words.union(drop_lookalikes(words, cells))
        return [word for word in words if word in kept]

    header = find_header(lines, channel_words, lambda words: len(words) >= 2)
    return channel_words(header.cells) if header else []


def _read_channels(
    lines: Sequence[str], words: Sequence[str], instrument: Radiometer
) -> tuple[Table, UnitRow | None, dict[str, Column]]:
    """Read the table and any row of units, and find the column of each channel."""
    channels = {words[n]: name for n, name in match_channels(words, instrument).items()}
    if unmatched := [word.upper() for word, name in channels.items() if name is None]:
        channel_names = " ".join(channel.name for channel in instrument.channels)
        raise InputError(
            f"{', '.join(unmatched)} is no channel of {instrument.name}: {channel_names}."
        )
    headings = Headings(_OPTIONAL_COLUMNS, channels.get, TB, _READ_AS)
    table = find_table(
        lines, headings.names_in, lambda names: sum(n in channels.values() for n in names) >= 2
    )
    table, unit_row = headings.split_unit_row(table) if table else (None, None)
    if table is None or not table.rows:
        raise InputError("has a heading, and no rows under it.")
    columns = Headings({}, channels.get, TB).locate(without_wind(table.header), unit_row)
    return table, unit_row, columns


def _read_optional_column(
    table: Table, unit_row: UnitRow | None, name: str, path: str | os.PathLike[str]
) -> tuple[Column, np.ndarray] | None:
    """Return the column of an optional variable with its values, or None if it is not read.

    A column under one of `_OWN_HEADINGS` is meant for us, so a fault in it refuses the table. Under
    another name it may hold other data, and is then left unread.
    """
    measure = _OPTIONAL_COLUMNS[name]

    def read(headings: Headings) -> tuple[Column, np.ndarray] | None:
        if (column := headings.locate(table.header, unit_row).get(name)) is None:
            return None
        values = (
            _column_values(table, column, measure) if measure else _surface_types(table, column)
        )
        return None if values is None else (column, values)

    own_headings = dict.fromkeys(_OWN_HEADINGS.get(name, "").split(), name)
    if column_and_values := read(Headings({}, own_headings.get, measure)):
        return column_and_values
    read_as = {other: name for other in _READ_AS if _READ_AS[other] == name}
    try:
        return read(Headings({name: measure}, read_as=read_as))
    except InputError as error:
        warn(f"{path}: {name} is left unread; {error}")
        return None


def _column_values(table: Table, column: Column, measure: Measure) -> Array:
    """Convert a column to the unit of its measure. If it is refused, the message names a line."""
    heading = table.header[column.position]
    numbers, unit = table.numbers_despite_bad_cells(column.position), column.unit or measure.unit
    try:
        return measure.convert_and_check(numbers, unit, heading)
    except InputError:
        for line, number in zip(table.line_numbers, numbers, strict=True):
            label = f"line {line}: {heading}"
            measure.convert_and_check(np.array([number]), unit, label, is_field=False)
        raise


def _is_numbered(surface_types: Sequence[str]) -> bool:
    """Return whether surface types are numbers from 0, unlike GPROF's, which has 1 for ocean."""
    return not {"0", "0.0"}.isdisjoint(surface_types)


def _surface_types(table: Table, column: Column) -> np.ndarray | None:
    """Return the codes of a column of surface types, or None if they are another product's."""
    cells = [normalize_heading(cell) for cell in table.text(column.position)]
    code_of: dict[str, int] = dict(_SURFACE_WORDS)
    is_numbered = _is_numbered(cells)
    if is_numbered:
        code_of = {text: code for code in code_of.values() for text in (f"{code}", f"{code}.0")}
    codes = np.array([code_of.get(cell, -1) for cell in cells], np.int8)
    others = [
        cell
        for cell, code in zip(table.text(column.position), codes, strict=True)
        if code < 0 and not (is_missing(cell) or cell.startswith("-"))
    ]
    if (codes < 0).all() or (others and (is_numbered or not are_few(len(others), len(cells)))):
        return None
    if others:
        detail = f"{others[0]!r} is no type of surface"
        report_bad_values(table.header[column.position], len(others), detail)
    return codes
