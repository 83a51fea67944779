"""Error and cost against the number of streams."""

from collections.abc import Iterator

from benchmarks.probes import seconds
from benchmarks.workload import distinct_columns, simulate
from radtran import Eddington, Multistream
from validation.pamtra import errors, rms_by_frequency
from validation.pamtra_scene import reference_columns, scene_of

_STREAMS = (2, 3, 4, 6, 8, 12, 16)


def table(pamtra_per_second: float) -> Iterator[str]:
    """Markdown. Errors are of V and H on the reference columns; the cost is on one core."""
    columns = reference_columns()
    scene = scene_of(columns)
    converged = errors(scene, columns, Multistream(32))
    yield "| solver | RMS to PAMTRA by frequency (K) | worst (K) | worst to 32 streams | speed |"
    yield "|---|---|---|---|---|"
    for solver in (Eddington(), *map(Multistream, _STREAMS)):
        error = errors(scene, columns, solver)
        rms = " ".join(f"{value:.2f}" for value in rms_by_frequency(error))
        worst, own = (abs(each).values.max() for each in (error, error - converged))
        count = 96 * (200 if isinstance(solver, Eddington) else 5)
        workload = distinct_columns(count)
        fastest = min(seconds(lambda: simulate(workload, solver)) for _ in range(3))  # noqa: B023
        ratio = count / fastest / pamtra_per_second
        name = f"{solver.streams} streams" if isinstance(solver, Multistream) else "Eddington"
        yield f"| {name} | {rms} | {worst:.2f} | {own:.2g} | {ratio:,.0f} × |"
