"""Swaths in our own netCDF format."""

import os

import xarray as xr

from radtran.core.diagnostics import InputError
from radtran.files import netcdf


def save_swath(swath: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Write a simulated or real swath to CF netCDF, which `open_granule` reads back."""
    if not (isinstance(swath, xr.Dataset) and {"latitude", "longitude"} <= set(swath.coords)):
        raise InputError(
            "save_swath takes a Dataset with latitude and longitude, as Scene.observe and "
            "open_granule give; for one variable, use .to_dataset()."
        )
    netcdf.write(swath.compute(), path, "swath")


def load_swath(path: str | os.PathLike[str]) -> xr.Dataset:
    with netcdf.reading(path) as stored:
        if netcdf.KIND not in stored.attrs:
            raise InputError("has no granule's header (FileHeader), and is no swath of ours.")
        netcdf.check_format(stored, "swath")
    return xr.open_dataset(path, engine="netcdf4")
