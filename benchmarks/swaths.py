"""Viltard's scene of 335 × 49 radar rays, and one ten times as long, from orbit."""

import json
import sys
import time
import tracemalloc
import warnings

import numpy as np
import xarray as xr

from instruments import PR, TMI
from microphysics import Storm
from radtran import InputWarning, Scene
from radtran.core.parts import map_arrays
from surfaces import Ocean

SCANS, RAYS = 335, 49


def scene_and_track(scans: int) -> tuple[Scene, xr.Dataset]:
    """The middle of a hurricane, over and over, on PR's own pixels."""
    track = PR().swath().isel(scan=slice(2000, 2000 + scans))
    storm = Storm("hurricane", size=f"{100 * 4.4} km", spacing="4.4 km").scene(Ocean)
    strip = storm.isel(y=np.arange(scans) % 100, x=slice(25, 25 + RAYS))
    places = {name: (("y", "x"), track[name].values) for name in ("latitude", "longitude")}

    def placed(array: xr.DataArray) -> xr.DataArray:
        return array.drop_vars(["x", "y"]).assign_coords(places) if "y" in array.dims else array

    return map_arrays(strip, placed), track


def measured(scans: int) -> dict[str, float]:
    warnings.simplefilter("ignore", InputWarning)
    scene, track = scene_and_track(scans)
    found = {}
    for instrument in (TMI(), PR()):
        tracemalloc.start()  # on the run that warms up
        scene.observe(instrument, track)
        found[f"{instrument.name} bytes"] = float(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        times = []
        for _ in range(3 if scans == SCANS else 1):
            start = time.perf_counter()
            scene.observe(instrument, track)
            times.append(time.perf_counter() - start)
        found[f"{instrument.name} seconds"] = float(np.median(times))
    return found


if __name__ == "__main__":
    print(json.dumps(measured(int(sys.argv[1]) * SCANS)))
