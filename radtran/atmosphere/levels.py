"""Turning values on a model's levels into layers of air, cut at the ground.

The levels become the edges of the layers. Amounts per mass of air are linear in pressure between
them, so that each column holds the water ∫ q dp / g of the trapezoidal rule. All columns need the
same number of layers, so each level under the ground subdivides the lowest layer instead.
"""

import dataclasses

import numpy as np

from radtran.atmosphere.ground import (
    LAPSE_RATE,
    POLYTROPIC_EXPONENT,
    Ground,
    LevelColumn,
    at_level,
    fraction_between,
    place_by_height,
    place_by_pressure,
)
from radtran.atmosphere.layers import Air, hypsometric_heights, midpoints
from radtran.atmosphere.standard import STANDARD_ATMOSPHERES
from radtran.atmosphere.upper_air import choose_upper_air, extend_with_standard_atmosphere
from radtran.core.arrays import Array
from radtran.core.bad_values import are_few, report_bad_values
from radtran.core.constants import DRY_AIR_GAS_CONSTANT, EARTH_RADIUS, GRAVITY
from radtran.core.exceptions import InputError
from radtran.core.measures import AIR_TEMPERATURE, HEIGHT, HUMIDITIES, MIXING_RATIO, PRESSURE
from radtran.core.parameters import Measure
from radtran.gas import humidity

# Packing and spectral transforms leave a model's humidity slightly negative in places.
_VAPOR_RATIO = dataclasses.replace(MIXING_RATIO, slack=1e-5)
LEVEL_MEASURES = HUMIDITIES | {
    "pressure": PRESSURE,
    "temperature": AIR_TEMPERATURE,
    "specific_humidity": _VAPOR_RATIO,
    "mixing_ratio": _VAPOR_RATIO,
    "relative_humidity": dataclasses.replace(HUMIDITIES["relative_humidity"], high=2, slack=0.1),
    "height": dataclasses.replace(HEIGHT, low=-2000, shape="layer"),
    "geopotential": Measure("m2 s-2", -20_000, 1.5e6, "layer", "A height in m goes in height=."),
    "surface_pressure": Measure("Pa", 25_000, 115_000, hint=PRESSURE.hint),
    "surface_height": dataclasses.replace(HEIGHT, high=9000),
}
"""The unit and the range of each quantity that describes levels or the ground beneath them."""

_MAX_SILENT_GAP = 15_000.0  # Pa, between the ground and the lowest level
_MIN_RESOLVED_STEP = 500.0  # Pa; rounding may dominate a smaller difference of pressure
_COMPLETE_TOP = 200.0  # Pa; the air above this hardly absorbs


