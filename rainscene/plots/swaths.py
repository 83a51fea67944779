"""Pictures of swaths: a radiometer's maps, and a radar's map and cross-section."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from radtran.swaths import sphere
from rainscene.plots.views import ECHO_LABEL, ECHO_STYLE

_PANELS = 4
_DRAWN = "scan", "pixel", "ray", "channel", "gate"  # of any other dimension, the first is shown
_HEIGHT = 2500.0  # m, of the radar's map


def overpass(swaths: Sequence[xr.Dataset], title: str) -> Figure:
    """A row for each instrument. A radar's cross-section runs along its middle ray."""
    figure = Figure((14, 0.3 + 3.1 * len(swaths)), layout="constrained")
    rows = figure.subfigures(len(swaths), squeeze=False)[:, 0]
    swaths = [swath.isel(dict.fromkeys(set(swath.dims) - set(_DRAWN), 0)) for swath in swaths]
    frame = _Frame(swaths)
    for row, swath in zip(rows, swaths, strict=True):
        if "tb" in swath:
            _draw_radiometer(row.subplots(1, _PANELS), frame, swath)
        else:
            _draw_radar(row.subplots(1, 2, width_ratios=[1, 3.4]), frame, swath)
    figure.suptitle(title, parse_math=False)
    return figure


class _Frame:
    """The box about all that was seen, with longitudes that run on across the date line."""

    def __init__(self, swaths: Sequence[xr.Dataset]) -> None:
        seen = []
        for swath in swaths:
            values = swath["tb"].isel(channel=-1) if "tb" in swath else swath["pia"]
            has_value = values.notnull().values.reshape(*swath["latitude"].shape, -1).any(axis=-1)
            seen.append(_places(swath)[has_value if has_value.any() else ...].reshape(-1, 3))
        places = np.concatenate(seen)
        latitude, self._middle = map(float, sphere.degrees(np.nanmean(places, axis=0)))
        x, y = self.xy(places)
        self._limits = {"xlim": np.nanpercentile(x, [1, 99]), "ylim": np.nanpercentile(y, [1, 99])}
        self._aspect = 1 / max(math.cos(math.radians(latitude)), 0.05)

    def xy(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        latitude, longitude = sphere.degrees(places)
        return self._middle + (longitude - self._middle + 180) % 360 - 180, latitude

    def draw(self, axes: Axes, swath: xr.Dataset, values: Any, label: str, **style: Any) -> None:
        corners = _places(swath)
        for axis in (0, 1):
            widths = [(int(axis == n),) * 2 for n in range(3)]
            wider = np.moveaxis(np.pad(corners, widths, "reflect", reflect_type="odd"), axis, 0)
            corners = np.moveaxis(wider[1:] + wider[:-1], 0, axis) / 2
        mesh = axes.pcolor(*map(np.ma.masked_invalid, (*self.xy(corners), values)), **style)
        axes.figure.colorbar(mesh, cax=axes.inset_axes((1.03, 0, 0.05, 1)), label=label)
        axes.set(aspect=self._aspect, **self._limits)
        for axis_, signs in ((axes.xaxis, "EW"), (axes.yaxis, "NS")):
            axis_.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
            axis_.set_major_formatter(FuncFormatter(lambda x, _, s=signs: _degrees(x, s)))


def _draw_radiometer(panels: np.ndarray, frame: _Frame, swath: xr.Dataset) -> None:
    names = list(swath["channel"].values)
    horizontal = [name for name in names if "H" in name]
    shown = horizontal if len(horizontal) >= _PANELS else names
    picks = np.unique(np.linspace(0, len(shown) - 1, _PANELS).round().astype(int))
    for axes, pick in zip(panels, picks, strict=False):
        tb = swath["tb"].sel(channel=shown[pick])
        frame.draw(axes, swath, tb.values, "Tb (K)", cmap="magma")
        axes.set_title(f"{swath.attrs['sensor']} {shown[pick]}", parse_math=False)
    for axes in panels[picks.size :]:
        axes.remove()


def _draw_radar(panels: np.ndarray, frame: _Frame, swath: xr.Dataset) -> None:
    echo, name = swath["z_attenuated"].where(np.isfinite), swath.attrs["sensor"]
    level = echo.isel(gate=abs(swath["height"] - _HEIGHT).fillna(np.inf).argmin("gate"))
    frame.draw(panels[0], swath, level.values, ECHO_LABEL, **ECHO_STYLE)
    panels[0].set_title(f"{name} at {_HEIGHT / 1000:g} km", parse_math=False)
    ray, places = swath.sizes["ray"] // 2, _places(swath)
    for which, style in ((0, "-"), (-1, "-"), (ray, "--")):
        panels[0].plot(*frame.xy(places[:, which]), style, color="0.3", linewidth=0.7)

    km = np.r_[0, np.cumsum(np.nan_to_num(sphere.distance(places[1:, ray], places[:-1, ray])))]
    height, section = swath["height"][:, ray].mean("scan").values / 1000, echo[:, ray].values
    mesh = panels[1].pcolormesh(km, height, section.T, **ECHO_STYLE)
    panels[1].figure.colorbar(mesh, ax=panels[1], label=ECHO_LABEL, pad=0.01)
    top = height[np.isfinite(section).any(axis=0)].max(initial=6) + 1.5
    panels[1].set(xlabel="distance (km)", ylabel="height (km)", ylim=(0, min(top, height[-1])))
    if (echoing := np.repeat(km, np.isfinite(section).sum(axis=1))).size:
        first, last = np.percentile(echoing, [1, 99])
        panels[1].set_xlim(max(first - 40, km[0]), min(last + 40, km[-1]))
    panels[1].set_title(f"{name} along the dashed line", parse_math=False)


def _places(swath: xr.Dataset) -> np.ndarray:
    return sphere.place(swath["latitude"].values, swath["longitude"].values)


def _degrees(value: float, signs: str) -> str:
    value = round((value + 180) % 360 - 180, 6)
    return f"{abs(value):g}°{signs[int(value < 0)] if value % 180 else ''}"
