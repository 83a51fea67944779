"""Copies of an HDF5 granule in the forms in which archives and subsetters hand them out."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import h5py
import netCDF4
import numpy as np


def write_subset(
    source: Path,
    target: Path,
    *,
    keep: Collection[str] | None = None,
    cuts: Mapping[str, tuple[slice, ...]] | None = None,
    separator: str = "/",
    has_paths: bool = False,
    header_name: str | None = "FileHeader",
    is_classic: bool = False,
) -> Path:
    """Write some arrays of a granule to netCDF, and return the new file's path.

    Parameters
    ----------
    source, target : Path
        The granule, and the file to write.
    keep : collection of str, optional
        The last parts of the paths of the arrays to keep, as ``ncks -v`` takes them.
    cuts : mapping, optional
        For each swath, the slices of its scans, and then of its pixels and range bins.
    separator : str, default "/"
        What joins the parts of a path. OPeNDAP has "_", and so no groups.
    has_paths : bool, default False
        Whether each array has its original path as the attribute ``fullnamepath``.
    header_name : str or None, default "FileHeader"
        The attribute that holds the header, if any.
    is_classic : bool, default False
        Whether to write netCDF-3, with bytes widened as OPeNDAP widens them.
    """
    file_format: Any = "NETCDF3_CLASSIC" if is_classic else "NETCDF4"
    with h5py.File(source) as granule, netCDF4.Dataset(target, "w", format=file_format) as subset:
        if header_name is not None:
            subset.setncattr(header_name, granule.attrs["FileHeader"].decode())
        paths: list[str] = []
        granule.visit(paths.append)
        for path in paths:
            swath, name = path.partition("/")[0], path.rpartition("/")[2]
            array = granule[path]
            is_numeric = isinstance(array, h5py.Dataset) and array.dtype.kind in "fiu"
            if not is_numeric or (keep is not None and name not in keep):
                continue
            cut = (cuts or {}).get(swath, ())
            if any(folder in path for folder in ("Time", "tatus/", "navigation", "AngleIndex")):
                cut = cut[:1]
            values = array[...][cut[: array.ndim]]
            if is_classic and (values.dtype.itemsize == 1 or values.dtype.kind == "u"):
                values = values.astype(np.int32)
            dims = [f"size{size}_{axis}" for axis, size in enumerate(values.shape)]
            for dim, size in zip(dims, values.shape, strict=True):
                if dim not in subset.dimensions:
                    subset.createDimension(dim, size)
            variable = subset.createVariable(path.replace("/", separator), values.dtype, dims)
            variable[...] = values
            if has_paths:
                variable.fullnamepath = f"/{path}"
    return target
