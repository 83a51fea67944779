"""The alignment of an observed variable with the same variable in a database or a model."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from radtran import InputError, Measure
from radtran.core import Array, cached_property, fills_to_nan

ENTRY = "entry"  # the dimension that counts a database's entries


class Feature:
    """One variable as a table, with a column for each of its channels or layers.

    Parameters
    ----------
    name : str
        The name of the variable.
    array : xarray.DataArray
        The variable in the database, or a template of it. It fixes the unit, and the order of the
        labels, to which other arrays are brought.
    owner : str
        What the messages call the source of `array`.

    Attributes
    ----------
    unit : str
        The unit of `array`.
    sizes : dict
        The size of each of its dimensions other than `entry`.
    width : int
        The number of columns, which is the product of those sizes.
    """

    def __init__(self, name: str, array: xr.DataArray, owner: str = "the database") -> None:
        self.name, self.array, self._owner = name, array, owner
        self.unit = str(self.array.attrs.get("units", "1"))
        self.sizes = {dim: size for dim, size in self.array.sizes.items() if dim != ENTRY}
        self.width = math.prod(self.sizes.values())

    @cached_property
    def entries(self) -> Array:
        """The database's values, with shape (entry, column) and NaN for fill values."""
        return fills_to_nan(self.array.values.reshape(-1, self.width).astype(float))

    def align_value(
        self, value: Any, label: str, unit: str | None = None, *, is_difference: bool = False
    ) -> xr.DataArray:
        """Convert a value to the feature's unit, or to `unit`, and order it by the same labels.

        A channel or other label that the value lacks is NaN. Messages call the value `label`. If
        it `is_difference`, as a width or an error is, 1 °C is 1 K.
        """
        vertical: Any = next((d for d in ("layer", "edge") if d in self.sizes), "column")
        measure = Measure(
            unit or self.unit, -math.inf, math.inf, vertical, is_difference=is_difference
        )
        if not isinstance(value, xr.DataArray):
            array = measure.take(value, label)
            array = xr.DataArray(array.values, dims=tuple(self.sizes)[: array.ndim] or array.dims)
        else:
            array = measure.take(value.reset_coords(drop=True), label)
        for dim in self.sizes:
            if dim in array.indexes and dim in self.array.indexes:
                expected, actual = self.array.indexes[dim], array.indexes[dim]
                if not actual.is_unique or not expected.isin(actual).any():
                    raise InputError(
                        f"{label} has the {dim}s {' '.join(map(str, actual))}, and {self._owner} "
                        f"has {' '.join(map(str, expected))}."
                    )
                array = array.reindex({dim: expected})
            elif array.sizes.get(dim, self.sizes[dim]) != self.sizes[dim]:
                raise InputError(
                    f"{label} has {array.sizes[dim]} values along {dim!r}, and {self._owner} has "
                    f"{self.sizes[dim]}."
                )
        return array

    def align_observed(self, observed: xr.Dataset) -> xr.DataArray:
        """Return the observations' variable of this name, aligned as by `align_value`."""
        if self.name not in observed.variables:
            raise InputError(f"The observations have no {self.name!r}, which is to be matched.")
        if absent := [dim for dim in self.sizes if dim not in observed[self.name].dims]:
            raise InputError(f"The observed {self.name} needs a dimension {absent[0]!r}.")
        return self.align_value(observed[self.name], self.name)

    def align_std(self, value: Any, unit: str | None = None) -> xr.DataArray:
        """Align a standard deviation, in `unit` or else in that of a difference of two values."""
        unit = unit or ("dB" if self.unit == "dBZ" else self.unit)
        std = self.align_value(value, f"The std of {self.name}", unit, is_difference=True)
        if (std <= 0).any() or std.isnull().all():
            raise InputError(f"The std of {self.name} must be above 0.")
        return std

    def to_table(self, array: xr.DataArray, row_sizes: dict[Hashable, int]) -> Array:
        """Broadcast an aligned array to (row, column), where the rows run over `row_sizes`."""
        sizes = row_sizes | self.sizes
        if wrong := [dim for dim, size in array.sizes.items() if sizes.get(dim) != size]:
            raise InputError(f"The error of {self.name} cannot vary along {wrong[0]!r} like this.")
        return np.asarray(array.variable.set_dims(sizes).values, float).reshape(-1, self.width)

    def correlation_matrix(self, correlation: ArrayLike) -> Array:
        """Return a correlation between the columns as a matrix, or refuse one that is not valid."""
        matrix = np.asarray(correlation, float)
        if (
            matrix.shape != (self.width,) * 2
            or not np.allclose(matrix, matrix.T)
            or not np.allclose(np.diag(matrix), 1)
            or np.linalg.eigvalsh(matrix)[0] <= 1e-12
        ):
            raise InputError(
                f"The correlation of {self.name} must be {self.width} by {self.width}, "
                "symmetric and positive definite, with 1 on its diagonal."
            )
        return matrix
