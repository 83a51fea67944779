"""The interpolation of one map of SST to scattered points, linearly in latitude and longitude.

Only the cells around the points are read and checked. A global map of 1 km therefore fits in
memory, and whatever a map holds far from the points plays no part.
"""

import math

import numpy as np
import xarray as xr
from scipy import ndimage

from radtran import InputError, Measure
from radtran.core import FREEZING, SURFACE_TEMPERATURE, Array, split_unit

_COASTAL_FILL_CELLS = 3  # land cells this near the sea take its value, so that coasts have one
_MARGIN = 2 * _COASTAL_FILL_CELLS + 2  # the cells around a point that can affect its value
_TILE_CELLS = 1024  # along each side of the part of a map that is read at once
_ANY_TEMPERATURE = Measure("K", -math.inf, math.inf, hint=SURFACE_TEMPERATURE.hint)
_SEA_RANGE = FREEZING - 4.9, FREEZING + 44.9  # just inside the limits that products clip to
_NOT_TOO_WARM = Measure("K", SURFACE_TEMPERATURE.low, _SEA_RANGE[1], hint="Is it in °F?")
_FREEZING_SEA = FREEZING - 1.8
_ICE_MARK = -1000.0  # HadISST's, for cells that ice covers wholly
_MAX_STEP_FROM_FREEZING = 12.0  # K between neighbouring cells; no real edge of ice is as sharp


