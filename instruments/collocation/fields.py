"""What is averaged for each kind of variable: values, linear Z, or the shares of flags."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from radtran.core.compiled import Array
from radtran.core.diagnostics import InputError
from radtran.core.parameters import without_fills
from radtran.core.quantities import to_decibels

_NOTICED = 0.01  # of a footprint; a flag on less than this is not passed on


def averaging(
    array: xr.DataArray, values: np.ndarray
) -> tuple[Array, Callable[[Array], np.ndarray]]:
    """Fields (sample, field) to average, and the way back from their means."""
    attrs = array.attrs
    if values.dtype.kind not in "biuf":
        raise InputError(f"{array.name} holds no numbers, so it cannot be averaged; drop it.")
    if "flag_masks" in attrs:
        masks = np.atleast_1d(attrs["flag_masks"])
        shares = (values[..., np.newaxis].astype(int) & masks > 0).reshape(len(values), -1)
        return shares * 1.0, lambda means: (_split(means, masks) > _NOTICED) @ masks
    if "flag_values" in attrs:
        codes = np.array([code for code in attrs["flag_values"] if code >= 0])
        shares = np.where(values[..., np.newaxis] >= 0, values[..., np.newaxis] == codes, np.nan)
        return shares.reshape(len(values), -1), lambda means: _commonest(
            _split(means, codes), codes
        )
    numbers = without_fills(values.astype(float))
    if str(attrs.get("units")).lower() == "dbz":
        return 10 ** (numbers / 10), to_decibels
    return numbers, lambda means: means


def _split(means: Array, codes: np.ndarray) -> Array:
    return means.reshape(len(means), -1, codes.size)


def _commonest(shares: Array, codes: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(shares[..., 0]), -1, codes[shares.argmax(axis=-1)]).astype(codes.dtype)
