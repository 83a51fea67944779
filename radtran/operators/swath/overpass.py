"""The geolocation of a scene, and of the scans of an instrument that cross it."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from radtran.core.broadcasting import Layout
from radtran.core.exceptions import InputError
from radtran.core.time_coordinates import single_time
from radtran.geometry import sphere
from radtran.geometry.geolocation import geolocate
from radtran.geometry.grid import Grid
from radtran.operators.scene_columns import SceneContents
from radtran.protocols import BoundingCircle


class SceneGrid(NamedTuple):
    """The two horizontal dimensions of a scene, and the grid on the Earth that they span."""

    dims: tuple[Hashable, ...]
    grid: Grid


def locate_scene(scene: SceneContents) -> SceneGrid:
    """Find the horizontal grid of a scene from the coordinates of its parameters."""
    dims, positions = geolocate(Layout(scene.parameters).coords(), "The scene")
    if len(dims) > 2:
        raise InputError(
            f"The scene's latitude and longitude vary along {', '.join(map(repr, dims))}; "
            f"select one grid, as with scene.isel({dims[0]}=0)."
        )
    grid = Grid(positions)
    if not grid.is_geolocated.any():
        raise InputError("The scene's latitude and longitude are missing, or span no area.")
    return SceneGrid(dims, grid)


def scans_over_scene(
    scene: SceneContents, grid: Grid, instrument: Any, along: Any, sampling: str | None
) -> xr.Dataset:
    """Return the instrument's geolocation, from the first scan that meets the grid to the last."""
    circle = BoundingCircle(
        grid.center, grid.radius, single_time(Layout(scene.parameters).coords())
    )
    swath = instrument.swath(along, sampling=sampling, near=circle)
    positions = sphere.position(swath["latitude"].values, swath["longitude"].values)
    in_scene = sphere.distance(positions, grid.center) <= grid.radius
    in_scene[in_scene] = grid.locate(positions[in_scene]).inside
    scans = np.flatnonzero(in_scene.any(axis=1))
    if not scans.size:
        latitude, longitude = sphere.latitude_longitude(grid.center)
        raise InputError(
            f"No pixel of {instrument.name} falls in the scene, which lies within "
            f"{grid.radius:.0f} km of {latitude:.2f}°N {longitude:.2f}°E; choose an orbit or track "
            "that passes nearer, or make the scene larger."
        )
    return swath.isel(scan=slice(scans[0], scans[-1] + 1)).compute()
