"""The record that a radiometer retrieval keeps of its incidence, frequencies and surface type."""

import contextlib
import json

import numpy as np
import xarray as xr

from instruments import Radiometer
from radtran import InputError
from radtran.core import schema_variable
from retrievals.common import observations
from retrievals.estimators import viewing
from retrievals.estimators.database import Database
from retrievals.estimators.tb_dataset import pixel_sizes


def attach_conditions(
    result: xr.Dataset,
    observed: xr.Dataset,
    surface_types: np.ndarray | None,
    instrument: Radiometer | None,
    database: Database | None = None,
) -> xr.Dataset:
    """Add the incidence, the frequencies and the surface type with which a result was made.

    Parameters
    ----------
    result : xarray.Dataset
        A result on the pixels of the observations. Nothing that it holds is replaced.
    observed : xarray.Dataset
        The observations in memory, from `as_tb_dataset`.
    surface_types : numpy.ndarray or None
        The type of each pixel (pixel,), unless the result has it already.
    instrument : Radiometer or None
        The radiometer that the user gave, whose values serve where the observations have none.
    database : Database, optional
        The database, whose incidence serves if there is no `instrument` either.

    Returns
    -------
    xarray.Dataset
        The result with the variables ``surface_type`` and ``earth_incidence_angle``, which is that
        of the first channel, and the attribute ``channel_frequency`` in GHz, in JSON.
    """
    angles: viewing.ByChannel = {}
    frequencies = viewing.observed_frequencies(observed)
    with contextlib.suppress(InputError):  # a database serves a radiometer that we do not know
        radiometer = observations.nominal_radiometer(observed, instrument)
        angles = viewing.radiometer_incidence(radiometer)
        frequencies = frequencies or viewing.radiometer_frequencies(radiometer)
    if database is not None and instrument is None:
        angles = database.incidence or angles

    pixels, names = pixel_sizes(observed), [str(name) for name in observed["channel"].values]
    first = next((name for name in angles if name in names), names[0])
    incidence = xr.Variable((), angles.get(first, np.nan))
    if (own := viewing.observed_incidence(observed)) is not None:
        own = own.isel(channel=names.index(first), missing_dims="ignore")
        incidence = own.variable.fillna(incidence)
    variables = {
        viewing.INCIDENCE_USED: schema_variable(
            "incidence", tuple(pixels), incidence.set_dims(pixels).values.astype(float)
        )
    }
    if surface_types is not None:
        codes = surface_types.astype(np.int8).reshape(tuple(pixels.values()))
        variables["surface_type"] = schema_variable("surface_type", tuple(pixels), codes)
    taken = {*result.variables, *result.dims}
    result = result.assign({name: v for name, v in variables.items() if name not in taken})
    by_channel = {name: round(frequencies[name], 4) for name in names if name in frequencies}
    return result.assign_attrs({"channel_frequency": json.dumps(by_channel)} if by_channel else {})
