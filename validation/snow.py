"""Unrimed and rimed snow by SSRGA, compared with PAMTRA's results for 24 columns."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from microphysics import SSRGA, CloudWater, Exponential, Maetzler06, MassSize, Snow, Sphere
from radtran import Eddington, Multistream, Scene
from radtran.core import Array, ComplexArray
from validation.support.check import Check
from validation.support.pamtra_columns import (
    reference_columns,
    reference_scene,
    simulated_radar,
    simulated_tb,
)


class _PamtraIce(Maetzler06):
    """Mätzler's ice, with the real part held at its value for 240 K in colder air."""

    def evaluate(self, frequency: Array, temperature: Array) -> ComplexArray:
        real = super().evaluate(frequency, np.maximum(temperature, 240)).real
        return real + 1j * super().evaluate(frequency, temperature).imag


def _flakes(content: xr.DataArray) -> SSRGA:
    """Return the particle that the attributes of a reference variable describe."""
    laws = content.attrs
    mass = MassSize(laws["mass_coefficient_si"], laws["mass_exponent"])
    return SSRGA(mass, *(laws[name] for name in ("kappa", "beta", "gamma", "zeta1", "aspect")))


def _scene(columns: xr.Dataset, ice: Maetzler06, as_spheres: bool = False) -> Scene:
    """Build the scene, with its own flakes or with soft spheres of the same mass and size."""
    species = []
    for name in ("aggregate", "rimed"):
        content, flakes = columns[name], _flakes(columns[name])
        snow = Snow(
            content,
            psd=Exponential(f"{content.attrs['n0_per_m4']} m^-4"),
            max_diameter=f"{content.attrs['largest_m']} m",
            particle=Sphere(flakes.mass) if as_spheres else flakes,
            permittivity=ice,
            name=name,
        )
        species.append(snow)
    return reference_scene(columns, [CloudWater(columns.cloud), *species])


def _largest(difference: xr.DataArray) -> float:
    return float(abs(difference).max(skipna=False))


def checks() -> Iterator[Check]:
    """Yield the largest differences in Tb from 89 to 190 GHz, and in Ze from 13.6 to 94 GHz."""
    columns = reference_columns("snow")
    flakes, spheres = _scene(columns, _PamtraIce()), _scene(columns, _PamtraIce(), as_spheres=True)
    difference = simulated_tb(flakes, columns, Multistream()) - columns.tb
    for looking in columns.looking.values:
        for angle in columns.incidence.values:
            label = f"Tb looking {looking} at {angle:.0f}°, largest difference"
            yield Check(label, _largest(difference.sel(looking=looking, incidence=angle)), "K", 0.6)
    at_166 = columns.sel(frequency=[166])
    for label, scene, solver, reference in (
        ("our own permittivity of ice", _scene(columns, Maetzler06()), Multistream(), columns),
        ("the Eddington solver", flakes, Eddington(), columns),
        ("soft spheres of the same mass, at 166 GHz", spheres, Multistream(), at_166),
    ):
        difference = simulated_tb(scene, reference, solver) - reference.tb
        for looking in columns.looking.values:
            largest = _largest(difference.sel(looking=looking))
            yield Check(f"Tb looking {looking}, with {label}", largest, "K")

    has_snow = columns.ze.notnull()
    radar = simulated_radar(flakes, columns)
    yield Check(
        "Ze, largest difference", _largest((radar.ze - columns.ze).where(has_snow, 0)), "dB", 0.1
    )
    ratio = (radar.hydrometeor_attenuation / columns.hydrometeor_attenuation).where(has_snow, 1)
    yield Check("attenuation, largest difference", 100 * _largest(ratio - 1), "%", 2)
    difference = simulated_radar(spheres, columns).ze - columns.ze
    yield Check(
        "Ze, with soft spheres of the same mass", _largest(difference.where(has_snow, 0)), "dB"
    )
