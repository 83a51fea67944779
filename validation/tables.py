"""The scattering tables beside direct integration of Mie theory."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from instruments import DPR, GMI, TMI, Radiometer
from microphysics import CloudIce, Exponential, Graupel, Hail, NormalizedGamma, Rain, Snow
from radtran import Scene
from validation.checks import Check
from validation.direct_mie import DirectMie
from validation.pamtra_scene import reference_columns, scene_of


def checks() -> Iterator[Check]:
    columns = reference_columns().isel(column=slice(16), emissivity=0)
    scene = scene_of(columns)
    yield from _compare("reference columns, TMI", scene, TMI())
    deep = columns.isel(column=slice(3, None, 4))
    high = GMI().select("10H", "36H", "89H", "166H")
    yield from _compare("μ, N0* and density between nodes, GMI", _between_nodes(deep), high)
    hail = Hail(deep.graupel, density="890 kg/m^3")
    yield from _compare("hail, GMI", scene_of(deep).drop("snow").replace(graupel=hail), high)


def _between_nodes(columns: xr.Dataset) -> Scene:
    random = np.random.default_rng(0)

    def drawn(low: float, high: float, unit: str) -> xr.DataArray:
        values = random.uniform(low, high, columns.sizes["column"])
        return xr.DataArray(values, dims="column", attrs={"units": unit})

    drops = NormalizedGamma(drawn(3e6, 3e7, "m-4"), mu=drawn(-1, 9, "1"))
    return (
        scene_of(columns)
        .replace(
            rain=Rain(columns.rain, psd=drops),
            snow=Snow(columns.snow, psd=Exponential("2e7 m^-4"), density=drawn(20, 250, "kg m-3")),
            graupel=Graupel(columns.graupel, psd=drops, density=drawn(250, 900, "kg m-3")),
        )
        .add(CloudIce(columns.snow))
    )


def _compare(label: str, scene: Scene, radiometer: Radiometer) -> Iterator[Check]:
    direct = scene.replace(hydrometeors=[DirectMie(species) for species in scene.hydrometeors])
    tb, exact = (each.brightness_temperature(radiometer).values for each in (scene, direct))
    yield Check(f"{label}: Tb, worst", abs(tb - exact).max(), "K", 0.05)
    ze, exact = (each.reflectivity(DPR(), gates="layers").ze.values for each in (scene, direct))
    echo = np.isfinite(exact)
    yield Check(f"{label}: Ze at Ku and Ka, worst", abs(ze[echo] - exact[echo]).max(), "dB", 0.02)
