"""The checks of a radiometer's observations, and the metadata that a result inherits from them.

The observations are a swath or a table with brightness temperatures `tb` by `channel`. Every other
dimension of `tb` counts pixels.
"""

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from instruments import Radiometer
from radtran import InputError, MissingDataWarning
from radtran.core import (
    OVERPASS_ATTRIBUTES,
    TB,
    AssumptionWarning,
    Quality,
    require_kind,
    schema_variable,
    warn,
    warn_about_whole_input,
)
from radtran.operators import INCIDENCE_ANGLE, is_simulated, may_be_joined, restore_conditions
from retrievals.estimators import viewing

PROBABLE_SURFACE = "probable_surface_type"  # an attribute: that of the first of joined simulations
_NOTE = "conditions_note"  # an attribute: what is in doubt about the record of a simulation
_SECOND_HORN = {"89V": "89VB", "89H": "89HB"}  # the first failed in November 2004
_LOWEST_VALID_TB = 20.0  # K; some files have 0 for a missing value
_INHERITED_FLAGS = Quality.SCENE_EDGE | Quality.SUSPECT | Quality.SUN_GLINT | Quality.INTERFERENCE


def as_tb_dataset(
    observed: xr.Dataset | xr.DataArray, instrument: Radiometer | None = None
) -> xr.Dataset:
    """Return the observations as a dataset whose brightness temperatures have been checked.

    Parameters
    ----------
    observed : xarray.Dataset or xarray.DataArray
        Brightness temperatures with a labelled dimension `channel`, or a dataset with them as `tb`.
    instrument : Radiometer, optional
        The radiometer that is expected. Observations that name another, or record other channels
        or another direction of view, are refused.

    Returns
    -------
    xarray.Dataset
        The observations, with `tb` in K, `channel` as its last dimension, and NaN for fill values.
        Simulated ones have their ``incidence`` and ``surface_type`` as coordinates.
    """
    if isinstance(observed, xr.DataArray):
        observed = observed.to_dataset(name="tb").assign_attrs(observed.attrs)
    require_kind("observed", observed, xr.Dataset, "open_granule(path) or open_table(path)")
    if "tb" not in observed or "channel" not in observed["tb"].indexes:
        title = observed.attrs.get("title", "The data")
        raise InputError(f"{title} holds no brightness temperatures, as tb by channel.")
    observed = restore_record(observed)
    if instrument is not None:
        require_same_sensor(observed, instrument)
    swath_dims = observed["latitude"].dims if "latitude" in observed.variables else ()
    tb = observed["tb"].variable.transpose(..., *swath_dims, "channel", missing_dims="ignore")
    values = TB.take(xr.DataArray(tb), "tb").data
    values = np.where(values < _LOWEST_VALID_TB, np.nan, values)
    attrs = {"sensor": sensor} if (sensor := sensor_name(observed)) else {}
    observed = observed.assign(tb=schema_variable("tb", tb.dims, values)).assign_attrs(attrs)
    return _fill_from_second_horn(observed, instrument)


def _fill_from_second_horn(observed: xr.Dataset, instrument: Radiometer | None) -> xr.Dataset:
    """Give AMSR-E's 89 GHz the Tb and incidence of the B horn, where the A horn has none."""
    labels = observed.indexes["channel"]
    known = _SECOND_HORN if instrument is None else [c.name for c in instrument.channels]
    spares = {
        name: spare for name, spare in _SECOND_HORN.items() if spare in labels and name in known
    }
    if not spares or not labels.is_unique:
        return observed
    names = [*labels, *(name for name in spares if name not in labels)]
    first, second = (
        observed.sel(channel=sources).assign_coords(
            channel=("channel", names, observed["channel"].attrs)
        )
        for sources in (
            [name if name in labels else spares[name] for name in names],
            [spares.get(name, name) for name in names],
        )
    )
    is_kept = first["tb"].variable.notnull() | second["tb"].variable.isnull()
    for name in {"tb", "incidence", "quality"} & set(first.variables):
        if set(first[name].dims) == set(is_kept.dims):
            variable = first[name].variable
            filled = variable.where(is_kept, second[name].variable).transpose(*variable.dims)
            first[name] = variable.copy(data=filled.data)
    return first


def sensor_name(observed: xr.Dataset) -> str | None:
    """Return the name of the instrument that the observations record, if they record one."""
    tb_attrs = observed["tb"].attrs if "tb" in observed else {}
    return tb_attrs.get("sensor") or observed.attrs.get("sensor")


