"""The opening of any file that holds measurements, recognised by its content."""

import contextlib
import os
from pathlib import Path
from typing import Any

import xarray as xr

from instruments import Radiometer, open_granule, open_table
from instruments.io import is_swath
from radtran import InputError
from radtran.core import ignore_input_warnings, prefix_errors_with
from radtran.io import netcdf
from rainscene.simulation import select_radiometer
from retrievals.common import pair_overpass_files
from retrievals.estimators import as_tb_dataset


def open_measurements(path: str | os.PathLike[str]) -> xr.Dataset:
    """Open a granule, a saved swath, or a simulation that the command or xarray wrote."""
    if not is_swath(path) and netcdf.is_netcdf(path):
        with netcdf.open_checked(path) as dataset:
            if dataset.attrs.get(netcdf.FORMAT_ATTRIBUTE) == "simulation":
                netcdf.check_format(dataset, "simulation")
                return dataset.load()
            if netcdf.FORMAT_ATTRIBUTE not in dataset.attrs and _holds_measurements(dataset):
                return dataset.load()
    return open_granule(path)


def _holds_measurements(dataset: xr.Dataset) -> bool:
    """Return whether a dataset has a radiometer's or a radar's measurements, under our names."""
    has_tb = "tb" in dataset and "channel" in dataset["tb"].indexes
    return has_tb or ("z_attenuated" in dataset and "gate" in dataset.dims)


def open_pixels(path: str | os.PathLike[str], instrument: Radiometer | None = None) -> xr.Dataset:
    """Open a radiometer's brightness temperatures.

    Parameters
    ----------
    path : str or path-like
        A file for `open_measurements`, or a table. Columns of a table that are not read are named
        in the attribute ``unread``.
    instrument : Radiometer, optional
        The radiometer, for a file that does not name it or that holds several.

    Returns
    -------
    xarray.Dataset
        The measurements, with ``tb`` (..., channel) in K.
    """
    is_table = not is_swath(path) and not netcdf.is_netcdf(path)
    measured = open_table(path, instrument) if is_table else open_measurements(path)
    with prefix_errors_with(path):
        return as_tb_dataset(select_radiometer(measured, instrument), instrument)


def group_by_overpass(files: list[Path]) -> list[tuple[Path, ...]]:
    """Pair radiometers' files with radars' files of the same overpass.

    Parameters
    ----------
    files : list of Path
        The files, in any order. If there are only two, they are assumed to be of one overpass. A
        single file must hold both instruments.

    Returns
    -------
    list of tuple of Path
        For each overpass: the radiometer's file, the radar's, and any companions of the radar's.
    """
    if len(files) > 2:
        pairs: list[Any] = pair_overpass_files(files)
        if not pairs:
            raise InputError("No radiometer's file has a radar's of the same overpass.")
        return [tuple(map(Path, (passive, *active))) for passive, active in pairs]
    datasets = {file: open_measurements(file) for file in files}
    passive = [file for file, dataset in datasets.items() if "tb" in dataset]
    active = [file for file, dataset in datasets.items() if "gate" in dataset.dims]
    if len(passive) != 1 or len(active) != 1:
        raise InputError(
            f"{', '.join(map(str, files))}: give one radiometer's file and one radar's."
        )
    return [(passive[0], active[0])]


def is_overpass_file(path: str | os.PathLike[str]) -> bool:
    """Return whether a file is a radar's swath, or a radiometer's that holds no surface rain.

    A file that cannot be read is neither.
    """
    with contextlib.suppress(InputError, OSError), ignore_input_warnings():
        if is_swath(path):
            with open_granule(path) as swath:
                return "ray" in swath.dims or "surface_rain" not in swath
    return False


def granule_sensor_name(path: str | os.PathLike[str] | None) -> str:
    """Return the name of a granule's sensor, or "tmi" if there is no granule or it names none."""
    return "tmi" if path is None else str(open_granule(path).attrs.get("sensor", "tmi"))
