"""The schema of results: the names, units and flags that simulations, swaths and retrievals share.

A variable has one name, one unit and one description, whether it was simulated, read from a
granule or retrieved. `ATTRIBUTES` lists them, and `schema_variable` attaches them to an array.
`Quality` defines the bits of the variable ``quality``. Written files record all of these.
"""

import enum
from typing import Any

import numpy as np
import xarray as xr

TIME_ATTRIBUTES = {"standard_name": "time", "units_metadata": "leap_seconds: none"}
"""The attributes that the CF conventions ask of a time."""

_ABSOLUTE_TEMPERATURE = {"units_metadata": "temperature: on_scale"}  # CF: not a difference


class Quality(enum.IntFlag):
    """The bits of a result's ``quality``, which is their sum and is 0 for a good value.

    The names, in lower case, are the ``flag_meanings`` of written files.

    Attributes
    ----------
    MISSING_INPUT
        Some input is NaN or a fill value.
    SCENE_EDGE
        The footprint lies partly or wholly outside the scene.
    SUSPECT
        The measurement or the solution is suspect.
    SUN_GLINT
        The measurement may be affected by sun glint.
    INTERFERENCE
        The measurement may be affected by radio-frequency interference (RFI).
    UNCONSTRAINED
        No surface reference constrains the radar's attenuation correction.
    UNMATCHED
        The observation is unlike any database entry or state of the model.
    NOT_CONVERGED
        The iteration did not converge.
    OTHER_SURFACE
        The method does not cover this surface type.
    SNOW_OR_DESERT
        The surface is snow or desert.
    NO_NEIGHBORS
        The method needs neighbouring pixels, and has none.
    SPARSE
        The bin of the database holds few entries.
    FALLBACK
        A simpler method was used instead.
    SURFACE_GUESSED
        The surface type was guessed from the brightness temperatures, and may be wrong.
    """

    MISSING_INPUT = 1
    SCENE_EDGE = 2
    SUSPECT = 4
    SUN_GLINT = 8
    INTERFERENCE = 16
    UNCONSTRAINED = 32
    UNMATCHED = 64
    NOT_CONVERGED = 128
    OTHER_SURFACE = 256
    SNOW_OR_DESERT = 512
    NO_NEIGHBORS = 1024
    SPARSE = 2048
    FALLBACK = 4096
    SURFACE_GUESSED = 8192


def _category_attributes(long_name: str, *meanings: str) -> dict[str, Any]:
    """Return the CF attributes of integer codes from 0 up, with −1 for a missing value."""
    values = np.arange(-1, len(meanings), dtype=np.int8)
    words = " ".join(["missing", *meanings])
    return {"long_name": long_name, "flag_values": values, "flag_meanings": words}


def _quantity_attributes(
    units: str, long_name: str, standard_name: str | None = None
) -> dict[str, Any]:
    """Return the CF attributes of a physical quantity."""
    standard = {} if standard_name is None else {"standard_name": standard_name}
    if standard and units == "K":
        standard |= _ABSOLUTE_TEMPERATURE
    return {"units": units, "long_name": long_name, **standard}


NO_RAIN, STRATIFORM, CONVECTIVE, OTHER = range(4)
"""The codes of ``rain_type``."""

OCEAN, LAND, COAST, INLAND_WATER, SEA_ICE = range(5)
"""The codes of ``surface_type``."""

SURFACE_TYPE_NAMES = "ocean", "land", "coast", "inland_water", "sea_ice"
"""The meaning of each of those codes."""

SURFACE_TYPE_FREQUENCY = 19.0
"""A radiometer's surface type is that of the footprint of the channel nearest to this, in GHz."""

_COAST_THRESHOLD = 0.02  # a footprint with at least this fraction of both land and sea is coast

OVERPASS_ATTRIBUTES = "satellite", "sensor", "orbit", "files"
"""The global attributes of a measured swath that are passed on to the results made from it."""

MAX_MEASURED_DBZ = 150.0
"""The highest credible measured reflectivity, in dBZ. The surface echo reaches 110 dBZ."""

BELOW_NOISE = -28888
"""The value by which NASA's files mark a gate whose echo is below the noise level."""

