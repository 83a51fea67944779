"""What the finite number of slant paths costs: a synthetic hurricane beside its cells cut finer."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from instruments import PR, TMI
from microphysics import Storm
from radtran import Scene
from radtran.core.parts import map_arrays
from surfaces import Ocean
from validation.checks import Check
from validation.storms.ensemble import in_any_wind

_CELLS, _SPACING, _CUTS = 21, 8.5, 11  # two paths a cell, about as far apart as they ever lie


def checks() -> Iterator[Check]:
    storm = Storm("hurricane", size=f"{_CELLS * _SPACING} km", spacing=f"{_SPACING} km")
    coarse, fine = (_cut(storm.scene(Ocean), parts) for parts in (1, _CUTS))
    with in_any_wind():
        tb = coarse.observe(TMI())["tb"] - fine.observe(TMI())["tb"]
        one, other = (scene.observe(PR())["z_attenuated"] for scene in (coarse, fine))
    echo = (one.where(np.isfinite) - other.where(np.isfinite)).values
    yield Check(
        "TMI, RMS of the worst channel",
        float(np.sqrt((tb**2).mean(["scan", "pixel"])).max()),
        "K",
        0.3,
    )
    yield Check("TMI, worst", float(abs(tb).max()), "K", 2)
    yield Check("PR, RMS", np.sqrt(np.nanmean(echo**2)), "dB", 0.4)
    yield Check("PR, worst, at the edge of a cell", np.nanmax(abs(echo)), "dB", 5)


def _cut(scene: Scene, parts: int) -> Scene:
    cell = np.arange(_CELLS * parts)
    km = (cell - cell.mean()) * _SPACING / parts

    def finer(array: xr.DataArray) -> xr.DataArray:
        if "x" not in array.dims:
            return array
        array = array.drop_vars(["latitude", "longitude"]).isel(x=cell // parts, y=cell // parts)
        return array.assign_coords({name: (name, km, {"units": "km"}) for name in "xy"})

    return map_arrays(scene, finer)
