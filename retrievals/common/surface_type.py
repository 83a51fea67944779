"""The surface type under each of a radiometer's pixels: ocean, land, coast or sea ice.

The observations have ``tb`` (..., channel) in K, and the arrays that are returned are flat,
(pixel,). The types are those of the variable ``surface_type``.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import xarray as xr

from instruments import land_mask
from radtran import InputError
from radtran.core import Array, AssumptionWarning, Quality, schema, schema_variable, warn
from radtran.operators import is_simulated
from retrievals.common import observations
from retrievals.estimators.tb_dataset import PROBABLE_SURFACE

SurfaceSource: TypeAlias = str | int | Sequence[str | int] | np.ndarray | xr.DataArray | None
"""The argument ``surface``: the name or code of a surface type, or one for each pixel."""

SURFACE_TYPE_NAMES = schema.SURFACE_TYPE_NAMES
_CODES = {name: code for code, name in enumerate(SURFACE_TYPE_NAMES)} | {"sea": schema.OCEAN}
_GUESS = (
    "The surface type of pixels without geolocation is guessed from their Tb, and flagged where it "
    'is in doubt; state it with surface="ocean" or "land" (--surface), or a variable surface_type.'
)
# Open water is colder than this except under heavy rain, and land never is.
_OPEN_WATER_MAX_TB = {"10H": 130.0, "19H": 170.0}  # K
_LAND_MIN_TB10V = 255.0  # K; the sea exceeds this only under more than 20 mm/h of rain
_RAIN_AT_SEA_MAX_TB10V = 280.0  # K; opaque rain emits at its own temperature
_OPAQUE_MAX_POLARIZATION = 6.0  # K
_SEA_ICE_POSSIBLE_SST, _SEA_ICE_CERTAIN_SST = 275.5, 270.5  # K


class PixelSurfaces(NamedTuple):
    """The surface type of each pixel, and whether it is a guess that may be wrong."""

    types: np.ndarray
    is_guessed: np.ndarray
    notes: list[str]

    def flag_guesses(self, result: xr.Dataset) -> None:
        """Warn of any guess, and flag it in the ``quality`` of a result on the same pixels."""
        if self.is_guessed.any():
            warn(self.notes[-1], AssumptionWarning)
        flags = result["quality"].values
        flags[self.is_guessed.reshape(flags.shape)] |= Quality.SURFACE_GUESSED


def state_surface(measured: xr.Dataset, surface: SurfaceSource) -> xr.Dataset:
    """Return a radiometer's or a radar's measurements with the ``surface_type`` that is stated.

    It replaces any that they have. A plain array has the shape of the pixels or rays, and a
    DataArray has some of their dimensions. With None, the measurements are unchanged.
    """
    if surface is None:
        return measured
    names = [name for name in ("tb", "z_attenuated", "z_received", "ze") if name in measured]
    if not names:
        raise InputError("The measurements hold neither tb nor a reflectivity.")
    signal = measured[names[0]]
    pixels = {
        dim: size
        for dim, size in signal.sizes.items()
        if dim not in ("channel", "band", "gate", "layer")
    }
    if isinstance(surface, xr.DataArray):
        surface = observations.align_by_label(surface, measured)
        dims, codes = surface.dims, _parse_codes(surface.values, "surface")
    else:
        codes = _parse_codes(np.asarray(surface), "surface")
        dims = tuple(pixels) if codes.ndim else ()
    if codes.shape != tuple(pixels.get(dim) for dim in dims):
        raise InputError(f"surface takes one value, or one for each pixel: {pixels}.")
    variable = schema_variable("surface_type", dims, codes)
    return measured.drop_vars("surface_type", errors="ignore").assign(surface_type=variable)


def identify_surfaces(observed: xr.Dataset) -> PixelSurfaces:
    """Find the surface type of each pixel, and whether it is a guess.

    It is the observations' own ``surface_type``, or else that of the land mask. The mask counts
    lakes and the Caspian Sea as land, so open water there is detected by its low brightness
    temperature. A pixel without geolocation is land if it `has_land_signature`, and else ocean.
    That is a guess, unless it is as cold as only open water can be.
    """
    types = observations.flatten_to_pixels(observed, xr.Variable((), np.int8(-1)))
    if has_type := "surface_type" in observed.variables:
        own = observations.flatten_to_pixels(observed, observed["surface_type"])
        types = _parse_codes(own, "surface_type")
    has_tb = observed["tb"].notnull().any("channel").values.ravel()
    if has_type and not (has_tb & (types < 0)).any():
        return PixelSurfaces(types, np.zeros(types.size, bool), [])
    is_open_water = _tb_excess_over_open_water(observed) < 0
    if has_geolocation := {"latitude", "longitude"} <= set(observed.variables):
        from_mask = _look_up_land_mask(observed)
        is_lake = (from_mask == schema.LAND) & is_open_water
        types = np.select([types >= 0, is_lake], [types, schema.OCEAN], from_mask)
    from_tb = np.where(has_land_signature(observed), schema.LAND, schema.OCEAN)
    is_confirmed = is_open_water | (from_tb == observed.attrs.get(PROBABLE_SURFACE, -1))
    is_guessed = (types < 0) & has_tb & ~is_confirmed
    notes = [_GUESS] if is_guessed.any() or not (has_type or has_geolocation) else []
    return PixelSurfaces(np.where(types < 0, from_tb, types).astype(np.int8), is_guessed, notes)


def classify_surface(observed: xr.Dataset) -> np.ndarray:
    """Return the surface type of each pixel, for geolocated observations or a mere tally."""
    return identify_surfaces(observed).types


def is_simulated_surface(observed: xr.Dataset) -> bool:
    """Return whether the observations' ``surface_type`` is the record of a simulation."""
    return "surface_type" in observed.variables and is_simulated(observed["surface_type"])


