"""Maps of simulated columns on a two-dimensional grid."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rainscene.plot.column_data import RadarBand, axis_values, draw_cross_section
from rainscene.plot.style import ATTENUATED_Z_LABEL, PIA_LABEL, REFLECTIVITY_STYLE

_PANELS_PER_ROW = 3


class _MapAxes(NamedTuple):
    """The 2-D coordinates of a map's cells, with the axis labels and matplotlib's aspect ratio."""

    x: np.ndarray
    y: np.ndarray
    x_label: str
    y_label: str
    aspect: Any


def draw_maps(
    figure: Figure,
    radiometers: list[xr.DataArray],
    radars: list[RadarBand],
    dims: Sequence[Hashable],
) -> None:
    """Draw a map for each radiometer channel, and a row of three panels for each radar band.

    `radiometers` and `radars` come from `split_by_instrument`, and `dims` are the grid's two
    dimensions.
    """
    channels = [tb.sel(channel=name) for tb in radiometers for name in tb["channel"].values]
    channel_rows = math.ceil(len(channels) / _PANELS_PER_ROW)
    rows = channel_rows + len(radars)
    figure.set_size_inches(4.3 * _PANELS_PER_ROW, 0.4 + 3.3 * rows)
    panels = figure.subplots(rows, _PANELS_PER_ROW, squeeze=False)
    grid = _map_axes([*channels, *(radar.pia for radar in radars)][0], dims)
    for axes, tb in zip(panels.flat, channels, strict=False):
        _draw_map(axes, grid, tb, str(tb["channel"].values), "Tb (K)", cmap="magma")
    for axes in panels.flat[len(channels) : channel_rows * _PANELS_PER_ROW]:
        axes.remove()
    for radar, row in zip(radars, panels[channel_rows:], strict=True):
        _draw_radar(row, grid, radar, dims[0])


def _draw_radar(panels: Sequence[Axes], grid: _MapAxes, radar: RadarBand, dim: Hashable) -> None:
    """Draw the column-maximum reflectivity, the PIA, and a section through the highest PIA."""
    max_dbz = radar.z_attenuated.fillna(-np.inf).max("gate").where(np.isfinite)
    title = f"{radar.name}, column maximum"
    _draw_map(panels[0], grid, max_dbz, title, ATTENUATED_Z_LABEL, **REFLECTIVITY_STYLE)
    _draw_map(panels[1], grid, radar.pia, radar.name, PIA_LABEL, cmap="viridis")
    row = int(np.nan_to_num(radar.pia.values).max(axis=1).argmax())
    panels[1].plot(grid.x[row], grid.y[row], "w--", linewidth=0.8)
    x, label = grid.x[row], grid.x_label
    if not (np.diff(x) > 0).all():
        x, label = np.arange(x.size), "index along the line"
    draw_cross_section(panels[2], x, radar, radar.z_attenuated.isel({dim: row}))
    panels[2].set(xlabel=label, title="cross-section along the dashed line")


def _draw_map(
    axes: Axes, grid: _MapAxes, values: xr.DataArray, title: str, label: str, **style: Any
) -> None:
    mesh = axes.pcolormesh(grid.x, grid.y, values, shading="nearest", **style)
    axes.figure.colorbar(mesh, ax=axes, label=label, pad=0.02)
    axes.set(title=title, xlabel=grid.x_label, ylabel=grid.y_label, aspect=grid.aspect)


def _map_axes(field: xr.DataArray, dims: Sequence[Hashable]) -> _MapAxes:
    """Use longitude and latitude where both vary, and otherwise the grid's own dimensions."""
    if {"latitude", "longitude"} <= set(field.coords):
        latitude, longitude = (
            field[name].variable.set_dims(field.sizes).values for name in ("latitude", "longitude")
        )
        is_regular = field["latitude"].ndim == field["longitude"].ndim == 1
        if np.ptp(longitude) > 180:  # The grid may cross the date line or the prime meridian.
            longitude = np.unwrap(np.unwrap(longitude, period=360), period=360, axis=0)
            longitude = longitude - 360 * (longitude.min() > 180)
        if (
            np.ptp(latitude) > 0
            and np.ptp(longitude) > 0
            and (np.ptp(longitude) < 180 or is_regular)
        ):
            aspect = 1 / math.cos(math.radians(latitude.mean()))
            return _MapAxes(longitude, latitude, "longitude (°E)", "latitude (°N)", aspect)
    (y, y_label), (x, x_label) = (axis_values(field, dim) for dim in dims)
    x, y = np.meshgrid(x, y)
    return _MapAxes(x, y, x_label, y_label, "auto")
