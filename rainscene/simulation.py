"""The simulation of one scene for several instruments, column by column or as swaths."""

import functools
import itertools
from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import Any

import xarray as xr

from instruments import Radar, Radiometer, open_granule
from radtran import InputError, Scene
from radtran.core import Layout, each_warning_once, find_time_coordinate
from radtran.operators import CONDITION_ATTRIBUTES

# The dimensions and coordinates that differ between two instruments of one kind.
_INSTRUMENT_COORDINATES = {
    Radiometer: ("channel", "frequency", "polarization"),
    Radar: ("band", "radar_frequency", "gate", "height", "gate_length"),
}


def simulate_columns(
    scene: Scene,
    instruments: dict[str, Radiometer | Radar],
    solver: str = "eddington",
    noise_seed: int | None = None,
) -> xr.Dataset:
    """Simulate each column of a scene independently, and merge the instruments' results.

    Parameters
    ----------
    scene : Scene
        The scene.
    instruments : dict of str to Radiometer or Radar
        The instruments, by the names that become suffixes in the result.
    solver : str
        The name of the radiometers' radiative transfer solver.
    noise_seed : int, optional
        The seed of the first instrument's noise. Each later one takes the next integer. By default
        no noise is added.

    Returns
    -------
    xarray.Dataset
        ``tb`` (..., channel) in K for the first radiometer, and the variables of
        `Scene.reflectivity` for the first radar. The variables and coordinates of later instruments
        carry their names, as in ``tb_gmi``. ``quality`` combines the flags of all. Each ``tb`` and
        ``z_attenuated`` records its own incidence and surface type.
    """
    results, kinds_so_far = [], set()
    attrs: dict[Hashable, Any] = {}
    seeds = _noise_seeds(noise_seed)
    with each_warning_once():
        for (name, instrument), seed in zip(instruments.items(), seeds, strict=False):
            result = _simulate_instrument(scene, instrument, solver, seed)
            attrs |= {k: v for k, v in result.attrs.items() if k not in CONDITION_ATTRIBUTES}
            kind = Radar if isinstance(instrument, Radar) else Radiometer
            if kind in kinds_so_far:
                clashing = (*result.data_vars, *_INSTRUMENT_COORDINATES[kind])
                result = result.rename({old: f"{old}_{name.replace('-', '_')}" for old in clashing})
            kinds_so_far.add(kind)
            results.append(result)
    quality = functools.reduce(
        lambda a, b: a | b, (result["quality"].variable for result in results)
    )
    quality.attrs = results[0]["quality"].attrs
    merged = xr.merge(
        [result.drop_vars("quality") for result in results], compat="override", join="exact"
    )
    merged.attrs = attrs | {
        "title": f"Simulated {', '.join(sensor.name for sensor in instruments.values())}",
        "instrument": "\n".join(map(repr, instruments.values())),
        **({} if noise_seed is None else {"noise_seed": str(noise_seed)}),
    }
    return merged.assign(quality=quality)


def select_radiometer(columns: xr.Dataset, radiometer: Radiometer | None) -> xr.Dataset:
    """Put a later radiometer of `simulate_columns` in the place of the first, if it is there."""
    names = [
        str(name)
        for name, array in columns.data_vars.items()
        if radiometer is not None and array.attrs.get("sensor") == radiometer.name
        if str(name).partition("_")[0] == "tb"
    ]
    if not names or "tb" in names or f"channel{names[0][2:]}" not in columns.dims:
        return columns
    renamed = {
        f"{name}{names[0][2:]}": name for name in ("tb", *_INSTRUMENT_COORDINATES[Radiometer])
    }
    return columns.drop_dims("channel", errors="ignore").rename(
        {old: new for old, new in renamed.items() if old in columns.variables}
    )


def simulate_swaths(
    scene: Scene,
    instruments: dict[str, Radiometer | Radar],
    along: Path | None,
    solver: str,
    noise_seed: int | None,
) -> list[xr.Dataset]:
    """Simulate each instrument's swath over a gridded scene, by `Scene.observe`.

    Parameters
    ----------
    scene : Scene
        A gridded scene of at most one time step.
    instruments, solver, noise_seed
        As for `simulate_columns`.
    along : Path or None
        A granule whose pixels or ground track are followed. With None, each instrument flies on
        its own satellite's orbit.

    Returns
    -------
    list of xarray.Dataset
        One swath for each instrument, in their order.
    """
    name = find_time_coordinate(Layout(scene.parameters()).coords())
    for dim in {"time", name} & set(scene.sizes):
        if scene.sizes[dim] > 1:
            raise InputError(f"The scene has {scene.sizes[dim]} times; choose one with --time.")
        scene = scene.isel(**{str(dim): 0})
    granule = None if along is None else open_granule(along)
    seeds = _noise_seeds(noise_seed)
    with each_warning_once():
        return [
            scene.observe(instrument, granule, solver=solver, noise_seed=seed, progress=True)
            for instrument, seed in zip(instruments.values(), seeds, strict=False)
        ]


def _noise_seeds(first: int | None) -> Iterator[int | None]:
    """Return consecutive seeds, so that the instruments' noise is independent."""
    return itertools.repeat(None) if first is None else itertools.count(first)


def _simulate_instrument(
    scene: Scene, instrument: Radiometer | Radar, solver: str, seed: int | None
) -> xr.Dataset:
    """Simulate one instrument's columns as a dataset, whose attributes hold the provenance."""
    if isinstance(instrument, Radar):
        return scene.reflectivity(instrument, noise_seed=seed, progress=True)
    tb = scene.brightness_temperature(instrument, solver=solver, noise_seed=seed, progress=True)
    variable_attrs = {
        key: tb.attrs.pop(key)
        for key in (
            "units",
            "units_metadata",
            "standard_name",
            "long_name",
            "sensor",
            "looking",
            *CONDITION_ATTRIBUTES,
        )
        if key in tb.attrs
    }
    dataset = tb.drop_attrs(deep=False).assign_attrs(variable_attrs).to_dataset()
    return dataset.assign_attrs(tb.attrs)
