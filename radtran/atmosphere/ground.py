"""Finding the ground under a model's levels, from whatever is known of its pressure and height."""

from typing import NamedTuple

import numpy as np

from radtran.core.arrays import Array
from radtran.core.constants import DRY_AIR_GAS_CONSTANT, EARTH_RADIUS, GRAVITY
from radtran.gas import humidity

LAPSE_RATE = 0.0065
"""The rate in K m⁻¹ at which the air warms from the lowest level down to the ground."""

POLYTROPIC_EXPONENT = DRY_AIR_GAS_CONSTANT * LAPSE_RATE / GRAVITY
"""The power of the pressure to which the temperature is proportional at that lapse rate."""

_STANDARD_PRESSURE = 101_325.0  # Pa
_NEAR_SEA_LEVEL = 100_000.0  # Pa; a surface of this pressure or more is taken to be at 0 m
_WEATHER_RANGE = 3000.0  # Pa, by which the pressure at one height may stray from the standard
_MAX_HEIGHT_MISMATCH = 150.0  # m, between the ground's height and that of its pressure
_AT_SEA_LEVEL = "The surface is at sea level."


class Ground(NamedTuple):
    """What is known of the ground: arrays in the shape of the columns, or None."""

    pressure: Array | None = None  # Pa
    height: Array | None = None  # m above sea level
    sea_level_pressure: Array | None = None  # Pa
    is_sea: np.ndarray | None = None


class LevelColumn(NamedTuple):
    """Values (level, ...) from the ground up, with the lowest usable level repeated beneath it."""

    pressure: Array
    temperature: Array
    vapor_fraction: Array
    height: Array

    def height_at(self, pressure: Array) -> Array:
        """Return the height of a pressure, which may be beneath the levels."""
        warming = (pressure / self.pressure[0]) ** POLYTROPIC_EXPONENT - 1
        between = _interpolate(-np.log(pressure), -np.log(self.pressure), self.height)
        return np.where(warming >= 0, self.height[0] - self._polytropic_depth() * warming, between)

    def pressure_at(self, height: Array) -> Array:
        """Return the pressure at a height, which may be beneath the levels."""
        warming = (self.height[0] - height) / self._polytropic_depth()
        beneath = self.pressure[0] * (1 + np.maximum(warming, 0)) ** (1 / POLYTROPIC_EXPONENT)
        between = np.exp(_interpolate(height, self.height, np.log(self.pressure)))
        return np.where(warming >= 0, beneath, between)

    def _polytropic_depth(self) -> Array:
        """Return the lowest level's virtual temperature divided by the lapse rate, in m."""
        scale_height = humidity.scale_height(self.temperature[0], self.vapor_fraction[0])
        return scale_height / POLYTROPIC_EXPONENT


class PlacedColumn(NamedTuple):
    """Levels with their heights above sea level, and the ground under them."""

    column: LevelColumn
    surface_pressure: Array  # Pa
    surface_height: Array  # m
    defaults: list[str]  # sentences on what was assumed
    caveat: str = ""


def place_by_height(column: LevelColumn, ground: Ground, is_masked: np.ndarray) -> PlacedColumn:
    """Complete the ground's pressure and height, under levels whose heights are known.

    A column that `is_masked` has blank levels at its foot, which mark the ground.
    """
    if (pressure := ground.pressure) is None:
        height, defaults = ground.height, []
        if height is None and ground.sea_level_pressure is not None:
            height, defaults = np.where(is_masked, column.height[0], 0), [_AT_SEA_LEVEL]
        elif height is None:
            height = np.maximum(column.height[0], 0)
            defaults = ["The surface is the lowest level with data that is not below sea level."]
        return PlacedColumn(column, column.pressure_at(height), height, defaults)
    height = column.height_at(pressure)
    if ground.height is None:
        return PlacedColumn(column, pressure, height, [])
    is_mismatched = abs(height - ground.height) > _MAX_HEIGHT_MISMATCH
    caveat = (
        f"Where the surface's height is over {_MAX_HEIGHT_MISMATCH:g} m from that of its pressure, "
        "the pressure is trusted."
    )
    height = np.where(is_mismatched, height, ground.height)
    return PlacedColumn(column, pressure, height, [], caveat if is_mismatched.any() else "")


