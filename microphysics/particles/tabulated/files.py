"""Reading one habit from a table of cross-sections: text, netCDF, a Dataset or a DataFrame."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from microphysics.particles.mass_size import sphere_volume
from microphysics.particles.tabulated.rows import MEASURES
from microphysics.permittivity.mixing import ICE_DENSITY
from radtran import InputError, Measure
from radtran.core import UnknownFormatError
from radtran.io import Column, Headings, UnitRow, known_names, netcdf, normalize_heading, read_lines

# The argument of TabulatedHabit that each quantity in the table of names gives.
_ARGUMENTS = {
    "frequency": "frequency",
    "temperature": "temperature",
    "maximum_dimension": "diameter",
    "particle_mass": "particle_mass",
    "absorption_cross_section": "absorption",
    "scattering_cross_section": "scattering",
    "extinction_cross_section": "extinction",
    "backscatter_cross_section": "backscatter",
    "asymmetry": "asymmetry",
}
_RADIUS = Measure("um", 0.01, 1e5)

# scatdb runs its units into these headings, and states none for its cross-sections in m².
_SCATDB_HEADINGS = {
    "frequencyghz": ("frequency", "GHz"),
    "temperaturek": ("temperature", "K"),
    "aeffum": ("equal_mass_radius", "um"),
    "max_dimension_mm": ("maximum_dimension", "mm"),
}
SCATDB_HABITS = {
    "0": "long column",
    "1": "short column",
    "2": "block column",
    "3": "thick plate",
    "4": "thin plate",
    "5": "3-bullet rosette",
    "6": "4-bullet rosette",
    "7": "5-bullet rosette",
    "8": "6-bullet rosette",
    "9": "sector snowflake",
    "10": "dendrite snowflake",
    "20": "rounded aggregate",
    "21": "oblate aggregate",
    "22": "prolate aggregate",
}

_HEADINGS = Headings(
    {quantity: MEASURES[argument] for quantity, argument in _ARGUMENTS.items()}
    | {"equal_mass_radius": _RADIUS, "habit": None},
    own_name_of=lambda heading: _SCATDB_HEADINGS.get(heading, (None,))[0],
)


class _Source(NamedTuple):
    """A table of any origin: its headings, the columns recognised, and the values of each."""

    header: Sequence[str]
    columns: dict[str, Column]
    values: dict[str, np.ndarray]  # (row,), by quantity


def read_habit(
    source: netcdf.Source | pd.DataFrame, habit: int | str | None
) -> tuple[dict[str, Any], bool]:
    """Return the arguments of `TabulatedHabit` for one habit, and whether the table names it."""
    if isinstance(source, pd.DataFrame):
        source = xr.Dataset.from_dataframe(source.reset_index(drop=not any(source.index.names)))
    if isinstance(source, xr.Dataset):
        table = _read_dataset(source)
    elif netcdf.is_netcdf(source):
        with netcdf.open_checked(source, decode_timedelta=False) as dataset:
            table = _read_dataset(dataset)
    else:
        table = _read_text(read_lines(source))
    is_scatdb = "aeffum" in map(normalize_heading, table.header)
    rows: Any = slice(None)
    name = None if isinstance(source, xr.Dataset) else Path(source).name
    if "habit" in table.values:
        rows, name = _choose(table.values["habit"], habit, SCATDB_HABITS if is_scatdb else {})
    elif habit is not None:
        raise InputError(
            f"has no column of habits ({known_names('habit')}) in which to find {habit!r}; "
            "leave that argument out."
        )
    arrays = {
        quantity: xr.DataArray(values[rows], attrs={"units": _unit(table, quantity, is_scatdb)})
        for quantity, values in table.values.items()
        if quantity != "habit"
    }
    if "particle_mass" not in arrays:
        radius = arrays["equal_mass_radius"]
        microns = _RADIUS.convert_and_check(radius.values, radius.units, "a_eff", is_field=False)
        mass = ICE_DENSITY * sphere_volume(2e-6 * microns)
        arrays["particle_mass"] = xr.DataArray(mass, attrs={"units": "kg"})
    arguments = {_ARGUMENTS[key]: arrays[key] for key in arrays if key in _ARGUMENTS}
    return arguments | {"name": name}, "habit" in table.values


def _read_text(lines: list[str]) -> _Source:
    if (found := _HEADINGS.read(lines, lambda names: len(set(names)) >= 3)) is None:
        raise UnknownFormatError(
            "is no table of cross-sections; that is netCDF, or text with a header such as "
            "'diameter (mm), mass (kg), frequency (GHz), temperature (K), absorption (m2), "
            "scattering (m2), backscatter (m2), asymmetry'."
        )
    table, columns = found
    _require_columns(columns)
    values = {
        name: np.array(table.text(position)) if name == "habit" else table.numbers(position)
        for name, (position, _) in columns.items()
    }
    return _Source(table.header, columns, values)


def _read_dataset(dataset: xr.Dataset) -> _Source:
    arrays = [dataset[name] for name in dataset.variables]
    header = [str(array.name) for array in arrays]
    units = [str(array.attrs.get("units", getattr(array.data, "units", ""))) for array in arrays]
    columns = _HEADINGS.locate(header, UnitRow(units, 0))
    if "habit" not in columns and "habit" in dataset.dims:  # its habits go by position
        return _read_dataset(dataset.assign_coords(habit=dataset["habit"].values))
    _require_columns(columns)
    broadcast = xr.broadcast(*(arrays[column.position].as_numpy() for column in columns.values()))
    values = {name: array.values.ravel() for name, array in zip(columns, broadcast, strict=True)}
    for name in values.keys() - {"habit"}:
        if values[name].dtype.kind not in "fiu":
            heading = header[columns[name].position]
            raise InputError(f"{heading!r} does not hold real numbers alone; convert it to floats.")
    is_filled = np.any([~np.isnan(values[name]) for name in values if "section" in name], axis=0)
    return _Source(header, columns, {name: array[is_filled] for name, array in values.items()})


def _require_columns(columns: dict[str, Column]) -> None:
    lacking = [quantity for quantity in _ARGUMENTS if quantity not in columns]
    if "equal_mass_radius" in columns:
        lacking = [quantity for quantity in lacking if quantity != "particle_mass"]
    parts = [
        name for name in lacking if name.startswith(("absorption", "scattering", "extinction"))
    ]
    if lacking := [name for name in lacking if name not in parts[-1:]]:  # any two give the third
        listing = ", ".join(name.replace("_", " ") for name in lacking)
        raise InputError(
            f"lacks the {listing}; add a column with a name such as {known_names(lacking[0])}."
        )


def _unit(table: _Source, quantity: str, is_scatdb: bool) -> str:
    position, unit = table.columns[quantity]
    heading, measure = table.header[position], _HEADINGS.measures[quantity]
    assert measure is not None
    if unit := unit or _SCATDB_HEADINGS.get(normalize_heading(heading), (None, None))[1]:
        return unit
    if measure.unit == "1" or (is_scatdb and measure.unit == "m2"):
        return measure.unit
    raise InputError(
        f"{heading!r} has no unit; state it in the heading, as in '{heading} ({measure.unit})', "
        "or in the variable's attribute units."
    )


def _choose(
    labels: np.ndarray, habit: int | str | None, names: dict[str, str]
) -> tuple[np.ndarray, str]:
    """Return the rows of one habit, and its name. `names` holds those of numbered habits."""
    codes, distinct = pd.factorize(labels, use_na_sentinel=False)
    keys = [_label_text(label) for label in distinct]
    titles = {key: f"{key} ({names[key]})" if key in names else key for key in keys}
    if not keys:
        raise InputError("has no rows below its header.")
    wanted = _label_text(habit)
    tests: list[Callable[[str], bool]] = [
        lambda key: habit is None or key == wanted,
        lambda key: _words(key) == _words(wanted),
        lambda key: not wanted.isdigit() and set() < _words(wanted) <= _words(names.get(key, "")),
    ]
    matches = next(filter(None, (list(filter(test, titles)) for test in tests)), [])
    if len(matches) != 1:
        fault = "holds several habits" if habit is None else f"has no single habit {habit!r}"
        listing = ", ".join(titles[key] for key in matches or titles)
        raise InputError(f"{fault}; choose one as habit=, from {listing}.")
    return (np.array(keys) == matches[0])[codes], names.get(matches[0], f"habit {matches[0]}")


def _label_text(label: object) -> str:
    """Return a habit's label as text, in which 9, 9.0 and "9,0" are alike."""
    text = label.decode(errors="replace") if isinstance(label, bytes) else str(label)
    return re.sub(r"^\+?0*(\d+)([.,]0*)?$", r"\1", text.strip())


def _words(name: str) -> set[str]:
    return {word.removesuffix("s") for word in re.findall(r"[^\W_]+", name.lower())}
