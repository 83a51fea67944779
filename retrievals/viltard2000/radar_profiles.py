"""A radar's completed columns as Profiles (Viltard et al. 2000, section 3).

The columns are those of `SceneBuilder.columns`. They give the air only by its freezing level,
its relative humidity and the sea surface temperature (SST).
"""

import numpy as np
import xarray as xr

from microphysics import MeltingLayer
from retrievals.common import assumed_atmosphere, cloud_database, layers
from retrievals.common.columns import precipitation_variables
from retrievals.common.profiles import air_variables, make_profiles

REQUIRED_IN_COLUMNS = (
    *("rain", "n0", "mu", *cloud_database.COMPLETED_VARIABLES),
    *("freezing_level", "bright_band_height", "surface_temperature", "wind_speed"),
)
_SEA_FREEZING_POINT = 271.0  # K
_LOWEST_HEIGHT = -1000.0  # m; no species accepts a bottom or a top below this


def profiles_from_columns(columns: xr.Dataset, melting_layer: MeltingLayer | None) -> xr.Dataset:
    """Return the Profiles of a radar's columns.

    Rain reaches up to the freezing level, and snow and graupel down to it. Land has the
    temperature of the air at the ground, and the SST is limited to 271 K or more. Where the
    freezing level is at the ground, the air there has the ``air_temperature``, or else 0 °C.

    Parameters
    ----------
    columns : xarray.Dataset
        The result of `SceneBuilder.columns`. Rain-free columns need only ``cloud_water``,
        ``relative_humidity``, ``freezing_level``, ``surface_temperature`` and ``wind_speed``.
    melting_layer : MeltingLayer or None
        If given, its depth is that of the melting layer in the rays with a bright band.

    Returns
    -------
    xarray.Dataset
        Profiles on the 14 layers, of which those under the ground have no thickness.
    """
    notes = str(columns.attrs.get("comment", "")).splitlines()
    columns = columns.drop_vars(["quality", "height"], errors="ignore")
    variables = _air(columns)
    variables["cloud_water"] = columns["cloud_water"].variable
    coords = dict(columns.coords.variables)
    if "rain" in columns:
        freezing_level = columns["freezing_level"].clip(min=_LOWEST_HEIGHT).assign_attrs(units="m")
        variables |= precipitation_variables(columns, freezing_level)
        if melting_layer is not None:
            depth = melting_layer.depth.where(columns["bright_band_height"].notnull(), 0)
            variables["melting_layer_depth"] = depth.assign_attrs(units="m").variable
            coords |= depth.coords.variables

    sst = columns["surface_temperature"].clip(min=_SEA_FREEZING_POINT)
    variables["surface_temperature"] = sst.assign_attrs(units="K").variable
    variables["wind_speed"] = columns["wind_speed"].variable
    if "land_fraction" in columns:
        variables["land_fraction"] = columns["land_fraction"].variable > 0.5
        variables["land_temperature"] = variables["temperature_edge"].isel(edge=0)
    return make_profiles(variables, coords, notes)


def _air(columns: xr.Dataset) -> dict[str, xr.Variable]:
    """Return the assumed air, from the ground up."""
    freezing_level = columns["freezing_level"]
    edges = layers.EDGES.reshape(-1, *[1] * freezing_level.ndim)
    if "surface_height" in columns:
        surface_height = columns["surface_height"].values
    else:
        surface_height = 0 * freezing_level.values
    air_temperature = columns.variables.get("air_temperature", xr.Variable((), np.nan)).values
    air = assumed_atmosphere.assumed_air(
        np.maximum(edges, surface_height),
        columns["surface_temperature"].values,
        assumed_atmosphere.freezing_level_of_air(
            freezing_level.values, surface_height, air_temperature
        ),
        np.moveaxis(columns["relative_humidity"].values, -1, 0),
    )
    return air_variables(air, freezing_level.dims)
