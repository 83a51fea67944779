"""Databases of cloud profiles, which supply the ice, cloud and vapour around a radar's rain."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from instruments import PR
from microphysics import CloudIce, CloudWater, Graupel, Hail, Rain, Snow, Storm
from radtran import InputError, Scene
from radtran.core import FREEZING, Array, Layout, computed_once, require_kind, schema_variable
from radtran.gas import humidity
from retrievals.common import layers
from retrievals.common.assumed_atmosphere import LAPSE_RATE
from retrievals.common.columns import layer_variable
from retrievals.common.melting_layer import MELTING_DEPTH
from retrievals.common.radar_band import NOMINAL_THRESHOLD
from retrievals.estimators.database import ENTRY, Database
from surfaces import Specular

# What a database adds to the radar's rain.
COMPLETED_VARIABLES = "cloud_water", "cloud_ice", "snow", "graupel", "relative_humidity"
SYNTHETIC_SSTS = np.arange(276, 305, 2)  # K; each has its own synthetic storms

_CLASSES_BY_VARIABLE = {
    "rain": Rain,
    "cloud_water": CloudWater,
    "cloud_ice": CloudIce,
    "snow": Snow,
    "graupel": Graupel | Hail,
}
_DRY_ICE_OFFSET = 250.0  # m; this far above the freezing level, no ice has begun to melt
_MIN_SST_BY_STORM = {"frontal": 0, "showers": 0, "squall_line": 286, "hurricane": 298}  # K
_STORMS_PER_KIND = 2


def profile_database(*scenes: Scene) -> Database:
    """Make a database of cloud profiles for `SceneBuilder` from the columns of some scenes.

    It takes the place of the cloud-resolving models' database of Viltard et al. (2000), section
    3b. It holds the columns in which TRMM's radar would find an echo of 15 dBZ, filtered to the
    paper's 14 layers. Rain is continued upward from 750 m below the freezing level, and snow and
    graupel downward from 250 m above it, so that a profile can serve a radar's ray whose freezing
    level differs.

    Parameters
    ----------
    *scenes : Scene
        One or more scenes with precipitation, at best from a cloud-resolving model such as WRF.

    Returns
    -------
    Database
        On (entry, layer): ``rain``, ``cloud_water``, ``cloud_ice``, ``snow`` and ``graupel``,
        which includes hail (g m⁻³), ``relative_humidity`` (a fraction) and ``ze`` (dBZ). On
        (entry,): ``freezing_level`` (m).

    Raises
    ------
    InputError
        If no column has such an echo.

    References
    ----------
    Viltard et al. (2000)

    Examples
    --------
    >>> import rainscene as rs
    >>> rain = rs.Rain(rate="5 mm/h", top="4.5 km")
    >>> scene = rs.Scene(rs.Atmosphere.standard("tropical"), rs.Ocean("300 K"), [rain])
    >>> rs.profile_database(scene).entries["rain"].shape
    (1, 14)
    """
    for scene in scenes or (None,):
        require_kind("scenes", scene, Scene, 'open_scene("wrfout.nc")')
    entries = xr.concat([_entries(scene) for scene in scenes], ENTRY)
    if not entries.sizes[ENTRY]:
        raise InputError(f"No column of these scenes has an echo of {NOMINAL_THRESHOLD:g} dBZ.")
    return Database(entries)


@computed_once()
def synthetic_profile_database(sst: int) -> Database:
    """Return the `profile_database` of synthetic storms over a sea of temperature `sst`, in K."""
    return profile_database(*_synthetic_storms(sst))


def _synthetic_storms(sst: int) -> Iterable[Scene]:
    """Yield storms of each kind that occurs over such a sea, thinned to every second column."""
    for kind in (kind for kind, min_sst in _MIN_SST_BY_STORM.items() if sst >= min_sst):
        for seed in range(_STORMS_PER_KIND * sst, _STORMS_PER_KIND * (sst + 1)):
            storm = Storm(kind, f"{sst} K", seed=seed, size="400 km", spacing="5 km")
            yield (
                storm.scene(Specular(0.5, f"{sst} K"))
                .isel(x=slice(0, None, 2))
                .replace(melting_layer=None)
            )


def _entries(scene: Scene) -> xr.Dataset:
    """Return the database's variables for those columns of a scene that have an echo."""
    air, sizes = scene.atmosphere, Layout(scene.parameters()).sizes
    upward = slice(None, None, -1 if air.top_down else 1)

    def flatten(array: xr.DataArray) -> Array:
        broadcast = array.variable.set_dims({**sizes, "layer": air.layer_count})
        return broadcast.values.reshape(-1, air.layer_count)[:, upward]

    ze = flatten(scene.reflectivity(PR(), gates="layers")["ze"])
    has_echo = (ze >= NOMINAL_THRESHOLD).any(axis=1) & ~np.isnan(ze).any(axis=1)
    ze = np.where(ze >= NOMINAL_THRESHOLD, ze, -np.inf)[has_echo]
    height, thickness, temperature, vapor_density = (
        flatten(array)[has_echo]
        for array in (air.height, air.thickness, air.temperature, air.vapor_density)
    )
    freezing_level, profiles = freezing_level_from_temperature(height, temperature), {}
    for name, species_class in _CLASSES_BY_VARIABLE.items():
        contents = [
            flatten(species.content_in(air))[has_echo]
            for species in scene.hydrometeors
            if isinstance(species, species_class)
        ]
        profiles[name] = sum(contents, np.zeros_like(ze))
    detected_rain = profiles["rain"] * np.isfinite(ze)
    profiles["rain"] = layers.extend_upward(detected_rain, height, freezing_level - MELTING_DEPTH)
    ice_base = freezing_level + _DRY_ICE_OFFSET
    for name in ("snow", "graupel"):
        profiles[name] = layers.extend_downward(profiles[name], height, ice_base)
    vapor_pressure = humidity.vapor_pressure_from_density(vapor_density, temperature)
    saturation_ratio = vapor_pressure / humidity.saturation_vapor_pressure(temperature)
    profiles["relative_humidity"] = np.minimum(saturation_ratio, 1)

    means = {name: layers.cressman_filter(profiles[name], height, thickness) for name in profiles}
    means["ze"] = layers.cressman_filter_dbz(ze, height, thickness)
    variables = {name: layer_variable(name, (ENTRY,), values) for name, values in means.items()}
    variables["freezing_level"] = schema_variable("freezing_level", ENTRY, freezing_level)
    return xr.Dataset(variables)


def freezing_level_from_temperature(height: Array, temperature: Array) -> Array:
    """Return the height of the 0 °C isotherm in each column.

    It is extrapolated at 6 K km⁻¹ from the highest layer under 10 km that is above freezing, or
    else from the lowest layer.

    Parameters
    ----------
    height, temperature : ndarray
        In m and K, (column, layer) from the ground up.

    Returns
    -------
    ndarray
        The height in m, (column,). It may lie under the ground.
    """
    is_warm, columns = (temperature > FREEZING) & (height < 10_000), np.arange(len(height))
    highest = (is_warm * np.arange(is_warm.shape[1])).max(axis=1, initial=0)
    return height[columns, highest] + (temperature[columns, highest] - FREEZING) / LAPSE_RATE
