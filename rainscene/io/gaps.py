"""The counting of a model's missing values, which join its impossible ones in one warning."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from radtran.core import Array, report_bad_values


class Gaps:
    """The NaN and the fill values of a model's fields, counted in each column.

    Only those that cost a column are reported, so a field may be masked under the ground, and so
    may whole columns.

    Parameters
    ----------
    shape : tuple of int
        The shape of the columns.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._shape = shape
        self._counts: dict[str, np.ndarray] = {}

    def add(self, name: str, values: Array) -> None:
        """Count the NaN of a field whose last axes are those of the columns."""
        if (is_missing := np.isnan(values)).any():
            self._counts[name] = is_missing.reshape(-1, *self._shape).sum(axis=0)

    def report(self, is_lost: np.ndarray) -> None:
        """Add the missing values of these columns to the bad values of the file."""
        for name, counts in self._counts.items():
            if count := counts[is_lost].sum():
                report_bad_values(name, count, "NaN or a fill value")


def lost_columns(variables: Mapping[str, xr.Variable], is_masked: np.ndarray) -> np.ndarray:
    """Return where the variables (..., columns) of Profiles have a NaN, unless `is_masked`."""
    is_lost = np.zeros_like(is_masked)
    for name, variable in variables.items():
        if variable.ndim >= is_masked.ndim:
            is_missing = np.isnan(variable.values).reshape(-1, *is_masked.shape).any(axis=0)
            if name == "wind_speed":  # land needs none
                is_missing = is_missing & ~variables["land_fraction"].values
            is_lost |= is_missing
    return is_lost & ~is_masked