class LayeredLevels:
    """The layers between a model's levels and the ground.

    Parameters
    ----------
    pressure, temperature : numpy.ndarray
        The values (level, ...) in Pa and K, with the levels in any order.
    vapor_pressure : numpy.ndarray
        The partial pressure of water vapour (level, ...), in Pa.
    height : numpy.ndarray or None
        The heights (level, ...) above sea level, in m.
    ground : Ground
        What is known of the ground.

    Attributes
    ----------
    air : Air
        The layers from the ground up, with any that continue them above the top level. A column
        that lacks a value above the ground is NaN.
    is_blank : numpy.ndarray
        Whether each column has neither a temperature nor a humidity at any level.
    defaults : list of str
        Sentences on what was assumed of the ground.
    notes : list of str
        Sentences on how the levels were completed.
    caveats : list of str
        Those of the notes that are likely to matter.
    """

    def __init__(
        self,
        pressure: Array,
        temperature: Array,
        vapor_pressure: Array,
        height: Array | None,
        ground: Ground,
    ) -> None:
        self.notes: list[str] = []
        self.caveats: list[str] = []
        # A ground of which nothing is known is never beneath the levels, and needs no edge.
        self._start = int(all(known is None for known in ground))
        self._order = _upward_order(pressure, temperature + vapor_pressure)
        pressure, temperature = pressure[self._order], temperature[self._order]
        fraction = vapor_pressure[self._order] / pressure
        height = None if height is None else height[self._order]

        self.is_blank = np.asarray((np.isnan(temperature) & np.isnan(fraction)).all(axis=0))
        self._first = _first_usable_level(pressure, temperature, fraction, height, ground)
        p, t, x = map(self._skip_unusable, (pressure, temperature, fraction))
        column = LevelColumn(p, t, x, hypsometric_heights(p, t, x))
        self._is_missing = np.isnan(p + t + x).any(axis=0)
        self._reject((np.diff(p, axis=0) > 0).any(axis=0), "the pressure both rises and falls")
        self._reject((x >= 1).any(axis=0), "the humidity amounts to more vapour than there is air")
        if height is None:
            self.notes.append("The levels' heights follow from the hypsometric equation.")
            placed = place_by_pressure(column, ground, is_masked=self._first > 0)
        else:
            column = self._with_heights(column, self._skip_unusable(height))
            placed = place_by_height(column, ground, is_masked=self._first > 0)
        self.defaults = placed.defaults
        if placed.caveat:
            self._add_caveat(placed.caveat)
        self._cut(placed.column, placed.surface_pressure, placed.surface_height)

    def content(self, mass_fraction: Array) -> Array:
        """Return the content in g m⁻³ (layer, ...) of a mass per mass of moist air (level, ...)."""
        values = self._skip_unusable(mass_fraction[self._order])
        edges = self._on_edges(values, self._at_ground(values, at_level(values, self._upper)))
        content = 1000 * self._density * midpoints(edges)
        added_count = len(self.air.temperature) - len(content)
        return np.concatenate([content, np.zeros((added_count, *content.shape[1:]))])

    def _skip_unusable(self, values: Array) -> Array:
        """Repeat the first usable level in place of those beneath it."""
        is_skipped = _level_index(len(values), self._first) < self._first
        return np.where(is_skipped, at_level(values, self._first), values)

    def _reject(self, is_wrong: np.ndarray | np.bool_, cause: str) -> None:
        """Give up a few columns that cannot be right, and refuse the input if they are many."""
        is_wrong = is_wrong & ~self._is_missing
        if count := int(is_wrong.sum()):
            if not are_few(count, int((~self._is_missing).sum())):
                raise InputError(f"In {count:,} column(s), {cause}; check the units and the order.")
            report_bad_values("the levels", count, cause)
            self._is_missing = self._is_missing | is_wrong

    def _add_caveat(self, sentence: str) -> None:
        self.notes.append(sentence)
        self.caveats.append(sentence)

    def _with_heights(self, column: LevelColumn, height: Array) -> LevelColumn:
        """Check known heights against the hypsometric ones, and put them in their place."""
        self._is_missing |= np.isnan(height).any(axis=0)
        self._reject((np.diff(height, axis=0) < 0).any(axis=0), "heights fall with the pressure")
        depth, expected = height[-1] - height[0], column.height[-1]
        self._reject(
            abs(depth - expected) > 0.25 * expected + 100,
            "the heights do not fit the pressures and temperatures",
        )
        return column._replace(height=height)

    def _cut(self, column: LevelColumn, ps: Array, zs: Array) -> None:
        """Cut the columns at the ground's pressure `ps` and height `zs`, and make the layers."""
        p, t, x, z = column
        # The margins keep a level that is the surface, but for rounding, from making a layer.
        buried_count = ((p >= ps - 1e-3) | (z <= zs + 1e-4)).sum(axis=0)
        self._is_missing |= np.isnan(ps + zs)
        self._reject(buried_count == len(p), "the surface is above the highest level")
        self._upper = np.clip(buried_count, np.maximum(self._first, self._start), len(p) - 1)
        self._has_lower = buried_count > self._first
        p_upper, p_lower = at_level(p, self._upper), at_level(p, self._upper - 1)
        self._lower_weight = fraction_between(ps, p_upper, p_lower)
        if ((p_upper < ps - _MAX_SILENT_GAP) & ~self._has_lower & ~self._is_missing).any():
            self._add_caveat(
                f"The lowest level is over {_MAX_SILENT_GAP / 100:g} hPa above the surface; the "
                f"air beneath has its relative humidity, and warms by {1000 * LAPSE_RATE:g} K/km."
            )

        t_upper = at_level(t, self._upper)
        t_below = t_upper * (ps / p_upper) ** POLYTROPIC_EXPONENT
        saturation = humidity.saturation_vapor_pressure
        x_below = (
            at_level(x, self._upper) * p_upper / ps * saturation(t_below) / saturation(t_upper)
        )
        q = _specific_humidity(x)
        q = self._on_edges(q, self._at_ground(q, _specific_humidity(x_below)))
        t = self._on_edges(t, self._at_ground(t, t_below))
        p, z = self._on_edges(p, ps), self._on_edges(z, zs)
        air = Air.between_levels(z, t, p, np.zeros_like(p))
        self._density = _layer_density(air, p, midpoints(q))
        self.air = dataclasses.replace(air, vapor_density=1000 * self._density * midpoints(q))
        if (p[-1] > _COMPLETE_TOP).any():
            name, note, is_top_low = choose_upper_air(self.air)
            self.air = extend_with_standard_atmosphere(self.air, STANDARD_ATMOSPHERES[name])
            (self._add_caveat if is_top_low else self.notes.append)(note)

    def _at_ground(self, values: Array, extrapolated: Array) -> Array:
        """Interpolate to the ground, or take `extrapolated` if no value lies beneath it."""
        upper, lower = at_level(values, self._upper), at_level(values, self._upper - 1)
        interpolated = upper + self._lower_weight * (lower - upper)
        return np.where(self._has_lower & ~np.isnan(lower), interpolated, extrapolated)

    def _on_edges(self, values: Array, at_ground: Array) -> Array:
        """Return values (edge, ...), evenly spaced from the ground to the first level above it."""
        level = _level_index(len(values) + 1, self._upper)[self._start :] - 1
        share = (level + 1 - self._start) / (self._upper + 1 - self._start)
        lowest = at_ground + share * (at_level(values, self._upper) - at_ground)
        edges = np.where(level < self._upper, lowest, values[level.ravel()])
        return np.where(self._is_missing, np.nan, edges)


