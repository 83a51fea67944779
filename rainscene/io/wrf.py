"""The reader of WRF output, which returns Profiles."""

import math

import numpy as np
import xarray as xr

from microphysics.schemes import SCHEMES, MicrophysicsScheme
from radtran import Air, InputError
from radtran.atmosphere import (
    STANDARD_ATMOSPHERES,
    extend_with_standard_atmosphere,
    nearest_standard_atmosphere,
)
from radtran.core import Array, warn
from radtran.io import netcdf
from rainscene.io.wrf_namelist import NamelistLike, resolve_namelist
from rainscene.io.wrf_variables import WrfVariables
from retrievals import SceneAssumptions, make_profiles
from retrievals.common import air_variables

_LOW_TOP_PRESSURE = 20_000.0  # Pa; storms reach higher than this
_MIN_LAND_HEIGHT = 1.0  # m; smoothing leaves the model's sea a little off zero


def is_wrf(dataset: xr.Dataset) -> bool:
    """Return whether a dataset is WRF output."""
    return "MP_PHYSICS" in dataset.attrs or "PHB" in dataset.variables


def count_wrf_steps(dataset: xr.Dataset) -> tuple[int, int]:
    """Return the number of time steps, or 0 without a time dimension, and of cells in each."""
    sizes = dict(dataset.get("PHB", dataset).sizes)
    return sizes.pop("Time", 0), math.prod(sizes.values())


def read_wrf_profiles(
    source: netcdf.Source,
    time: int | slice | None,
    assumptions: SceneAssumptions,
    namelist: NamelistLike | None = None,
) -> xr.Dataset:
    """Read WRF output as Profiles, with the size distributions of its microphysics scheme.

    Parameters
    ----------
    source : str, path-like or xarray.Dataset
        The file.
    time : int, slice or None
        The time steps to read, counted from 0. None reads all.
    assumptions : SceneAssumptions
        The user's surface values. A field that they replace may be missing from the file, without a
        note or a warning.
    namelist : mapping or path-like, optional
        Settings of the run that its output does not record.

    Returns
    -------
    xarray.Dataset
        Profiles on WRF's time steps and grid. A standard atmosphere without hydrometeors
        continues the model's layers up to 50 km.

    Warns
    -----
    InputWarning
        Once, if a surface field is filled in, the scheme is approximated or the model's top is low.
    """
    resolve_namelist(namelist)
    with netcdf.open_source(source, decode_times=False) as dataset:
        scheme, wrf = _microphysics_scheme(dataset), WrfVariables(_select_time(dataset, time))
        surface, caveats = _surface_variables(wrf, assumptions)
        if scheme.caveat:
            caveats.append(f"The {scheme.name} scheme is approximated: {scheme.caveat}.")
        standard_name, upper_air_note, is_top_low = _choose_upper_air(wrf.air)
        air = air_variables(
            extend_with_standard_atmosphere(wrf.air, STANDARD_ATMOSPHERES[standard_name]), wrf.dims
        )
        species = {name: array.variable for name, array in scheme.species_variables(wrf).items()}
        notes = [f"Species follow WRF's {scheme.name} scheme.", upper_air_note, *caveats]
        profiles = make_profiles(air | species | surface, wrf.coords, notes)
    if caveats := [upper_air_note] * is_top_low + caveats:
        warn(f"{netcdf.source_name(source)}: {' '.join(caveats)}")
    return profiles


def _microphysics_scheme(dataset: xr.Dataset) -> MicrophysicsScheme:
    number = dataset.attrs.get("MP_PHYSICS")
    if number not in SCHEMES:
        supported = ", ".join(f"{key} ({scheme.name})" for key, scheme in SCHEMES.items())
        raise InputError(
            f"its MP_PHYSICS is {number}, and the schemes that can be read are {supported}."
        )
    return SCHEMES[number]


