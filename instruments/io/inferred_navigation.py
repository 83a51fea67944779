"""The satellite's position, inferred from the geolocation of a granule that does not record it.

Both functions take the pixels (scan, pixel or ray, 3) as Earth-centred vectors in km. They return
the subsatellite points (scan, 3) and the altitudes (scan,) in km, which are NaN where unknown.
"""

import numpy as np

from instruments.radiometer import Radiometer
from instruments.scanning.scans import CrossTrackScan
from instruments.scanning.viewing_angles import ground_range, off_nadir_from_incidence
from radtran.core import Array
from radtran.geometry import sphere

_FIRST_GUESS_ALTITUDE = 400.0  # km
_RADAR_ALTITUDES = 280, 520  # km; TRMM and GPM have measured from within these
_MIN_ARC = 150.0  # km; the curvature of a shorter part of a conical scan is too uncertain
_ALTITUDE_TOLERANCE = 0.25  # of an imager's nominal altitude


def infer_conical_navigation(positions: Array, imager: Radiometer) -> tuple[Array, Array]:
    """Infer the navigation from the circle on which each scan of an imager's first channel lies.

    Its centre is the subsatellite point. Its radius gives the altitude, by the antenna's cone.
    """
    assert imager.orbit is not None
    nominal_altitude = float(imager.orbit.altitude)
    cone = off_nadir_from_incidence(float(imager.looks()[0].incidence), nominal_altitude)
    scans, (first, last) = np.arange(len(positions)), _outermost_pixels(positions)
    start, middle, end = (positions[scans, pixel] for pixel in (first, (first + last) // 2, last))
    normal = np.cross(middle - start, end - start)
    length = np.where(sphere.distance(start, end) > _MIN_ARC, sphere.dot(normal, middle), np.nan)
    nadir = sphere.RADIUS * sphere.normalize(
        normal / np.where(length, length, np.nan)[:, np.newaxis]
    )
    incidence = np.radians(cone) + sphere.distance(nadir, middle) / sphere.RADIUS
    altitude = sphere.RADIUS * (np.sin(incidence) / np.sin(np.radians(cone)) - 1)
    is_credible = abs(altitude / nominal_altitude - 1) < _ALTITUDE_TOLERANCE
    return np.where(is_credible[:, np.newaxis], nadir, np.nan), np.where(
        is_credible, altitude, np.nan
    )


def infer_cross_track_navigation(positions: Array, scan: CrossTrackScan) -> tuple[Array, Array]:
    """Infer the navigation from a radar's rays, which may be only some, or every nth, of a scan.

    Footprints lie farther apart with growing off-nadir angle, so their spacing identifies the rays.
    The width of each scan on the ground then gives the altitude.
    """
    steps = sphere.distance(positions[:, 1:], positions[:, :-1])
    known_steps = np.flatnonzero((steps > 0).any(axis=0))
    if known_steps.size < 2 or np.diff(known_steps).max() > 1:
        return np.full((len(positions), 3), np.nan), np.full(len(positions), np.nan)
    positions = positions[:, known_steps[0] : known_steps[-1] + 2]
    spacing = np.nanmedian(np.where(steps > 0, steps, np.nan)[:, known_steps], axis=0)
    angles = _identify_rays(spacing, scan)

    scans, (first, last) = np.arange(len(positions)), _outermost_pixels(positions)
    start, end = positions[scans, first], positions[scans, last]
    width = sphere.distance(start, end)
    edge_angles = np.where(width[:, np.newaxis] > 0, np.c_[angles[first], angles[last]], np.nan)
    altitude = np.full(len(positions), _FIRST_GUESS_ALTITUDE)
    for _ in range(3):
        altitude *= width / np.diff(ground_range(edge_angles, altitude[:, np.newaxis]))[:, 0]
        altitude[(altitude < _RADAR_ALTITUDES[0]) | (altitude > _RADAR_ALTITUDES[1])] = np.nan
    to_nadir = -ground_range(edge_angles[:, 0], altitude)
    return sphere.destination(start, sphere.heading_toward(start, end), to_nadir), altitude


def _identify_rays(spacing: Array, scan: CrossTrackScan) -> Array:
    """Return the off-nadir angles of the rays that have this spacing on the ground, in km."""
    usual_spacing = np.diff(ground_range(scan.angles, _FIRST_GUESS_ALTITUDE)).mean()
    stride = max(1, round(spacing.mean() / usual_spacing))
    rays = stride * np.arange(spacing.size + 1)
    # Try every first ray, in half steps, and keep that which reproduces the spacing best.
    first_rays = np.arange(0, max(scan.rays - 1 - rays[-1], 0) + 0.1, 0.5)
    angles = scan.angles[0] + float(scan.step) * np.add.outer(first_rays, rays)
    ranges = ground_range(angles.clip(-60, 60), _FIRST_GUESS_ALTITUDE)
    modeled = (ranges[:, 1:] - ranges[:, :1]) / (ranges[:, -1:] - ranges[:, :1])
    misfit = ((modeled - spacing.cumsum() / spacing.sum()) ** 2).sum(axis=1)
    return angles[misfit.argmin()].clip(-60, 60)


def _outermost_pixels(positions: Array) -> tuple[np.ndarray, np.ndarray]:
    """Return the indices of the first and the last geolocated pixel of each scan."""
    is_geolocated = np.isfinite(positions[..., 0])
    last = positions.shape[1] - 1 - is_geolocated[:, ::-1].argmax(axis=1)
    return is_geolocated.argmax(axis=1), last
