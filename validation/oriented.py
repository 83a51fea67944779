"""Oriented spheroids compared with PAMTRA's T-matrix, and V − H at 166 GHz with GMI's."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from instruments import GMI
from microphysics import SSRGA, CloudWater, Exponential, Field07, Hydrometeor, Rain, Snow, Spheroid
from radtran import Atmosphere, Eddington, Multistream, Scene
from surfaces import Ocean
from validation.support.check import Check
from validation.support.pamtra_columns import (
    reference_columns,
    reference_scene,
    refractive_index_mixing,
    simulated_radar,
    simulated_tb,
)
from validation.support.sample_data import HABANA, sample_granule

_CONICAL = 2  # the index of the reference's angle of 52.84°
_TB_EDGES = np.array([140, 170, 200, 230, 260])  # K, of the bins of 166V
_NO_BOUNDS = np.inf, np.inf


def checks() -> Iterator[Check]:
    """Yield the differences from PAMTRA in rain and in ice, and then the arch of V − H."""
    rain, ice = reference_columns("spheroid_rain"), reference_columns("spheroid_ice")
    drops = Rain(
        rain.rain,
        psd=Exponential("8e6 m^-4"),
        max_diameter="6 mm",
        particle=Spheroid(axis_ratio="thurai2007", canting="0 deg"),
    )
    yield from _reference_checks("rain", rain, drops, (0.5, 0.3))
    aligned = _soft_ice(ice.snow, particle=Spheroid(axis_ratio=0.6, canting="0 deg"))
    yield from _reference_checks("ice", ice, aligned, (0.7, 0.4))
    scaled = reference_scene(ice, [_soft_ice(ice.snow, polarization_ratio=1.4)])
    for name, solver in (("multi-stream", Multistream()), ("Eddington", Eddington())):
        difference = simulated_tb(scaled, ice, solver) - ice.tb
        yield from _difference_checks(f"ice, spheres scaled by 1.4, {name}", difference)
    yield from _arch_checks()


def _soft_ice(content: Any, **options: Any) -> Snow:
    options |= {"psd": Exponential("2e7 m^-4"), "mixing": refractive_index_mixing}
    return Snow(content, density="200 kg/m^3", max_diameter="5 mm", **options)


def _v_minus_h(tb: xr.DataArray) -> xr.DataArray:
    return tb.sel(polarization="V") - tb.sel(polarization="H")


def _largest(difference: xr.DataArray) -> float:
    return float(abs(difference).max(skipna=False))


def _reference_checks(
    name: str, columns: xr.Dataset, species: Hydrometeor, bounds: tuple[float, float]
) -> Iterator[Check]:
    """Bound the multi-stream solver's Tb and V − H, and Eddington's by its errors for spheres."""
    scene = reference_scene(columns, [species])
    spheres = reference_scene(columns, [species.replace(particle=None)])
    multistream, eddington = (
        simulated_tb(scene, columns, solver) - columns.tb for solver in (Multistream(), Eddington())
    )
    of_spheres = simulated_tb(spheres, columns, Eddington()) - columns.tb_sphere
    for label, difference, limits in (
        ("multi-stream", multistream, bounds),
        ("Eddington", eddington, (_largest(of_spheres), _largest(_v_minus_h(of_spheres)))),
        ("Eddington, both with spheres", of_spheres, _NO_BOUNDS),
        ("Eddington, less its error for spheres", eddington - of_spheres, _NO_BOUNDS),
        ("PAMTRA's spheres", columns.tb_sphere - columns.tb, _NO_BOUNDS),
    ):
        yield from _difference_checks(f"{name}, {label}", difference, limits)
    has_echo = columns.ze.notnull()
    for label, ze, bound in (
        ("", simulated_radar(scene, columns).ze, 0.1),
        (" PAMTRA's spheres,", columns.ze_sphere, np.inf),
    ):
        difference = (ze - columns.ze).where(has_echo, 0)
        yield Check(f"{name},{label} largest difference in Ze", _largest(difference), "dB", bound)


def _difference_checks(
    label: str, difference: xr.DataArray, bounds: tuple[float, float] = _NO_BOUNDS
) -> Iterator[Check]:
    v_minus_h = _v_minus_h(difference)
    yield Check(f"{label}: largest difference in Tb", _largest(difference), "K", bounds[0])
    yield Check(f"{label}: largest difference in V − H", _largest(v_minus_h), "K", bounds[1])
    conical = v_minus_h.isel(incidence=_CONICAL).sel(looking="down")
    rms = float(np.sqrt((conical**2).mean(skipna=False)))
    yield Check(f"{label}: RMS in V − H, from space at 52.84°", rms, "K")


def _arch_checks() -> Iterator[Check]:
    """Yield V − H at 166 GHz in bins of 166V, over Cyclone Habana and over a tropical anvil."""
    measured = sample_granule(HABANA)["tb"]
    v, h = (measured.sel(channel=name).values.ravel() for name in ("166V", "166H"))
    centers = (_TB_EDGES[1:] + _TB_EDGES[:-1]) / 2
    bins = np.digitize(v, _TB_EDGES) - 1
    medians = [np.nanmedian((v - h)[bins == n]) for n in range(centers.size)]
    for center, median in zip(centers, medians, strict=True):
        yield Check(f"Habana: median V − H at 166 GHz, where V is {center:g} ± 15 K", median, "K")

    for name, (v, h) in _anvils():
        for center, simulated in zip(centers, np.interp(centers, v, v - h, np.nan), strict=True):
            if np.isfinite(simulated):
                yield Check(f"anvil of {name}: V − H where V is {center:g} K", simulated, "K")


def _anvils() -> Iterator[tuple[str, np.ndarray]]:
    """Yield the name and Tb (V or H, content) of each anvil, from the thickest to the thinnest."""

    def tb(*species: Hydrometeor, solver: str = "multistream") -> np.ndarray:
        scene = Scene(Atmosphere.standard("tropical"), Ocean("300 K"), species)
        simulated = scene.brightness_temperature(GMI().select("166V", "166H"), solver=solver)
        return simulated.transpose("channel", ...).values

    content = xr.DataArray(np.geomspace(2, 0.01, 40), dims="content", attrs={"units": "g m-3"})
    spheres = _soft_ice(content, bottom="6 km", top="12 km")
    yield "spheres", tb(spheres)
    yield "aligned spheroids", tb(spheres.replace(particle=Spheroid(0.6, "0 deg")))
    yield "spheroids canted by 25°", tb(spheres.replace(particle=Spheroid(0.6, "25 deg")))
    scaled = spheres.replace(polarization_ratio=1.4)
    yield "spheres scaled by 1.4", tb(scaled)
    yield "spheres scaled by 1.4, Eddington", tb(scaled, solver="eddington")
    yield "spheres scaled by 1.4, 60% of the beam", 0.6 * tb(scaled) + 0.4 * tb()[:, np.newaxis]
    liquid = CloudWater("0.2 g/m^3", bottom="2 km", top="5 km"), Rain("0.3 g/m^3", top="4.5 km")
    content = content.copy(data=3 * content.values)  # since aggregates scatter less
    for habit, fitted in (("aggregate", 1.2), ("rimed_aggregate", 1.15)):
        flakes = Snow(
            content,
            psd=Field07("tropical"),
            particle=SSRGA.named(habit),
            bottom="6 km",
            top="12 km",
        )
        yield f"{habit} scaled by 1.4", tb(flakes.replace(polarization_ratio=1.4))
        for ratio in (1.4, fitted):
            name = f"{habit} scaled by {ratio}, over cloud and rain"
            yield name, tb(flakes.replace(polarization_ratio=ratio), *liquid)
