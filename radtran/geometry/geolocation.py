"""Positions on the Earth from an array's coordinates, and the search for nearest neighbours."""

from collections.abc import Hashable, Mapping

import numpy as np
import xarray as xr

from radtran.core.arrays import Array
from radtran.core.exceptions import InputError
from radtran.core.parameters import Measure
from radtran.geometry import sphere

LATITUDE = Measure("degree", -90, 90, hint="Are latitude and longitude swapped?")
LONGITUDE = Measure("degree", -360, 360)
_OFFSET = Measure("km", -5000, 5000)
_COORDINATE_NAMES = (("latitude", "longitude"), ("lat", "lon"))


class NeighborSearch:
    """A k-d tree for finding the nearest neighbours among a fixed set of positions.

    Parameters
    ----------
    positions : numpy.ndarray
        The positions to search among, of shape (..., 3). They are indexed as if flattened, and
        those with NaN are never found.
    """

    def __init__(self, positions: Array) -> None:
        from scipy.spatial import KDTree  # deferred: it is a tenth of radtran's import time

        flat = positions.reshape(-1, positions.shape[-1])
        geolocated = np.flatnonzero(np.isfinite(flat).all(axis=1))
        self._tree = KDTree(flat[geolocated], balanced_tree=False)
        self._indices = np.append(geolocated, 0)

    def nearest(
        self, positions: Array, count: int | None = None, within: float = np.inf
    ) -> tuple[np.ndarray, Array]:
        """Find the nearest neighbours of some positions.

        Parameters
        ----------
        positions : numpy.ndarray
            The positions whose neighbours are sought, of shape (..., 3).
        count : int, optional
            The number of neighbours. If it is given, the results gain a last axis, nearest first.
        within : float, optional
            The greatest distance to search, in km.

        Returns
        -------
        index : numpy.ndarray
            The flat index of each neighbour, or 0 where there is none.
        distance : numpy.ndarray
            The straight-line distance in km. It is infinite for a position with NaN, or where there
            is no neighbour closer than `within`.
        """
        is_geolocated, ranks = np.isfinite(positions).all(axis=-1), list(range(1, (count or 1) + 1))
        index = np.full((*is_geolocated.shape, len(ranks)), self._tree.n)
        distance = np.full(index.shape, np.inf)
        distance[is_geolocated], index[is_geolocated] = self._tree.query(
            positions[is_geolocated], ranks, distance_upper_bound=within
        )
        index = self._indices[index]
        return (index, distance) if count else (index[..., 0], distance[..., 0])


def geolocate(
    coords: Mapping[Hashable, xr.Variable], label: str
) -> tuple[tuple[Hashable, ...], Array]:
    """Return the horizontal dimensions of an array, and its positions on the Earth.

    Parameters
    ----------
    coords : mapping of xarray.Variable
        The array's coordinates. They hold ``latitude`` and ``longitude``, or ``lat`` and ``lon``;
        or else ``x`` and ``y``, which are taken as distances east and north of 0° N, 0° E.
    label : str
        What to call the array in an error message.

    Returns
    -------
    dims : tuple
        The dimensions of those coordinates.
    positions : numpy.ndarray
        Positions as in `sphere`, with these dimensions and a last axis of 3.
    """
    for latitude_name, longitude_name in _COORDINATE_NAMES:
        if latitude_name in coords and longitude_name in coords:
            sizes = {**coords[latitude_name].sizes, **coords[longitude_name].sizes}
            latitude, longitude = (
                measure.convert_and_check(
                    np.array(coords[name].set_dims(sizes), float), _angular_unit(coords[name]), name
                )
                for name, measure in ((latitude_name, LATITUDE), (longitude_name, LONGITUDE))
            )
            return tuple(sizes), sphere.position(latitude, longitude)
    if {"x", "y"} <= coords.keys():
        sizes = {**coords["y"].sizes, **coords["x"].sizes}
        x, y = (_offset(coords[name].set_dims(sizes), name) for name in "xy")
        return tuple(sizes), position_from_offsets(x, y, sphere.position(0, 0))
    raise InputError(
        f"{label} has no geolocation, and so no place on the Earth; give its arrays the "
        "coordinates latitude and longitude, or x and y with units of length."
    )


def position_from_offsets(east: Array, north: Array, origin: Array) -> Array:
    """Return the positions at offsets in km east and north of `origin`.

    The projection is azimuthal equidistant: distances and azimuths from `origin` are true.
    """
    heading = sphere.heading_from_azimuth(origin, np.degrees(np.arctan2(east, north)))
    return sphere.destination(origin, heading, np.hypot(east, north))


def _offset(coordinate: xr.Variable, name: str) -> Array:
    """Return a grid's coordinate in km. A value such as −999 is a distance here, and not a fill."""
    unit = xr.DataArray(1.0, attrs={k: v for k, v in coordinate.attrs.items() if k == "units"})
    offset = np.array(coordinate, float) * float(_OFFSET.take(unit, name))
    if (is_too_far := abs(offset) > _OFFSET.high).any():
        raise InputError(
            f"{name}={offset[is_too_far][0]:g} km is over {_OFFSET.high:g} km from the origin. "
            "Check its unit, or give the coordinates latitude and longitude."
        )
    return offset


def _angular_unit(coordinate: xr.Variable) -> str:
    return "radian" if str(coordinate.attrs.get("units")).startswith("rad") else "degree"
