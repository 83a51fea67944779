"""Checks of whole profiles, for a wrong unit or order that no single value reveals."""

import numpy as np
import xarray as xr

from radtran.core.arrays import Array
from radtran.core.bad_values import are_few, report_bad_values
from radtran.core.exceptions import InputError
from radtran.core.parameters import VERTICAL_DIMS, spans_columns
from radtran.core.user_warnings import warn
from radtran.gas import humidity

_SCALE_HEIGHT = 7000.0  # m; rough, since the checks look only for gross errors
_PROFILE_DIMS = [(dim,) for dim in VERTICAL_DIMS]
_MAX_EDGE_DEPARTURE = 15.0  # K, of a layer's temperature from the range of its edges'


def without_stray_columns(
    height_edge: xr.DataArray, pressure: xr.DataArray
) -> dict[str, xr.DataArray]:
    """Return the heights or pressures, by name, in which a few columns must be taken as missing.

    Those columns have heights that are all equal or run against the others', or pressures that rise
    with height. If more than a few do, nothing is returned, and the checks below refuse them.
    """
    if not (spans_columns(height_edge) or spans_columns(pressure)):
        return {}
    steps = np.diff(height_edge.data, axis=-1)
    falls, rises = (steps < 0).any(axis=-1), (steps > 0).any(axis=-1)
    top_down = falls.sum() > rises.sum()
    is_flat = (steps == 0).all(axis=-1)
    is_reversed = xr.Variable(height_edge.dims[:-1], (rises if top_down else falls) | is_flat)
    suspects = {"height_edge": (height_edge, is_reversed, "a column's heights are out of order")}
    if "layer" in pressure.dims:
        bottom, top = pressure.data[..., [-1, 0] if top_down else [0, -1]].T
        is_inverted = xr.Variable(pressure.dims[:-1], (top > 1.01 * bottom).T)
        suspects["pressure"] = pressure, is_inverted, "a column's pressure rises with height"
    masked = {}
    for name, (array, is_stray, cause) in suspects.items():
        if (count := int(is_stray.values.sum())) and are_few(count, is_stray.size):
            report_bad_values(f"Atmosphere.{name}", count, cause)
            masked[name] = array.where(~is_stray)
    return masked


def is_top_down(height_edge: xr.DataArray) -> bool:
    """Return whether the heights fall along their last axis; refuse them if they also rise."""
    steps = np.diff(height_edge.data, axis=-1)
    falls, rises = (steps < 0).any(), (steps > 0).any()
    if falls and rises:
        raise InputError(
            "Atmosphere.height_edge both rises and falls; order every column the same way, "
            "from the ground up or from the top down."
        )
    return bool(falls)


def check_pressure(pressure: xr.DataArray, height_edge: xr.DataArray, top_down: bool) -> None:
    """Refuse pressures that cannot belong to these heights."""
    lowest, highest = (-1, 0) if top_down else (0, -1)
    selections = [(height_edge, level) for level in (lowest, highest, -2 if top_down else 1)]
    selections += [(pressure, lowest), (pressure, highest)]
    ground, top, lowest_layer_top, bottom_pressure, top_pressure = _values_at_levels(selections)

    if (is_wrong := top_pressure > 1.01 * bottom_pressure).any():
        raise InputError(
            f"Atmosphere.pressure rises with height, from {bottom_pressure[is_wrong][0]:g} to "
            f"{top_pressure[is_wrong][0]:g} Pa; order it as height_edge is ordered."
        )
    if (
        is_wrong := bottom_pressure < 0.15 * 101_325 * np.exp(-lowest_layer_top / _SCALE_HEIGHT)
    ).any():
        raise InputError(
            f"Atmosphere.pressure={bottom_pressure[is_wrong][0]:g} Pa is far too low for a layer "
            f"that starts at {ground[is_wrong][0]:g} m. Is it in hPa?"
        )
    implied_depth = _SCALE_HEIGHT * np.log(bottom_pressure / top_pressure)
    if (is_wrong := implied_depth > np.maximum(500, 20 * (top - ground))).any():
        raise InputError(
            f"Atmosphere.height_edge spans {(top - ground)[is_wrong][0]:g} m, but its pressures "
            f"span about {implied_depth[is_wrong][0]:.0f} m. Is it in km?"
        )


