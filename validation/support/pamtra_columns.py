"""PAMTRA's reference columns as scenes, and our results on the grids of PAMTRA's."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from instruments import Band, Channel, Radar, Radiometer
from microphysics import CloudWater, Exponential, Graupel, Rain, Snow
from radtran import Atmosphere, Rosenkranz98, Scene, Solver, Species
from surfaces import Specular

REFERENCE_FOLDER = Path(__file__).parents[1] / "reference"
_EMISSIVITY = 0.6  # of the sets that do not state theirs


def reference_columns(name: str = "pamtra_columns") -> xr.Dataset:
    """Load one set of reference columns, with the Tb and Ze that PAMTRA computed for them."""
    return xr.load_dataset(REFERENCE_FOLDER / f"{name}.nc")


def refractive_index_mixing(eps_ice: Any, ice_fraction: float) -> Any:
    """Return the permittivity of a mixture of ice and air, by PAMTRA's rule.

    PAMTRA mixes refractive indices and not permittivities, which changes Tb by 2 K at 85 GHz in
    graupel.
    """
    refractive_index = np.sqrt(eps_ice)
    b = refractive_index + 2 - 1.85 * ice_fraction * (refractive_index - 1)
    return (1 + (np.sqrt(b**2 + 10.2 * ice_fraction * (refractive_index - 1)) - b) / 1.7) ** 2


def reference_scene(
    columns: xr.Dataset, hydrometeors: Sequence[Species], surface: Any = None
) -> Scene:
    """Put some species in the atmosphere of any set, by default over its own specular surface."""
    atmosphere = Atmosphere(
        height_edge=columns.height_edge,
        temperature=columns.temperature,
        pressure=columns.pressure,
        vapor_density=columns.vapor_density,
        temperature_edge=columns.temperature_edge,
        gas=Rosenkranz98(liljegren=True, turner=True),
    )
    emissivity = columns.get("emissivity", _EMISSIVITY)
    return Scene(
        atmosphere, surface or Specular(emissivity, columns.surface_temperature), hydrometeors
    )


def pamtra_scene(columns: xr.Dataset, surface: Any = None) -> Scene:
    """Build the scene of the set ``pamtra_columns``, whose particles are all spheres."""
    ice_options: dict[str, Any] = {"mixing": refractive_index_mixing, "max_diameter": "15 mm"}
    hydrometeors = [
        CloudWater(columns.cloud),
        Rain(columns.rain, psd=Exponential("8e6 m^-4")),
        Snow(columns.snow, psd=Exponential("2e7 m^-4"), density="100 kg/m^3", **ice_options),
        Graupel(columns.graupel, psd=Exponential("4e6 m^-4"), density="400 kg/m^3", **ice_options),
    ]
    return reference_scene(columns, hydrometeors, surface)


def simulated_tb(scene: Scene, columns: xr.Dataset, solver: Solver) -> xr.DataArray:
    """Return our Tb in K at the set's ``incidence``, ``frequency`` and ``polarization``.

    It has the dimension ``looking`` too if the set has, and any that the scene sweeps.
    """
    if "looking" in columns.dims:
        by_direction = [
            simulated_tb(scene, columns.sel(looking=looking), solver)
            for looking in columns.looking.values
        ]
        return xr.concat(by_direction, columns.looking)
    frequency, polarization = columns.frequency.values, columns.polarization.values
    channels = [Channel(f"{f}{p}", f"{f} GHz", p) for f in frequency for p in polarization]
    looking: Any = str(columns.looking.values) if "looking" in columns.coords else "down"
    incidence = columns.incidence.reset_coords(drop=True)
    radiometer = Radiometer("reference", channels, incidence=incidence, looking=looking)
    tb = scene.brightness_temperature(radiometer, solver=solver).transpose(..., "channel")
    return xr.DataArray(
        tb.values.reshape(*tb.shape[:-1], frequency.size, polarization.size),
        {dim: tb[dim].values for dim in tb.indexes if dim != "channel"}
        | {"frequency": frequency, "polarization": polarization},
        (*tb.dims[:-1], "frequency", "polarization"),
    )


def simulated_radar(scene: Scene, columns: xr.Dataset) -> xr.Dataset:
    """Return our ``ze`` and ``hydrometeor_attenuation`` by layer and ``radar_frequency``.

    They are for a vertical beam and |K|² = 0.93, as the set's are.
    """
    frequency = columns.radar_frequency.values
    radar = Radar("reference", [Band(f"{f}", f"{f} GHz", k_squared=0.93) for f in frequency])
    without_gas = scene.replace(atmosphere=scene.atmosphere.replace(gas=None))
    profiles = without_gas.reflectivity(radar, gates="layers")[["ze", "specific_attenuation"]]
    if "band" not in profiles.dims:
        profiles = profiles.reset_coords(drop=True).expand_dims("band")
    return (
        profiles.reset_coords(drop=True)
        .assign_coords(band=frequency)
        .rename(band="radar_frequency", specific_attenuation="hydrometeor_attenuation")
    )
