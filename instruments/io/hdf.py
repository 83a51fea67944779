"""One interface to HDF5, HDF4 and netCDF granules, which are open only while an array is read."""

import abc
import functools
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from instruments.io import archive_names
from instruments.io.fill_values import unpack_stored_values
from radtran import InputError
from radtran.core import require_package
from radtran.io import LIBRARY_LOCK, decompressed_path, first_bytes, netcdf


class _StoredArray(NamedTuple):
    shape: tuple[int, ...]
    original_path: str  # as the file states it, or else the array's name


class GranuleFile(abc.ABC):
    """A file whose arrays have the scan as their first axis, and the paths of the original product.

    Attributes
    ----------
    name : str
        The path as the user gave it, for messages.
    path : pathlib.Path
        The absolute path.
    header : dict of str
        The entries of the attribute ``FileHeader``; empty if there is none.
    is_header_assumed : bool
        Whether the file lacks that attribute, so that `header` is what its name implies.
    is_saved_by_us : bool
        Whether it is one of rainscene's own files.
    shapes : dict of tuple
        The shape of each array, by its path.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.name, self.path = os.fspath(path), Path(path).absolute()
        self._mtime_at_opening, self._unpacked_path = self._mtime(), decompressed_path(path)
        with self._open_checked() as handle:
            attributes, arrays = self._read_contents(handle)
        self.is_saved_by_us = netcdf.FORMAT_ATTRIBUTE in attributes
        header = archive_names.parse_header(attributes)
        paths = {name: array.original_path for name, array in arrays.items() if array.shape}
        self.header = header or archive_names.header_from_file_name(self.path.name, paths.values())
        self.is_header_assumed = not header and bool(self.header)
        self._stored_names = archive_names.original_paths(paths, self.header, attributes)
        self.shapes = {path: arrays[name].shape for path, name in self._stored_names.items()}

    def read(self, name: str, scans: slice = slice(None)) -> np.ndarray:
        """Read some scans of an array, undecoded; a file that has since changed is refused."""
        with self._open_checked() as handle:
            if self._mtime() != self._mtime_at_opening:
                raise self.input_error("has changed since it was opened; open it again")
            values, attributes = self._read_array(handle, self._stored_names[name], scans)
            # The scale factors of 2A25 follow two conventions, and its decoder knows them.
            is_scaled = not self.header.get("AlgorithmID", "").startswith("2A25")
            return unpack_stored_values(np.asarray(values), attributes, is_scaled)

    def units(self, name: str) -> str:
        """Read the attribute ``units`` of an array, which is empty if there is none."""
        with self._open_checked() as handle:
            _, attributes = self._read_array(handle, self._stored_names[name], slice(0, 1))
            return archive_names.attribute_text(attributes.get("units", ""))

    def input_error(self, cause: str, kind: type[InputError] = InputError) -> InputError:
        """Build the error that refuses this file, with its name followed by the cause."""
        return kind(f"{self.name}: {cause}.")

    def _mtime(self) -> int:
        return self.path.stat().st_mtime_ns

    @contextmanager
    def _open_checked(self) -> Iterator[Any]:
        """Open the file for a block, in which any error of the library becomes an `InputError`."""
        if not self.path.exists():
            raise self.input_error(
                "is gone; values are read when they are used, so call .load() before it is "
                "moved or deleted"
            )
        try:
            with LIBRARY_LOCK, self._open() as handle:
                yield handle
        except InputError:
            raise
        except Exception as error:  # the libraries let errors of many types through
            raise self.input_error(f"is truncated or damaged ({error})") from None

    @abc.abstractmethod
    def _open(self) -> Any: ...

    @abc.abstractmethod
    def _read_contents(self, handle: Any) -> tuple[dict[str, Any], dict[str, _StoredArray]]:
        """Return the global attributes, of which only the header needs a value, and the arrays."""

    @abc.abstractmethod
    def _read_array(self, handle: Any, name: str, scans: slice) -> tuple[Any, Mapping[str, Any]]:
        """Return some scans of an array as they are stored, and its attributes."""


class Hdf5File(GranuleFile):
    """An HDF5 or netCDF-4 file, as used by the products of the GPM era, read with h5py."""

    def _open(self) -> Any:
        return _import_h5py().File(Path(self._unpacked_path), "r")

    def _read_contents(self, handle: Any) -> tuple[dict[str, Any], dict[str, _StoredArray]]:
        arrays = {}

        def add_array(name: str, item: Any) -> None:
            if shape := getattr(item, "shape", None):
                path = name if "/" in name else item.attrs.get("fullnamepath", name)
                arrays[name] = _StoredArray(shape, archive_names.attribute_text(path))

        handle.visititems(add_array)
        attributes = {
            name: handle.attrs[name] if name.endswith("FileHeader") else None
            for name in handle.attrs
        }
        return attributes, arrays

    def _read_array(self, handle: Any, name: str, scans: slice) -> tuple[Any, Mapping[str, Any]]:
        array = handle[name]
        return array[scans], array.attrs


class ClassicNetcdfFile(GranuleFile):
    """A netCDF-3 file, which is one of the formats in which OPeNDAP hands out granules."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        with netcdf.open_checked(path, decode_cf=False):  # the library would not see a truncation
            super().__init__(path)

    def _open(self) -> Any:
        import netCDF4

        return netCDF4.Dataset(os.fspath(self._unpacked_path))

    def _read_contents(self, handle: Any) -> tuple[dict[str, Any], dict[str, _StoredArray]]:
        return handle.__dict__, {
            name: _StoredArray(array.shape, str(array.__dict__.get("fullnamepath", name)))
            for name, array in handle.variables.items()
        }

    def _read_array(self, handle: Any, name: str, scans: slice) -> tuple[Any, Mapping[str, Any]]:
        array = handle.variables[name]
        array.set_auto_maskandscale(False)
        return array[scans], array.__dict__


