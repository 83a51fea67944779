"""PAMTRA's reference columns as a Scene, with PAMTRA's settings."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from microphysics import CloudWater, Exponential, Graupel, Rain, Snow
from radtran import Atmosphere, Rosenkranz98, Scene
from surfaces import Specular

REFERENCE = Path(__file__).parent / "reference"


def reference_columns() -> xr.Dataset:
    return xr.load_dataset(REFERENCE / "pamtra_columns.nc")


def refractive_index_mixing(eps_ice: Any, ice_fraction: float) -> Any:
    """PAMTRA mixes ice and air by refractive index, which is worth 2 K at 85 GHz in graupel."""
    index = np.sqrt(eps_ice)
    b = index + 2 - 1.85 * ice_fraction * (index - 1)
    return (1 + (np.sqrt(b**2 + 10.2 * ice_fraction * (index - 1)) - b) / 1.7) ** 2


def scene_of(columns: xr.Dataset, surface: Any = None) -> Scene:
    air = Atmosphere(
        height_edge=columns.height_edge,
        temperature=columns.temperature,
        pressure=columns.pressure,
        vapor_density=columns.vapor_density,
        temperature_edge=columns.temperature_edge,
        gas=Rosenkranz98(liljegren=True, turner=True),
    )
    ice: dict[str, Any] = {"mixing": refractive_index_mixing, "max_diameter": "15 mm"}
    return Scene(
        air,
        surface or Specular(columns.emissivity, columns.surface_temperature),
        [
            CloudWater(columns.cloud),
            Rain(columns.rain, psd=Exponential("8e6 m^-4")),
            Snow(columns.snow, psd=Exponential("2e7 m^-4"), density="100 kg/m^3", **ice),
            Graupel(columns.graupel, psd=Exponential("4e6 m^-4"), density="400 kg/m^3", **ice),
        ],
    )
