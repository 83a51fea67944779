"""The reader of a spaceborne radar's granule, which returns Profiles."""

import os

import xarray as xr

from instruments import open_granule
from radtran import InputError
from radtran.core import Quantity, prefix_errors_with
from radtran.io import netcdf
from retrievals import SceneBuilder
from retrievals.viltard2000 import profiles_from_columns


def read_radar_profiles(
    source: netcdf.Source,
    builder: SceneBuilder,
    observed_path: str | os.PathLike[str] | None = None,
    freezing_level: Quantity | None = None,
    surface: str | None = None,
) -> xr.Dataset:
    """Read a radar's granule or saved swath as Profiles, after Viltard et al. (2000).

    Parameters
    ----------
    source : path-like or xarray.Dataset
        The radar's file, or the swath that `open_granule` has opened.
    builder : SceneBuilder
        The method that retrieves the rain, and completes the columns with ice, cloud and vapour.
    observed_path : str or path-like, optional
        A radiometer's granule of the same overpass, to which the rain-free columns are matched.
    freezing_level : quantity, optional
        The height of the 0 °C isotherm (m), as for `SceneBuilder.columns`.
    surface : str, optional
        The type of surface under every ray, in place of the file's own.

    Returns
    -------
    xarray.Dataset
        Profiles on the radar's rays and 14 layers.
    """
    name = netcdf.source_name(source)
    radar = source if isinstance(source, xr.Dataset) else open_granule(source)
    if "gate" not in radar.dims:
        raise InputError(
            f"{name}: is a swath without a radar's profiles, and no scene; "
            "`rainscene info` describes it."
        )
    observed = None if observed_path is None else open_granule(observed_path)
    with prefix_errors_with(name):
        columns = builder.columns(radar, observed, freezing_level=freezing_level, surface=surface)
        return profiles_from_columns(columns, builder.melting_layer)
