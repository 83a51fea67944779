"""The atmosphere that is assumed around a radar's rain when only the freezing level is known.

Heights are in m above sea level, and arrays have the vertical axis first.
"""

import numpy as np

from radtran import Air
from radtran.atmosphere import hydrostatic_pressure, midpoints
from radtran.core import FREEZING, Array
from radtran.gas import humidity

DEFAULT_WIND_SPEED = 7.0  # m s-1
LAPSE_RATE = 0.006  # K m-1, as in TRMM's radar algorithm
_GROUND_TOLERANCE = 1.0  # m
_TROPOPAUSE_TEMPERATURE = 200.0  # K
_SEA_LEVEL_PRESSURE = 101_000.0  # Pa
# Latitudes in degrees, and rough annual means of the freezing level there in m.
_ZONAL_FREEZING_LEVEL = (15, 30, 45, 60, 75), (4800, 4000, 2300, 800, 0)


def climatological_freezing_level(latitude: Array) -> Array:
    """Return a rough annual mean freezing level in m; the tropical one for a NaN latitude."""
    return np.interp(np.nan_to_num(abs(latitude)), *_ZONAL_FREEZING_LEVEL)


def sst_from_freezing_level(freezing_level: Array) -> Array:
    """Estimate the sea surface temperature in K, from 272 to 304, under a freezing level in m.

    The surface air is taken to be 1 K cooler than the sea, with a moist lapse rate of 5.5 K km⁻¹.
    """
    return np.clip(FREEZING + 1 + 0.0055 * freezing_level, 272, 304)


def is_wholly_frozen(freezing_level: Array, surface_height: Array) -> np.ndarray:
    """Return whether the freezing level is at or below the ground, or sea level if that is higher.

    A radar's heights refer to the ellipsoid, so it may put the sea up to 100 m below zero.
    """
    return freezing_level <= np.maximum(surface_height, 0) + _GROUND_TOLERANCE


def freezing_level_under_ground(surface_height: Array, air_temperature: Array) -> Array:
    """Return the height in m at which the air of a wholly frozen column would reach 0 °C.

    It is extrapolated downward at `LAPSE_RATE` from the `air_temperature` at the ground, in K. That
    is taken to be just below freezing where it is NaN, or warmer.
    """
    return surface_height - np.fmax((FREEZING - air_temperature) / LAPSE_RATE, _GROUND_TOLERANCE)


def freezing_level_of_air(
    freezing_level: Array, surface_height: Array, air_temperature: Array
) -> Array:
    """Return the freezing level for `assumed_air`, which is under the ground in a frozen column."""
    under_ground = freezing_level_under_ground(surface_height, air_temperature)
    is_frozen = is_wholly_frozen(freezing_level, surface_height)
    return np.where(is_frozen, np.minimum(freezing_level, under_ground), freezing_level)


def assumed_air(
    edges: Array, sst: Array, freezing_level: Array, relative_humidity: Array | float
) -> Air:
    """Return hydrostatic air that has a stated surface temperature and freezing level.

    The temperature is linear in height from the sea to the freezing level, or to 1 km if that is
    higher. Above, it falls at `LAPSE_RATE` along the line through 0 °C at the freezing level, down
    to 200 K. If the freezing level is under the ground, that line holds down to the surface.

    Parameters
    ----------
    edges : ndarray
        The heights of the layers' edges in m, (edge, ...).
    sst : ndarray
        The temperature at sea level in K, (...).
    freezing_level : ndarray
        The height of the 0 °C isotherm in m, (...).
    relative_humidity : ndarray or float
        The relative humidity over liquid water as a fraction, (layer, ...).

    Returns
    -------
    Air
        The layers between the edges.
    """
    lapse_line = FREEZING - LAPSE_RATE * (edges - freezing_level)
    surface_excess = sst - (FREEZING + LAPSE_RATE * freezing_level)
    surface_excess = np.where(freezing_level < edges[0], 0 * surface_excess, surface_excess)
    taper = np.clip(1 - edges / np.maximum(freezing_level, 1000), 0, 1)
    temperature = np.maximum(lapse_line + surface_excess * taper, _TROPOPAUSE_TEMPERATURE)
    scale_height = humidity.scale_height(temperature[0], 0.01)
    surface_pressure = _SEA_LEVEL_PRESSURE * np.exp(-edges[0] / scale_height)
    pressure = hydrostatic_pressure(edges, temperature, np.full(1, 0.005), surface_pressure)
    dry = Air.between_levels(edges, temperature, pressure, np.zeros_like(pressure))
    saturated = humidity.vapor_density_from_pressure(
        humidity.saturation_vapor_pressure(temperature), temperature
    )
    # Simpson's rule, for a density that is exponential in height within a layer.
    layer_mean = (2 * np.sqrt(saturated[1:] * saturated[:-1]) + midpoints(saturated)) / 3
    return Air(edges, temperature, dry.temperature, dry.pressure, relative_humidity * layer_mean)
