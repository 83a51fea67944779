"""Print each figure with its target, and fail if a target is missed."""

import argparse
import functools
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.forward_model import COLUMNS
from benchmarks.measurement import time_command
from benchmarks.swaths import RAYS, SCANS
from validation.support.check import Check, Unavailable, require_peer

_ONE_BLAS_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
_ONE_CORE = _ONE_BLAS_THREAD | {"NUMBA_NUM_THREADS": "1"}


def _run_python(*arguments: str, **environment: str) -> str:
    """Run Python with extra environment variables, and return its standard output."""
    run = subprocess.run(
        [sys.executable, *arguments], env=os.environ | environment, capture_output=True, text=True
    )
    if run.returncode:
        raise RuntimeError(f"python {' '.join(arguments)} failed:\n{run.stderr}")
    return run.stdout


def _measure_forward_model(name: str) -> dict[str, float]:
    return json.loads(
        _run_python("-m", "benchmarks.forward_model", name, **_ONE_BLAS_THREAD).splitlines()[-1]
    )


def _empty_caches(folder: str) -> dict[str, str]:
    """Return the environment in which kernels and tables are cached in a new folder."""
    return {name: str(Path(folder, name)) for name in ("NUMBA_CACHE_DIR", "RAINSCENE_CACHE")}


