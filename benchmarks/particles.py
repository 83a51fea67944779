"""The cost of non-spherical particles: with warm tables beside spheres, and from empty caches."""

import json
import statistics
import sys
from collections.abc import Callable

from benchmarks.measurement import time_call
from benchmarks.workload import distinct_columns, ocean_scene
from instruments import GMI
from microphysics import SSRGA, Particle, Spheroid

_REPEATS = 7
_COLUMNS = {"eddington": 20_000, "multistream": 400}
_PARTICLES: dict[str, dict[str, Particle]] = {
    "spheres": {},
    "ssrga": {"snow": SSRGA.named("aggregate")},
    "rimed": {"snow": SSRGA.rimed(0.1)},
    "oblate_rain": {"rain": Spheroid(axis_ratio="thurai2007", canting="7 deg")},
    "aligned_snow": {"snow": Spheroid(axis_ratio=0.6)},
}
_PARTICLES["spheroids"] = _PARTICLES["oblate_rain"] | _PARTICLES["aligned_snow"]


def _simulation(case: str, solver: str, count: int, alone: bool = False) -> Callable[[], object]:
    """Return a function that builds the scene with a case's particles, and simulates GMI.

    With `alone`, the species that keep their spheres are left out.
    """
    columns, particles = distinct_columns(count), _PARTICLES[case]

    def simulate() -> object:
        scene = ocean_scene(columns)
        species = [
            scene[name].replace(particle=particles.get(name))
            for name in (particles if alone else ("cloud_water", "rain", "snow", "graupel"))
        ]
        return scene.replace(hydrometeors=species).brightness_temperature(GMI(), solver=solver)

    return simulate


def warm_ratio(case: str, solver: str) -> float:
    """Return the median ratio of a case's time to that of spheres, which are run in turn."""
    particles, spheres = (_simulation(name, solver, _COLUMNS[solver]) for name in (case, "spheres"))
    particles(), spheres()
    return statistics.median(time_call(particles) / time_call(spheres) for _ in range(_REPEATS))


def first_run_seconds(case: str, solver: str) -> float:
    """Return the time of a first simulation of a few columns, which builds the case's tables."""
    return time_call(_simulation(case, solver, 8, alone=True))


if __name__ == "__main__":
    measure = {"warm": warm_ratio, "first": first_run_seconds}[sys.argv[1]]
    print(json.dumps(measure(*sys.argv[2:])))
