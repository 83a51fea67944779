"""From a scene to a radiometer's brightness temperatures."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from radtran.contents import Contents
from radtran.core.columns import Columns, Values, within
from radtran.core.diagnostics import InputError, each_warning_once
from radtran.core.layout import Layout
from radtran.optics import ABSORPTION, FORWARD, SCATTERING
from radtran.protocols import Glinting, Look, PassiveInstrument
from radtran.solvers import planck
from radtran.solvers.base import Medium, Solver

_POLARIZATIONS = ("V", "H")


def brightness_temperature(
    scene: Contents,
    radiometer: PassiveInstrument,
    solver: Solver,
    noise_seed: int | None,
    progress: bool,
) -> xr.DataArray:
    looks = radiometer.looks()
    arrays = [*scene.parameters.values(), *(look.incidence for look in looks)]
    by_channel = any("channel" in array.dims for array in arrays)
    groups = [[look] for look in looks] if by_channel else [looks]
    with each_warning_once():
        runs = [_simulate(scene, group, radiometer, solver, progress) for group in groups]
    layout, tb, quality = runs[0]
    if by_channel:
        tb = np.concatenate([run[1] for run in runs], axis=-1)
        quality = quality.copy(data=np.bitwise_or.reduce([run[2].values for run in runs]))
    if noise_seed is not None:
        tb += np.random.default_rng(noise_seed).normal(0, [look.noise for look in looks], tb.shape)
    attrs = {
        "units": "K",
        "standard_name": "brightness_temperature",
        "long_name": "brightness temperature",
        **scene.provenance(radiometer),
        "solver": repr(solver),
        **({} if noise_seed is None else {"noise_seed": str(noise_seed)}),
    }
    channels = _channel_coords(tuple(look[:3] for look in looks))
    coords = layout.coords_with({**channels, "quality": quality})
    return xr.DataArray(layout.variable(tb, "channel"), coords, name="tb", attrs=attrs)


def _simulate(
    scene: Contents,
    looks: Sequence[Look],
    radiometer: PassiveInstrument,
    solver: Solver,
    progress: bool,
) -> tuple[Layout, np.ndarray, xr.Variable]:
    angles, angle_names = _distinct_angles(looks)
    parameters = _for_channel({**scene.parameters, **angles}, looks[0].name)
    frequency = np.unique([f for look in looks for f in look.frequencies])
    glints = scene.surface if isinstance(scene.surface, Glinting) else None

    def compute(values: Values) -> Values:
        air, optics, _ = scene.layers(frequency, values, solver.orders)
        sums, surface = optics.sums, within(values, "surface")

        @functools.cache  # V and H come from one solution
        def seen(f: float, angle: str) -> np.ndarray:
            k = np.searchsorted(frequency, f)
            medium = Medium(
                sums[ABSORPTION, k],
                sums[SCATTERING, k],
                sums[FORWARD, k],
                optics.phase[k],
                air.thickness,
                planck.radiance_of_air(f, air.temperature_edge),
                planck.radiance(f, values["sky_temperature"]),
                planck.radiance(f, surface["temperature"]),
                lambda cosine: scene.surface.emissivities(f, cosine, surface),
                lambda cosine: None if glints is None else glints.mirror_rays(f, cosine, surface),
            )
            cosine = np.cos(np.radians(values[angle]))
            radiances = solver.radiances(medium, cosine, radiometer.looking)
            return planck.brightness_temperature(f, radiances)

        def channel(look: Look, angle: str) -> Any:
            polarization = _POLARIZATIONS.index(look.polarization)
            return sum(seen(f, angle)[polarization] for f in look.frequencies) / len(
                look.frequencies
            )

        return {"tb": np.stack(list(map(channel, looks, angle_names)))}

    columns = Columns(parameters, scene.atmosphere.top_down, frequency.size * (1 + solver.orders))
    label = radiometer.name if progress else None
    results, quality = columns.run(compute, {"tb": (len(looks),)}, label)
    return columns.layout, results["tb"], quality


def _distinct_angles(looks: Sequence[Look]) -> tuple[dict[str, xr.DataArray], list[str]]:
    """Each different incidence under a name, and the name that goes with each look."""
    names: dict[object, str] = {}
    angles, of_look = {}, []
    for look in looks:
        key = id(look.incidence) if look.incidence.ndim else float(look.incidence)
        name = names.setdefault(key, f"incidence of {look.name}")
        angles[name] = look.incidence
        of_look.append(name)
    return angles, of_look


def _for_channel(parameters: Mapping[str, xr.DataArray], name: str) -> dict[str, xr.DataArray]:
    chosen = dict(parameters)
    for label, array in parameters.items():
        if "channel" in array.dims:
            if name not in array.indexes.get("channel", ()):
                raise InputError(
                    f"{label} varies by channel but has none labelled {name!r}; give it a "
                    "'channel' coordinate with the instrument's channel names."
                )
            chosen[label] = array.sel(channel=name, drop=True)
    return chosen


@functools.lru_cache(maxsize=64)
def _channel_coords(looks: tuple[tuple[str, tuple[float, ...], str], ...]) -> dict[str, Any]:
    """Building the index of names anew would be a tenth of the time that one column takes."""
    names, frequencies, polarizations = map(list, zip(*looks, strict=True))
    centres = [sum(bands) / len(bands) for bands in frequencies]
    coords = {
        "channel": ("channel", names, {"long_name": "channel"}),
        "frequency": ("channel", centres, {"units": "GHz", "long_name": "centre frequency"}),
        "polarization": ("channel", polarizations, {"long_name": "polarization"}),
    }
    variables = xr.Dataset(coords=coords).variables
    for name in ("frequency", "polarization"):
        variables[name].values.flags.writeable = False  # every result shares them
    return {name: variables[name] for name in coords}
