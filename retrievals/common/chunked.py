"""Chunked (dask) input to the retrievals that need an SST, or a whole swath at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from radtran.core import ignore_input_warnings, is_lazy
from retrievals.common.sst import (
    CLIMATOLOGY_NOTE_PREFIX,
    climatology_notes,
    map_to_pixels,
    sst_at_pixels,
    with_sst_notes,
)
from retrievals.common.surface_type import is_open_ocean
from retrievals.estimators.lazy import retrieve_by_chunks


@with_sst_notes
def retrieve_by_chunks_with_sst(
    retrieve: Callable[..., xr.Dataset],
    observed: xr.Dataset,
    sst: Any,
    *arguments: Any,
    **options: Any,
) -> xr.Dataset:
    """Return ``retrieve(observed, sst, *arguments)``, lazily if the observations are chunked.

    A map of sea surface temperature (SST) is interpolated to the pixels once, and serves all
    chunks. The `options` are those of `retrieve_by_chunks`.
    """
    sst = map_to_pixels(observed, sst)
    if not is_lazy(observed["tb"]):
        return retrieve(observed, sst, *arguments)
    result = retrieve_by_chunks(retrieve, observed, sst, *arguments, **options)
    lines = result.attrs.get("comment", "").splitlines()
    notes = climatology_notes(_sea_without_sst(observed, sst), observed)
    notes += [line for line in lines if not line.startswith(CLIMATOLOGY_NOTE_PREFIX)]
    return result.assign_attrs(comment="\n".join(notes))


def _sea_without_sst(observed: xr.Dataset, sst: Any) -> np.ndarray:
    """Return the pixels at sea that will take the climatology, without computing any Tb.

    If the SST that comes first is itself chunked, its gaps cannot be known, and none is returned.
    """
    first_choice = observed.get("surface_temperature") if sst is None else sst
    if first_choice is None:
        return np.array(True)
    if not isinstance(first_choice, xr.DataArray) or is_lazy(first_choice):
        return np.array(False)
    tb = observed["tb"]
    pixels = observed.assign(tb=tb.copy(data=np.broadcast_to(np.nan, tb.shape)))
    with ignore_input_warnings():  # the chunks give them
        if not first_choice.isnull().any():
            return np.array(False)
        return sst_at_pixels(pixels, sst)[1] & is_open_ocean(pixels)


def load_if_chunked(measured: Any) -> Any:
    """Load a chunked dataset, for a retrieval that joins two swaths and so needs both whole."""
    is_chunked = isinstance(measured, xr.Dataset) and is_lazy(*measured.variables.values())
    return measured.compute() if is_chunked else measured
