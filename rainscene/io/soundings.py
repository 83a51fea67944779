"""The reader of radiosonde files, which returns Profiles.

`radtran.atmosphere.sounding_files` puts the levels of a file into layers. A sounding says nothing
of the surface, so this module infers one from the lowest level.
"""

import xarray as xr

from radtran.atmosphere import read_soundings
from radtran.io import SOUNDING_FORMATS, is_sounding_dataset, netcdf
from retrievals import make_profiles
from retrievals.common import air_variables

__all__ = ["SOUNDING_FORMATS", "is_sounding_dataset", "read_sounding_profiles"]

_MAX_SEA_SURFACE_HEIGHT = 100.0  # m; a sounding that starts higher is taken to be inland
_SEA_FREEZING_POINT = 271.0  # K


def read_sounding_profiles(source: netcdf.Source, over_sea: bool = False) -> xr.Dataset:
    """Read soundings in any of the `SOUNDING_FORMATS` as Profiles.

    Parameters
    ----------
    source : path-like or xarray.Dataset
        The file, or an open Dataset.
    over_sea : bool, optional
        Take every sounding to be over the sea. By default, one that starts above 100 m or colder
        than 271 K is over land.

    Returns
    -------
    xarray.Dataset
        Profiles without hydrometeors, up to 50 km. Several soundings lie along the dimension
        ``sounding``. The surface has the temperature of the lowest level.
    """
    air, coords, notes = read_soundings(source, {})
    height, temperature = air.height_edge[0], air.temperature_edge[0]
    is_inland = (height > _MAX_SEA_SURFACE_HEIGHT) | (temperature < _SEA_FREEZING_POINT)

    variables = air_variables(air, ("sounding",))
    note = "The surface has the temperature of the sounding's lowest level."
    variables["surface_temperature"] = xr.Variable(
        "sounding", temperature, {"units": "K", "note": note}
    )
    if is_inland.any() and not over_sea:
        note = (
            f"The surface is land under the {int(is_inland.sum())} sounding(s) that start above "
            f"{_MAX_SEA_SURFACE_HEIGHT:g} m or colder than {_SEA_FREEZING_POINT:g} K."
        )
        variables["land_fraction"] = xr.Variable("sounding", is_inland, {"note": note})
    profiles = make_profiles(variables, coords, notes)
    return profiles.isel(sounding=0) if profiles.sizes["sounding"] == 1 else profiles