class Hdf4File(GranuleFile):
    """An HDF4 file, as used by TRMM's original products, read with the optional pyhdf."""

    @contextmanager
    def _open(self) -> Iterator[Any]:
        require_package("pyhdf", f"{self.name}: is HDF4, which")
        from pyhdf.SD import SD

        handle = SD(os.fspath(self._unpacked_path))
        try:
            yield handle
        finally:
            handle.end()

    def _read_contents(self, handle: Any) -> tuple[dict[str, Any], dict[str, _StoredArray]]:
        return handle.attributes(), {
            name: _StoredArray(tuple(description[1]), name)
            for name, description in handle.datasets().items()
        }

    def _read_array(self, handle: Any, name: str, scans: slice) -> tuple[Any, Mapping[str, Any]]:
        array = handle.select(name)
        try:
            first, stop, _ = scans.indices(np.ravel(array.info()[2])[0])
            return array[first:stop], {}
        finally:
            array.endaccess()


@functools.cache
def _import_h5py() -> Any:
    """Import h5py, and make a fork take our lock before h5py's own, as a reading thread does.

    In the opposite order the two would wait for each other. The latest hook is the first to run.
    """
    import h5py

    if hasattr(os, "register_at_fork"):
        release = LIBRARY_LOCK.release
        os.register_at_fork(
            before=LIBRARY_LOCK.acquire, after_in_parent=release, after_in_child=release
        )
    return h5py


def open_hdf(path: str | os.PathLike[str]) -> GranuleFile | None:
    """Open an HDF5, HDF4 or netCDF file, recognised by its first bytes; otherwise return None."""
    file_class = {b"\x89HDF": Hdf5File, b"\x0e\x03\x13\x01": Hdf4File}.get(first_bytes(path, 4))
    if file_class is None:
        return ClassicNetcdfFile(path) if netcdf.is_netcdf(path) else None
    return file_class(path)
