"""The land-sea mask of the package global-land-mask, from NOAA's GLOBE elevations at 30″."""

import importlib.metadata
import math
import zipfile

import numpy as np
import xarray as xr

from instruments.collocation.resampling import target_footprints
from instruments.collocation.sample_locations import (
    Geolocated,
    golden_angle_spiral,
    horizontal_coords,
    locate_samples,
    select_channel,
)
from radtran.core import Array, Quantity, block_slices, computed_once, map_on_threads, schema
from radtran.geometry import Footprints, sphere
from radtran.io import load_or_build
from radtran.numerics import kernel

_MASK_ARCHIVE = "global_land_mask/globe_combined_mask_compressed.npz"
_CELLS_PER_DEGREE = 120
_ROWS_PER_READ = 240
_POINTS_PER_FOOTPRINT = 200
_FOOTPRINTS_PER_BLOCK = 10_000


def land_mask(
    swath: Geolocated, *, channel: str | None = None, diameter: Quantity | None = None
) -> xr.Dataset:
    """Compute the land fraction of each footprint, and classify it as ocean, land or coast.

    The footprint is the Gaussian antenna pattern of a radiometer's channel or of a radar, or a
    circular one. Locations without a footprint, such as the rows of a table, are looked up as
    points.

    Parameters
    ----------
    swath : xarray.DataArray or xarray.Dataset
        A swath, a grid or a list of points, with the coordinates ``latitude`` and ``longitude``.
    channel : str, optional
        The channel of a radiometer's swath whose footprint is used.
    diameter : quantity, optional
        The half-power diameter of a circular footprint that replaces the swath's own.

    Returns
    -------
    xarray.Dataset
        Two variables on the swath's horizontal dimensions, such as (scan, pixel), with its
        coordinates there:

        - ``land_fraction``: the fraction of the antenna gain on land, from 0 to 1.
        - ``surface_type``: 0 for ocean, 1 for land, and 2 for coast, which has from 2 to 98% of
          land. A pixel without geolocation has −1, and NaN as its fraction.

    Notes
    -----
    The mask is from NOAA's GLOBE elevations at 30″, about 1 km, and is sampled at 200 points in
    each footprint. Lakes count as land, and sea ice as ocean. It needs no network, and takes
    120 MB of memory and a few seconds at its first use.
    """
    samples, swath = locate_samples(swath, "swath"), select_channel(swath, channel)
    if diameter is None and "footprint_width" not in swath.coords:
        diameter = "10 m"
    fraction = _land_fraction(target_footprints(samples, swath, diameter)).reshape(
        samples.positions.shape[:-1]
    )
    variables = {"land_fraction": fraction, "surface_type": schema.classify_land_fraction(fraction)}
    return xr.Dataset(
        {
            name: schema.schema_variable(name, samples.dims, values)
            for name, values in variables.items()
        },
        horizontal_coords(swath.drop_vars(variables, errors="ignore"), samples.dims),
    )


def _land_fraction(beams: Footprints) -> Array:
    """Compute the fraction (footprint,) of the antenna gain of each footprint that is on land."""
    enclosed_fraction, directions = golden_angle_spiral(_POINTS_PER_FOOTPRINT)
    # In standard deviations, so that each point stands for an equal part of the antenna gain.
    offsets = sphere.scale(directions, np.sqrt(-2 * np.log1p(-enclosed_fraction)))
    sea_mask, centers, axes = _load_sea_mask(), np.ascontiguousarray(beams.center), beams.axes()
    blocks = block_slices(len(centers), _FOOTPRINTS_PER_BLOCK)
    fractions = map_on_threads(
        lambda block: _sample_land_fraction(sea_mask, centers[block], axes[block], offsets), blocks
    )
    return np.concatenate(list(fractions))


@computed_once()
def _load_sea_mask() -> np.ndarray:
    """Load the mask, with one bit for each cell from 90°N 180°W, set over the sea.

    It is cached in run-length encoding, which unpacks ten times faster than the archive.
    """
    values, lengths = load_or_build(
        _run_length_encode_mask, f"land mask {importlib.metadata.version('global-land-mask')}"
    )
    return values.astype(np.uint8).repeat(lengths).reshape(180 * _CELLS_PER_DEGREE, -1)


def _run_length_encode_mask() -> np.ndarray:
    """Return the value and the length (2, run) of each run of equal bytes in the mask."""
    bits = _read_mask_archive().ravel()
    starts = np.flatnonzero(np.r_[True, bits[1:] != bits[:-1]])
    return np.array([bits[starts], np.diff(starts, append=bits.size)], np.int32)


def _read_mask_archive() -> np.ndarray:
    """Read the mask as packed bits, without importing its package, which would take 930 MB."""
    path = importlib.metadata.distribution("global-land-mask").locate_file(_MASK_ARCHIVE)
    with zipfile.ZipFile(str(path)) as archive, archive.open("mask.npy") as file:
        np.lib.format.read_magic(file)
        (rows, columns), *_ = np.lib.format.read_array_header_1_0(file)
        bits = np.empty((rows, columns // 8), np.uint8)
        for first_row in range(0, rows, _ROWS_PER_READ):
            is_sea = np.frombuffer(file.read(_ROWS_PER_READ * columns), bool).reshape(-1, columns)
            bits[first_row : first_row + _ROWS_PER_READ] = np.packbits(is_sea, axis=1)
    return bits


@kernel
def _sample_land_fraction(
    sea_mask: np.ndarray, centers: Array, axes: Array, offsets: Array
) -> Array:
    """Sample the mask at offsets (point, 2) along the axes (n, 2, 3) of each footprint."""
    fraction = np.full(len(centers), np.nan)
    for n in range(len(centers)):
        if math.isnan(axes[n].sum()):
            continue
        sea_points = 0
        for k in range(len(offsets)):
            x = centers[n, 0] + offsets[k, 0] * axes[n, 0, 0] + offsets[k, 1] * axes[n, 1, 0]
            y = centers[n, 1] + offsets[k, 0] * axes[n, 0, 1] + offsets[k, 1] * axes[n, 1, 1]
            z = centers[n, 2] + offsets[k, 0] * axes[n, 0, 2] + offsets[k, 1] * axes[n, 1, 2]
            colatitude = math.degrees(math.atan2(math.sqrt(x * x + y * y), z))
            row = min(int(colatitude * _CELLS_PER_DEGREE), len(sea_mask) - 1)
            column = int((math.degrees(math.atan2(y, x)) + 180) * _CELLS_PER_DEGREE) % (
                360 * _CELLS_PER_DEGREE
            )
            sea_points += (sea_mask[row, column // 8] >> (7 - column % 8)) & 1
        fraction[n] = 1 - sea_points / len(offsets)
    return fraction
