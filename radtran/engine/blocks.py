"""Running a computation over many columns: in blocks, on threads, and skipping missing input."""

import math
from collections.abc import Callable, Mapping

import numpy as np
import xarray as xr

from radtran.core.arrays import Array
from radtran.core.bad_values import are_few
from radtran.core.broadcasting import Layout
from radtran.core.exceptions import (
    BadValuesWarning,
    ImpossibleColumnError,
    InputError,
    MissingDataWarning,
)
from radtran.core.parameters import VERTICAL_DIMS
from radtran.core.schema import Quality
from radtran.core.threads import block_slices, run_on_threads
from radtran.core.user_warnings import each_warning_once, warn, warn_about_whole_input
from radtran.engine.jit import kernel
from radtran.engine.memory import require_memory

Values = Mapping[str, Array]
"""One block's parameters by name, each (column,), (layer, column) or (edge, column).

Profiles run from the surface up.
"""

BLOCK_CELLS = 500_000  # large enough to hide Python's overhead, small enough to stay in cache
_MAX_IMPOSSIBLE_PER_BLOCK = 50


class Columns:
    """The atmospheric columns that some parameters span, processed in blocks of plain arrays.

    The parameters are broadcast against each other without being expanded in memory.

    Parameters
    ----------
    parameters : mapping of str to xarray.DataArray
        The parameters by name. Each may have one vertical dimension, ``layer`` or ``edge``.
    top_down : bool, optional
        Whether the profiles run from the top down. They are then reversed in each block.
    weight : int, optional
        How many sets of optical properties each layer holds, which is at least one for each
        frequency. A greater weight makes the blocks smaller.

    Attributes
    ----------
    layout : Layout
        The dimensions and coordinates of the columns.
    block_size : int
        The number of columns in a block.
    """

    def __init__(
        self, parameters: Mapping[str, xr.DataArray], top_down: bool = False, weight: int = 1
    ) -> None:
        self.layout = Layout(parameters)
        cells_per_column = self.layout.all_sizes.get("edge", 1) * max(weight, 4)
        self.block_size = max(16, BLOCK_CELLS // cells_per_column)
        self._tables = {
            name: _ParameterTable(array.variable, self.layout, top_down)
            for name, array in parameters.items()
        }

    def run(
        self,
        compute: Callable[[Values], Values],
        shapes: Mapping[str, tuple[int, ...]],
        progress: str | None = None,
    ) -> tuple[dict[str, Array], xr.Variable]:
        """Apply a function to every column that has no missing input, block by block on threads.

        Parameters
        ----------
        compute : callable
            A function that takes one block's `Values`, and returns arrays (..., column) by name.
        shapes : mapping of str to tuple of int
            The shape of each of those arrays for one column.
        progress : str, optional
            The label of a progress bar. By default there is none.

        Returns
        -------
        results : dict of str to ndarray
            The arrays for all columns, as (column, ...). They are NaN where any input is.
        quality : xarray.Variable
            The flag for missing input, on the dimensions of the columns.

        Warns
        -----
        MissingDataWarning
            If every column has missing input.
        BadValuesWarning
            If `compute` raises an `ImpossibleColumnError` for a few columns, which are then NaN and
            flagged. For more than a few, the error is passed on.
        """
        count = self.layout.count
        require_memory(count * sum(map(math.prod, shapes.values())), self.layout.sizes)
        results = {name: np.empty((count, *shape)) for name, shape in shapes.items()}
        missing = np.zeros(count, dtype=bool)

        impossible_counts: list[tuple[int, int, str]] = []  # the block, their number, the cause

        def run_block(block: slice) -> None:
            values, is_incomplete = self.gather(np.arange(block.start, block.stop))
            try:
                block_results = {} if is_incomplete.all() else compute(values)
            except ImpossibleColumnError as error:
                is_impossible = _find_impossible_columns(compute, values, count)
                if is_impossible is None:
                    raise
                impossible_counts.append((block.start, int(is_impossible.sum()), str(error)))
                is_incomplete[~is_incomplete] = is_impossible
                values = _select_columns(values, ~is_impossible)
                block_results = {} if is_incomplete.all() else compute(values)
            missing[block] = is_incomplete
            complete = ~is_incomplete if is_incomplete.any() else slice(None)
            for name, result in results.items():
                result[block][is_incomplete] = np.nan
                if block_results:
                    result[block][complete] = np.moveaxis(block_results[name], -1, 0)

        with each_warning_once():
            run_on_threads(run_block, block_slices(count, self.block_size), progress)
        if impossible_counts:
            total, cause = (
                sum(number for _, number, _ in impossible_counts),
                min(impossible_counts)[2],
            )
            if not are_few(total, count):
                raise InputError(cause)
            warn(f"{total:,} of {count:,} columns are NaN and flagged: {cause}", BadValuesWarning)
        if missing.all():
            warn_about_whole_input(
                "Every column has missing input (NaN or a fill value); the result is all NaN.",
                MissingDataWarning,
            )
        return results, self._quality_variable(missing)

    def gather(self, columns: np.ndarray) -> tuple[Values, np.ndarray]:
        """Return the parameters of some columns, leaving out those with missing input.

        Parameters
        ----------
        columns : ndarray of int
            The flat indices of the columns, in C order.

        Returns
        -------
        values : Values
            The parameters of the complete columns.
        is_incomplete : ndarray of bool
            Whether each of `columns` was left out.
        """
        index = np.unravel_index(columns, self.layout.shape or (1,))
        is_incomplete = np.zeros(columns.size, dtype=bool)
        values = {name: table.take(index, is_incomplete) for name, table in self._tables.items()}
        if is_incomplete.any():
            values = _select_columns(values, ~is_incomplete)
        return values, is_incomplete

    def _quality_variable(self, missing: np.ndarray) -> xr.Variable:
        return self.layout.variable(
            (missing * Quality.MISSING_INPUT.value).astype(np.int16),
            long_name="quality flags (0 is good)",
            flag_masks=np.int16(Quality.MISSING_INPUT),
            flag_meanings="missing_input",
        )


def values_of_part(values: Values, prefix: str) -> Values:
    """Return the values whose names begin with ``prefix.``, without that prefix."""
    start = f"{prefix}."
    return {name[len(start) :]: value for name, value in values.items() if name.startswith(start)}


def _select_columns(values: Values, is_selected: np.ndarray) -> dict[str, Array]:
    return {name: np.compress(is_selected, value, -1) for name, value in values.items()}


def _find_impossible_columns(
    compute: Callable[[Values], Values], values: Values, total: int
) -> np.ndarray | None:
    """Find by bisection the columns of a block that raise an `ImpossibleColumnError`.

    Return None as soon as they are more than a few of the `total`, or too many to search for.
    """
    index = np.arange(next(iter(values.values())).shape[-1])
    is_impossible, suspects = np.zeros(index.size, dtype=bool), [index]
    while suspects:
        columns = suspects.pop()
        try:
            compute(_select_columns(values, np.isin(index, columns)))
        except ImpossibleColumnError:
            if columns.size > 1:
                suspects += np.array_split(columns, 2)
                continue
            is_impossible[columns] = True
            count = int(is_impossible.sum())
            if count > _MAX_IMPOSSIBLE_PER_BLOCK or not are_few(count, total):
                return None
    return is_impossible


class _ParameterTable:
    """One parameter as a table (column, level), with a row for each of its own columns."""

    def __init__(self, array: xr.Variable, layout: Layout, top_down: bool) -> None:
        vertical = [dim for dim in array.dims if dim in VERTICAL_DIMS]
        column_dims = [dim for dim in array.dims if dim not in VERTICAL_DIMS]
        if vertical and array.dims[-1] not in VERTICAL_DIMS:
            array = array.transpose(*column_dims, *vertical)
        self.is_profile, self.top_down = bool(vertical), top_down
        self.axes = [layout.dims.index(dim) for dim in column_dims]
        values = np.asarray(array.values, np.float64, order="C")
        self.shape = values.shape[: len(column_dims)]
        self.table = values.reshape(math.prod(self.shape), -1)
        self.table.flags.writeable = False  # one array type, so one compiled kernel

    def take(self, index: tuple[np.ndarray, ...], is_incomplete: np.ndarray) -> Array:
        """Return the values at the columns `index`, and mark those with NaN in `is_incomplete`."""
        if self.axes:
            rows = np.ravel_multi_index([index[axis] for axis in self.axes], self.shape)
        else:
            rows = np.zeros(is_incomplete.size, dtype=np.intp)
        block = _gather_transposed(self.table, rows, self.top_down, is_incomplete)
        return block if self.is_profile else block[0]


@kernel
def _gather_transposed(
    table: Array, rows: np.ndarray, flip: bool, is_incomplete: np.ndarray
) -> Array:
    """Return rows of a table as (level, column), and mark those with NaN in `is_incomplete`."""
    levels = table.shape[1]
    block = np.empty((levels, rows.size))
    for column, row in enumerate(rows):
        total = 0.0
        for level in range(levels):
            value = table[row, levels - 1 - level if flip else level]
            block[level, column] = value
            total += value
        is_incomplete[column] |= np.isnan(total)
    return block