def _select_time(dataset: xr.Dataset, time: int | slice | None) -> xr.Dataset:
    count = dataset.sizes.get("Time", 1)
    if count == 0:
        raise InputError("holds no time step.")
    if not isinstance(time, slice | None) and not -count <= time < count:
        raise InputError(f"time={time} is not among its {count} time steps, counted from 0.")
    return dataset if time is None else dataset.isel(Time=time, missing_dims="ignore")


def _choose_upper_air(air: Air) -> tuple[str, str, bool]:
    """Return the standard profile that continues the model, a note, and whether the top is low."""
    is_complete = ~np.isnan(air.height_edge.sum(axis=0) + air.temperature_edge.sum(axis=0))
    if not is_complete.any():
        return "us_standard", "The model's air is missing in every column.", False
    height, temperature = (
        edges[:, is_complete].mean(axis=1) for edges in (air.height_edge, air.temperature_edge)
    )
    name = nearest_standard_atmosphere(height, temperature)
    note = (
        f"Above the model's top at {height[-1] / 1000:.1f} km, the air up to 50 km is the "
        f"{name} standard atmosphere, joined smoothly and free of hydrometeors"
    )
    if is_top_low := bool(air.pressure[-1][is_complete].mean() > _LOW_TOP_PRESSURE):
        note += "; with no ice there, deep storms come out too warm from 37 GHz up"
    return name, f"{note}.", is_top_low


def _surface_variables(
    wrf: WrfVariables, assumptions: SceneAssumptions
) -> tuple[dict[str, xr.Variable], list[str]]:
    """Return the surface's variables, and a note on each that had to be filled in."""
    is_land, land_note = _land_mask(wrf)
    temperature, temperature_note = _skin_temperature(wrf, is_land, assumptions.sst is not None)
    variables = {
        "land_fraction": wrf.surface_variable(is_land, "1"),
        "surface_temperature": wrf.surface_variable(temperature, "K"),
    }
    if "U10" in wrf and "V10" in wrf:
        variables["wind_speed"] = wrf.surface_variable(np.hypot(wrf["U10"], wrf["V10"]), "m s-1")
    elif assumptions.wind_speed is None and assumptions.emissivity is None:
        raise InputError("lacks U10 or V10; keep them when you subset it, or state a wind speed.")
    notes = [land_note if assumptions.emissivity is None else "", temperature_note]
    return variables, [note for note in notes if note]


def _land_mask(wrf: WrfVariables) -> tuple[np.ndarray, str]:
    """Return whether each column is land or sea ice, and a note, which may be empty."""
    note = ""
    if "LANDMASK" in wrf:
        is_land = wrf["LANDMASK"] > 0.5
    elif "XLAND" in wrf:
        is_land = wrf["XLAND"] < 1.5
    else:
        is_land = abs(wrf.air.height_edge[0]) > _MIN_LAND_HEIGHT
        note = (
            f"There is no land mask, so land is where the terrain exceeds {_MIN_LAND_HEIGHT:g} m "
            f"({is_land.mean():.0%} of the columns)."
        )
    if "SEAICE" in wrf and (is_sea_ice := wrf["SEAICE"] > 0.5).any():
        return is_land | is_sea_ice, f"{note} Sea ice is treated as land.".strip()
    return is_land, note


def _skin_temperature(
    wrf: WrfVariables, is_land: np.ndarray, is_sst_stated: bool
) -> tuple[Array, str]:
    """Return the temperature of the surface in K, and a note, which may be empty."""
    if "TSK" in wrf:
        return wrf["TSK"], ""
    air_temperature, source = wrf.air.temperature_edge[0], "the lowest air temperature"
    if "T2" in wrf:
        air_temperature, source = wrf["T2"], "the air temperature at 2 m"
    if "SST" not in wrf or not (wrf["SST"] > 0).any():
        note = f"There is no SST or skin temperature, so it is {source}."
        return air_temperature, "" if is_sst_stated else note
    note = f"There is no skin temperature, so on land it is {source}."
    return np.where(is_land, air_temperature, wrf["SST"]), note if is_land.any() else ""
