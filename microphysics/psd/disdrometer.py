"""What the readers of disdrometer files return, and the bins and areas of common sensors."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from radtran import InputError
from radtran.core import Array

DISDROMETER_FORMATS = (
    "text tables of drop counts, the RD-80's own files, NASA's APU files, and netCDF with counts, "
    "N(D) or fitted gamma distributions, as ARM and Cloudnet write it"
)

Limits = tuple[xr.DataArray, xr.DataArray]
"""The lower and the upper limits of bins, with their unit."""


class Sensor(NamedTuple):
    """The edges of a disdrometer's bins in mm, and its sampling area for each bin in mm²."""

    edges: Array
    areas: Array

    @property
    def limits(self) -> Limits:
        """The limits of the bins are those of `edges`."""
        return limits_in_mm(self.edges[:-1], self.edges[1:])

    @property
    def area(self) -> xr.DataArray:
        """The sampling area is labelled with its unit, along ``bin``."""
        return xr.DataArray(self.areas, dims="bin", attrs={"units": "mm2"})


def _parsivel(scale: float) -> Sensor:
    """Return OTT's Parsivel, whose beam of 180 × 30 mm rejects drops that cross its edges."""
    widths = np.repeat([0.125, 0.25, 0.5, 1, 2, 3], [10, 5, 5, 5, 5, 2])
    edges = scale * np.append(0, np.cumsum(widths))
    return Sensor(edges, 180 * (30 - (edges[:-1] + edges[1:]) / 4))


_RD80_EDGES = (
    0.313, 0.405, 0.505, 0.596, 0.715, 0.827, 0.999, 1.232, 1.429, 1.582, 1.748,
    2.077, 2.441, 2.727, 3.011, 3.385, 3.704, 4.127, 4.573, 5.145, 5.601,
)  # fmt: skip
SENSORS = {
    "RD-80": Sensor(np.array(_RD80_EDGES), np.full(20, 5000.0)),
    "Parsivel": _parsivel(1),
    "APU": _parsivel(1.03),  # NASA's Parsivels, whose diameters are enlarged by 3 %
}


@dataclass
class DisdrometerRecord:
    """The spectra in a file, with whatever else it states. What it does not state is None.

    Attributes
    ----------
    spectra : xarray.DataArray
        The drop counts (spectrum, bin), or N(D) with its unit.
    is_density : bool
        Whether `spectra` holds N(D).
    limits : tuple of xarray.DataArray or None
        The limits of the bins.
    area, interval : xarray.DataArray, str or None
        The sampling area and the sampling interval.
    measured_speed : xarray.DataArray or None
        The mean fall speed (spectrum, bin) in m s⁻¹, if the sensor measures it.
    """

    spectra: xr.DataArray
    is_density: bool = False
    limits: Limits | None = None
    area: xr.DataArray | None = None
    interval: xr.DataArray | str | None = None
    measured_speed: xr.DataArray | None = None


def limits_in_mm(lower: Array, upper: Array) -> Limits:
    """Label the limits of bins with their unit."""
    attrs = {"units": "mm"}
    return xr.DataArray(lower, attrs=attrs), xr.DataArray(upper, attrs=attrs)


def sensor_named(name: str) -> Sensor:
    """Return one of `SENSORS`, whatever the letter case."""
    for known, sensor in SENSORS.items():
        if str(name).lower().replace("-", "") == known.lower().replace("-", ""):
            return sensor
    raise InputError(
        f"sensor={name!r} is none of {', '.join(SENSORS)}; give limits and area in its place."
    )


def sensor_with_centers(centers: Array) -> Sensor | None:
    """Return the sensor whose bins have these centres in mm, or None if there is none."""
    for sensor in SENSORS.values():
        own = (sensor.edges[:-1] + sensor.edges[1:]) / 2
        if own.shape == centers.shape and np.allclose(own, centers, rtol=0.005, atol=0.01):
            return sensor
    return None
