"""Writing a netCDF file one piece at a time, so that the whole need never be in memory."""

import itertools
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from radtran.core.threads import block_slices
from radtran.io import netcdf
from radtran.io.atomic_write import write_atomically
from radtran.io.library_lock import LIBRARY_LOCK

Where = dict[str, slice]
"""The position of a piece within the whole: a slice along each dimension that is split."""

_TIME_UNITS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}


def split_into_pieces(sizes: Mapping[str, int], max_cells: int) -> list[Where]:
    """Divide an array of these `sizes` into pieces of at most `max_cells` elements.

    The last dimensions stay whole where they can, and the pieces along one are of similar length.
    """
    slices, cells_left = {}, max_cells
    for dim, size in reversed(list(sizes.items())):
        slices[dim] = block_slices(size, math.ceil(size / math.ceil(size / max(cells_left, 1))))
        cells_left //= size
    combinations = itertools.product(*(slices[dim] for dim in sizes))
    return [dict(zip(sizes, combination, strict=True)) for combination in combinations]


def write(
    pieces: Iterable[tuple[Where, xr.Dataset]],
    sizes: Mapping[str, int],
    path: str | os.PathLike[str],
    kind: str,
) -> None:
    """Write the pieces of a dataset into one netCDF file, which appears only when it is complete.

    Parameters
    ----------
    pieces : iterable of (Where, xarray.Dataset)
        Each piece with its position in the whole. All have the same variables. The file has the
        attributes of the first, and the distinct lines of the ``comment`` of all.
    sizes : mapping of str to int
        The full length of each dimension that is split.
    path : str or path-like
        The file to write.
    kind : str
        The kind of file, a key of `radtran.io.netcdf.FORMAT_VERSIONS`.
    """
    comment_lines: dict[str, None] = {}
    with write_atomically(path) as partial, netcdf.translate_write_errors():
        with LIBRARY_LOCK:
            output = netCDF4.Dataset(partial, "w")
        try:
            for where, piece in pieces:  # made on demand, so the lock must be free here
                comment_lines |= dict.fromkeys(piece.attrs.get("comment", "").splitlines())
                _copy_piece(_encode_piece(piece, kind, partial, where), where, output, sizes)
            if comment_lines:
                with LIBRARY_LOCK:
                    output.comment = "\n".join(comment_lines)
        finally:
            with LIBRARY_LOCK:
                output.close()


def _copy_piece(encoded: bytes, where: Where, output: Any, sizes: Mapping[str, int]) -> None:
    """Copy the variables of an encoded piece to their place in the output."""
    with LIBRARY_LOCK, netCDF4.Dataset("piece", memory=encoded) as piece_file:
        if not output.variables:
            _define_variables(output, piece_file, sizes)
        for file in (output, piece_file):
            file.set_auto_maskandscale(False)
            file.set_auto_chartostring(False)
        for name, variable in piece_file.variables.items():
            index = tuple(where.get(dim, slice(None)) for dim in variable.dimensions)
            output[name][index or ...] = variable[...]


def _encode_piece(piece: xr.Dataset, kind: str, output_path: Path, where: Where) -> bytes:
    """Return one piece as the bytes of a netCDF file, so that xarray encodes times and texts."""
    encoding: dict[Any, Any] = {
        name: netcdf.index_encoding(piece[name].variable, exact=name in where)
        for name in piece.indexes
    }
    for name, coord in piece.coords.variables.items():
        if unit := _time_unit(coord):
            encoding[name] = {"units": unit, "dtype": "int64"}
        elif coord.dtype.kind == "S":  # the longest string may be in another piece
            text = np.char.decode(coord.values, errors="replace")
            piece = piece.assign_coords({name: (coord.dims, text, coord.attrs)})
    scratch = output_path.with_suffix(".piece.partial")
    try:
        netcdf.to_netcdf(netcdf.add_format_attributes(piece, kind), scratch, encoding)
        return scratch.read_bytes()
    finally:
        scratch.unlink(missing_ok=True)


def _time_unit(coord: xr.Variable) -> str | None:
    """Return a CF unit for times or durations that is the same in every piece, or else None.

    xarray would choose a unit to suit each piece's values.
    """
    if coord.dtype.kind in "mM":
        step = _TIME_UNITS[np.datetime_data(coord.dtype)[0]]
        return step if coord.dtype.kind == "m" else f"{step} since 1970-01-01"
    has_calendar = coord.dtype.kind == "O" and hasattr(coord.values.flat[0], "calendar")
    return "microseconds since 1970-01-01" if has_calendar else None


def _define_variables(output: Any, piece_file: Any, sizes: Mapping[str, int]) -> None:
    """Give the output the attributes and variables of a piece, with dimensions at full length."""
    output.setncatts(piece_file.__dict__)
    for name, dim in piece_file.dimensions.items():
        output.createDimension(name, sizes.get(name, dim.size))
    for name, variable in piece_file.variables.items():
        attrs, dims = dict(variable.__dict__), variable.dimensions
        shape = tuple(output.dimensions[dim].size for dim in dims)
        compression = (
            netcdf.compression_encoding(shape) if getattr(variable.dtype, "kind", "") == "f" else {}
        )
        fill = attrs.pop("_FillValue", None)
        output.createVariable(name, variable.dtype, dims, fill_value=fill, **compression).setncatts(
            attrs
        )