def check_edges(temperature: xr.DataArray, temperature_edge: xr.DataArray, top_down: bool) -> None:
    """Warn if the lowest layer's temperature lies far outside the range of its edges'."""
    lowest, second = (-1, -2) if top_down else (0, 1)
    layer, below, above = _values_at_levels(
        [(temperature, lowest), (temperature_edge, lowest), (temperature_edge, second)]
    )
    if (
        is_wrong := abs(2 * layer - below - above) - abs(below - above) > 2 * _MAX_EDGE_DEPARTURE
    ).any():
        warn(
            f"Atmosphere.temperature={layer[is_wrong][0]:g} K in the lowest layer is far from its "
            f"temperature_edge of {below[is_wrong][0]:g} K; are both ordered as height_edge is?"
        )


def check_vapor(temperature: xr.DataArray, vapor_density: xr.DataArray, top_down: bool) -> None:
    """Warn of gross supersaturation at either end, or of far too little vapour at the surface."""
    lowest, highest = (-1, 0) if top_down else (0, -1)
    selections = [
        (array, end) for end in (lowest, highest) for array in (temperature, vapor_density)
    ]
    end_temperature, end_vapor = np.reshape(_values_at_levels(selections), (2, 2, -1)).swapaxes(
        0, 1
    )
    relative_humidity = humidity.vapor_pressure_from_density(
        end_vapor, end_temperature
    ) / humidity.saturation_vapor_pressure(end_temperature)
    if (is_wrong := (relative_humidity > 10) & (end_vapor > 0.5)).any():
        warn(
            f"Atmosphere has {end_vapor[is_wrong][0]:g} g m-3 of vapour at "
            f"{end_temperature[is_wrong][0]:g} K, over ten times saturation; are temperature and "
            "humidity ordered as height_edge is?"
        )
    if (
        is_wrong := (end_temperature[0] > 260)
        & (relative_humidity[0] > 1e-5)
        & (relative_humidity[0] < 2e-3)
    ).any():
        warn(
            f"Atmosphere has a relative humidity of "
            f"{100 * relative_humidity[0][is_wrong][0]:.2g} % in its lowest layer; "
            "is its humidity 1000 times too small?"
        )


def _values_at_levels(selections: list[tuple[xr.DataArray, int]]) -> list[Array]:
    """Return each array at its level, flattened, with a value for every column.

    An array with no vertical dimension is the same at every level.
    """
    dims = {array.dims[:-1] for array, _ in selections}
    if len(dims) == 1 and all(array.dims[-1:] in _PROFILE_DIMS for array, _ in selections):
        return [array.values[..., level].ravel() for array, level in selections]
    levels = [
        xr.Variable(array.dims[:-1], array.values[..., level])
        if set(array.dims) & set(VERTICAL_DIMS)
        else array.variable
        for array, level in selections
    ]
    sizes = {dim: size for level in levels for dim, size in level.sizes.items()}
    broadcast = (level if level.dims == tuple(sizes) else level.set_dims(sizes) for level in levels)
    return [level.values.ravel() for level in broadcast]


def check_relative_humidity(profile: Array, label: str) -> None:
    """Refuse a relative humidity so low throughout that it must be a fraction labelled as %."""
    maximum = np.fmax.reduce(profile, None, initial=0)
    if 0 < maximum <= 0.011:
        raise InputError(
            f"{label} is at most {100 * maximum:g} % all the way up. "
            'Is it a fraction? Then give it the unit "1".'
        )
