"""A gridded scene in tiles, whose optics are computed one at a time to bound the memory.

Positions on the grid are fractional (row, column) indices. The slope of a slant path is the number
of rows and columns by which it moves toward the satellite for each metre of height.
"""

import math
from collections.abc import Hashable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from radtran.core.arrays import Array
from radtran.core.exceptions import InputError
from radtran.core.threads import block_slices
from radtran.engine.blocks import Columns, Values
from radtran.geometry.slant_paths import MAX_SLANT_HEIGHT, Volume
from radtran.operators.base import ObservationOperator
from radtran.operators.swath.overpass import SceneGrid

_TILE_BYTES = 150e6
_TILE_SIDE_RANGE = 16, 96  # cells
_STORM_TOP = 10_000.0  # m; a path that leaves the scene below this may miss precipitation
_SWATH_DIMS = ("scan", "pixel", "ray", "channel", "gate", "band", "time", "height", "incidence")


class TileOptics(NamedTuple):
    """All the columns that the slant paths of one tile can cross."""

    volume: Volume  # with the operator's path fields
    values: Values  # the parameters that are not profiles, for each column of the volume
    origin: Array  # the volume's first row and column in the scene's grid


class TiledDomain:
    """A scene whose columns lie on a grid, divided into tiles for one observation operator.

    Each combination of the scene's dimensions other than the grid's two is a case, and all cases
    are observed through the same swath.

    Parameters
    ----------
    operator : ObservationOperator
        The operator, which gives the optical properties of the cells.
    scene_grid : SceneGrid
        The horizontal grid.
    parameters : mapping of str to xarray.DataArray
        The arrays that the operator needs, without the incidence, which the swath supplies.
    """

    def __init__(
        self,
        operator: ObservationOperator,
        scene_grid: SceneGrid,
        parameters: Mapping[str, xr.DataArray],
    ) -> None:
        self._operator, (self._grid_dims, self.grid) = operator, scene_grid
        self._memory_weight = operator.path_memory_weight
        self._columns = Columns(parameters, operator.scene.atmosphere.top_down, self._memory_weight)
        self.case_sizes = {
            dim: size
            for dim, size in self._columns.layout.sizes.items()
            if dim not in self._grid_dims
        }
        if reserved := [dim for dim in self.case_sizes if dim in _SWATH_DIMS]:
            raise InputError(
                f"The scene has a dimension {reserved[0]!r}, which the swath needs; select one "
                f"value, as with scene.isel({reserved[0]}=0), or rename it."
            )

    def cases(self) -> Iterator[tuple[int, ...]]:
        """Iterate over the index of each case."""
        return np.ndindex(*self.case_sizes.values())

    def case_coords(self) -> dict[Hashable, xr.Variable]:
        """Return those of the scene's coordinates that do not vary over the grid."""
        return {
            name: coord
            for name, coord in self._columns.layout.coords().items()
            if self.case_sizes.keys() >= set(coord.dims)
        }

    def tiles(self, cells: np.ndarray, slope: Array) -> list[np.ndarray]:
        """Group cells into squares that fit in memory with the paths that end on them.

        `cells` are indices into the flattened grid, and each tile holds positions in `cells`.
        """
        if not cells.size:
            return []
        bytes_per_column = 24 * self._operator.scene.atmosphere.layer_count * self._memory_weight
        side = math.sqrt(_TILE_BYTES / bytes_per_column) - 2 * MAX_SLANT_HEIGHT * abs(slope).max()
        counts = np.ceil(np.divide(self.grid.shape, np.clip(side, *_TILE_SIDE_RANGE))).astype(int)
        row, column = np.unravel_index(cells, self.grid.shape)
        rows, columns = self.grid.shape
        tile = row * counts[0] // rows * counts[1] + column * counts[1] // columns
        order = np.argsort(tile, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(tile[order])) + 1)

    def tile_optics(self, case: tuple[int, ...], ends: Array, slope: Array) -> TileOptics | None:
        """Compute the optics of all columns that some paths or their reflections can cross.

        The paths reach sea level at `ends` (path, 2) with the `slope` (path, 2). The result is None
        if every one of those columns has missing input.
        """
        reach = 1.1 * MAX_SLANT_HEIGHT * abs(slope)
        last = np.subtract(self.grid.shape, 1)
        origin = np.floor((ends - reach).min(axis=0)).clip(0, last).astype(int)
        stop = np.ceil((ends + reach).max(axis=0)).clip(0, last).astype(int) + 1
        rows, columns = np.mgrid[origin[0] : stop[0], origin[1] : stop[1]]
        slot, filled = np.full(rows.size, -1), 0
        stores: list[Array] = []
        blocks: list[Values] = []
        for positions, values in self._complete_blocks(case, rows.ravel(), columns.ravel()):
            air, fields = self._operator.path_optics(values)
            profiles = air.height_edge.T, air.temperature_edge.T, fields.T
            stores = stores or [np.empty((rows.size, *array.shape[1:])) for array in profiles]
            for store, array in zip(stores, profiles, strict=True):
                store[filled : filled + positions.size] = array
            slot[positions], filled = filled + np.arange(positions.size), filled + positions.size
            blocks.append({name: array for name, array in values.items() if array.ndim == 1})
        if not stores:
            return None
        by_column = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
        return TileOptics(Volume(slot.reshape(rows.shape), *stores), by_column, origin)

    def _complete_blocks(
        self, case: tuple[int, ...], rows: np.ndarray, columns: np.ndarray
    ) -> Iterator[tuple[np.ndarray, Values]]:
        """Yield, block by block, the positions and values of the cells without missing input."""
        index: dict[Hashable, Any] = dict(
            zip([*self._grid_dims, *self.case_sizes], [rows, columns, *case], strict=True)
        )
        layout = self._columns.layout
        geolocated = np.flatnonzero(self.grid.is_geolocated[rows, columns])
        flat = np.ravel(np.ravel_multi_index([index[dim] for dim in layout.dims], layout.shape))
        for block in block_slices(geolocated.size, self._columns.block_size):
            values, is_missing = self._columns.gather(flat[geolocated[block]])
            if not is_missing.all():
                yield geolocated[block][~is_missing], values


def exits_grid(shape: tuple[int, int], ends: Array, slope: Array, *senses: int) -> np.ndarray:
    """Return whether each path ends beyond the grid, or leaves it below the storm top.

    A sense of 1 follows the paths toward the satellite, and −1 along their specular reflection.
    With no sense, only their `ends` at sea level are tested.
    """
    points = np.stack([ends + sense * _STORM_TOP * slope for sense in (0, *senses)])
    is_beyond = (points < -0.5) | (points > np.subtract(shape, 0.5))
    return np.asarray(is_beyond.any(axis=(0, -1)))
