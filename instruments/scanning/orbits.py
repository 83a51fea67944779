"""Circular orbits and prescribed ground tracks, over a spherical Earth."""

import math
from dataclasses import KW_ONLY, replace
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
import xarray as xr

from radtran import InputError, Measure, OptionalParameter, Parameter, Part
from radtran.core import Array, require_choice
from radtran.geometry import LATITUDE, LONGITUDE, sphere
from radtran.protocols import BoundingCircle

_EARTH_GM = 398_600.44  # the gravitational parameter, km3 s-2
_EARTH_ROTATION_RATE = 7.292115e-5  # rad s-1
_ALTITUDE = Measure("km", 100, 3000, hint="It is the satellite's height above sea level.")
_TRACK_EXTENSION = 1200.0  # km added at each end, since a conical scan looks far ahead
_HEADING_HALF_WINDOW = 10.0  # s; a heading is taken over twice this, to smooth a noisy track


class SatelliteState(NamedTuple):
    """The position and heading of a satellite, at an array of times of any shape (...)."""

    nadir: Array  # (..., 3): the subsatellite point, as an Earth-centred vector in km
    heading: Array  # (..., 3): the unit vector along the ground in the direction of flight
    altitude: Array  # km


class Trajectory(Protocol):
    """The path of a satellite in time: an `Orbit` or a `Track`."""

    @property
    def epoch(self) -> np.datetime64 | None:
        """The UTC time from which seconds are counted, or None if it is unspecified."""

    @property
    def span(self) -> tuple[float, float]:
        """The start and end of the trajectory, in seconds from the epoch."""

    def state_at(self, seconds: Array) -> SatelliteState:
        """Compute the state of the satellite at times of any shape, in seconds from the epoch."""


class Orbit(Part):
    """One revolution of a circular orbit, over the rotating Earth.

    Parameters
    ----------
    altitude : quantity
        The height of the satellite above sea level, from 100 to 3,000 km.
    inclination : quantity
        The inclination of the orbit, from 0° to 180°.
    latitude, longitude : quantity, optional
        A point that the satellite passes over halfway through the revolution, in degrees. Give
        both or neither. The default is the centre of the scene, or 0°N 0°E without a scene.
    ascending : bool, default True
        Whether the satellite is northbound at that point.
    time : str or datetime, optional
        The UTC time at which it is there, such as ``"1998-08-07T12:30"``. The default is the time
        of the scene or, failing that, 2000-01-01.

    Raises
    ------
    InputError
        If an orbit of this inclination does not reach the latitude.

    See Also
    --------
    Track : Any other path of a satellite.

    Examples
    --------
    >>> import rainscene as rs
    >>> orbit = rs.Orbit("407 km", "65 deg", latitude="-27 deg", longitude="153 deg")
    >>> overhead = rs.SSMI().swath(orbit).sel(scan=0)
    >>> round(float(overhead.satellite_latitude)), round(float(overhead.satellite_longitude))
    (-27, 153)
    """

    altitude: Parameter = Parameter(replace(_ALTITUDE, shape="scalar"))
    inclination: Parameter = Parameter(Measure("degree", 0, 180, "scalar"))
    _: KW_ONLY
    latitude: OptionalParameter = OptionalParameter(replace(LATITUDE, shape="scalar"))
    longitude: OptionalParameter = OptionalParameter(replace(LONGITUDE, shape="scalar"))
    ascending: bool = True
    time: str | None = None

    def __post_init__(self) -> None:
        require_choice("Orbit.ascending", self.ascending, (True, False))
        if self.time is not None:
            self.set_field(
                "time", str(_parse_utc_times(self.time, "Orbit.time")[0].astype("M8[ms]"))
            )
        if (self.latitude is None) != (self.longitude is None):
            raise InputError("Orbit takes both latitude and longitude, or neither.")
        if any(np.isnan(array) for array in self.parameters().values()):
            raise InputError(f"{self!r} has a missing value.")
        max_latitude = 90 - abs(90 - float(self.inclination))
        if self.latitude is not None and abs(float(self.latitude)) > max_latitude + 1e-6:
            raise InputError(
                f"An orbit inclined by {float(self.inclination):g}° never reaches latitude "
                f"{float(self.latitude):g}°; give an Orbit with a greater inclination, or with a "
                f"latitude within ±{max_latitude:g}°."
            )

    @property
    def epoch(self) -> np.datetime64 | None:
        """The `time` of the overpass, or None.

        :meta private:
        """
        return None if self.time is None else np.datetime64(self.time, "ns")

    @property
    def span(self) -> tuple[float, float]:
        """The times in s half a period before and after the overpass.

        :meta private:
        """
        half_period = math.pi / _mean_motion(float(self.altitude))
        return -half_period, half_period

    def state_at(self, seconds: Array) -> SatelliteState:
        """Advance the satellite along a great circle, while the Earth rotates beneath it.

        The heading lies in the plane of the orbit, so the Earth's rotation makes it differ slightly
        from that of the ground track.

        :meta private:
        """
        latitude, longitude = (
            0 if angle is None else float(angle) for angle in (self.latitude, self.longitude)
        )
        overpass = sphere.position(latitude, longitude)
        sine = math.cos(math.radians(float(self.inclination))) / math.cos(math.radians(latitude))
        bearing = math.degrees(math.asin(np.clip(sine, -1, 1)))
        forward = sphere.heading_from_azimuth(
            overpass, bearing if self.ascending else 180 - bearing
        )
        distance = sphere.RADIUS * _mean_motion(float(self.altitude)) * seconds
        # The point a quarter of a revolution ahead lies in the direction of the velocity.
        nadir, ahead = (
            _rotate_about_polar_axis(
                sphere.destination(overpass, forward, distance + lead),
                -_EARTH_ROTATION_RATE * seconds,
            )
            for lead in (0, sphere.RADIUS * math.pi / 2)
        )
        return SatelliteState(
            nadir, ahead / sphere.RADIUS, np.full(seconds.shape, float(self.altitude))
        )


