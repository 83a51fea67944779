"""A model's grid or a swath, as cells in rows and columns on the Earth."""

from typing import NamedTuple

import numpy as np

from radtran.core.arrays import Array
from radtran.core.exceptions import InputError
from radtran.core.once import cached_property
from radtran.geometry import sphere
from radtran.geometry.geolocation import NeighborSearch

_MIN_CELL_WIDTH = 1e-6  # km; a cell narrower than this, as at a pole, is not geolocated
_SEARCH_MARGIN = 150.0  # km beyond the cells, past which the nearest is not searched for
_GAP_RATIO = 1.5  # a step this much longer than the adjacent one spans a gap


class GridLocation(NamedTuple):
    """The cells and fractional indices at which some positions lie in a grid."""

    cell: np.ndarray  # the flat index of the nearest cell
    indices: Array  # (..., 2): fractional row and column
    inside: np.ndarray  # whether the position lies on the grid


class Grid:
    """A curvilinear grid of cells in rows and columns on the Earth.

    Each cell is horizontally homogeneous, and extends halfway to its neighbours.

    Parameters
    ----------
    positions : numpy.ndarray
        The cells' centres as in `sphere`, of shape (row, column, 3). They may be NaN.

    Attributes
    ----------
    shape : tuple of int
        The numbers of rows and of columns.
    steps : numpy.ndarray
        Displacements in km to the next row and to the next column, of shape (row, column, 2, 3).
    area : numpy.ndarray
        The area of each cell in km², of shape (row, column).
    is_geolocated : numpy.ndarray
        Whether each cell has a position and an area, of shape (row, column).
    positions : numpy.ndarray
        The centres, with NaN for the cells that are not geolocated.
    """

    def __init__(self, positions: Array) -> None:
        if positions.ndim != 3 or min(positions.shape[:2]) < 2:
            raise InputError(
                f"latitude and longitude have the shape {positions.shape[:-1]}; this needs a grid "
                "or swath of two dimensions, at least 2 by 2."
            )
        self.shape = positions.shape[0], positions.shape[1]
        self.steps = np.stack([_cell_steps(positions, 0), _cell_steps(positions, 1)], axis=2)
        row_step, column_step = self.steps[:, :, 0], self.steps[:, :, 1]
        normal = np.cross(row_step, column_step)
        self.area = sphere.norm(normal)
        self.is_geolocated = (self.area > 0) & (sphere.norm(self.steps) > _MIN_CELL_WIDTH).all(
            axis=-1
        )
        self.positions = np.where(self.is_geolocated[..., np.newaxis], positions, np.nan)
        normal = sphere.scale(normal, 1 / np.where(self.is_geolocated, self.area, np.nan) ** 2)
        self._dual_basis = np.stack(
            [np.cross(column_step, normal), np.cross(normal, row_step)], axis=2
        )

    @cached_property
    def spacing(self) -> Array:
        """The median distances in km between rows and between columns.

        They are raised if over 1% of the cells are far coarser than the median.
        """
        steps = sphere.norm(self.steps[self.is_geolocated])
        if not steps.size:
            return np.ones(2)
        return np.maximum(np.median(steps, axis=0), np.quantile(steps, 0.99, axis=0) / _GAP_RATIO)

    @cached_property
    def center(self) -> Array:
        """The position on the surface above the mean of the cells' centres."""
        return sphere.RADIUS * sphere.normalize(self.positions[self.is_geolocated].mean(axis=0))

    @cached_property
    def radius(self) -> float:
        """The radius in km of a circle about `center` that holds every cell."""
        farthest = sphere.distance(self.positions[self.is_geolocated], self.center).max()
        return float(farthest + self.spacing.sum())

    def locate(self, positions: Array, overhang: float = 0.5) -> GridLocation:
        """Locate positions (..., 3) in the grid.

        A position counts as inside up to `overhang` cells beyond the outermost centres.
        """
        flat = self.positions.reshape(-1, 3)
        cell, _ = self._neighbors.nearest(positions, within=_SEARCH_MARGIN + 2 * self.spacing.sum())
        offset = positions - flat[cell]
        nearest = np.stack(np.unravel_index(cell, self.shape), axis=-1)
        shift = self.index_offsets(cell, offset)
        indices = nearest + shift
        reach = 1.1 * overhang * sphere.norm(self.steps.reshape(-1, 2, 3)[cell]).sum(axis=-1)
        inside = ((indices >= -overhang) & (indices <= np.subtract(self.shape, 1 - overhang))).all(
            axis=-1
        )
        return GridLocation(cell, indices, inside & (sphere.norm(offset) <= reach))

    def index_offsets(self, cell: np.ndarray, displacement: Array) -> Array:
        """Convert horizontal displacements (..., 3) in km to offsets (..., 2) in rows and columns.

        `cell` is the flat index of the cell at which each is taken.
        """
        return sphere.dot(
            self._dual_basis.reshape(-1, 2, 3)[cell], displacement[..., np.newaxis, :]
        )

    @cached_property
    def _neighbors(self) -> NeighborSearch:
        return NeighborSearch(self.positions)


def _cell_steps(positions: Array, axis: int) -> Array:
    """Return centred differences along an axis, or one-sided ones at an edge or next to a gap."""
    step = np.diff(positions, axis=axis)
    blank = np.full_like(step.take([0], axis), np.nan)
    backward, forward = np.concatenate([blank, step], axis), np.concatenate([step, blank], axis)
    backward_length, forward_length = (
        np.nan_to_num(sphere.norm(s), nan=np.inf)[..., None] for s in (backward, forward)
    )
    return np.where(
        backward_length > _GAP_RATIO * forward_length,
        forward,
        np.where(forward_length > _GAP_RATIO * backward_length, backward, (backward + forward) / 2),
    )