class Grid:
    """The axes of a map in ascending order, with the position in the file of each row and column.

    Parameters
    ----------
    latitude, longitude : xarray.DataArray
        The axes in degrees, in any order. The longitudes may span 0° or 180°.
    """

    def __init__(self, latitude: xr.DataArray, longitude: xr.DataArray) -> None:
        self.dims = latitude.dims[0], longitude.dims[0]
        north, east = latitude.values.astype(float), longitude.values.astype(float)
        if not (np.isfinite(east).all() and (abs(north) < 90.001).all()):
            raise InputError("sst needs its latitudes and longitudes in degrees, without gaps.")
        self._latitude, self._rows = np.unique(north, return_index=True)
        self._longitude, self._columns = np.unique(_unwrap_longitude(east), return_index=True)
        seam = self._longitude[0] + 360 - self._longitude[-1]
        self._is_global = np.ptp(east) >= 360 or seam < 1.5 * np.diff(self._longitude).max(
            initial=0
        )
        if self._is_global:
            self._longitude = np.append(self._longitude, self._longitude[0] + 360)
        if min(self._latitude.size, self._longitude.size) < 2:
            raise InputError("A grid of sst needs at least two latitudes and two longitudes.")

    def interpolate(
        self, field: xr.DataArray, latitude: Array, longitude: Array, is_sea_only: bool
    ) -> tuple[Array, Array]:
        """Interpolate a map to points.

        Parameters
        ----------
        field : xarray.DataArray
            The map. Along any further dimension, the first value that is not missing is taken.
        latitude, longitude : numpy.ndarray
            The points in degrees, (point,).
        is_sea_only : bool
            Whether the map is of the sea alone, so that it cannot be as cold as land or ice.

        Returns
        -------
        sst : numpy.ndarray
            The temperature (point,) in K, which is NaN outside the map and far from its sea.
        marks : numpy.ndarray
            The undeclared mark, as the file has it, in one of the four cells around each point, or
            NaN if there is none.
        """
        longitude = self._longitude[0] + (longitude - self._longitude[0]) % 360
        row, row_weight = _locate(self._latitude, latitude)
        column, column_weight = _locate(self._longitude, longitude)
        inside = np.flatnonzero((row >= 0) & (column >= 0))
        tiles = (row // _TILE_CELLS * self._columns.size + column // _TILE_CELLS)[inside]
        sst, marks = np.full((2, latitude.size), np.nan)
        for tile in np.unique(tiles):
            points = inside[tiles == tile]
            rows = _cells_around(row[points], self._rows.size, is_cyclic=False)
            columns = _cells_around(column[points], self._columns.size, self._is_global)
            window = self._read(
                field, self._rows[rows], self._columns[columns % self._columns.size]
            )
            kelvin, window_marks = _clean(window, is_sea_only)
            i, j = row[points] - rows[0], column[points] - columns[0]
            sst[points], v, u = 0, row_weight[points], column_weight[points]
            for di, dj in np.ndindex(2, 2):
                sst[points] += (v if di else 1 - v) * (u if dj else 1 - u) * kelvin[i + di, j + dj]
                marks[points] = np.fmin(marks[points], window_marks[i + di, j + dj])
        return sst, marks

    def _read(self, field: xr.DataArray, rows: np.ndarray, columns: np.ndarray) -> xr.DataArray:
        """Read rows and columns by slices, which netCDF does much faster than by positions."""
        parts = []
        for run in np.split(columns, np.flatnonzero(abs(np.diff(columns)) != 1) + 1):
            spans = [slice(cells.min(), cells.max() + 1) for cells in (rows, run)]
            block = field.variable.isel(dict(zip(self.dims, spans, strict=True))).compute()
            values = np.asarray(
                split_unit(xr.DataArray(block.transpose(..., *self.dims)), "sst")[0]
            )
            parts.append(values[..., rows - rows.min(), :][..., run - run.min()])
        layers = np.concatenate(parts, axis=-1).astype(float).reshape(-1, rows.size, columns.size)
        values = np.take_along_axis(layers, np.isnan(layers).argmin(axis=0, keepdims=True), 0)[0]
        unit = split_unit(xr.DataArray(block), "sst")[1]
        return xr.DataArray(values, attrs=field.attrs | ({"units": unit} if unit else {}))


def _unwrap_longitude(longitude: Array) -> Array:
    """Count longitudes from the end of the widest gap, so that a region may span 0° or 180°."""
    ordered = np.unique(longitude % 360)
    first = ordered[np.diff(ordered, prepend=ordered[-1] - 360).argmax()]
    return first + (longitude % 360 - first) % 360


def _locate(axis: Array, points: Array) -> tuple[np.ndarray, Array]:
    """Return the node before each point, or −1 outside the axis, and the next node's weight."""
    node = np.clip(np.searchsorted(axis, points) - 1, 0, axis.size - 2)
    weight = (points - axis[node]) / (axis[node + 1] - axis[node])
    return np.where(abs(weight - 0.5) < 0.5 + 1e-6, node, -1), weight


def _cells_around(nodes: np.ndarray, size: int, is_cyclic: bool) -> np.ndarray:
    cells = np.arange(nodes.min() - _MARGIN, nodes.max() + _MARGIN + 2)
    return cells if is_cyclic else cells[(cells >= 0) & (cells < size)]


def _clean(window: xr.DataArray, is_sea_only: bool) -> tuple[Array, Array]:
    """Return a window in K with its marks removed and its coasts filled, and the marks alone."""
    raw, kelvin = window.values, _ANY_TEMPERATURE.take(window, "sst").values
    is_impossible = (kelvin < SURFACE_TEMPERATURE.low) | (kelvin > SURFACE_TEMPERATURE.high)
    is_not_sea = (kelvin < _SEA_RANGE[0]) | (kelvin > _SEA_RANGE[1])
    is_typical_mark = (raw <= -5) | (raw == 0) | (raw >= 9999) | np.isin(np.floor(raw), (99, 999))
    is_mark = is_typical_mark & (is_not_sea if is_sea_only else is_impossible)
    is_stray = (is_impossible | (is_sea_only & (kelvin > _SEA_RANGE[1]))) & ~is_mark
    if is_stray.sum() > np.count_nonzero(np.isfinite(kelvin) & ~is_mark) / 2:  # a wrong unit
        for measure in (SURFACE_TEMPERATURE, _NOT_TOO_WARM):
            measure.convert_and_check(raw[is_stray], window.units, "sst", is_field=False)
    is_mark |= is_stray
    is_mark |= _is_false_freezing(np.where(is_mark, np.nan, kelvin))
    filled = _fill_coasts(np.where(is_mark, np.nan, kelvin))
    filled[np.isnan(filled) & (raw == _ICE_MARK)] = _FREEZING_SEA
    return filled, np.where(is_mark, raw, np.nan)


def _is_false_freezing(kelvin: Array) -> np.ndarray:
    """Return the cells near warm water in which exactly −1.8 or 0 °C can only stand for land."""
    is_freezing = (abs(kelvin - _FREEZING_SEA) < 1e-3) | (abs(kelvin - FREEZING) < 1e-3)
    if not is_freezing.any():
        return is_freezing
    is_sharp = ndimage.maximum_filter(np.nan_to_num(kelvin), 3) > kelvin + _MAX_STEP_FROM_FREEZING
    return ndimage.binary_dilation(
        is_freezing & is_sharp, np.ones((3, 3)), _COASTAL_FILL_CELLS, mask=is_freezing
    )


def _fill_coasts(kelvin: Array) -> Array:
    is_missing = np.isnan(kelvin)
    if is_missing.all() or not is_missing.any():
        return kelvin
    cells_from_sea, nearest = ndimage.distance_transform_edt(is_missing, return_indices=True)
    return np.where(cells_from_sea <= _COASTAL_FILL_CELLS, kelvin[tuple(nearest)], np.nan)
