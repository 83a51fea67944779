"""One measurement in a process of its own: ``python -m benchmarks.probes NAME`` prints JSON."""

import json
import sys
import time
from collections.abc import Callable

COLUMNS = 100_000
_REPEATS = 9


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def pamtra() -> dict[str, float]:
    from benchmarks.pamtra_peer import run_pamtra
    from validation.pamtra_scene import reference_columns

    columns = reference_columns().isel(column=slice(16), emissivity=0, incidence=1)
    runs = [run_pamtra(columns, list(columns.frequency.values)) for _ in range(2)]
    return {
        "per_second": columns.sizes["column"] / min(seconds for _, seconds in runs),
        "worst_error": float(abs(runs[0][0] - columns.tb.values).max()),
    }


def batch() -> dict[str, float]:
    """The best of several turns, taken in rotation so that a busy moment favours neither."""
    import resource

    import numba

    from benchmarks.workload import distinct_columns, simulate

    columns = distinct_columns(COLUMNS)
    simulate(columns.isel(column=slice(4)))
    best = dict.fromkeys(range(1, min(numba.get_num_threads(), 2) + 1), float("inf"))
    for threads in [*best] * _REPEATS:
        numba.set_num_threads(threads)
        best[threads] = min(best[threads], _seconds(lambda: simulate(columns)))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        **{f"per_second_on_{threads}": COLUMNS / seconds for threads, seconds in best.items()},
        "gigabytes": peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024),
    }


def single() -> dict[str, float]:
    import statistics

    from benchmarks.workload import distinct_columns, simulate

    column = distinct_columns(4).isel(column=3)
    return {"seconds": statistics.median(_seconds(lambda: simulate(column)) for _ in range(101))}


if __name__ == "__main__":
    print(json.dumps({"pamtra": pamtra, "batch": batch, "single": single}[sys.argv[1]]()))
