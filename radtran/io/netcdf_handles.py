"""Opening a netCDF-4 file that is open already, without crashing the HDF5 library.

HDF5 shares its state among all the handles of one file in a process. If the file has a variable of
strings, closing the later of two handles leaves a dangling pointer, and the next opening ends in a
segmentation fault (Unidata/netcdf-c#2510). That takes no threads: it is enough that the user holds
the file open in xarray. An image of the file in memory shares nothing, so it is opened instead.
"""

import contextlib
import mmap
import os
from pathlib import Path
from typing import Any, Literal

import netCDF4

_MAX_COPIED_BYTES = 2**25  # a larger file is mapped, and only the parts in use are read
_DESCRIPTORS = Path("/dev/fd")
_MAX_DESCRIPTOR = 1024  # searched where the system does not list them


def open_handle(path: str, mode: Literal["r"] = "r") -> Any:
    """Return a ``netCDF4.Dataset`` for reading a file. The caller holds `LIBRARY_LOCK`."""
    if _is_open(path) and (image := _hdf5_image(path)) is not None:
        handle = netCDF4.Dataset(path, mode, memory=image)
        if any(variable.dtype is str for variable in handle.variables.values()):
            return handle
        handle.close()
    return netCDF4.Dataset(path, mode)


def _is_open(path: str) -> bool:
    """Return whether this process has the file open, through any library."""
    status = Path(path).stat()
    is_listed = _DESCRIPTORS.is_dir()
    for descriptor in (
        [int(entry.name) for entry in _DESCRIPTORS.iterdir()]
        if is_listed
        else range(_MAX_DESCRIPTOR)
    ):
        with contextlib.suppress(OSError):
            if os.path.samestat(status, os.fstat(descriptor)):
                return True
    return False


def _hdf5_image(path: str) -> bytes | mmap.mmap | None:
    """Return the content of a netCDF-4 file, or None for a classic file, which is not affected."""
    with Path(path).open("rb") as file:
        if file.peek(4)[:4] != b"\x89HDF":
            return None
        if os.fstat(file.fileno()).st_size <= _MAX_COPIED_BYTES:
            return file.read()
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