ATTRIBUTES: dict[str, dict[str, Any]] = {
    "latitude": _quantity_attributes("degrees_north", "latitude", "latitude"),
    "longitude": _quantity_attributes("degrees_east", "longitude", "longitude"),
    "scan": {"long_name": "number of the scan"},
    "time": {"long_name": "time of the scan", **TIME_ATTRIBUTES},
    "height": _quantity_attributes("m", "height above sea level", "altitude") | {"positive": "up"},
    "incidence": _quantity_attributes(
        "degree", "incidence angle at sea level", "sensor_zenith_angle"
    ),
    "azimuth": _quantity_attributes("degree", "azimuth of the satellite", "sensor_azimuth_angle"),
    "satellite_latitude": _quantity_attributes("degree", "latitude of the subsatellite point"),
    "satellite_longitude": _quantity_attributes("degree", "longitude of the subsatellite point"),
    "satellite_altitude": _quantity_attributes("km", "altitude of the satellite"),
    "footprint_length": _quantity_attributes(
        "km", "half-power footprint size along the look direction"
    ),
    "footprint_width": _quantity_attributes(
        "km", "half-power footprint size across the look direction"
    ),
    "gate_length": _quantity_attributes("m", "distance between gates along the beam"),
    "k_squared": _quantity_attributes("1", "dielectric factor for which reflectivity is defined"),
    "sensitivity": _quantity_attributes("dBZ", "lowest reflectivity factor that is detected"),
    "coverage": _quantity_attributes("1", "fraction of the footprint on the source grid"),
    "quality": {
        "long_name": "quality flags (0 is good)",
        "flag_masks": np.array(list(Quality), np.int16),
        "flag_meanings": " ".join(str(flag.name).lower() for flag in Quality),
    },
    "tb": _quantity_attributes("K", "brightness temperature", "brightness_temperature"),
    "surface_rain": _quantity_attributes(
        "mm h-1", "rain near the surface", "lwe_precipitation_rate"
    ),
    "surface_rain_std": _quantity_attributes("mm h-1", "uncertainty of surface_rain"),
    "wind_speed": _quantity_attributes("m s-1", "wind speed at 10 m", "wind_speed"),
    "tpw": _quantity_attributes("kg m-2", "total precipitable water"),
    "lwp": _quantity_attributes("kg m-2", "cloud liquid water path"),
    "freezing_level": _quantity_attributes("m", "height of 0 degrees Celsius"),
    "z_received": _quantity_attributes(
        "dBZ", "measured reflectivity factor, including surface clutter"
    ),
    "ze_near_surface": _quantity_attributes(
        "dBZ", "equivalent reflectivity factor above the clutter"
    ),
    "pia_reference": _quantity_attributes(
        "dB", "two-way path-integrated attenuation by the surface reference technique"
    ),
    "reference_quality": _category_attributes(
        "reliability of pia_reference", "reliable", "marginal", "unreliable", "lower_bound"
    ),
    "echo_type": {
        "long_name": "type of echo (0 is noise or no echo)",
        "flag_masks": np.array([1, 2, 4], np.int8),
        "flag_meanings": "precipitation main_lobe_clutter side_lobe_clutter",
    },
    "rain_rate": _quantity_attributes("mm h-1", "precipitation rate"),
    "water_content": _quantity_attributes("g m-3", "precipitating water, liquid or frozen"),
    "epsilon": _quantity_attributes("1", "adjustment of the drop size distribution"),
    "bright_band_height": _quantity_attributes("m", "height of the bright band"),
    "bright_band_width": _quantity_attributes("m", "depth of the bright band"),
    "storm_top": _quantity_attributes("m", "height of the highest echo"),
    "surface_height": _quantity_attributes("m", "height of the surface", "surface_altitude"),
    "pressure": _quantity_attributes("Pa", "pressure", "air_pressure"),
    "temperature": _quantity_attributes("K", "temperature", "air_temperature"),
    "vapor_density": _quantity_attributes("g m-3", "water vapour"),
    "cloud_water": _quantity_attributes("g m-3", "cloud liquid water"),
    "surface_temperature": _quantity_attributes(
        "K", "temperature of the surface", "surface_temperature"
    ),
    "air_temperature": _quantity_attributes("K", "temperature at 2 m", "air_temperature"),
    "surface_pressure": _quantity_attributes(
        "Pa", "pressure at the surface", "surface_air_pressure"
    ),
    "convective_rain": _quantity_attributes("mm h-1", "convective part of surface_rain"),
    "frozen_precipitation": _quantity_attributes("mm h-1", "frozen part of surface_rain"),
    "rain_probability": _quantity_attributes("1", "probability of precipitation"),
    "weight": _quantity_attributes("1", "number of cases represented"),
    "radar_rain": _quantity_attributes("mm h-1", "near-surface rain rate from the radar alone"),
    "lapse_rate": _quantity_attributes("K km-1", "decrease of temperature with height"),
    "extended": _quantity_attributes("1", "fraction derived from warmer SSTs rather than observed"),
    "rain_water_path": _quantity_attributes("kg m-2", "rain water path"),
    "ice_water_path": _quantity_attributes("kg m-2", "ice water path"),
    "snow_water_path": _quantity_attributes("kg m-2", "snow water path"),
    "graupel_water_path": _quantity_attributes("kg m-2", "graupel water path"),
    "n0": _quantity_attributes("m-4", "normalized intercept of the raindrops"),
    "tb_residual": _quantity_attributes("K", "observed minus fitted brightness temperature"),
    "degrees_of_freedom": _quantity_attributes("1", "trace of the averaging kernel"),
    "iterations": _quantity_attributes("1", "number of iterations"),
    "converged": {"long_name": "whether the estimate converged"},
    "scattering_index": _quantity_attributes("K", "depression of 85V by scattering"),
    "convective_fraction": _quantity_attributes("1", "convective fraction of the rain"),
    "chi_squared": _quantity_attributes("1", "squared error-weighted distance from the best fit"),
    "effective_entries": _quantity_attributes("1", "effective number of database entries"),
    "land_fraction": _quantity_attributes(
        "1", "fraction of the footprint on land", "land_area_fraction"
    ),
    "rain_type": _category_attributes(
        "type of rain", "no_rain", "stratiform", "convective", "other"
    ),
    "surface_type": _category_attributes("type of surface", *SURFACE_TYPE_NAMES),
}
"""The CF attributes of each variable and coordinate, by its name."""


def schema_variable(name: str, dims: Any, values: Any) -> xr.Variable:
    """Return `values` as a variable on `dims`, with the attributes that the schema gives `name`."""
    return xr.Variable(dims, values, dict(ATTRIBUTES[name]))


def classify_land_fraction(fraction: np.ndarray) -> np.ndarray:
    """Return the ``surface_type`` of footprints with these fractions of land; −1 for NaN."""
    cases = fraction < _COAST_THRESHOLD, fraction > 1 - _COAST_THRESHOLD, np.isfinite(fraction)
    return np.select(cases, [OCEAN, LAND, COAST], -1).astype(np.int8)
