"""The pickling of a granule whose values are still unread, to send it to another process."""

import functools
from typing import Any

import numpy as np
import xarray as xr

from instruments.io import products
from instruments.io.hdf import GranuleFile
from instruments.io.lazy_arrays import lazy_scan_array
from radtran.core import ignore_input_warnings

_LAZY_COORDS = ("height", "incidence", "quality")


def decode_picklable(file: GranuleFile, sampling: str | None) -> xr.Dataset:
    """Decode a granule to a lazy swath that can be pickled.

    The closures of the decoders cannot be pickled, so the file is decoded again after unpickling.
    """
    swath = products.decode_granule(file, sampling)
    source = _GranuleSource(file, sampling, swath)

    def picklable_variable(name: Any) -> xr.Variable:
        variable = swath.variables[name]
        data = lazy_scan_array(variable.shape, variable.dtype, functools.partial(source.read, name))
        return xr.Variable(variable.dims, data, variable.attrs)

    coords = {name: picklable_variable(name) for name in _LAZY_COORDS if name in swath.coords}
    return swath.assign({name: picklable_variable(name) for name in swath.data_vars}).assign_coords(
        coords
    )


class _GranuleSource:
    """A granule that is pickled as its file and sampling alone, and decoded at the first read."""

    def __init__(
        self, file: GranuleFile, sampling: str | None, swath: xr.Dataset | None = None
    ) -> None:
        self._file, self._sampling, self._swath = file, sampling, swath

    def __reduce__(self) -> tuple[Any, ...]:
        return _GranuleSource, (self._file, self._sampling)

    def __deepcopy__(self, memo: Any) -> "_GranuleSource":
        return self

    def read(self, name: Any, scans: slice) -> np.ndarray:
        """Read some scans of a variable or coordinate."""
        if self._swath is None:
            # Any warnings were issued when the file was first opened.
            with ignore_input_warnings():
                self._swath = products.decode_granule(self._file, self._sampling)
        return self._swath.variables[name][scans].values