def place_by_pressure(column: LevelColumn, ground: Ground, is_masked: np.ndarray) -> PlacedColumn:
    """Complete the ground's pressure and height, and put the column's relative heights upon it."""
    pressure, pressure_note = _surface_pressure(column, ground, is_masked)
    height, height_note = _surface_height(column, ground, pressure)
    above_ground = column.height - column.height_at(pressure)
    heights = height_from_geopotential(
        GRAVITY * (above_ground + height / (1 + height / EARTH_RADIUS))
    )
    defaults = [note for note in (pressure_note, height_note) if note]
    return PlacedColumn(column._replace(height=heights), pressure, height, defaults)


def height_from_geopotential(geopotential: Array) -> Array:
    """Return the height in m of a geopotential in m² s⁻², for gravity that weakens with height."""
    return EARTH_RADIUS * geopotential / (GRAVITY * EARTH_RADIUS - geopotential)


def _surface_pressure(
    column: LevelColumn, ground: Ground, is_masked: np.ndarray
) -> tuple[Array, str]:
    """Return the ground's pressure under levels of unknown height, and any note on it."""
    lowest, sea_level = column.pressure[0], ground.sea_level_pressure
    if ground.pressure is not None:
        return ground.pressure, ""
    if ground.height is None:
        if sea_level is not None:
            return np.where(is_masked, lowest, sea_level), _AT_SEA_LEVEL
        level = np.fmax.reduce(lowest, None) / 100
        return lowest, f"The surface is the lowest level with data ({level:g} hPa)."
    if sea_level is not None:
        return column.pressure_at(column.height_at(sea_level) + ground.height), ""
    base = column.height_at(np.full(lowest.shape, _STANDARD_PRESSURE))
    pressure = column.pressure_at(base + ground.height)
    is_near = pressure - lowest < _WEATHER_RANGE
    return np.where(is_near, np.minimum(pressure, lowest), pressure), (
        "The surface pressure is estimated from the surface's height, for about "
        f"{_STANDARD_PRESSURE / 100:g} hPa at sea level."
    )


def _surface_height(column: LevelColumn, ground: Ground, pressure: Array) -> tuple[Array, str]:
    """Return the ground's height under levels of unknown height, and any note on it."""
    if ground.height is not None:
        return ground.height, ""
    sea_level, note = ground.sea_level_pressure, ""
    if sea_level is None:
        is_sea = np.False_ if ground.is_sea is None else ground.is_sea
        is_low = (pressure >= _NEAR_SEA_LEVEL) | is_sea
        sea_level = np.where(is_low, pressure, _STANDARD_PRESSURE)
        if (~is_low & ~np.isnan(pressure)).any():
            note = (
                "The surface's height is estimated from its pressure, for "
                f"{_STANDARD_PRESSURE / 100:g} hPa at sea level."
            )
        elif not is_sea.all():
            note = "The surface's height is 0 m."
    return column.height_at(pressure) - column.height_at(sea_level), note


def at_level(values: Array, index: np.ndarray) -> Array:
    """Return each column's value at its own level."""
    return np.take_along_axis(values, np.asarray(index)[np.newaxis], axis=0)[0]


def fraction_between(value: Array, start: Array, end: Array) -> Array:
    """Return how far a value lies from `start` towards `end`, from 0 to 1."""
    return np.clip((value - start) / np.where(end == start, 1, end - start), 0, 1)


def _interpolate(target: Array, coordinate: Array, values: Array) -> Array:
    """Interpolate linearly in each column, along whose levels `coordinate` increases."""
    upper = np.clip((coordinate <= target).sum(axis=0), 1, len(coordinate) - 1)
    weight = fraction_between(target, *(at_level(coordinate, i) for i in (upper - 1, upper)))
    return (1 - weight) * at_level(values, upper - 1) + weight * at_level(values, upper)
