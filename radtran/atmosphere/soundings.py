"""Turning the levels that a sounding reports into complete layers of air."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from radtran.atmosphere import checks
from radtran.atmosphere.layers import Air, hypsometric_heights
from radtran.atmosphere.standard import STANDARD_ATMOSPHERES, nearest_standard_atmosphere
from radtran.atmosphere.upper_air import extend_with_standard_atmosphere, vapor_fraction_above
from radtran.core.arrays import Array
from radtran.core.exceptions import InputError
from radtran.core.measures import HUMIDITIES
from radtran.gas import humidity
from radtran.io.soundings.report import SoundingReport

_MIN_TROPOSPHERIC_TEMPERATURE = 174.5  # K
_MAX_THICKNESS = 500.0  # m; deeper gaps between levels are subdivided
_MIN_HUMIDITY_DEPTH = 2000.0  # m; humidity that spans less than this is no profile
_MAX_HEIGHT_ERROR = 200.0  # m, against the hypsometric equation and the neighbouring levels
_MAX_PRESSURE_ERROR = 100.0  # Pa; aloft, this amounts to more


class UnusableSoundingError(Exception):
    """A sounding holds too little to make an atmosphere; the message gives the reason."""


class LayeredSounding(NamedTuple):
    """One sounding as layers of air up to 50 km, with the limits of what was measured."""

    air: Air
    standard_name: str  # the standard atmosphere above it
    top_pressure: float  # Pa, of the last level measured
    humidity_top_pressure: float  # Pa, of the last level with humidity
    surface_gap: float  # m, between the lowest temperature reported and the lowest usable level
    misplaced_pressures: Array  # Pa, of the levels left out since their height is far too great


def layers_from_report(report: SoundingReport) -> LayeredSounding:
    """Turn a sounding's reported levels into layers, and extend them to 50 km.

    Every usable level becomes an edge, and layers over 500 m thick are subdivided. Between levels,
    temperature, relative humidity and log pressure are linear in height. Above the last humidity,
    and above the last level, the nearest standard atmosphere takes over as in `upper_air`.

    Raises
    ------
    UnusableSoundingError
        If the sounding has too few levels, heights or humidities, or if its heights and pressures
        disagree.
    InputError
        If its columns seem to be swapped or in the wrong unit.
    """
    levels = np.array(_distinct_levels(report))
    is_misplaced = _is_misplaced(*levels)
    pressure, height, temperature, vapor_fraction = levels[:, ~is_misplaced]
    height = _complete_heights(pressure, height, temperature, vapor_fraction)
    is_rising = np.r_[True, height[1:] > np.maximum.accumulate(height)[:-1]]
    if is_rising.sum() < max(2, 0.5 * is_rising.size):
        raise UnusableSoundingError("its heights do not rise as its pressure falls")
    pressure, height, temperature, vapor_fraction = (
        values[is_rising] for values in (pressure, height, temperature, vapor_fraction)
    )
    has_humidity = ~np.isnan(vapor_fraction)
    humidity_height = height[has_humidity]
    min_depth = min(_MIN_HUMIDITY_DEPTH, np.ptp(height))
    if not has_humidity.any() or humidity_height[-1] - humidity_height[0] < min_depth:
        raise UnusableSoundingError("it has too little humidity data")

    standard_name = nearest_standard_atmosphere(height, temperature)
    standard = STANDARD_ATMOSPHERES[standard_name]
    # Sondes report the levels between which temperature and relative humidity are linear.
    z = _edges_and_midpoints(height)
    t, p = np.interp(z, height, temperature), np.exp(np.interp(z, height, np.log(pressure)))
    reported_rh = vapor_fraction * pressure / humidity.saturation_vapor_pressure(temperature)
    rh = np.interp(z, humidity_height, reported_rh[has_humidity])
    last_height, last_fraction = humidity_height[-1], vapor_fraction[has_humidity][-1]
    vapor_pressure = np.where(
        z <= last_height,
        rh * humidity.saturation_vapor_pressure(t),
        p * vapor_fraction_above(last_height, last_fraction, np.maximum(z, last_height), standard),
    )
    vapor_density = humidity.vapor_density_from_pressure(vapor_pressure, t)
    air = Air(z[::2], t[::2], t[1::2], _simpson_mean(p), _simpson_mean(vapor_density))
    reported_heights = report.levels["height"][~np.isnan(report.levels["temperature"])]
    surface_gap = height[0] - np.fmin.reduce(reported_heights, initial=height[0])
    return LayeredSounding(
        extend_with_standard_atmosphere(air, standard),
        standard_name,
        pressure[-1],
        pressure[has_humidity][-1],
        surface_gap,
        levels[0, is_misplaced],
    )


def _distinct_levels(report: SoundingReport) -> tuple[Array, ...]:
    """Return pressure, height, temperature and vapour fraction, upward, with repeats averaged."""
    levels = _screen_levels(report)
    pressure, temperature = levels["pressure"], levels["temperature"]
    if "relative_humidity" in levels and "dewpoint" not in levels:
        checks.check_relative_humidity(levels["relative_humidity"], f"{report}: relative humidity")
    vapor_pressure = np.full(pressure.shape, np.nan)
    for kind in HUMIDITIES:
        if kind in levels:
            from_kind = humidity.vapor_pressure_from_humidity(
                kind, levels[kind], temperature, pressure
            )
            vapor_pressure = np.where(np.isnan(vapor_pressure), from_kind, vapor_pressure)

    usable = ~np.isnan(pressure + temperature)
    distinct, level = np.unique(-pressure[usable], return_inverse=True)
    if distinct.size < 2:
        raise UnusableSoundingError("it has no two levels with pressure and temperature")

    def level_mean(values: Array) -> Array:
        is_valid = ~np.isnan(values[usable])
        total = np.bincount(level, np.where(is_valid, values[usable], 0))
        with np.errstate(invalid="ignore"):
            return total / np.bincount(level, is_valid)

    return (
        -distinct,
        level_mean(levels["height"]),
        level_mean(temperature),
        level_mean(vapor_pressure / pressure),
    )


def _screen_levels(report: SoundingReport) -> dict[str, Array]:
    """Return the levels without fill values, and refuse dew points above the temperatures.

    −99 °C marks a gap in some files. Such values are real only in the stratosphere, so they are
    kept at pressures of 300 hPa or less.
    """
    levels = dict(report.levels)
    for name in levels.keys() & {"temperature", "dewpoint"}:
        is_fill = (levels[name] < _MIN_TROPOSPHERIC_TEMPERATURE) & (levels["pressure"] > 30_000)
        levels[name] = np.where(is_fill, np.nan, levels[name])
    dewpoint_excess = levels.get("dewpoint", np.nan) - levels["temperature"]
    if (dewpoint_excess > 2).sum() > (dewpoint_excess <= 2).sum():
        raise InputError(f"{report} has dew points above its temperatures; are the two swapped?")
    return levels


def _is_misplaced(
    pressure: Array, height: Array, temperature: Array, vapor_fraction: Array
) -> np.ndarray:
    """Return the levels that a wrong height or pressure puts above some of lower pressure.

    If such a level were kept, all the sound ones up to its height would be lost instead.
    """
    rows = np.flatnonzero(~np.isnan(height))
    is_misplaced = np.zeros(height.size, dtype=bool)
    is_out_of_order = height[rows] > np.minimum.accumulate(height[rows][::-1])[::-1]
    if is_out_of_order.any():
        offset = (
            height - hypsometric_heights(pressure, temperature, np.nan_to_num(vapor_fraction))
        )[rows]
        excess = offset - np.median(sliding_window_view(np.pad(offset, 3, "reflect"), 7), axis=1)
        pressure_effect = humidity.scale_height(temperature, 0.0) * _MAX_PRESSURE_ERROR / pressure
        is_misplaced[rows] = is_out_of_order & (excess > _MAX_HEIGHT_ERROR + pressure_effect[rows])
    return is_misplaced


def _complete_heights(
    pressure: Array, height: Array, temperature: Array, vapor_fraction: Array
) -> Array:
    """Fill in missing heights by the hypsometric equation, tied to those that are reported.

    Air without a humidity is taken as dry.
    """
    has_height = ~np.isnan(height)
    if not has_height.any():
        raise UnusableSoundingError("it has no height")
    hypsometric = hypsometric_heights(pressure, temperature, np.nan_to_num(vapor_fraction))
    reported_span, hypsometric_span = np.ptp(height[has_height]), np.ptp(hypsometric[has_height])
    if hypsometric_span > 500 and not 0.7 < reported_span / hypsometric_span < 1.4:
        raise UnusableSoundingError(
            f"its heights span {reported_span:g} m and its pressures {hypsometric_span:.0f} m; "
            "check their units"
        )
    offset = np.interp(hypsometric, hypsometric[has_height], (height - hypsometric)[has_height])
    return np.where(has_height, height, hypsometric + offset)


def _edges_and_midpoints(height: Array) -> Array:
    """Return the edges and midpoints, in turn, of layers that keep every level as an edge."""
    position = np.r_[0, np.cumsum(2 * np.ceil(np.diff(height) / _MAX_THICKNESS))]
    return np.interp(np.arange(position[-1] + 1), position, height)


def _simpson_mean(values: Array) -> Array:
    """Return layer means by Simpson's rule, from values at edges and midpoints in turn."""
    return (values[:-1:2] + 4 * values[1::2] + values[2::2]) / 6
