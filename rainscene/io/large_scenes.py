"""The division of a scene that is too large for memory into pieces that are read one at a time."""

from pathlib import Path
from typing import NamedTuple

from radtran.io import Where, incremental_netcdf, netcdf, serialization
from rainscene.io.era5 import era5_sizes
from rainscene.io.file_kinds import file_kind
from rainscene.io.wrf import count_wrf_steps

PIECE_CELLS = 3_000_000  # the size of a piece: its number of columns times layer edges


class Partition(NamedTuple):
    """The pieces in which a file is read.

    Attributes
    ----------
    sizes : dict of str to int
        The whole length of each dimension that may be cut.
    pieces : list of mapping
        For each piece, its slices by dimension. An empty mapping is the whole file.
    """

    sizes: dict[str, int]
    pieces: list[Where]


def partition_file(path: Path, time: int | None) -> Partition:
    """Divide a file into pieces: a saved scene or ERA5 anywhere, and WRF output between its times.

    Any other file is one piece, and so is WRF output of which one `time` is chosen.
    """
    kind = file_kind(path)
    sizes: dict[str, int] = {}
    if kind == "scene":
        sizes, cell_count = serialization.column_sizes(path)
    elif kind == "era5":
        with netcdf.open_checked(path, decode_cf=False) as dataset:
            sizes, cell_count = era5_sizes(dataset, time)
    elif kind == "wrf" and time is None:
        with netcdf.open_checked(path, decode_cf=False) as dataset:
            step_count, cell_count = count_wrf_steps(dataset)
        sizes = {"time": step_count} if step_count else {}
    if not sizes:
        return Partition({}, [{}])
    return Partition(sizes, incremental_netcdf.split_into_pieces(sizes, PIECE_CELLS // cell_count))