def _upward_order(pressure: Array, state: Array) -> np.ndarray:
    """Return the levels' indices from the ground up, without any at the top that are all NaN."""
    if len(pressure) < 2:
        raise InputError("There is only one level; a column of air needs at least two.")
    pressure, state = pressure.reshape(len(pressure), -1), state.reshape(len(state), -1)
    is_present = ~np.isnan(pressure)
    is_fullest = is_present.sum(axis=0) == is_present.sum(axis=0).max()
    typical = np.median(pressure[:, is_fullest][:, :101], axis=1)
    if np.isnan(typical).any():  # such a level has only its position to go by
        known = typical[~np.isnan(typical)]
        order = np.arange(len(typical))[:: -1 if known.size and known[0] < known[-1] else 1]
    else:
        order = np.argsort(-typical, kind="stable")
    with_data = np.flatnonzero(~np.isnan(state[order]).all(axis=1))
    return order[: with_data[-1] + 1] if with_data.size > 1 else order


def _first_usable_level(
    pressure: Array, temperature: Array, vapor: Array, height: Array | None, ground: Ground
) -> np.ndarray:
    """Return the index of each column's lowest level above those that are masked as underground.

    These are blank from the bottom up, or else incomplete and known to be under the ground.
    """
    is_incomplete = np.isnan(pressure + temperature + vapor + (0 if height is None else height))
    is_masked = np.logical_and.accumulate(np.isnan(temperature) & np.isnan(vapor), axis=0)
    if ground.pressure is not None:
        is_masked |= is_incomplete & (pressure >= ground.pressure)
    elif ground.height is not None and height is not None:
        is_masked |= is_incomplete & (height <= ground.height)
    number = _level_index(len(pressure), pressure[0]) + 1
    return np.minimum((number * is_masked).max(axis=0), len(pressure) - 1)


def _specific_humidity(vapor_fraction: Array) -> Array:
    ratio = humidity.MOLAR_MASS_RATIO
    return ratio * vapor_fraction / (1 - (1 - ratio) * vapor_fraction)


def _layer_density(air: Air, pressure_edge: Array, specific_humidity: Array) -> Array:
    """Return the density of moist air in kg m⁻³ (layer, ...), for which a layer's mass is Δp / g.

    The gas law serves instead where the differences of pressure and height are not to be trusted.
    """
    virtual_factor = 1 + (1 / humidity.MOLAR_MASS_RATIO - 1) * specific_humidity
    by_gas_law = air.pressure / (DRY_AIR_GAS_CONSTANT * air.temperature * virtual_factor)
    step = -np.diff(pressure_edge, axis=0)
    gravity = GRAVITY / (1 + midpoints(air.height_edge) / EARTH_RADIUS) ** 2
    with np.errstate(divide="ignore", invalid="ignore"):
        by_weight = step / (gravity * 1000 * air.thickness)
    is_resolved = (step > _MIN_RESOLVED_STEP) & (abs(by_weight / by_gas_law - 1) < 0.15)
    return np.where(is_resolved, by_weight, by_gas_law)


def _level_index(count: int, columns: np.ndarray) -> np.ndarray:
    """Return the indices of `count` levels, shaped to broadcast against the columns."""
    return np.arange(count).reshape(-1, *[1] * columns.ndim)