class Track(Part):
    """A ground track: a sequence of subsatellite points, joined by great circles.

    It is extended by 1,200 km at both ends, since a conical scan looks far ahead.

    Parameters
    ----------
    latitude, longitude : quantity
        Two or more points in the order of flight, as one-dimensional arrays in degrees.
    altitude : quantity, optional
        The height of the satellite above sea level, from 100 to 3,000 km: one value, or one for
        each point. The default is that of the instrument's own orbit.
    time : sequence of str or datetime, optional
        The UTC time at each point, which sets the spacing of the scans. By default the satellite
        has the speed of a circular orbit.

    Raises
    ------
    InputError
        If a value is missing, two successive points coincide, or the times do not increase.

    See Also
    --------
    Orbit : A circular orbit.

    Examples
    --------
    >>> import rainscene as rs
    >>> track = rs.Track([17, 19] * rs.units.deg, [-135, -135] * rs.units.deg)
    >>> float(rs.PR().swath(track).satellite_altitude[0])  # km, from TRMM's orbit
    350.0
    """

    latitude: Parameter = Parameter(LATITUDE)
    longitude: Parameter = Parameter(LONGITUDE)
    _: KW_ONLY
    altitude: OptionalParameter = OptionalParameter(_ALTITUDE)
    time: Any = None

    def __post_init__(self) -> None:
        if self.time is not None:
            self.set_field("time", tuple(map(str, _parse_utc_times(self.time, "Track.time"))))
        count = self.latitude.size
        sizes = {self.longitude.size, len(self.time or range(count))}
        sizes |= set() if self.altitude is None else {self.altitude.size} - {1}
        if self.latitude.ndim != 1 or count < 2 or sizes != {count}:
            raise InputError(
                "Track takes lists of two or more latitudes, with as many longitudes, and as many "
                "times and altitudes if there are any."
            )
        if any(np.isnan(array).any() for array in self.parameters().values()):
            raise InputError("Track has missing values; leave those points out.")
        if not (sphere.distance(self._positions[1:], self._positions[:-1]) > 1e-3).all():
            raise InputError("Track has successive points that coincide; drop the repeats.")
        if (
            self.time is not None
            and not (np.diff(np.array(self.time, "M8[ns]")).astype(int) > 0).all()
        ):
            raise InputError("Track.time must rise from each point to the next.")

    @property
    def epoch(self) -> np.datetime64 | None:
        """The `time` of the first point, or None.

        :meta private:
        """
        return None if self.time is None else np.datetime64(self.time[0], "ns")

    @property
    def span(self) -> tuple[float, float]:
        """The start and end of the track in s, including its extension at both ends.

        :meta private:
        """
        seconds, _ = self._extended_track()
        return seconds[0], seconds[-1]

    def state_at(self, seconds: Array) -> SatelliteState:
        """Interpolate between the points, with the heading as a centred difference over 20 s.

        :meta private:
        """
        track_seconds, positions = self._extended_track()
        nadir, behind, ahead = (
            _interpolate_great_circles(track_seconds, positions, seconds + lead)
            for lead in (0, -_HEADING_HALF_WINDOW, _HEADING_HALF_WINDOW)
        )
        heading = sphere.heading_toward(nadir, nadir + ahead - behind)
        return SatelliteState(
            nadir, heading, np.interp(seconds, track_seconds[1:-1], self._altitudes)
        )

    def repr_arguments(self) -> list[str]:
        """Return the arguments to print, without the time.

        :meta private:
        """
        return [text for text in super().repr_arguments() if not text.startswith("time=")]

    @property
    def _positions(self) -> Array:
        return sphere.position(self.latitude.values, self.longitude.values)

    @property
    def _altitudes(self) -> Array:
        if self.altitude is None:
            raise InputError("Track needs an altitude, since the instrument has no orbit.")
        return np.broadcast_to(self.altitude.values, self.latitude.shape)

    def _extended_track(self) -> tuple[Array, Array]:
        """Return the times in s and the positions of the points, with one added at each end."""
        positions = self._positions
        distance = np.r_[0, np.cumsum(sphere.distance(positions[1:], positions[:-1]))]
        if self.time is None:
            seconds = distance / (sphere.RADIUS * _mean_motion(self._altitudes.mean()))
        else:
            times = np.array(self.time, "M8[ns]")
            seconds = (times - times[0]) / np.timedelta64(1, "s")
        ends, window = positions[[0, -1]], min(_HEADING_HALF_WINDOW, seconds[-1])
        inner = _interpolate_great_circles(
            seconds, positions, np.array([window, seconds[-1] - window])
        )
        before, after = sphere.destination(
            ends, sphere.heading_toward(ends, inner), -_TRACK_EXTENSION
        )
        extension_time = _TRACK_EXTENSION * seconds[-1] / distance[-1]
        return (
            np.r_[-extension_time, seconds, seconds[-1] + extension_time],
            np.vstack([before, positions, after]),
        )


