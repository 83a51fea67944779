"""The surface of WRF output: land, water or ice, its temperature and its wind."""

import numpy as np
import xarray as xr

from radtran import Measure
from radtran.core import SURFACE_TEMPERATURE, Array
from rainscene.io.model_surface import StatedSurface
from rainscene.io.wrf_variables import WrfVariables

_MIN_LAND_HEIGHT = 1.0  # m; smoothing leaves the model's sea a little off zero
_MIN_WATER_TEMPERATURE = 271.0  # K; sea water freezes at 271.3 K
_MIN_AIR_OVER_WATER = 260.0  # K; open water rarely lies under colder air
_MIN_ICE_FRACTION = 0.02  # from which WRF counts a cell as sea ice, with fractional_seaice = 1
_WIND_COMPONENT = Measure("m s-1", -120, 120)


def surface_variables(
    wrf: WrfVariables, stated: StatedSurface
) -> tuple[dict[str, xr.Variable], list[str]]:
    """Return the surface's variables of Profiles, and a warning's sentences on what is assumed."""
    assumptions = stated.assumptions
    is_specular, is_sst_stated = assumptions.emissivity is not None, assumptions.sst is not None
    land_mask, land_note = _land_mask(wrf)
    is_land = land_mask > 0.5
    ice_fraction = wrf["SEAICE"] if "SEAICE" in wrf else np.zeros(is_land.shape)
    is_solid = is_land | (ice_fraction > 0.5)
    temperature, is_from_air, source = _skin_temperature(wrf, is_solid)
    if stated.surface is None:
        temperature = np.where(np.isnan(land_mask), np.nan, temperature)
        min_air_temperature = 0 if is_sst_stated else _MIN_AIR_OVER_WATER
        is_solid |= temperature < np.where(is_from_air, min_air_temperature, _MIN_WATER_TEMPERATURE)
        land_note = " ".join([land_note, *_ice_notes(is_land, is_solid, ice_fraction)]).strip()
    else:
        is_solid, land_note = np.full(is_land.shape, stated.surface == "land"), ""
    if stated.land_temperature is not None:
        is_from_air = is_from_air & ~is_solid
    temperature_note = ""
    if is_from_air.all() and not is_sst_stated:
        temperature_note = f"There is no SST or skin temperature, so it is {source}."
    elif (is_from_air & ~is_solid).any() and not is_sst_stated:
        temperature_note = f"There is no skin temperature, so without an SST it is {source}."
    elif (is_from_air & is_solid).any() and not (is_specular and is_sst_stated):
        temperature_note = f"There is no skin temperature, so on land it is {source}."
    variables = {
        "land_fraction": xr.Variable(wrf.dims, is_solid, {"units": "1", "note": land_note}),
        "surface_temperature": xr.Variable(
            wrf.dims, temperature, {"units": "K", "note": temperature_note}
        ),
    }
    notes = ["" if is_specular else land_note, temperature_note]

    if "U10" in wrf and "V10" in wrf:
        speed = np.hypot(*(wrf.checked(name, _WIND_COMPONENT) for name in ("U10", "V10")))
        variables["wind_speed"] = xr.Variable(wrf.dims, speed, {"units": "m s-1"})
    elif assumptions.wind_speed is None and not is_specular and not is_solid.all():
        default = float(assumptions.sea.wind_speed.mean())
        notes.append(
            f"U10 or V10 is missing, so the wind at sea is taken to be {default:g} m/s; state it "
            "with wind_speed= or --wind."
        )
    return variables, [note for note in notes if note]


def _land_mask(wrf: WrfVariables) -> tuple[Array, str]:
    """Return 1 for land, 0 for water or NaN in each column, and a note, which may be empty."""
    if "LANDMASK" in wrf:
        return wrf["LANDMASK"], ""
    if "XLAND" in wrf:
        return 2 - wrf["XLAND"], ""
    is_land = abs(wrf.air.height_edge[0]) > _MIN_LAND_HEIGHT
    return 1.0 * is_land, (
        f"There is no land mask, so land is where the terrain exceeds {_MIN_LAND_HEIGHT:g} m "
        f"({is_land.mean():.0%} of the columns)."
    )


def _ice_notes(is_land: np.ndarray, is_solid: np.ndarray, ice_fraction: Array) -> list[str]:
    """Return notes on the water that is treated as land, and on the ice that is left out."""
    has_sea_ice, notes = ice_fraction >= _MIN_ICE_FRACTION, []
    if count := np.count_nonzero(is_solid & (has_sea_ice | ~is_land)):
        notes.append(
            "Sea ice, and water so cold that it must be frozen, are treated as land, in "
            f"{count:,} of the columns."
        )
    if count := np.count_nonzero(has_sea_ice & ~is_solid):
        notes.append(
            f"Sea ice that covers up to half of a cell of open water is left out, in {count:,} of "
            "the columns."
        )
    return notes


def _skin_temperature(wrf: WrfVariables, is_land: np.ndarray) -> tuple[Array, np.ndarray, str]:
    """Return the surface's temperature in K, where it is that of the air, and of which air.

    A field that a run does not use is written as zeros.
    """
    if wrf.has_any("TSK"):
        return wrf.checked("TSK", SURFACE_TEMPERATURE), np.zeros_like(is_land), ""
    air_temperature, source = wrf.air.temperature_edge[0], "the lowest air temperature"
    if wrf.has_any("T2"):
        air_temperature, source = (
            wrf.checked("T2", SURFACE_TEMPERATURE),
            "the air temperature at 2 m",
        )
    if not wrf.has_any("SST"):
        return air_temperature, np.ones_like(is_land), source
    is_from_air = is_land | (wrf["SST"] == 0)
    sst = wrf.checked("SST", SURFACE_TEMPERATURE, np.where(is_from_air, np.nan, wrf["SST"]))
    return np.where(is_from_air, air_temperature, sst), is_from_air, source
