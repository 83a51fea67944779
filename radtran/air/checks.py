"""Mistakes in a profile that no single value gives away."""

import numpy as np
import xarray as xr

from radtran.core.compiled import Array
from radtran.core.diagnostics import InputError
from radtran.core.parameters import VERTICAL

_SCALE_HEIGHT = 7000.0  # m; the checks below allow for factors, not percents


def is_top_down(height_edge: xr.DataArray) -> bool:
    steps = np.diff(height_edge.values, axis=-1)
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
    ends = [(height_edge, level) for level in (lowest, highest, -2 if top_down else 1)]
    ends += [(pressure, lowest), (pressure, highest)]
    ground, top, first_top, below, above = _at_levels(ends)

    if (wrong := above > 1.01 * below).any():
        raise InputError(
            f"Atmosphere.pressure rises with height, from {below[wrong][0]:g} to "
            f"{above[wrong][0]:g} Pa; order it as height_edge is ordered."
        )
    if (wrong := below < 0.15 * 101_325 * np.exp(-first_top / _SCALE_HEIGHT)).any():
        raise InputError(
            f"Atmosphere.pressure={below[wrong][0]:g} Pa is far too low for a layer that starts "
            f"at {ground[wrong][0]:g} m. Is it in hPa?"
        )
    implied_depth = _SCALE_HEIGHT * np.log(below / above)
    if (wrong := implied_depth > np.maximum(500, 20 * (top - ground))).any():
        raise InputError(
            f"Atmosphere.height_edge spans {(top - ground)[wrong][0]:g} m, but its pressures span "
            f"about {implied_depth[wrong][0]:.0f} m. Is it in km?"
        )


def _at_levels(ends: list[tuple[xr.DataArray, int]]) -> list[Array]:
    """Flat, with a value for every column. An array with no vertical dimension is uniform."""
    levels = [
        xr.Variable(array.dims[:-1], array.values[..., level])
        if set(array.dims) & set(VERTICAL)
        else array.variable
        for array, level in ends
    ]
    sizes = {dim: size for level in levels for dim, size in level.sizes.items()}
    spread = (level if level.dims == tuple(sizes) else level.set_dims(sizes) for level in levels)
    return [level.values.ravel() for level in spread]


def check_relative_humidity(profile: Array, label: str) -> None:
    wettest = np.fmax.reduce(profile, None, initial=0)
    if 0 < wettest <= 0.011:
        raise InputError(
            f"{label} is at most {100 * wettest:g} % all the way up. "
            'Is it a fraction? Then give it the unit "1".'
        )
