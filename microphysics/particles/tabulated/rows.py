"""The rows of a table of cross-sections: their units, and the checks that they must pass."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from microphysics.particles.mass_size import sphere_volume
from microphysics.particles.materials import dielectric_factor
from microphysics.permittivity.ice import Maetzler06
from microphysics.permittivity.mixing import ICE_DENSITY
from radtran import InputError, Measure
from radtran.core import AIR_TEMPERATURE, LIGHT_SPEED, Array, Quantity, split_unit, warn

_CROSS_SECTION = Measure("m2", 0, 1, hint="A cross-section cannot be negative; check its unit too.")
MEASURES = {
    "frequency": Measure("GHz", 0.1, 3000),
    "temperature": AIR_TEMPERATURE,
    "diameter": Measure("mm", 1e-4, 200),
    "particle_mass": Measure("kg", 1e-22, 10),
    "absorption": _CROSS_SECTION,
    "scattering": _CROSS_SECTION,
    "backscatter": _CROSS_SECTION,
    "asymmetry": Measure("1", -1, 1, hint="It is the mean cosine of the scattering angle."),
    "extinction": _CROSS_SECTION,
}

_DENSITY_RANGE = 0.05, 2 * ICE_DENSITY  # kg m-3; a block whose D is its edge exceeds its sphere
_MAX_EFFICIENCY = 30  # of extinction; the sharpest resonances of a sphere of ice stay below 10
_MAX_IMBALANCE = 0.1  # of the extinction; the discrete dipole approximation leaves a few per cent
_ROUNDING = 1e-3


class Rows(NamedTuple):
    """The columns (row,) of a table in the units of `MEASURES`, sorted by the first four."""

    frequency: Array
    temperature: Array
    diameter: Array
    particle_mass: Array
    absorption: Array
    scattering: Array
    backscatter: Array
    asymmetry: Array


def size_parameter(diameter: Array | float, frequency: Array | float) -> Array:
    """Return π D / λ, from arguments in mm and GHz."""
    return np.asarray(np.pi * diameter * frequency / LIGHT_SPEED)


def rayleigh_spheres(
    mass: Array, frequency: Array | float, temperature: Array
) -> tuple[Array, Array]:
    """Return the absorption and backscatter in m² of small spheres of ice, from kg, GHz and K."""
    eps = Maetzler06().evaluate(np.asarray(frequency), temperature)
    factor, wavenumber = dielectric_factor(eps), 2000 * np.pi * frequency / LIGHT_SPEED
    volume = mass / ICE_DENSITY
    absorption = 3 * wavenumber * volume * factor.imag
    return absorption, 9 * wavenumber**4 * abs(factor * volume) ** 2 / (4 * np.pi)


def checked_rows(quantities: Mapping[str, Quantity]) -> Rows:
    """Broadcast the quantities of `MEASURES` to rows, and refuse a table that is impossible."""
    if len({"absorption", "scattering", "extinction"} & quantities.keys()) < 2:
        raise InputError("TabulatedHabit needs two of absorption, scattering and extinction.")
    columns = _without_gaps(_as_columns(quantities))
    order = np.lexsort([columns[name] for name in Rows._fields[3::-1]])
    columns = {name: column[order] for name, column in columns.items()}
    _balance_extinction(columns)
    rows = Rows(**columns)
    _refuse_rows(
        np.r_[False, (np.diff(rows[:4]) == 0).all(axis=0)],
        columns,
        "the particle is listed twice; keep one row, and select one habit and one orientation",
    )
    _refuse_rows(
        (rows.scattering <= 0) | (rows.backscatter <= 0),
        columns,
        "the scattering or the backscatter is not above zero; give more digits, or drop the row",
    )
    _check_magnitudes(rows)
    return rows


def _as_columns(quantities: Mapping[str, Quantity]) -> dict[str, Array]:
    """Convert the quantities, and broadcast DataArrays by name and other arrays as numpy does."""
    labeled = {k: v for k, v in quantities.items() if isinstance(v, xr.DataArray) and v.ndim}
    try:
        aligned = xr.broadcast(*xr.align(*labeled.values(), join="exact"))
    except ValueError as error:
        raise InputError(f"TabulatedHabit's arrays do not share their axes: {error}") from None
    quantities = {**quantities, **dict(zip(labeled, aligned, strict=True))}
    arrays = {name: _converted(name, value) for name, value in quantities.items()}
    shapes = {name: array.shape for name, array in arrays.items() if array.ndim}
    ranks = {len(shape) for shape in shapes.values()}
    try:
        # Arrays of different ranks might broadcast along the wrong axis, and no one would know.
        if len(ranks) > 1 or (labeled and ranks != {1} and shapes.keys() != labeled.keys()):
            raise ValueError
        columns = np.broadcast_arrays(*arrays.values())
    except ValueError:
        raise InputError(
            f"TabulatedHabit's arrays have the shapes {shapes}; give each a value for every row, "
            "or give them all as DataArrays with named dimensions."
        ) from None
    return {name: column.ravel() for name, column in zip(arrays, columns, strict=True)}


def _converted(name: str, value: Quantity) -> Array:
    measure, label = MEASURES[name], f"TabulatedHabit.{name}"
    magnitude, unit = split_unit(value, label)
    if unit is None and measure.unit != "1":
        measure.take(value, label)  # refuses it as any quantity without a unit
    try:
        numbers: Array = np.ma.filled(np.ma.asarray(magnitude, float), np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{label} does not hold real numbers; give an array of them.") from None
    converted = measure.convert_and_check(numbers.ravel(), unit or "1", label, is_field=False)
    return converted.reshape(numbers.shape)


def _without_gaps(columns: dict[str, Array]) -> dict[str, Array]:
    """Drop the rows without any cross-section, which are the holes of a grid."""
    is_filled = np.any(
        [np.isfinite(column) for name, column in columns.items() if MEASURES[name].unit == "m2"], 0
    )
    columns = {name: column[is_filled] for name, column in columns.items()}
    for name, column in columns.items():
        _refuse_rows(np.isnan(column), columns, f"{name} is missing; fill it in, or drop the row")
    if np.unique(columns["diameter"]).size < 2:
        raise InputError("TabulatedHabit needs the cross-sections of at least two sizes.")
    return columns


def _balance_extinction(columns: dict[str, Array]) -> None:
    """Take the extinction out of the columns, and put in whichever of its two parts is lacking."""
    if (extinction := columns.pop("extinction", None)) is None:
        return
    for part, other in (("scattering", "absorption"), ("absorption", "scattering")):
        if part in columns:
            fault = f"the extinction is less than the {part}; check the order of the columns"
            _refuse_rows(extinction < (1 - _ROUNDING) * columns[part], columns, fault)
            columns.setdefault(other, np.maximum(extinction - columns[part], 0))
    imbalance = abs(columns["absorption"] + columns["scattering"] - extinction)
    fault = "absorption and scattering do not add up to the extinction; check their units"
    _refuse_rows(imbalance > _MAX_IMBALANCE * extinction, columns, fault)


def _check_magnitudes(rows: Rows) -> None:
    """Catch wrong units and conventions, by comparing the columns with each other."""
    diameter, (low, high) = rows.diameter / 1000, _DENSITY_RANGE
    density = rows.particle_mass / sphere_volume(diameter)
    fault = f"the mass over the volume of the sphere is outside {low:g} to {high:g} kg m-3"
    _refuse_rows((density < low) | (density > high), rows._asdict(), f"{fault}; check both units")
    _refuse_rows(
        rows.absorption + rows.scattering > _MAX_EFFICIENCY * np.pi / 4 * diameter**2,
        rows._asdict(),
        f"the extinction is over {_MAX_EFFICIENCY} times the particle's area; check its unit",
    )
    if not (is_small := size_parameter(rows.diameter, rows.frequency) < 0.5).any():
        return
    _, dipole = rayleigh_spheres(rows.particle_mass, rows.frequency, rows.temperature)
    for name, sphere in (("scattering", dipole / 1.5), ("backscatter", dipole)):
        if not 1 / 3 < (ratio := np.median((getattr(rows, name) / sphere)[is_small])) < 3:
            warn(
                f"TabulatedHabit's small particles have {ratio:.2g} times the {name} of spheres of "
                "ice of the same mass; check the units, and that it is not per steradian."
            )


def _refuse_rows(is_bad: np.ndarray, columns: Mapping[str, Array], fault: str) -> None:
    if is_bad.any():
        size, frequency, temperature = (
            columns[name][is_bad][0] for name in ("diameter", "frequency", "temperature")
        )
        others = f" (and in {is_bad.sum() - 1:,} more rows)" * bool(is_bad.sum() > 1)
        raise InputError(
            f"TabulatedHabit: at {size:g} mm, {frequency:g} GHz and {temperature:g} K{others}, "
            f"{fault}."
        )