def flag_sea_ice(surface_types: np.ndarray, observed: xr.Dataset, sst: Array) -> np.ndarray:
    """Return the surface types with frozen ocean marked as sea ice, given the `sst` in K.

    SST analyses give the freezing point under ice. Below 275.5 K, ice is therefore detected by its
    high brightness temperature; below 270.5 K, all ocean counts as ice. A simulated `Ocean` is
    known to be open, so its high Tb is that of rain.
    """
    is_warm_in_tb = (_tb_excess_over_open_water(observed) > 0) & (
        not is_simulated_surface(observed)
    )
    is_ice = (sst < _SEA_ICE_CERTAIN_SST) | ((sst < _SEA_ICE_POSSIBLE_SST) & is_warm_in_tb)
    return np.where((surface_types == schema.OCEAN) & is_ice, schema.SEA_ICE, surface_types)


def is_open_ocean(observed: xr.Dataset) -> np.ndarray:
    """Return which pixels are classified as ocean."""
    return classify_surface(observed) == schema.OCEAN


def has_land_signature(observed: xr.Dataset) -> np.ndarray:
    """Return which pixels exceed 255 K at 10V, and do not look like heavy rain at sea.

    Such rain is opaque and unpolarised at 19 GHz, which is warmer than 10 or 37 GHz. At 10 GHz the
    polarised sea still shows through it, unless it is so heavy that 19 GHz is the colder. Then the
    surface is hidden, and only a database of the sea has such rain. The thresholds are our own.
    """
    tb10v, tb10h, tb19v, tb19h, tb37v = (
        _channel_tb(observed, name) for name in ("10V", "10H", "19V", "19H", "37V")
    )
    is_opaque = (tb19v - tb19h < _OPAQUE_MAX_POLARIZATION) & (tb10v < _RAIN_AT_SEA_MAX_TB10V)
    shows_sea = (tb10v - tb10h > tb19v - tb19h + 4) & ((tb37v < tb19v - 4) | (tb19v > tb10v + 10))
    hides_surface = (tb19v < tb10v - 8) & (tb37v < tb19v - 8)
    return (tb10v > _LAND_MIN_TB10V) & ~(is_opaque & (shows_sea | hides_surface))


def _parse_codes(values: np.ndarray, label: str) -> np.ndarray:
    """Turn the names or codes of surface types into codes; a missing one is −1."""
    if values.dtype.kind in "biuf":
        distinct, positions = np.unique(np.nan_to_num(values * 1, nan=-1), return_inverse=True)
    else:
        distinct, positions = np.unique(values.astype(str), return_inverse=True)
    known = _CODES | {f"{code}": code for code in range(-1, len(SURFACE_TYPE_NAMES))}
    codes = []
    for value in distinct.tolist():
        word = value.strip().lower().replace(" ", "_") if isinstance(value, str) else f"{value:g}"
        if word not in known:
            raise InputError(
                f"{label}={value!r} is not known; choose from {', '.join(SURFACE_TYPE_NAMES)}, or "
                f"their codes 0 to {len(SURFACE_TYPE_NAMES) - 1}."
            )
        codes.append(known[word])
    return np.array(codes, np.int8)[positions.ravel()].reshape(values.shape)


def _look_up_land_mask(observed: xr.Dataset) -> np.ndarray:
    swath, channel = observed.set_coords(["latitude", "longitude"]), None
    if "footprint_width" in observed.coords and "frequency" in observed.coords:
        channel = str(abs(observed["frequency"] - schema.SURFACE_TYPE_FREQUENCY).idxmin().values)
    swath = swath.drop_vars("surface_type", errors="ignore")
    return observations.flatten_to_pixels(
        observed, land_mask(swath, channel=channel)["surface_type"]
    )


def _tb_excess_over_open_water(observed: xr.Dataset) -> Array:
    """Return by how many K 10H exceeds the limit for open water; without 10H, use 19H."""
    excess_10h, excess_19h = (
        _channel_tb(observed, name) - limit for name, limit in _OPEN_WATER_MAX_TB.items()
    )
    return np.where(np.isnan(excess_10h), excess_19h, excess_10h)


def _channel_tb(observed: xr.Dataset, channel: str) -> Array:
    """Return the Tb of one of TMI's channels, or of GMI's or AMSR-E's in its place, or else NaN."""
    names = channel, channel.replace("19", "18").replace("37", "36")
    name = next((name for name in names if name in observed["tb"].indexes["channel"]), None)
    tb = xr.DataArray(np.nan) if name is None else observed["tb"].sel(channel=name)
    return observations.flatten_to_pixels(observed, tb)
