"""The surface type under each footprint of a simulated swath."""

import numpy as np
import xarray as xr

from radtran.core import schema
from radtran.geometry import footprints, sphere
from radtran.geometry.footprints import Footprints
from radtran.geometry.grid import GridLocation
from radtran.operators.conditions import surface_codes
from radtran.operators.swath.overpass import SceneGrid
from radtran.protocols import Surface


def footprint_surface_types(
    surface: Surface, scene_grid: SceneGrid, swath: xr.Dataset
) -> xr.Variable:
    """Return one ``surface_type`` for the swath, or one for each footprint if the surface varies.

    A radiometer's footprint is that of its channel nearest to 19 GHz, and is coast if it holds both
    land and sea. A radar's ray has the type of the cell under it. Beyond the scene it is −1.
    """
    codes, (grid_dims, grid) = surface_codes(surface), scene_grid
    if not set(codes.dims) & set(grid_dims):
        return codes
    case_sizes = {dim: size for dim, size in codes.sizes.items() if dim not in grid_dims}
    by_cell = codes.set_dims(dict(zip(grid_dims, grid.shape, strict=True)) | case_sizes).values
    is_land = np.where(by_cell < 0, np.nan, by_cell == schema.LAND).reshape(*grid.shape, -1)

    pixels = swath["latitude"].sizes
    center = sphere.position(swath["latitude"].values, swath["longitude"].values).reshape(-1, 3)
    location = grid.locate(center)
    inside = location.inside
    fraction = np.full((len(center), is_land.shape[-1]), np.nan)
    fraction[inside] = is_land.reshape(-1, is_land.shape[-1])[location.cell[inside]]
    if "channel" in swath.dims:
        distance = abs(swath["frequency"].values - schema.SURFACE_TYPE_FREQUENCY)
        channel = swath.isel(channel=distance.argmin())
        length, width, azimuth = (
            channel[name].variable.set_dims(pixels).values.astype(float).ravel()[inside]
            for name in ("footprint_length", "footprint_width", "azimuth")
        )
        look = sphere.heading_from_azimuth(center[inside], azimuth)
        fraction[inside] = footprints.gaussian_means(
            grid,
            footprints.cell_subdivisions(grid, np.nanmedian(width) / 2),
            is_land,
            Footprints(center[inside], look, length, width),
            GridLocation(*(array[inside] for array in location)),
        ).value
    types = schema.classify_land_fraction(fraction).T
    return xr.Variable(
        (*case_sizes, *pixels), types.reshape(*case_sizes.values(), *pixels.values())
    )