def _first_run_seconds() -> float:
    """Time the demo with empty caches of compiled kernels and scattering tables."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        _run_python("-m", "rainscene", "demo", "-o", folder, **_empty_caches(folder))
        return time.perf_counter() - start


def _forward_model_checks() -> Iterator[Check]:
    print("30 layers, 4 species, 9 TMI channels, rough ocean; from DataArrays to a DataArray")
    yield Check("first run: the demo, with compilation and tables", _first_run_seconds(), "s", 90)
    yield Check(
        "one column, median", 1000 * _measure_forward_model("single_column")["seconds"], "ms", 10
    )
    eddington = _measure_forward_model("batch")
    one_core = eddington["per_second"]
    yield Check(f"{COLUMNS:,} columns, one core", one_core, "col/s")
    if "gain" in eddington:
        yield Check("speed-up on two cores", eddington["gain"], "×", low=1.7)
        yield Check(
            "speed-up of a bare kernel on two cores (the hardware's limit)",
            eddington["ceiling"],
            "×",
        )
    yield Check("peak memory, input included", eddington["gigabytes"], "GB", 1.5)
    multistream = _measure_forward_model("multistream")
    yield Check("multi-stream, one core", multistream["one_core"], "col/s")
    yield Check(
        "multi-stream, speed-up on all cores",
        multistream["all_cores"] / multistream["one_core"],
        "×",
    )
    for component, fraction in _measure_forward_model("time_fractions").items():
        yield Check(f"fraction of the run time, {component}", 100 * fraction, "%")
    cost = _measure_forward_model("jacobian")["forward_runs"]
    yield Check("Jacobians with respect to six profiles, in forward runs", cost, "×", 10)
    require_peer("pyPamtra", "benchmarks")
    peer = _measure_forward_model("pamtra")
    yield Check("PAMTRA, one core", peer["per_second"], "col/s")
    yield Check(
        "PAMTRA compared with its stored results, largest difference", peer["worst_error"], "K", 1
    )
    ratio = one_core / peer["per_second"]
    yield Check("speed on one core relative to PAMTRA (target 30,000)", ratio, "×", low=18_000)
    yield Check(
        "multi-stream speed relative to PAMTRA",
        multistream["one_core"] / peer["per_second"],
        "×",
        low=300,
    )
    yield from _swath_checks(peer["per_second"])


def _particle_checks() -> Iterator[Check]:
    def measure(*arguments: str, **environment: str) -> float:
        return json.loads(_run_python("-m", "benchmarks.particles", *arguments, **environment))

    print("GMI's 13 channels. Warm tables, one core, relative to spheres:")
    for label, case, solver, bound in (
        ("SSRGA snow", "ssrga", "eddington", 1.2),
        ("SSRGA snow", "ssrga", "multistream", 1.2),
        ("rimed snow", "rimed", "eddington", 1.2),
        ("oblate rain and aligned snow", "spheroids", "multistream", 2),
        ("oblate rain and aligned snow", "spheroids", "eddington", math.inf),
    ):
        yield Check(f"{label}, {solver}", measure("warm", case, solver, **_ONE_CORE), "×", bound)
    print("The first multi-stream run with an empty cache of tables, all cores:")
    for label, case, bound in (
        ("SSRGA snow", "ssrga", 10),
        ("oblate rain", "oblate_rain", 60),
        ("aligned snow", "aligned_snow", math.inf),
    ):
        with tempfile.TemporaryDirectory() as folder:
            first_run = functools.partial(
                measure, "first", case, "multistream", RAINSCENE_CACHE=folder, **_ONE_BLAS_THREAD
            )
            yield Check(label, first_run(), "s", bound)
            yield Check("  in the next process", first_run(), "s")
    print("The first run after installation, which also compiles the kernels:")
    for label, case, solver in (
        ("SSRGA snow", "ssrga", "eddington"),
        ("SSRGA snow", "ssrga", "multistream"),
        ("oblate rain", "oblate_rain", "eddington"),
        ("oblate rain", "oblate_rain", "multistream"),
    ):
        with tempfile.TemporaryDirectory() as folder:
            empty = _empty_caches(folder) | _ONE_BLAS_THREAD
            yield Check(f"{label}, {solver}", measure("first", case, solver, **empty), "s")


def _large_scene_checks() -> Iterator[Check]:
    require_peer("dask", "benchmarks")
    with tempfile.TemporaryDirectory() as folder:
        stored, *runs = (
            json.loads(
                _run_python("-m", "benchmarks.large_scene", step, folder, **_ONE_BLAS_THREAD)
            )
            for step in ("write", "command", "dask")
        )
    yield Check("a scene of ten million columns, uncompressed", stored["gigabytes"], "GB")
    for interface, figures in zip(("the command", "dask in Python"), runs, strict=True):
        yield Check(f"its Tb from file to file by {interface}, all cores", figures["seconds"], "s")
        yield Check("its peak memory", figures["gigabytes"], "GB", 3)
    yield Check(
        "the command minus dask in Python, largest difference", runs[1]["difference"], "K", 1e-9
    )


def _radar_checks() -> Iterator[Check]:
    figures = json.loads(_run_python("-m", "benchmarks.radar_orbit").splitlines()[-1])
    yield Check(f"profiling {figures['rays']:,} rays, file to file", figures["seconds"], "s", 60)
    yield Check("its peak memory", figures["gigabytes"], "GB", 4)
    yield Check(
        "time relative to copying the result with netCDF", figures["seconds"] / figures["copy"], "×"
    )


def _radiometer_checks() -> Iterator[Check]:
    def measure(name: str) -> dict[str, float]:
        return json.loads(_run_python("-m", "benchmarks.radiometer_retrievals", name, **_ONE_CORE))

    yield Check("ocean-oe, one core", measure("ocean")["per_second"], "px/s", low=2000)
    figures = measure("orbit")
    for method in ("bayesian", "ocean-oe"):
        label = f"{method} on {figures['pixels']:,} pixels of TMI, file to file, one core"
        yield Check(label, figures[f"{method} seconds"], "s", 60)
        yield Check("its peak memory", figures[f"{method} gigabytes"], "GB", 2)
    require_peer("typhon", "benchmarks")
    figures = measure("estimator")
    yield Check(
        "speed of the estimator relative to typhon's BMCI, 36,000 × 9",
        figures["ratio"],
        "×",
        low=30,
    )
    yield Check(
        "largest relative difference from BMCI's exact sum", 100 * figures["error"], "%", 0.1
    )


def _cascade_checks() -> Iterator[Check]:
    with tempfile.TemporaryDirectory() as folder:
        _run_python("-m", "rainscene", "demo", "-o", folder)
        tmi, pr, out = (Path(folder, f"{name}.nc") for name in ("tmi", "pr", "out"))
        inputs = {"p": [tmi], "a": [pr], "c": [tmi, pr], "b": [tmi, pr]}
        for _ in range(2):  # the first fills the caches
            times = [
                time_command("retrieve", f"bampr-{x}", *inputs[x], "-o", out)[0] for x in inputs
            ]
    yield Check("the demo's hurricane through the four BAMPR commands", sum(times), "s", 30)


def _database_checks() -> Iterator[Check]:
    with tempfile.TemporaryDirectory() as folder:
        two_overpasses, six_overpasses, million, ten_million = (
            json.loads(
                _run_python(
                    "-m", "benchmarks.consistent_database", name, folder, str(count), **_ONE_CORE
                )
            )
            for name, counts in (("overpasses", (2, 6)), ("streamed", (10**6, 10**7)))
            for count in counts
        )
    yield Check("a build from 2 overpasses: peak memory", two_overpasses["gigabytes"], "GB")
    yield Check(
        "from 6 overpasses, relative to that",
        six_overpasses["gigabytes"] / two_overpasses["gigabytes"],
        "×",
        1.25,
    )
    yield Check("clustering 1 million entries: peak memory", million["gigabytes"], "GB")
    yield Check(
        "10 million entries, relative to that",
        ten_million["gigabytes"] / million["gigabytes"],
        "×",
        1.25,
    )
    seconds_per_entry = (six_overpasses["seconds"] - two_overpasses["seconds"]) / (
        six_overpasses["entries"] - two_overpasses["entries"]
    )
    clustering_seconds_per_entry = 3 * ten_million["seconds"] / 10**7
    yield Check(
        "62 million entries, projected for one core: building the entries",
        62e6 * seconds_per_entry / 86400,
        "days",
    )
    yield Check("and clustering three databases", 62e6 * clustering_seconds_per_entry / 3600, "h")


def _swath_checks(peer_per_second: float) -> Iterator[Check]:
    small, large = (
        json.loads(_run_python("-m", "benchmarks.swaths", size, **_ONE_BLAS_THREAD))
        for size in ("1", "10")
    )
    for name in ("TMI", "PR"):
        seconds, memory = (f"{name} {measure}" for measure in ("seconds", "bytes"))
        yield Check(f"{name} over {SCANS} × {RAYS} columns, all cores", small[seconds], "s", 3)
        yield Check("its peak memory beyond the scene", small[memory] / 1e9, "GB")
        yield Check("ten times the scene: time", large[seconds] / small[seconds], "×", 12)
        yield Check("ten times the scene: memory", large[memory] / small[memory], "×", 12)
    ratio = SCANS * RAYS / small["TMI seconds"] / peer_per_second
    yield Check(
        "speed of TMI's swath relative to PAMTRA's vertical columns on one core", ratio, "×"
    )


def _print_stream_table() -> None:
    import numba

    from benchmarks.streams import stream_table

    require_peer("pyPamtra", "benchmarks")
    numba.set_num_threads(1)
    for line in stream_table(_measure_forward_model("pamtra")["per_second"]):
        print(line, flush=True)


def main() -> int:
    """Run the benchmarks that the command line names, or all of them; return the exit status."""
    groups = {
        "forward": _forward_model_checks,
        "particles": _particle_checks,
        "large": _large_scene_checks,
        "radar": _radar_checks,
        "radiometer": _radiometer_checks,
        "database": _database_checks,
        "cascades": _cascade_checks,
    }
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"from {', '.join(groups)}")
    parser.add_argument("--streams", action="store_true", help="error and cost of each solver")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(groups):
        parser.error(f"{', '.join(sorted(unknown))} is not among {', '.join(groups)}")
    missed = False
    selected = [groups[name] for name in arguments.names or groups]
    for group in [_print_stream_table] if arguments.streams else selected:
        try:
            for check in group() or ():
                print(check, flush=True)
                missed |= not check.holds
        except Unavailable as reason:
            print(f"  SKIPPED: {reason}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