def require_same_sensor(observed: xr.Dataset, instrument: Radiometer) -> None:
    """Refuse observations that record another instrument, other channels or another direction."""
    if (sensor := sensor_name(observed)) not in (None, instrument.name):
        raise InputError(f"The observations are from {sensor}, and not from {instrument.name}.")
    remedy = "give the Radiometer that made them as the instrument"
    if observed.attrs.get("looking", instrument.looking) != instrument.looking:
        raise InputError(
            f"The observations look {observed.attrs['looking']}, and {instrument.name} looks "
            f"{instrument.looking}; a retrieval for a satellite does not apply to them."
        )
    viewing.require_same_frequencies(
        viewing.observed_frequencies(observed),
        viewing.radiometer_frequencies(instrument),
        instrument.name,
        remedy,
    )
    if "polarization" in observed.coords and observed["polarization"].dims == ("channel",):
        own = dict(zip(observed["channel"].values, observed["polarization"].values, strict=True))
        for channel in instrument.channels:
            if own.get(channel.name) in {"V", "H"} - {channel.polarization}:
                raise InputError(
                    f"The observations' channel {channel.name} has the polarisation "
                    f"{own[channel.name]}, unlike that of {instrument.name}; {remedy}."
                )


def record_notes(observed: xr.Dataset) -> list[str]:
    """Return the result's note on the record of a simulation, as a list of one line or none."""
    return [observed.attrs[_NOTE]] if _NOTE in observed.attrs else []


def restore_record(observed: xr.Dataset) -> xr.Dataset:
    """Restore what a simulation recorded, and warn if the record is doubtful or lost."""
    tb_attrs, is_joined = observed["tb"].attrs, may_be_joined(observed["tb"])
    attrs = {"looking": tb_attrs["looking"]} if "looking" in tb_attrs else {}
    observed = restore_conditions(observed, "tb")
    names = [name for name in (INCIDENCE_ANGLE, "incidence") if name in observed.variables]
    remedy = "state it by a coordinate incidence, in degrees"
    angles = observed[names[0]] if names else None
    if angles is None:
        if isinstance(tb_attrs.get("incidence"), str):
            attrs[_NOTE] = f"The Tb have lost the coordinate of their incidence; {remedy}."
    elif is_joined and is_simulated(angles) and set(angles.dims) <= {"channel"}:
        attrs[_NOTE] = (
            "The Tb seem to be joined from several simulations, and all are taken to have the "
            f"first one's incidence of {angles.values.flat[0]:g}°; {remedy}."
        )
    if _NOTE in attrs:
        warn(attrs[_NOTE], AssumptionWarning)
    surface = observed.variables.get("surface_type")
    if is_joined and surface is not None and is_simulated(surface):
        if not surface.dims:
            attrs[PROBABLE_SURFACE] = int(surface)
        if not set(surface.dims) >= set(pixel_sizes(observed)) or not surface.dims:
            observed = observed.drop_vars("surface_type")
    return observed.assign_attrs(attrs)


def pixel_sizes(observed: xr.Dataset) -> dict[Hashable, int]:
    """Return the size of each dimension of `tb` other than `channel`."""
    return {dim: size for dim, size in observed["tb"].sizes.items() if dim != "channel"}


def inherited_flags(observed: xr.Dataset) -> xr.Variable:
    """Return the quality flags that a result inherits from any channel of each pixel."""
    if "quality" not in observed.variables or observed["quality"].dtype.kind not in "iu":
        return xr.Variable((), 0)
    flags = observed["quality"].variable & int(_INHERITED_FLAGS)
    return flags.reduce(np.bitwise_or.reduce, "channel") if "channel" in flags.dims else flags


def attach_observation_metadata(result: xr.Dataset, observed: xr.Dataset, title: str) -> xr.Dataset:
    """Give a result the geolocation, quality flags and origin of its observations.

    Parameters
    ----------
    result : xarray.Dataset
        A retrieval's result on the pixels of the observations, with its own `quality`.
    observed : xarray.Dataset
        The observations, from `as_tb_dataset`. If they are all missing, a warning says so.
    title : str
        What was retrieved. The name of the sensor is added to it.

    Returns
    -------
    xarray.Dataset
        The result with the coordinates of the pixels and the attributes of the overpass.
    """
    pixels, flags = pixel_sizes(observed), result["quality"].variable
    coords: dict[Hashable, Any] = {
        name: coord
        for name, coord in observed.coords.variables.items()
        if set(coord.dims) <= set(pixels)
        and name not in result.variables
        and not is_simulated(coord)
    }
    flags = (flags | inherited_flags(observed)).transpose(*flags.dims)
    coords["quality"] = schema_variable("quality", flags.dims, flags.values.astype(np.int16))
    # The reader of a granule has given this warning already.
    if observed["tb"].isnull().all() and "files" not in observed.attrs:
        warn_about_whole_input(
            "The observations hold only fill values, so the result is all NaN.", MissingDataWarning
        )
    sensor = observed.attrs.get("sensor")
    attrs = {key: observed.attrs[key] for key in OVERPASS_ATTRIBUTES if key in observed.attrs}
    attrs["title"] = f"{title} from {sensor}" if sensor else title
    return result.assign_coords(coords).assign_attrs(attrs)
