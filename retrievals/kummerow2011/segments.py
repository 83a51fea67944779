"""An overpass cut into segments along the track, so that a whole orbit is never in memory."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from instruments.collocation import MAX_TIME_DIFFERENCE
from radtran import InputError
from radtran.core import block_slices
from radtran.geometry import NeighborSearch, geolocate, sphere

_SEGMENT_SCANS, _OVERLAP_SCANS = 1200, 40  # of the radar


def split_overpass(
    observed: xr.Dataset, radar: xr.Dataset
) -> Iterator[tuple[xr.Dataset, xr.Dataset]]:
    """Yield the radiometer's and the radar's part of each segment of an overpass.

    Neighbouring segments overlap. So that nothing is counted twice, both parts have a mask
    ``counts``, which is true for a pixel or a radar's scan in only one segment.
    """
    radar_scan = nearest_radar_scan(observed, radar)
    for core in block_slices(radar.sizes["scan"], _SEGMENT_SCANS):
        start, stop = max(core.start - _OVERLAP_SCANS, 0), core.stop + _OVERLAP_SCANS
        is_in_core = (radar_scan >= core.start) & (radar_scan < core.stop)
        if is_in_core.any():
            rays = radar.isel(scan=slice(start, stop))
            scans = start + np.arange(rays.sizes["scan"])
            rays = rays.assign(counts=("scan", (scans >= core.start) & (scans < core.stop)))
            box = bounding_box((radar_scan >= start) & (radar_scan < stop))
            yield observed.assign(counts=is_in_core).isel(box).compute(), rays


def nearest_radar_scan(observed: xr.Dataset, radar: xr.Dataset) -> xr.DataArray:
    """Return the index of the radar's nearest scan for each pixel, or −1 outside its swath.

    Swaths that do not overlap, or that were observed too long apart, are refused.
    """
    if "ray" not in radar.dims:
        raise InputError("The radar's data must be a swath, with scans and rays.")
    _, ray_positions = geolocate(radar.variables, "The radar")
    dims, pixel_positions = geolocate(observed.variables, "The radiometer")
    if pixel_positions.ndim != 3 or dims[0] != "scan":
        raise InputError("The radiometer's data must be a swath, with scans and pixels.")
    spacing = np.nanmedian(sphere.distance(ray_positions[:, 1:], ray_positions[:, :-1]))
    ray, distance = NeighborSearch(ray_positions).nearest(
        pixel_positions, within=np.nan_to_num(spacing)
    )
    scan = np.where(np.isfinite(distance), ray // ray_positions.shape[1], -1)
    if (scan < 0).all():
        raise InputError("The radiometer's and the radar's swaths do not overlap.")
    if all(
        "time" in swath.coords and swath["time"].dims == ("scan",) for swath in (observed, radar)
    ):
        pixel_scan, _ = np.nonzero(scan >= 0)
        delay = abs(observed["time"].values[pixel_scan] - radar["time"].values[scan[scan >= 0]])
        if (delay > MAX_TIME_DIFFERENCE).sum() > (~np.isnat(delay)).sum() / 2:
            raise InputError("The radiometer and the radar passed over 15 minutes or more apart.")
    return xr.DataArray(scan, dims=dims)


def bounding_box(mask: xr.DataArray) -> dict[str, slice]:
    """Return the smallest slices, by dimension, that hold all the true values of a mask."""
    return {
        str(dim): slice(indices.min(), indices.max() + 1)
        for dim, indices in zip(mask.dims, np.nonzero(mask.values), strict=True)
    }
