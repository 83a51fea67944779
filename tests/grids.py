"""Gridded scenes near 0°N 0°E, where a degree is the same length both ways."""

import numpy as np
import xarray as xr

from instruments import Orbit, Track
from microphysics import MeltingLayer
from radtran import Atmosphere, Scene
from radtran import units as u
from surfaces import Specular
from tests.scenes import Grey, along, profiles, storm

KM_PER_DEGREE = 6371 * np.pi / 180
TANGENT = np.tan(np.radians(52.8))
POLAR = Orbit("350 km", "90 deg")


def plane(count, spacing, value=1.0, unit="1"):
    km = spacing * (np.arange(count) - (count - 1) / 2)
    coords = {name: (name, km, {"units": "km"}) for name in "yx"}
    return xr.DataArray(np.full((count, count), value), coords, ("y", "x"), attrs={"units": unit})


def having(unit, values):
    return values.transpose("y", "x", ...).assign_attrs(units=unit)


def clear_air(edges=(0, 1000)):
    return Atmosphere(**profiles(edges), gas=None)


def black(temperature):
    return Scene(clear_air(), Specular(1, having("K", temperature)))


def crawl(east=0.0, km_a_second=1.0, altitude="350 km"):
    """Northward along a meridian, slowly enough for dense scans."""
    times = np.datetime64("2000-01-01") + np.array([0, 1000], "m8[s]")
    north = np.array([-500, 500]) * km_a_second / KM_PER_DEGREE
    return Track(north * u.deg, [east / KM_PER_DEGREE] * 2 * u.deg, altitude=altitude, time=times)


def east_north(swath):
    return KM_PER_DEGREE * swath.longitude.variable, KM_PER_DEGREE * swath.latitude.variable


def along_and_across(swath):
    """Of each pixel from the origin, in km toward its satellite and at right angles to that."""
    east, north = east_north(swath)
    bearing = np.arctan2(
        KM_PER_DEGREE * swath.satellite_longitude.variable - east,
        KM_PER_DEGREE * swath.satellite_latitude.variable - north,
    ).transpose(*east.dims)
    sine, cosine = np.sin(bearing), np.cos(bearing)
    return (east * sine + north * cosine).values, (east * cosine - north * sine).values


def fitted_gaussian(swath, signal):
    """Half-power widths along and across the look, and how far toward the satellite it lies."""
    along, across = along_and_across(swath)
    signal = np.asarray(signal)
    used = signal > 0.1 * np.nanmax(signal)
    a, c = along[used], across[used]
    terms = np.transpose([a**2, c**2, a, c, np.ones_like(a)])
    fit = np.linalg.lstsq(terms, np.log(signal[used]))[0]
    return *np.sqrt(-4 * np.log(2) / fit[:2]), -fit[2] / (2 * fit[0])


def uniform(count=8, spacing=6.0, **options):
    scene = storm(rain=plane(count, spacing, 0.7, "g m-3"), **options)
    return scene.replace(melting_layer=MeltingLayer())


def blob(height, **optics):
    """A round cloud over the origin, 200 m thick."""
    grid, air = plane(81, 1.0), clear_air([0, height - 100, height + 100, 16_000])
    shape = np.exp(-(grid.x**2 + grid.y**2) / 8) * along("layer", [0, 1, 0])
    return air, Grey(having("km-1", 0.05 * shape), **optics)
