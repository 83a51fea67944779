"""The band, incidence and surface with which a radar's data were made, as recorded or as stated."""

import numpy as np
import xarray as xr

from radtran import AssumptionWarning, InputError, Measure
from radtran.core import FREQUENCIES, K_SQUARED, REFLECTIVITY, warn
from radtran.operators import may_be_joined, restore_conditions
from retrievals.common import radar_band
from retrievals.common.surface_type import SurfaceSource, state_surface
from retrievals.radar.rays import reflectivity_name

_BAND_MEASURES: dict[str, Measure] = {
    "radar_frequency": FREQUENCIES,
    "k_squared": K_SQUARED,
    "sensitivity": REFLECTIVITY,
}


def resolve_conditions(
    radar: xr.Dataset, gigahertz: float | None, surface: SurfaceSource
) -> xr.Dataset:
    """Return a radar's data in its Ku band, with the conditions of the measurement made explicit.

    Parameters
    ----------
    radar : xarray.Dataset
        The profiles, which are not read.
    gigahertz : float or None
        The frequency that the user states.
    surface : str or xarray.DataArray or None
        The surface type that the user states.

    Returns
    -------
    xarray.Dataset
        The data, with a scalar ``radar_frequency`` in GHz. They have ``k_squared``,
        ``sensitivity``, ``incidence`` and ``surface_type`` where those are known. What was assumed
        is added to their ``comment``. A second call changes nothing.
    """
    name, notes = reflectivity_name(radar), []
    if may_be_joined(radar[name]):
        notes.append(
            "The radar's data were joined from several simulations, and are all taken to have the "
            "incidence and the surface type of the first; retrieve each by itself if they differ."
        )
    radar = state_surface(restore_conditions(radar, name), surface)
    radar = _select_ku_band(_convert_band_units(radar))
    frequency = _recorded_frequency(radar, gigahertz) or gigahertz
    if frequency is None:
        frequency = _guess_frequency(radar)
        notes.append(
            f"The radar's data state no frequency, so {frequency:g} GHz is assumed; give "
            "RadarProfiler(frequency=...), or --radar-frequency."
        )
    radar_band.require_ku_band(frequency)
    for note in notes:
        warn(note, AssumptionWarning)
    if notes:
        radar = radar.assign_attrs(
            comment="\n".join([*radar.attrs.get("comment", "").splitlines(), *notes])
        )
    attrs = {"units": "GHz", "long_name": "radar frequency"}
    return radar.assign_coords(radar_frequency=((), frequency, attrs))


def _convert_band_units(radar: xr.Dataset) -> xr.Dataset:
    """Check the band's properties, and make them coordinates in memory, in our own units."""
    for name, measure in _BAND_MEASURES.items():
        if name in radar.variables and name not in radar.dims:
            variable = radar[name].variable.compute()
            if not variable.notnull().any():
                radar = radar.drop_vars(name)
                continue
            array = xr.DataArray(variable).assign_attrs({"units": measure.unit} | variable.attrs)
            values = measure.take(array, name)
            attrs = variable.attrs | {"units": measure.unit}
            radar = radar.assign_coords({name: (values.dims, values.values, attrs)})
    return radar


def _select_ku_band(radar: xr.Dataset) -> xr.Dataset:
    """Select the band nearest to the middle of the Ku band, or else the one of that name."""
    if "band" not in radar.dims:
        return radar
    if "radar_frequency" in radar.coords and radar["radar_frequency"].dims == ("band",):
        distance = abs(radar["radar_frequency"].values - np.mean(radar_band.KU_BAND))
        return radar.isel(band=int(np.nanargmin(distance)))
    names = [str(name).lower() for name in radar["band"].values]
    if len(names) > 1 and "ku" not in names:
        raise InputError(
            f"The radar's data have {len(names)} bands, and no radar_frequency by band; select "
            "the Ku band."
        )
    return radar.isel(band=names.index("ku") if "ku" in names else 0)


def _recorded_frequency(radar: xr.Dataset, stated: float | None) -> float | None:
    """Return the one frequency of the data, and refuse a `stated` one that contradicts it."""
    if "radar_frequency" not in radar.coords:
        return None
    low, high = float(radar["radar_frequency"].min()), float(radar["radar_frequency"].max())
    if not radar_band.is_same_frequency(low, high):
        raise InputError(
            f"The radar's data mix frequencies from {low:g} to {high:g} GHz; retrieve each by "
            "itself."
        )
    if stated is not None and not radar_band.is_same_frequency(stated, low):
        raise InputError(
            f"The radar's frequency is given as {stated:g} GHz, but its data are at {low:g} GHz; "
            "leave it out, or correct their radar_frequency."
        )
    return low


def _guess_frequency(radar: xr.Dataset) -> float:
    """Return DPR's frequency if the data name it, and else PR's. Refuse a band other than Ku."""
    sensor = str(radar.attrs.get("sensor", ""))
    band = str(radar["band"].values) if "band" in radar.coords else sensor.rpartition(" ")[2]
    if band.lower() in ("s", "c", "x", "k", "ka", "w"):
        raise InputError(f"Rain is profiled at Ku band, and these data are of the {band} band.")
    return radar_band.DPR_FREQUENCY if sensor.startswith("DPR") else radar_band.PR_FREQUENCY
