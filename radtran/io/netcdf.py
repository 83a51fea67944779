"""Reading and writing netCDF files.

Our own files record their kind and the version of its format. On reading, a compressed file is
decompressed, and a truncated or damaged one raises an `InputError` that names it.
"""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import xarray as xr

from radtran.core.exceptions import InputError, prefix_errors_with
from radtran.core.version import VERSION
from radtran.io.atomic_write import write_atomically
from radtran.io.compression import decompressed_path, first_bytes
from radtran.io.library_lock import LIBRARY_LOCK
from radtran.io.netcdf3_header import expected_file_size
from radtran.io.netcdf_handles import open_handle

FORMAT_VERSIONS = {"scene": 1, "simulation": 1, "swath": 1, "retrieval": 1, "database": 1}
"""The newest format version of each kind of file, which is the one that is written."""

FORMAT_ATTRIBUTE, FORMAT_VERSION_ATTRIBUTE = "rainscene_format", "rainscene_format_version"
STAMP_ATTRIBUTES = "Conventions", "source", FORMAT_ATTRIBUTE, FORMAT_VERSION_ATTRIBUTE
"""The global attributes that every written file is given."""

DEFAULT_HISTORY = "Written from Python."
"""The ``history`` attribute of a file whose dataset has none."""

Source: TypeAlias = str | os.PathLike[str] | xr.Dataset
"""A netCDF file, or a Dataset that the user has opened."""

_VALUES_PER_CHUNK = 2**18
_CLASSIC, _HDF5 = b"CDF", b"\x89HDF"


def is_netcdf(path: str | os.PathLike[str]) -> bool:
    """Return whether a file, once decompressed, begins as a classic netCDF or an HDF5 file does."""
    magic = first_bytes(path, 4)
    return magic in (_HDF5, *(_CLASSIC + bytes([version]) for version in (1, 2, 5)))


def write(dataset: xr.Dataset, path: str | os.PathLike[str], kind: str) -> None:
    """Write a dataset atomically as netCDF-4, with its large floating-point variables compressed.

    Parameters
    ----------
    dataset : xarray.Dataset
        The data. Any encoding that it carries is dropped.
    path : str or path-like
        The file to write.
    kind : str
        The kind of file, a key of `FORMAT_VERSIONS`, which the file records.
    """
    encoding: dict[Any, dict[str, Any]] = {}
    for name, variable in dataset.variables.items():
        if name in dataset.dims:
            encoding[name] = index_encoding(variable, exact=kind == "scene")
        elif variable.dtype.kind == "f":
            encoding[name] = compression_encoding(variable.shape)
    with write_atomically(path) as partial, translate_write_errors():
        to_netcdf(add_format_attributes(dataset, kind), partial, encoding)


def to_netcdf(dataset: xr.Dataset, path: Path, encoding: dict[Any, dict[str, Any]]) -> None:
    """Write a dataset as it is, safely on any thread."""
    is_chunked = any(variable.chunks for variable in dataset.variables.values())
    with LIBRARY_LOCK.for_xarray_call():
        if not is_chunked:
            dataset.to_netcdf(path, engine="netcdf4", encoding=encoding)
            return
        chunk_writes = dataset.to_netcdf(path, engine="netcdf4", encoding=encoding, compute=False)
    chunk_writes.compute()  # on dask's threads, which may need the lock to read


def index_encoding(variable: xr.Variable, exact: bool) -> dict[str, Any]:
    """Return the encoding of a coordinate that is named for its dimension.

    CF takes such a coordinate to be numeric, so text is stored as an array of characters. If
    `exact`, it is stored as strings, which keep their type and need no common length.
    """
    is_text = variable.size and all(isinstance(label, str) for label in variable.values)
    return {"_FillValue": None} | ({"dtype": "S1"} if is_text and not exact else {})


def add_format_attributes(dataset: xr.Dataset, kind: str) -> xr.Dataset:
    """Return the dataset with `STAMP_ATTRIBUTES` and a history, and without encoding."""
    stamps = "CF-1.11", f"rainscene {VERSION}", kind, FORMAT_VERSIONS[kind]
    attrs = (
        {"history": DEFAULT_HISTORY}
        | dataset.attrs
        | dict(zip(STAMP_ATTRIBUTES, stamps, strict=True))
    )
    if isinstance(comment := attrs.get("comment"), str) and not comment:
        del attrs["comment"]
    return dataset.drop_encoding().drop_attrs(deep=False).assign_attrs(attrs)


def compression_encoding(shape: tuple[int, ...]) -> dict[str, Any]:
    """Return the encoding that compresses a variable of this shape; none for a small one."""
    is_large = math.prod(shape) > 1000
    return {"zlib": True, "complevel": 1, "chunksizes": _storage_chunks(shape)} if is_large else {}


