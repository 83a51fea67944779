"""The lock for the netCDF and HDF libraries, which crash if two threads call them at once.

xarray has a lock of its own, which it holds while it reads or writes values, but not while it reads
or writes a file's names and attributes. `LIBRARY_LOCK` covers those too. It includes xarray's lock,
so it also excludes the threads that read a Dataset which the user has opened.
"""

import os
import threading
from contextlib import AbstractContextManager
from typing import Any

from xarray.backends import netCDF4_

# xarray does not document its lock. Without it, our own calls still exclude each other.
_XARRAY_LOCK: Any = getattr(netCDF4_, "NETCDF4_PYTHON_LOCK", None) or threading.Lock()


class _LibraryLock:
    """A re-entrant lock that holds xarray's lock too.

    Hold it only around calls into the libraries. Reading a Dataset that the user has opened, or
    waiting for dask, while it is held would never end.
    """

    def __init__(self) -> None:
        self._mutex, self._depth = threading.RLock(), 0

    def acquire(self, blocking: bool = True) -> bool:
        """Take the lock, and return whether that succeeded, which it always does if `blocking`."""
        if not self._mutex.acquire(blocking):
            return False
        try:
            is_acquired = self._depth > 0 or _XARRAY_LOCK.acquire(blocking)
        except BaseException:
            self._mutex.release()
            raise
        if is_acquired:
            self._depth += 1
        else:
            self._mutex.release()
        return is_acquired

    def release(self) -> None:
        """Give up the lock."""
        self._depth -= 1
        if self._depth == 0:
            _XARRAY_LOCK.release()
        self._mutex.release()

    def for_xarray_call(self) -> AbstractContextManager[Any]:
        """Return the lock without xarray's, for a call such as ``to_netcdf`` that takes that."""
        return self._mutex

    def __enter__(self) -> None:
        self.acquire()

    def __exit__(self, *exception: object) -> None:
        self.release()

    def __reduce__(self) -> str:
        return "LIBRARY_LOCK"  # each process has its own


LIBRARY_LOCK = _LibraryLock()

if hasattr(os, "register_at_fork"):  # a child must not start in the middle of a library's call
    os.register_at_fork(
        before=LIBRARY_LOCK.acquire,
        after_in_parent=LIBRARY_LOCK.release,
        after_in_child=LIBRARY_LOCK.release,
    )
