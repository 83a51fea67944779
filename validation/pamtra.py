"""96 columns beside PAMTRA 1.1.0 (Mech et al. 2020), polarised, with 16 streams."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from instruments import Band, Channel, Radar, Radiometer
from radtran import Eddington, Multistream, Rosenkranz98, Scene
from radtran.solvers import Solver
from validation.checks import Check
from validation.pamtra_scene import reference_columns, scene_of

_EDDINGTON_BOUNDS = (0.5, 0.8, 0.9, 1.7, 2.5)  # K, by frequency


def checks() -> Iterator[Check]:
    columns = reference_columns()
    scene = scene_of(columns)
    yield from _gas(scene.isel(emissivity=0), columns)
    yield from _eddington(scene, columns)
    yield from _multistream(scene, columns)
    yield from _radar(scene.isel(emissivity=0), columns)


def errors(scene: Scene, columns: xr.Dataset, solver: Solver) -> xr.DataArray:
    """Ours less PAMTRA's Tb, with the dimensions of its `tb`."""
    channels = [
        Channel(f"{frequency}{polarization}", f"{frequency} GHz", polarization)
        for frequency in columns.frequency.values
        for polarization in columns.polarization.values
    ]
    radiometer = Radiometer("reference", channels, incidence=columns.incidence)
    tb = scene.brightness_temperature(radiometer, solver=solver)
    ours = tb.transpose("column", "emissivity", "incidence", "channel").values
    return ours.reshape(columns.tb.shape) - columns.tb


def rms_by_frequency(error: xr.DataArray) -> np.ndarray:
    return np.sqrt(
        (error**2).mean([d for d in error.dims if d != "frequency"], skipna=False).values
    )


def _gas(scene: Scene, columns: xr.Dataset) -> Iterator[Check]:
    ours = Rosenkranz98(liljegren=True, turner=True).absorption(
        columns.frequency, columns.temperature, columns.pressure, columns.vapor_density
    )
    worst = abs(ours / columns.gas_absorption - 1).values.max()
    yield Check("gas absorption line by line, worst", 100 * worst, "%", 0.1)
    radar = Radar("all", [Band(f"{f}", f"{f} GHz") for f in columns.frequency.values])
    clear = scene.replace(hydrometeors=[]).reflectivity(radar, gates="layers")
    nepers = clear.specific_attenuation.values * np.log(10) / 10
    worst = abs(nepers / columns.gas_absorption.transpose(..., "frequency") - 1).values.max()
    yield Check("gas absorption from its table, as scenes have it, worst", 100 * worst, "%", 0.1)


def _eddington(scene: Scene, columns: xr.Dataset) -> Iterator[Check]:
    error = errors(scene, columns, Eddington())
    dry = (columns.rain + columns.snow + columns.graupel).sum("layer") == 0
    yield Check("Tb without precipitation, worst", abs(error[dry]).values.max(), "K", 0.1)
    # Eddington cannot polarise by scattering, so it is held to the mean of V and H.
    unpolarized = error.mean("polarization", skipna=False)
    views = {
        "both angles": unpolarized,
        "52.84° alone": unpolarized.isel(incidence=1),
        "V and H apart": error,
    }
    for view, selected in views.items():
        for f, rms, bound in zip(
            columns.frequency.values, rms_by_frequency(selected), _EDDINGTON_BOUNDS, strict=True
        ):
            yield Check(f"Eddington RMS at {f:g} GHz, {view}", rms, "K", bound)
    yield Check("Eddington, worst of V and H", abs(error).values.max(), "K")
    plain = errors(scene, columns, Eddington(delta=False)).mean("polarization")
    yield Check("Eddington RMS at 85.5 GHz without delta scaling", rms_by_frequency(plain)[-1], "K")


def _multistream(scene: Scene, columns: xr.Dataset) -> Iterator[Check]:
    error = errors(scene, columns, Multistream())
    for f, rms in zip(columns.frequency.values, rms_by_frequency(error), strict=True):
        yield Check(f"multi-stream RMS at {f:g} GHz, V and H, both angles", rms, "K", 0.25)
        yield Check(
            f"multi-stream worst at {f:g} GHz", abs(error.sel(frequency=f)).values.max(), "K", 0.7
        )


def _radar(scene: Scene, columns: xr.Dataset) -> Iterator[Check]:
    without_gas = scene.replace(atmosphere=scene.atmosphere.replace(gas=None))
    raining = columns.rain.values > 0
    for f in columns.radar_frequency.values:
        theirs = columns.sel(radar_frequency=f)
        radar = Radar("reference", [Band("band", f"{f} GHz", k_squared=0.93)])
        ours = without_gas.reflectivity(radar, gates="layers")
        strong = theirs.ze.values > 10
        worst = abs(ours.ze - theirs.ze).values[strong].max()
        yield Check(f"Ze above 10 dBZ at {f:g} GHz, worst", worst, "dB", 0.3)
        ratio = (ours.specific_attenuation / theirs.hydrometeor_attenuation).values[raining]
        yield Check(f"attenuation in rain at {f:g} GHz, worst", 100 * abs(ratio - 1).max(), "%", 2)