@contextmanager
def translate_write_errors() -> Iterator[None]:
    """Raise the netCDF library's failures inside the block, such as a full disk, as `OSError`."""
    try:
        yield
    except RuntimeError as error:
        if not str(error).startswith("NetCDF"):  # how that library reports a full disk
            raise
        raise OSError(str(error)) from error


@contextmanager
def open_checked(path: str | os.PathLike[str], **options: Any) -> Iterator[xr.Dataset]:
    """Open a netCDF file, and prefix its name to any error in reading it inside the block.

    Parameters
    ----------
    path : str or path-like
        The file, which may be gzipped or alone in a zip archive.
    **options
        Arguments for `xarray.open_dataset`.

    Yields
    ------
    xarray.Dataset
        The open file, whose values are read on demand. Times that cannot be decoded stay numbers.

    Raises
    ------
    InputError
        If the file cannot be read, is not netCDF, or is truncated or damaged.
    """
    if not is_netcdf(path):
        raise InputError(f"{path}: is not a netCDF file.")
    plain_path = decompressed_path(path)
    try:
        with prefix_errors_with(path):
            dataset = open_lazily(plain_path, **options)
            try:
                _check_classic_size(plain_path)
                yield dataset
            finally:
                with LIBRARY_LOCK:
                    dataset.close()
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: is truncated or damaged ({cause}).") from None


@contextmanager
def open_source(source: Source, **options: Any) -> Iterator[xr.Dataset]:
    """Yield a Dataset that the user has opened, or else open a file as `open_checked` does.

    The user's Dataset is neither changed nor closed, and the `options` do not apply to it.
    """
    if isinstance(source, xr.Dataset):
        with prefix_errors_with(source_name(source)):
            yield source.copy(deep=False)
    else:
        with open_checked(source, **options) as dataset:
            yield dataset


def source_name(source: Source) -> str:
    """Return what messages call a file or a Dataset."""
    return "The Dataset" if isinstance(source, xr.Dataset) else str(source)


def check_format(dataset: xr.Dataset, kind: str) -> None:
    """Refuse a dataset that is not our file of this `kind`, or whose format is too new.

    The message lacks the file's name, which `open_checked` puts before it.
    """
    if dataset.attrs.get(FORMAT_ATTRIBUTE) != kind:
        raise InputError(f"is not a rainscene {kind} file.")
    version = dataset.attrs.get(FORMAT_VERSION_ATTRIBUTE)
    if str(version) not in map(str, range(1, FORMAT_VERSIONS[kind] + 1)):
        raise InputError(
            f"has {kind} format version {version}, and this release reads up to "
            f"{FORMAT_VERSIONS[kind]}; upgrade rainscene."
        )


def open_lazily(path: str | os.PathLike[str], **options: Any) -> xr.Dataset:
    """Open a plain netCDF file, safely on any thread, and leave it open to be read on demand.

    The `options` are those of `xarray.open_dataset`. Use `open_checked` first, for its checks.
    """
    name = os.fspath(Path(path).absolute())
    manager = xr.backends.CachingFileManager(open_handle, name, mode="r", lock=LIBRARY_LOCK)
    with LIBRARY_LOCK:
        store = xr.backends.NetCDF4DataStore(manager, mode="r", lock=LIBRARY_LOCK)
        try:
            dataset = _decode(store, options)
        except BaseException:
            store.close()
            raise
    dataset.encoding["source"] = name
    return dataset


def _decode(store: Any, options: dict[str, Any]) -> xr.Dataset:
    try:
        return xr.open_dataset(store, engine="store", **options)
    except ValueError:  # times such as "months since", which climatologies have, stay numbers
        undecoded: dict[str, Any] = options | {"decode_times": False}
    try:
        return xr.open_dataset(store, engine="store", **undecoded)
    except ValueError as error:
        raise InputError(f"cannot be decoded ({str(error).splitlines()[0]}).") from None


def _storage_chunks(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Return storage chunks of whole rows, so that some scans can be read without the rest."""
    sizes, values_left = [], _VALUES_PER_CHUNK
    for size in reversed(shape):
        sizes.append(max(1, min(size, values_left)))
        values_left //= size
    return tuple(reversed(sizes))


def _check_classic_size(path: str | os.PathLike[str]) -> None:
    """Refuse a classic netCDF file that is shorter than its header says."""
    if first_bytes(path, 3) == _CLASSIC:
        with Path(path).open("rb") as file:
            expected_size = expected_file_size(file)
        if (size := Path(path).stat().st_size) < expected_size:
            raise InputError(
                f"is truncated: {size} bytes, where its header promises {expected_size}."
            )
