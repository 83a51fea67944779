"""Recognising lazy arrays, whose values are checked only when dask computes them."""

import xarray as xr

UNCHUNKED_DIMS = "layer", "edge", "bin", "channel", "band", "gate", "table_row"
"""The dimensions within one column, measurement or table, which are never split into chunks."""


def is_lazy(*arrays: xr.DataArray | xr.Variable | None) -> bool:
    """Return whether any of the arrays is a dask array. Arguments that are None are skipped."""
    return any(array is not None and array.chunks is not None for array in arrays)
