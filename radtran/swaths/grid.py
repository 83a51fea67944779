"""Cells in rows and columns on the Earth: a model's grid, or a swath."""

from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr

from radtran.core.compiled import Array
from radtran.core.diagnostics import InputError
from radtran.core.parameters import Measure
from radtran.swaths import sphere

LATITUDE = Measure("degree", -90, 90, hint="Are latitude and longitude swapped?")
LONGITUDE = Measure("degree", -360, 360)
_OFFSET = Measure("km", -5000, 5000)
_ALIASES = (("latitude", "longitude"), ("lat", "lon"))
_POINT = 1e-6  # km; a cell narrower than this, as at a pole, has no place
_FAR = 150.0  # km beyond the cells, past which the nearest is not looked for
_GAP = 1.5  # a step this much longer than the one before it skips something


class Position(NamedTuple):
    """Where some places lie in a grid."""

    cell: np.ndarray  # the nearest, counted along the rows
    at: Array  # (..., 2): row and column, with fractions
    inside: np.ndarray


class Grid:
    """Each cell is uniform, and reaches halfway to its neighbours. Its place may be NaN."""

    def __init__(self, places: Array) -> None:
        if places.ndim != 3 or min(places.shape[:2]) < 2:
            raise InputError(
                f"latitude and longitude have the shape {places.shape[:-1]}; this needs a grid "
                "or swath of two dimensions, at least 2 by 2."
            )
        self.shape = places.shape[0], places.shape[1]
        self.steps = np.stack([_steps(places, 0), _steps(places, 1)], axis=2)
        down, along = self.steps[:, :, 0], self.steps[:, :, 1]
        normal = np.cross(down, along)
        self.area = sphere.length(normal)
        self.known = (self.area > 0) & (sphere.length(self.steps) > _POINT).all(axis=-1)
        self.places = np.where(self.known[..., np.newaxis], places, np.nan)
        normal = sphere.scaled(normal, 1 / np.where(self.known, self.area, np.nan) ** 2)
        self.duals = np.stack([np.cross(along, normal), np.cross(normal, down)], axis=2)

    @cached_property
    def spacing(self) -> Array:
        """The usual km between rows, and between columns; more if some are far coarser."""
        steps = sphere.length(self.steps[self.known])
        if not steps.size:
            return np.ones(2)
        return np.maximum(np.median(steps, axis=0), np.quantile(steps, 0.99, axis=0) / _GAP)

    @cached_property
    def centre(self) -> Array:
        return sphere.RADIUS * sphere.unit(self.places[self.known].mean(axis=0))

    @cached_property
    def radius(self) -> float:
        """Of a circle about the centre that holds every cell, in km."""
        farthest = sphere.distance(self.places[self.known], self.centre).max()
        return float(farthest + self.spacing.sum())

    def locate(self, places: Array, overhang: float = 0.5) -> Position:
        """A place is inside up to `overhang` cells beyond the outermost centres."""
        flat = self.places.reshape(-1, 3)
        cell, _ = self._nearby.nearest(places, within=_FAR + 2 * self.spacing.sum())
        offset = places - flat[cell]
        nearest = np.stack(np.unravel_index(cell, self.shape), axis=-1)
        shift = self.in_cells(cell, offset)
        at = nearest + shift
        reach = 1.1 * overhang * sphere.length(self.steps.reshape(-1, 2, 3)[cell]).sum(axis=-1)
        inside = ((at >= -overhang) & (at <= np.subtract(self.shape, 1 - overhang))).all(axis=-1)
        return Position(cell, at, inside & (sphere.length(offset) <= reach))

    def in_cells(self, cell: np.ndarray, km: Array) -> Array:
        """Steps along the ground at `cell`, as rows and columns (..., 2)."""
        return sphere.dot(self.duals.reshape(-1, 2, 3)[cell], km[..., np.newaxis, :])

    @cached_property
    def _nearby(self) -> "Nearby":
        return Nearby(self.places)


class Nearby:
    """A search among places of any shape, which are counted as if flattened."""

    def __init__(self, places: Array) -> None:
        from scipy.spatial import KDTree  # a tenth of the time to import radtran, if at the top

        flat = places.reshape(-1, places.shape[-1])
        known = np.flatnonzero(np.isfinite(flat).all(axis=1))
        self._tree = KDTree(flat[known], balanced_tree=False)
        self._numbers = np.append(known, 0)

    def nearest(
        self, places: Array, count: int | None = None, within: float = np.inf
    ) -> tuple[np.ndarray, Array]:
        """Which, and how far: infinite for a NaN or if none is `within`. `count` adds an axis."""
        known, ranks = np.isfinite(places).all(axis=-1), list(range(1, (count or 1) + 1))
        which = np.full((*known.shape, len(ranks)), self._tree.n)
        far = np.full(which.shape, np.inf)
        far[known], which[known] = self._tree.query(
            places[known], ranks, distance_upper_bound=within
        )
        which = self._numbers[which]
        return (which, far) if count else (which[..., 0], far[..., 0])


def located(
    coords: Mapping[Hashable, xr.Variable], label: str
) -> tuple[tuple[Hashable, ...], Array]:
    """The dimensions that some coordinates place on the Earth, and their places."""
    for north, east in _ALIASES:
        if north in coords and east in coords:
            sizes = {**coords[north].sizes, **coords[east].sizes}
            latitude, longitude = (
                measure.checked(
                    np.array(coords[name].set_dims(sizes), float), _angle(coords[name]), name
                )
                for name, measure in ((north, LATITUDE), (east, LONGITUDE))
            )
            return tuple(sizes), sphere.place(latitude, longitude)
    if {"x", "y"} <= coords.keys():
        sizes = {**coords["y"].sizes, **coords["x"].sizes}
        x, y = (
            _OFFSET.take(xr.DataArray(coords[name].set_dims(sizes)), name).values for name in "xy"
        )
        return tuple(sizes), laid_out(x, y, sphere.place(0, 0))
    raise InputError(
        f"{label} has no place on the Earth; give its arrays the coordinates latitude and "
        "longitude, or x and y with units of length."
    )


def laid_out(east: Array, north: Array, origin: Array) -> Array:
    """The places at these km from `origin`, true in distance and bearing from there."""
    heading = sphere.direction(origin, np.degrees(np.arctan2(east, north)))
    return sphere.moved(origin, heading, np.hypot(east, north))


def _angle(coordinate: xr.Variable) -> str:
    return "radian" if str(coordinate.attrs.get("units")).startswith("rad") else "degree"


def _steps(places: Array, axis: int) -> Array:
    """Centred differences; one-sided at an edge, or beside a gap."""
    step = np.diff(places, axis=axis)
    blank = np.full_like(step.take([0], axis), np.nan)
    before, after = np.concatenate([blank, step], axis), np.concatenate([step, blank], axis)
    back, on = (np.nan_to_num(sphere.length(s), nan=np.inf)[..., None] for s in (before, after))
    return np.where(
        back > _GAP * on, after, np.where(on > _GAP * back, before, (before + after) / 2)
    )