def resolve_trajectory(
    along: Any, nominal_orbit: Orbit | None, near: BoundingCircle | None
) -> Trajectory:
    """Turn the argument ``along`` of a swath into a complete trajectory.

    Parameters
    ----------
    along : Orbit, Track, xarray.Dataset or None
        What the user gave. A swath stands for the ground track of its satellite.
    nominal_orbit : Orbit or None
        The instrument's own orbit, which is the default, and gives a track its default altitude.
    near : BoundingCircle or None
        The region of the scene, over whose centre an orbit without a position is placed.

    Returns
    -------
    Orbit or Track
        The trajectory, with those defaults filled in.
    """
    along = nominal_orbit if along is None else along
    if isinstance(along, xr.Dataset):
        return _track_from_swath(along)
    if isinstance(along, Track):
        return (
            along.replace(altitude=nominal_orbit.altitude)
            if nominal_orbit and along.altitude is None
            else along
        )
    if not isinstance(along, Orbit):
        raise InputError(
            f"along={along!r} does not fit here; give an Orbit, a Track, or a swath from "
            "open_granule."
        )
    if along.latitude is None and near is not None:
        latitude, longitude = (
            f"{angle:.9f} deg" for angle in sphere.latitude_longitude(near.centre)
        )
        return along.replace(latitude=latitude, longitude=longitude)
    return along


def _track_from_swath(swath: xr.Dataset) -> Track:
    """Return the ground track through the scans that have a satellite position.

    Scans without a time are left out, unless none has one.
    """
    names = ["satellite_latitude", "satellite_longitude", "satellite_altitude", "time"]
    if not set(names) <= set(swath.coords):
        raise InputError(f"along is no swath: it needs the coordinates {', '.join(names)}.")
    has_times = bool(swath["time"].notnull().any())
    needed = names if has_times else names[:-1]
    is_valid = np.logical_and.reduce([swath[name].notnull().values for name in needed])
    if is_valid.sum() < 2:
        raise InputError("along has fewer than two scans with a time and a satellite position.")
    latitude, longitude, altitude, time = (
        xr.DataArray(swath[name].variable[is_valid]) for name in names
    )
    return Track(latitude, longitude, altitude=altitude, time=time.values if has_times else None)


def _mean_motion(altitude: float) -> float:
    """Compute the angular speed, in rad/s, of a circular orbit at an altitude in km."""
    return math.sqrt(_EARTH_GM / (sphere.RADIUS + altitude) ** 3)


def _rotate_about_polar_axis(positions: Array, angle: Array) -> Array:
    """Rotate positions (..., 3) eastward by an angle in radians."""
    x, y, z = np.moveaxis(positions, -1, 0)
    cosine, sine = np.cos(angle), np.sin(angle)
    return np.stack([x * cosine - y * sine, x * sine + y * cosine, z], axis=-1)


def _interpolate_great_circles(track_seconds: Array, positions: Array, seconds: Array) -> Array:
    """Interpolate a track in time, at constant speed on each leg; the outer legs extrapolate."""
    leg = np.clip(np.searchsorted(track_seconds, seconds) - 1, 0, track_seconds.size - 2)
    start, end = positions[leg], positions[leg + 1]
    fraction = (seconds - track_seconds[leg]) / (track_seconds[leg + 1] - track_seconds[leg])
    return sphere.destination(
        start, sphere.heading_toward(start, end), fraction * sphere.distance(start, end)
    )


def _parse_utc_times(value: Any, label: str) -> np.ndarray:
    """Convert ISO 8601 strings or datetimes to UTC; bare numbers and NaT are refused."""
    try:
        entries = np.ravel(value)
        if entries.dtype.kind in "iuf":
            raise ValueError
        times = pd.to_datetime(
            entries.tolist() if entries.dtype.kind == "U" else entries, utc=True, format="ISO8601"
        )
        if times.hasnans:
            raise ValueError
    except (TypeError, ValueError):
        raise InputError(f"{label} is no time; write it like '1998-08-07T12:30'.") from None
    return times.tz_localize(None).to_numpy("M8[ns]")
