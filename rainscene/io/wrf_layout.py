"""The dimensions of WRF output, under WRF's own names or those that other tools give them."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from radtran import InputError
from radtran.core import TIME_ATTRIBUTES
from rainscene.io.wrf_times import TIME_NAMES, TimeAxis, find_time_axis

GEOPOTENTIAL_NAMES = "PHB", "geopotential", "geopotential_height"
"""WRF's base geopotential, and what xwrf makes of it."""

_LAYER_DIMS = "bottom_top", "z", "lev", "level"
_SURFACE_NAMES = "TSK", "SST", "T2", "U10", "V10", "PSFC", "HGT", "LANDMASK", "XLAND", "XLAT"
_STATE_NAMES = "T", "THM", "air_potential_temperature", "P", "air_pressure", "QVAPOR"
_OTHER_NAMES = "PB", "QCLOUD", "QRAIN", "QICE", "QSNOW", "QGRAUP", "QHAIL"


class WrfLayout(NamedTuple):
    """Which dimension of a file is which.

    Attributes
    ----------
    layer_dim, edge_dim : hashable
        The vertical dimensions of the state and of the geopotential, which are the same one in a
        destaggered file.
    column_dims : tuple
        The dimensions that span the columns: time, the grid, and any that the user has added.
    time : TimeAxis
        The time steps.
    """

    layer_dim: Hashable
    edge_dim: Hashable
    column_dims: tuple[Hashable, ...]
    time: TimeAxis


def find_layout(dataset: xr.Dataset) -> WrfLayout:
    """Tell the dimensions apart, by their names or else by the variables that lie on them."""
    state, surface = _dims_of(dataset, _STATE_NAMES), _dims_of(dataset, _SURFACE_NAMES)
    geopotential = _dims_of(dataset, ("PH", *GEOPOTENTIAL_NAMES))
    for dims, names in ((state, "T, P and QVAPOR"), (geopotential, "PH and PHB")):
        if not dims:
            raise InputError(
                f"lacks the WRF variables {names} as profiles; keep them when you subset the file."
            )
    if empty := [dim for dim in state if not dataset.sizes[dim]]:
        raise InputError("holds no time step." if empty[0] in TIME_NAMES else f"has no {empty[0]}.")
    layer_dims: list[Hashable] = (
        [dim for dim in state if dim in _LAYER_DIMS]
        or [dim for dim in state if dim not in geopotential]
        or [dim for dim in state if dim not in (*surface, *TIME_NAMES)]
    )
    edge_dims = [dim for dim in geopotential if dim not in state] or layer_dims
    if len(layer_dims) != 1 or len(edge_dims) != 1 or layer_dims[0] in surface:
        raise InputError(
            f"has its air on {state}, its geopotential on {geopotential} and its surface on "
            f"{surface}, among which the vertical dimension cannot be told. Keep bottom_top and "
            "bottom_top_stag, and mask by a condition that has neither."
        )
    vertical = layer_dims[0], edge_dims[0]
    all_dims = _dims_of(dataset, (*_STATE_NAMES, *_OTHER_NAMES, *_SURFACE_NAMES))
    column_dims = tuple(dim for dim in all_dims if dim not in vertical)
    return WrfLayout(*vertical, column_dims, find_time_axis(dataset, column_dims))


def select_steps(
    dataset: xr.Dataset, layout: WrfLayout, time: int | slice | None
) -> tuple[xr.Dataset, WrfLayout]:
    """Return the chosen time steps, and their layout."""
    dim, times = layout.time
    if time is None:
        return dataset, layout
    if not isinstance(time, slice):
        _check_step(time, 1 if dim is None else dataset.sizes[dim])
    if dim is None:
        if times is not None and times.ndim:
            raise InputError(f"has its times stacked into {times.dims}, so time= cannot pick one.")
        return dataset, layout
    if times is not None:
        times = times.isel({dim: time}, missing_dims="ignore")
    if isinstance(time, slice):
        return dataset.isel({dim: time}), layout._replace(time=TimeAxis(dim, times))
    column_dims = tuple(name for name in layout.column_dims if name != dim)
    layout = layout._replace(column_dims=column_dims, time=TimeAxis(None, times))
    return dataset.isel({dim: time}), layout


def scene_dims(layout: WrfLayout) -> dict[Hashable, Hashable]:
    """Return each dimension of the columns with its name in the scene, in which time is "time"."""
    names = {dim: "Time" if dim == "time" else dim for dim in layout.column_dims}
    return names if layout.time.dim is None else names | {layout.time.dim: "time"}


def column_coords(dataset: xr.Dataset, layout: WrfLayout) -> dict[Hashable, Any]:
    """Return the dates, and the labels that the user has given to other dimensions."""
    (time_dim, times), names = layout.time, scene_dims(layout)
    coords: dict[Hashable, Any] = {
        name: (coord.dims, coord.to_numpy(), coord.attrs)
        for name, coord in dataset.coords.variables.items()
        if coord.dims
        and set(coord.dims) <= set(layout.column_dims) - {time_dim, "time"}
        and name not in (*TIME_NAMES, "XLAT", "XLONG")
        and not isinstance(coord.to_numpy().flat[0], tuple)  # a stacked index has its levels too
    }
    if times is not None:
        if time_dim is not None and dataset.sizes[time_dim] == 1 and not times.ndim:
            times = times.set_dims([time_dim])
        # Where the members of an ensemble differ in their dates, these cannot index the steps.
        name = "time" if time_dim is None or times.dims == (time_dim,) else "valid_time"
        coords[name] = ([names[dim] for dim in times.dims], times.values, dict(TIME_ATTRIBUTES))
    return coords


def _dims_of(dataset: xr.Dataset, names: tuple[str, ...]) -> tuple[Hashable, ...]:
    """Return the dimensions that any of these variables has, with the fullest one's first."""
    variables = [dataset.variables[name] for name in names if name in dataset.variables]
    variables.sort(key=lambda variable: -variable.ndim)
    return tuple(dict.fromkeys(dim for variable in variables for dim in variable.dims))


def _check_step(time: Any, count: int) -> None:
    if not isinstance(time, int | np.integer) or not -count <= time < count:
        raise InputError(f"time={time!r} is not among its {count} time steps, counted from 0.")
