"""The saving and loading of swaths as netCDF."""

import os
from pathlib import Path

import numpy as np
import xarray as xr

from instruments.io import products
from instruments.io.hdf import open_hdf
from radtran import InputError
from radtran.io import is_compressed, netcdf


def save_swath(swath: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Write a simulated or real swath to a CF netCDF file, which `open_granule` reads back.

    Parameters
    ----------
    swath : xarray.Dataset
        A swath with the coordinates ``latitude`` and ``longitude``, as `Scene.observe` and
        `open_granule` return. Attributes that netCDF cannot hold are written as text.
    path : str or path-like
        The file to write. An existing file is replaced, unless it is an original granule.

    Raises
    ------
    InputError
        If `swath` is not such a Dataset, or `path` is a granule of TRMM or GPM.
    """
    if not (isinstance(swath, xr.Dataset) and {"latitude", "longitude"} <= set(swath.coords)):
        raise InputError(
            "save_swath takes a Dataset with latitude and longitude, as Scene.observe and "
            "open_granule give; for one variable, use .to_dataset()."
        )
    if Path(path).is_file() and _is_original_granule(path):
        raise InputError(
            f"{path}: is an original granule, which is not overwritten; save under another name."
        )
    storable_types = str, int, float, np.number, np.ndarray, list, tuple
    attrs = {
        key: value
        if isinstance(value, storable_types) and not isinstance(value, bool)
        else str(value)
        for key, value in swath.attrs.items()
    }
    netcdf.write(swath.compute().assign_attrs(attrs), path, "swath")


def load_swath(path: str | os.PathLike[str]) -> xr.Dataset:
    """Open a file of `save_swath`, lazily unless it is compressed."""
    with netcdf.open_checked(path) as stored:
        netcdf.check_format(stored, "swath")
        if is_compressed(path):  # the unpacked copy is temporary
            return stored.load()
    return netcdf.open_lazily(path)


def _is_original_granule(path: str | os.PathLike[str]) -> bool:
    try:
        file = open_hdf(path)
    except InputError:
        return False
    return file is not None and products.is_granule(file)
