"""The arguments of `Atmosphere.from_levels`, checked and broadcast to plain arrays."""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from radtran.atmosphere import checks
from radtran.atmosphere.ground import Ground, height_from_geopotential
from radtran.atmosphere.levels import LEVEL_MEASURES, LayeredLevels
from radtran.core.bad_values import counting_bad_values
from radtran.core.broadcasting import Layout
from radtran.core.exceptions import AssumptionWarning, InputError
from radtran.core.measures import HUMIDITIES
from radtran.core.quantities import Quantity
from radtran.core.user_warnings import warn
from radtran.gas import humidity


def layers_from_arguments(**arguments: Quantity | None) -> tuple[LayeredLevels, Layout]:
    """Return the layers that the arguments describe, and the layout of their columns."""
    given = {name: value for name, value in arguments.items() if value is not None}
    if {"height", "geopotential"} <= given.keys():
        raise InputError("Give either height or geopotential, and not both.")
    with counting_bad_values():
        arrays = _along_layer(given)
        layout = Layout(arrays)
        sizes = {"layer": layout.all_sizes.get("layer", 1), **layout.sizes}
        values = {
            name: array.variable.set_dims(layout.sizes if _is_surface(name) else sizes).values
            for name, array in arrays.items()
        }
        (kind,) = values.keys() & HUMIDITIES.keys()
        if kind == "relative_humidity":
            checks.check_relative_humidity(values[kind], kind)
        if "geopotential" in values:
            values["height"] = height_from_geopotential(values["geopotential"])
        pressure, temperature = values["pressure"], values["temperature"]
        layers = LayeredLevels(
            pressure,
            temperature,
            humidity.vapor_pressure_from_humidity(kind, values[kind], temperature, pressure),
            values.get("height"),
            Ground(values.get("surface_pressure"), values.get("surface_height")),
        )
    if layers.caveats:
        warn(" ".join(layers.caveats), AssumptionWarning)
    return layers, layout


def _is_surface(name: str) -> bool:
    return name.startswith("surface_")


def _along_layer(given: dict[str, Quantity]) -> dict[str, xr.DataArray]:
    """Check each argument, and name the dimension of the levels ``layer``."""
    labeled = {name: value for name, value in given.items() if isinstance(value, xr.DataArray)}
    Layout(labeled)  # Mismatched levels are refused under the user's own name for them.
    dim = _level_dimension(given["pressure"], labeled)
    for name, array in labeled.items():
        if dim in array.dims:
            if _is_surface(name):
                raise InputError(f"{name} cannot vary along the levels, {dim!r}.")
            along_levels = [key for key in array.coords if dim in array[key].dims]
            given = given | {name: array.drop_vars(along_levels).rename({dim: "layer"})}
        elif name in ("temperature", "height", "geopotential") and array.ndim:
            raise InputError(
                f"{name} has the dimensions {array.dims}, but the levels lie along {dim!r}."
            )
    return {name: LEVEL_MEASURES[name].take(value, name) for name, value in given.items()}


def _level_dimension(pressure: Quantity, labeled: dict[str, xr.DataArray]) -> Hashable:
    """Return the dimension along which the pressure varies most.

    For a pressure without named dimensions, it is the one of that length in the other arrays.
    """
    if isinstance(pressure, xr.DataArray) and pressure.ndim:
        unnamed = xr.DataArray(pressure.data, attrs=pressure.attrs)  # even "edge" may name levels
        values = LEVEL_MEASURES["pressure"].take(unnamed, "pressure").values
        spans = [np.fmax.reduce(values, n) - np.fmin.reduce(values, n) for n in range(values.ndim)]
        return pressure.dims[np.argmax([np.nan_to_num(span).mean() for span in spans])]
    count = LEVEL_MEASURES["pressure"].take(pressure, "pressure").size
    if count < 2:
        raise InputError("pressure has one value; give that of each level, of two or more.")
    profiles = [array for name, array in labeled.items() if not _is_surface(name) and array.ndim]
    dims = {dim for array in profiles for dim, size in array.sizes.items() if size == count}
    if profiles and len(dims) != 1:
        raise InputError(
            f"It is unclear along which dimension the {count} pressures lie; give pressure as a "
            "DataArray with the dimension of the levels."
        )
    return dims.pop() if dims else "layer"
