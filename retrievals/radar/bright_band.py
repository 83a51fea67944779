"""The detection of the bright band, as a peak of reflectivity at a steady height in m."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from radtran.core import Array

PEAK_BELOW_FREEZING_LEVEL = 250.0
_SEARCH_NEAR_FREEZING_LEVEL = -1100.0, 500.0  # relative to it
_SEARCH_HEIGHTS = 500.0, 6500.0  # where the freezing level is not known
_REFERENCE_DISTANCE = 600.0, 1100.0  # from the peak, where the snow and the rain are read
_MIN_EXCESS_OVER_SNOW, _MIN_EXCESS_OVER_RAIN = 4.5, 1.5  # dB
_MAX_EXCESS_OVER_SNOW = 22.0  # dB; a sharper edge is the top of warm rain
_APPROXIMATE_K_Z = 4.3e-4, 0.76  # α and β of k = α Z^β in rain
_MIN_PEAK = 21.0  # dBZ
_WINDOW_ROWS = 50  # on each side, for the regional median
_MIN_ROWS = 5  # rows with a bright band, for that median to be valid
_MAX_DEVIATION = 600.0  # from the regional median


def peak_height(
    z: Array, height: Array, freezing_level: Array, threshold: float, is_attenuated: bool
) -> Array:
    """Return the height of a maximum of Z that stands out from the snow above and the rain below.

    Parameters
    ----------
    z, height : ndarray
        The reflectivity in dBZ and the height of each gate, with shape (ray, gate).
    freezing_level : ndarray
        The freezing level of each ray. The search is wider where it is NaN.
    threshold : float
        The weakest echo that the radar detects, in dBZ.
    is_attenuated : bool
        Whether `z` is as measured. The rain below the peak is then corrected roughly.

    Returns
    -------
    ndarray
        The height of the peak in each ray, or NaN if it has none.
    """
    low, high = (
        np.where(np.isnan(freezing_level), absolute, freezing_level + relative)[:, np.newaxis]
        for relative, absolute in zip(_SEARCH_NEAR_FREEZING_LEVEL, _SEARCH_HEIGHTS, strict=True)
    )
    floored, rays = np.maximum(z, threshold - 3), np.arange(len(z))
    gate = np.where((low <= height) & (height <= high) & np.isfinite(z), z, 0).argmax(axis=1)
    peak_z, gate_height = z[rays, gate], height[rays, gate]
    offset = height - gate_height[:, np.newaxis]

    def mean_z(distance: Array) -> Array:
        is_in_range = (
            (_REFERENCE_DISTANCE[0] <= distance)
            & (distance <= _REFERENCE_DISTANCE[1])
            & ~np.isnan(z)
        )
        count = is_in_range.sum(axis=1)
        return np.where(is_in_range, floored, 0).sum(axis=1) / np.where(count > 0, count, np.nan)

    is_local_maximum = peak_z >= np.where(
        (abs(offset) <= _REFERENCE_DISTANCE[0]) & ~np.isnan(z), z, 0
    ).max(axis=1)
    snow_z, rain_z = mean_z(offset), mean_z(-offset)
    if is_attenuated:  # attenuation alone makes the top of heavy rain a peak
        rain_z += (
            2
            * np.mean(_REFERENCE_DISTANCE)
            / 1000
            * _APPROXIMATE_K_Z[0]
            * 10 ** (0.1 * _APPROXIMATE_K_Z[1] * rain_z)
        )
    stands_out = (peak_z - snow_z >= _MIN_EXCESS_OVER_SNOW) & (
        peak_z - rain_z >= _MIN_EXCESS_OVER_RAIN
    )
    stands_out &= peak_z - snow_z <= _MAX_EXCESS_OVER_SNOW
    is_in_window = (low[:, 0] <= gate_height) & (gate_height <= high[:, 0])
    return np.where(
        is_in_window & is_local_maximum & stands_out & (peak_z >= _MIN_PEAK), gate_height, np.nan
    )


def regional_height(band_height: Array) -> Array:
    """Return the median height of the bright bands in the surrounding rows, or NaN if few have one.

    The heights have the shape (case, row, column).
    """
    if band_height[0].size == 1:
        return band_height
    row_medians = np.pad(
        _median(band_height, 1), [(0, 0), (_WINDOW_ROWS,) * 2], constant_values=np.nan
    )
    windows = sliding_window_view(row_medians, 2 * _WINDOW_ROWS + 1, axis=1)
    median = _median(windows, min(_MIN_ROWS, band_height.shape[1]))
    return np.broadcast_to(median[..., np.newaxis], band_height.shape)


def _median(values: Array, min_count: int) -> Array:
    """Return the median along the last axis, or NaN where it has fewer than `min_count` values."""
    has_enough, median = (
        np.isfinite(values).sum(axis=-1) >= min_count,
        np.full(values.shape[:-1], np.nan),
    )
    if has_enough.any():
        median[has_enough] = np.nanmedian(values[has_enough], axis=-1)
    return median


def remove_outliers(band_height: Array) -> Array:
    """Return the heights (case, row, column) with NaN for those far from the regional median.

    A convective core can peak at any height, but a bright band is nearly horizontal.
    """
    return np.where(
        abs(band_height - regional_height(band_height)) > _MAX_DEVIATION, np.nan, band_height
    )
