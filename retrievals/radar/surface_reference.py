"""The surface reference technique (SRT): attenuation from the weakening of the surface echo."""

import numpy as np

from radtran.core import Array

_SAMPLES, _MIN_SAMPLES = 8, 4  # rain-free echoes on each side
_MAX_DISTANCE = 150  # rows
_MIN_STD = 0.1  # dB, of the rain-free σ0


def along_track_pia(
    sigma0: Array, is_rain_free: np.ndarray, surface_kind: np.ndarray
) -> tuple[Array, Array]:
    """Estimate the path-integrated attenuation (PIA) by the SRT of Meneghini et al. (2000).

    A raining ray is compared with the nearest rain-free rays before and after it along the track,
    at the same angle and over the same kind of surface. The two sides are weighted by their
    inverse variances.

    Parameters
    ----------
    sigma0 : ndarray
        The measured normalised cross-section of the surface, in dB, as (case, row, column).
    is_rain_free, surface_kind : ndarray
        Whether each ray has no echo, and a code for the kind of its surface.

    Returns
    -------
    pia, error : ndarray
        The two-way PIA and its standard deviation, in dB, or NaN where there is no reference.
    """
    reference, error = np.full((2, *sigma0.shape), np.nan)
    for case, column in np.ndindex(sigma0.shape[::2]) if sigma0.shape[1] > _MIN_SAMPLES else ():
        track = case, slice(None), column
        for kind in np.unique(surface_kind[track]):
            same_surface = surface_kind[track] == kind
            rain_free_rows = np.flatnonzero(
                same_surface & is_rain_free[track] & np.isfinite(sigma0[track])
            )
            raining_rows = np.flatnonzero(same_surface & ~is_rain_free[track])
            if rain_free_rows.size and raining_rows.size:
                estimate = _rain_free_sigma0(
                    raining_rows, rain_free_rows, sigma0[track][rain_free_rows]
                )
                reference[track][raining_rows], error[track][raining_rows] = estimate
    return np.where(np.isfinite(sigma0), reference - sigma0, np.nan), error


def _rain_free_sigma0(
    rows: np.ndarray, rain_free_rows: np.ndarray, sigma0: Array
) -> tuple[Array, Array]:
    """Return the reference σ0 at `rows` and its standard deviation, from rain-free `sigma0`."""
    ranks = np.arange(-_SAMPLES, _SAMPLES).reshape(2, 1, _SAMPLES)
    samples = np.searchsorted(rain_free_rows, rows)[:, np.newaxis] + ranks  # (side, row, sample)
    usable = (samples >= 0) & (samples < rain_free_rows.size)
    samples = samples.clip(0, rain_free_rows.size - 1)
    usable &= abs(rain_free_rows[samples] - rows[:, np.newaxis]) <= _MAX_DISTANCE
    count = usable.sum(axis=-1)
    mean = (usable * sigma0[samples]).sum(axis=-1) / count.clip(1)
    squares = (usable * (sigma0[samples] - mean[..., np.newaxis]) ** 2).sum(axis=-1)
    variance = np.maximum(squares / (count - 1).clip(1), _MIN_STD**2)
    weight = (count >= _MIN_SAMPLES) / variance
    total = np.where(weight.any(axis=0), weight.sum(axis=0), np.nan)
    reference = (weight * mean).sum(axis=0) / total
    return reference, np.sqrt((weight * (variance + (mean - reference) ** 2)).sum(axis=0) / total)
