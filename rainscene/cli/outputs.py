"""The checking of output paths, and the writing of each output file with a one-line report."""

import shlex
import sys
from collections.abc import Iterable
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr

USER_COMMAND_LINE: ContextVar[str] = ContextVar("user_command_line")
"""The command that the user typed, for a dask worker, whose `sys.argv` does not hold it."""

_MISLEADING_SUFFIXES = ".csv", ".tsv", ".txt", ".xlsx", ".json"


def command_line() -> str:
    """Return the command that the user typed, for the attribute ``history`` of each output."""
    return USER_COMMAND_LINE.get("") or shlex.join(["rainscene", *sys.argv[1:]])


def check_outputs(inputs: list[Path | None], outputs: list[Path], plot: Path | None) -> None:
    """Refuse output paths that cannot be written or would destroy data, before any work is done.

    An output may not be one of the inputs or another output, nor any existing file that holds
    input data. An earlier result may be replaced. Entries that are None are skipped.
    """
    from radtran import InputError
    from radtran.core import warn
    from radtran.io import check_destination
    from rainscene.file_summary import holds_input_data

    paths_in_use = {file.resolve() for file in inputs if file}
    for path in filter(None, (*outputs, plot)):
        check_destination(path)
        if path.resolve() in paths_in_use:
            raise InputError(
                f"{path}: is named twice, and would be overwritten; pick another name."
            )
        paths_in_use.add(path.resolve())
        if path.is_file() and holds_input_data(path):
            raise InputError(f"{path}: holds data that would be overwritten; pick another name.")
    for path in outputs:
        if path.suffix.lower() in _MISLEADING_SUFFIXES:
            warn(f"{path}: is written as netCDF, despite its extension.")
    if plot is not None:
        from rainscene.plot import picture_format

        picture_format(plot)


def write_columns(result: "xr.Dataset", output: Path, plot: Path | None) -> None:
    """Write and plot a simulation of independent columns."""
    from radtran.io import netcdf

    netcdf.write(result.assign_attrs(history=command_line()), output, "simulation")
    _report_columns(result, output, plot)


def write_pieces(
    pieces: "Iterable[tuple[dict[str, slice], xr.Dataset]]",
    sizes: dict[str, int],
    output: Path,
    plot: Path | None,
) -> None:
    """Write a simulation of independent columns one piece at a time, and plot the whole.

    Each piece comes with its slices of the whole, whose dimensions have these `sizes`.
    """
    from radtran.io import incremental_netcdf, netcdf
    from radtran.operators import record_extent

    def with_provenance(piece: "xr.Dataset") -> "xr.Dataset":
        scene = f"A scene of {sizes}, whose first piece is:\n{piece.attrs['scene']}"
        return record_extent(piece.assign_attrs(history=command_line(), scene=scene), sizes)

    incremental_netcdf.write(
        ((where, with_provenance(piece)) for where, piece in pieces), sizes, output, "simulation"
    )
    with netcdf.open_checked(output) as result:
        _report_columns(result, output, plot)


def _report_columns(result: "xr.Dataset", output: Path, plot: Path | None) -> None:
    column_count, flagged_count = result["quality"].size, int((result["quality"] != 0).sum())
    flagged = f", {flagged_count:,} flagged for missing input" if flagged_count else ""
    print(f"Wrote {output}: {column_count:,} column{'s' * (column_count != 1)}{flagged}.")
    write_plot(plot, "plot_columns", result)


def write_swaths(swaths: "dict[Path, xr.Dataset]", title: str, plot: Path | None) -> None:
    """Write each simulated swath to its path, and plot them all in one figure with this title."""
    from instruments import save_swath

    for path, swath in swaths.items():
        save_swath(swath.assign_attrs(history=command_line()), path)
        scan_count, scan_length = swath["latitude"].shape
        noun = "ray" if "ray" in swath.dims else "pixel"
        samples = f"{scan_length} {noun}{'s' * (scan_length != 1)}"
        print(f"Wrote {path}: {scan_count:,} scans of {samples} from {swath.attrs['sensor']}.")
    write_plot(plot, "plot_swaths", list(swaths.values()), title)


def write_retrieval(result: "xr.Dataset", output: Path, summary: str) -> None:
    """Write a retrieval. One on a swath is saved as a swath, so that `open_granule` reads it."""
    from instruments import save_swath
    from radtran.io import netcdf

    result = result.assign_attrs(history=command_line())
    if "scan" in result.dims and {"latitude", "longitude"} <= set(result.coords):
        save_swath(result, output)
    else:
        netcdf.write(result, output, "retrieval")
    print(f"Wrote {output}: {summary}.")


def write_plot(path: Path | None, function_name: str, *arguments: object) -> None:
    """Draw and save a figure, unless `path` is None.

    The function of `rainscene.plot` is given by its name, because matplotlib is slow to import.
    """
    if path is not None:
        from rainscene import plot

        plot.save(getattr(plot, function_name)(*arguments), path)
        print(f"Wrote {path}.")
