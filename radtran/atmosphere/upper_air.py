"""Extending a sounding or a model's column above its top with a standard atmosphere.

The two are joined continuously. The temperature difference at the top decays with an e-folding
height of 5 km, the logarithm of the ratio of the vapour fractions with one of 3 km, and the
pressure is hydrostatic.
"""

import dataclasses

import numpy as np

from radtran.atmosphere.layers import Air, hydrostatic_pressure, midpoints
from radtran.atmosphere.standard import (
    STANDARD_TOP,
    StandardAtmosphere,
    nearest_standard_atmosphere,
)
from radtran.core.arrays import Array
from radtran.gas import humidity

ADDED_LAYERS = 24
_TEMPERATURE_DECAY_HEIGHT, _VAPOR_DECAY_HEIGHT = 5000.0, 3000.0  # m
_LOW_TOP_PRESSURE = 20_000.0  # Pa; storms reach higher than this


def choose_upper_air(air: Air) -> tuple[str, str, bool]:
    """Return the standard profile that continues a model, a note, and whether the top is low."""
    is_complete = ~np.isnan(air.height_edge.sum(axis=0) + air.temperature_edge.sum(axis=0))
    if not is_complete.any():
        return "us_standard", "The model's air is missing in every column.", False
    height, temperature = (
        edges[:, is_complete].mean(axis=1) for edges in (air.height_edge, air.temperature_edge)
    )
    name = nearest_standard_atmosphere(height, temperature)
    note = (
        f"Above the model's top at {height[-1] / 1000:.1f} km, the air up to 50 km is the "
        f"{name} standard atmosphere, joined smoothly and free of hydrometeors"
    )
    if is_top_low := bool(air.pressure[-1][is_complete].mean() > _LOW_TOP_PRESSURE):
        note += "; with no ice there, deep storms come out too warm from 37 GHz up"
    return name, f"{note}.", is_top_low


def extend_with_standard_atmosphere(air: Air, standard: StandardAtmosphere) -> Air:
    """Return `air` with `ADDED_LAYERS` more layers up to 50 km, which are at most saturated."""
    base, last_height = air.height_edge[-1], midpoints(air.height_edge)[-1]
    steps = np.linspace(0, 1, ADDED_LAYERS + 1) ** 1.6  # thinnest where vapour still matters
    height = base + np.multiply.outer(steps, np.maximum(STANDARD_TOP - base, 0))

    offset = air.temperature_edge[-1] - standard.temperature(base)
    temperature = standard.temperature(height) + offset * np.exp(
        (base - height) / _TEMPERATURE_DECAY_HEIGHT
    )

    vapor_pressure = humidity.vapor_pressure_from_density(
        air.vapor_density[-1], air.temperature[-1]
    )
    last_fraction = vapor_pressure / air.pressure[-1]
    vapor_fraction = vapor_fraction_above(last_height, last_fraction, height, standard)

    scale_height = humidity.scale_height(air.temperature[-1], last_fraction)
    base_pressure = air.pressure[-1] * np.exp((last_height - base) / scale_height)
    pressure = hydrostatic_pressure(height, temperature, vapor_fraction, base_pressure)
    vapor_fraction = np.minimum(
        vapor_fraction, humidity.saturation_vapor_pressure(temperature) / pressure
    )
    return _concatenate(air, Air.between_levels(height, temperature, pressure, vapor_fraction))


def vapor_fraction_above(
    last_height: Array, last_fraction: Array, height: Array, standard: StandardAtmosphere
) -> Array:
    """Return the mole fraction of vapour at `height`, above the last known at `last_height`."""
    ratio = last_fraction / standard.vapor_fraction(last_height)
    return standard.vapor_fraction(height) * ratio ** np.exp(
        (last_height - height) / _VAPOR_DECAY_HEIGHT
    )


def _concatenate(lower: Air, upper: Air) -> Air:
    """Put one set of layers on top of another, with which it shares an edge."""

    def join(name: str) -> Array:
        shared = 1 if name.endswith("_edge") else 0
        return np.concatenate([getattr(lower, name), getattr(upper, name)[shared:]])

    return Air(*(join(field.name) for field in dataclasses.fields(Air)))
