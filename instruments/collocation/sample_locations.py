"""The positions, times and footprints of the samples of an xarray object."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import xarray as xr

from radtran import InputError, Measure
from radtran.core import Array, require_choice
from radtran.geometry import Footprints, geolocate, sphere

Geolocated = xr.Dataset | xr.DataArray  # a swath, a grid or a list of points
FOOTPRINT_DIAMETER = Measure("km", 0.01, 2000, "scalar")


class SampleLocations(NamedTuple):
    """The horizontal dimensions of a swath or grid, and the positions of its samples.

    The methods flatten those dimensions, in their order, to one axis of samples.
    """

    dims: tuple[Hashable, ...]
    positions: Array  # (*dims, 3): Earth-centred vectors in km; NaN without geolocation

    @property
    def flat(self) -> Array:
        """The positions as a list (sample, 3)."""
        return self.positions.reshape(-1, 3)

    @property
    def sizes(self) -> dict[Hashable, int]:
        """The lengths of the horizontal dimensions, by name."""
        return dict(zip(self.dims, self.positions.shape, strict=False))

    def flatten_coord(self, swath: Geolocated, name: str, purpose: str) -> Array:
        """Return a coordinate of the swath with one value for each sample (sample,).

        A coordinate that is absent, or has a further dimension such as ``channel``, is refused.
        The error message begins with `purpose`, the thing that needs the coordinate.
        """
        if name not in swath.coords:
            raise InputError(f"{purpose} needs the coordinate {name!r}, as a swath has.")
        variable = swath.coords[name].variable
        if extra := [dim for dim in variable.dims if dim not in self.dims]:
            example = swath.coords[extra[0]].values[0] if extra[0] in swath.coords else 0
            raise InputError(f"{purpose} needs one {extra[0]}; give {extra[0]}='{example}'.")
        return variable.set_dims(self.sizes).values.astype(float).ravel()

    def times(self, swath: Geolocated) -> np.ndarray | None:
        """Return the time of each sample (sample,), or None if the swath gives none."""
        time = swath.coords.variables.get("time")
        if time is None or time.dtype.kind != "M" or not set(time.dims) <= set(self.dims):
            return None
        return time.set_dims(self.sizes).values.ravel()

    def footprints(self, swath: Geolocated, purpose: str) -> Footprints:
        """Return the elliptical footprint of each sample, from the swath's coordinates.

        Without an azimuth, as in a small subset of a granule, it is a circle of the same area.
        """
        azimuth, length, width = (
            self.flatten_coord(swath, name, purpose)
            for name in ("azimuth", "footprint_length", "footprint_width")
        )
        if (is_unknown := np.isnan(azimuth)).any():
            length, width = np.where(is_unknown, np.sqrt(length * width), [length, width])
            azimuth = np.nan_to_num(azimuth)
        return Footprints(self.flat, sphere.heading_from_azimuth(self.flat, azimuth), length, width)


def locate_samples(swath: Geolocated, label: str) -> SampleLocations:
    """Return the locations of a swath's or grid's samples; `label` names it in error messages."""
    if not isinstance(swath, Geolocated):
        raise InputError(f"{label} must be a DataArray or Dataset, not {type(swath).__name__}.")
    variables = swath.variables if isinstance(swath, xr.Dataset) else swath.coords.variables
    return SampleLocations(*geolocate(variables, label))


def select_channel(swath: Geolocated, channel: str | None) -> Geolocated:
    """Return the swath at one channel, or unchanged if `channel` is None."""
    if channel is None:
        return swath
    names = np.atleast_1d(swath.coords.get("channel", ()))
    require_choice("channel", channel, tuple(map(str, names)))
    return swath.sel(channel=channel) if "channel" in swath.dims else swath


def horizontal_coords(swath: Geolocated, dims: tuple[Hashable, ...]) -> dict[Hashable, xr.Variable]:
    """Return the coordinates that are scalar or lie on the horizontal dimensions `dims`.

    ``quality`` and ``coverage`` are left out, since they describe the swath's own values.
    """
    return {
        name: coord
        for name, coord in swath.coords.variables.items()
        if set(coord.dims) <= set(dims) and name not in ("quality", "coverage")
    }


def golden_angle_spiral(count: int) -> tuple[Array, Array]:
    """Distribute points evenly over a disc or a footprint, so that all have equal weight.

    Returns
    -------
    enclosed_fraction : ndarray
        The fraction (count,) of the area, or of the antenna gain, within each point's radius.
    directions : ndarray
        The unit vector (count, 2) from the centre toward each point.
    """
    index = np.arange(count)
    angle = index * np.pi * (3 - np.sqrt(5))
    return (index + 0.5) / count, np.stack([np.cos(angle), np.sin(angle)], axis=-1)
