"""A downward-looking radar: its frequency bands, range gates and scan."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, field, replace
from typing import Any

import xarray as xr

from instruments.channel_names import require_distinct_names
from instruments.scanning.orbits import Orbit, resolve_trajectory
from instruments.scanning.scans import CrossTrackScan
from instruments.scanning.swath_coordinates import extract_geolocation
from radtran import InputError, Measure, OptionalParameter, Parameter, Part
from radtran.core import (
    FREQUENCY,
    INCIDENCE,
    K_SQUARED,
    REFLECTIVITY,
    require_count,
    require_optional,
)
from radtran.protocols import BandSpec, BoundingCircle


class Band(Part):
    """One frequency band of a radar, with its dielectric factor, sensitivity and noise.

    Parameters
    ----------
    name : str
        The label of the band along the dimension ``band`` of results, such as ``"Ku"``.
    frequency : quantity
        The frequency, such as ``"13.6 GHz"``.
    k_squared : float, default 0.93
        The dielectric factor :math:`|K|^2` that converts backscatter to equivalent reflectivity.
        It is a fixed convention of the radar, and applies to ice too.
    sensitivity : quantity, default "-inf dBZ"
        The minimum detectable reflectivity, in dBZ. By default every echo is detected.
    noise : quantity, default "1 dB"
        The standard deviation of a measured reflectivity, in dB. The default is that of
        Di Michele et al. (2003).

    References
    ----------
    Di Michele et al. (2003)
    """

    name: str
    frequency: Parameter = Parameter(FREQUENCY)
    _: KW_ONLY
    k_squared: Parameter = Parameter(replace(K_SQUARED, shape="scalar"), 0.93)
    sensitivity: Parameter = Parameter(replace(REFLECTIVITY, shape="scalar"), "-inf dBZ")
    noise: Parameter = Parameter(Measure("dB", 0, 20, "scalar"), "1 dB")


class Radar(Part):
    """A radar that looks down from above the atmosphere, in one or more frequency bands.

    It sends and receives horizontal polarisation, and sees oriented particles at its own incidence.

    Parameters
    ----------
    name : str
        The name of the instrument, which results record in the attribute ``sensor``.
    bands : sequence of Band
        One or more bands, with distinct names.
    incidence : quantity, default "0 deg"
        The angle of the beam from the vertical, at the surface. It may vary by column.
    gate_length : quantity, default "250 m"
        The length of a range gate along the beam, from 1 m to 5 km.
    gate_count : int, default 80
        The number of range gates, which are counted upward from sea level.
    k_squared : float, optional
        A dielectric factor :math:`|K|^2` that replaces that of every band.
    sensitivity : quantity, optional
        A minimum detectable reflectivity, in dBZ, that replaces that of every band. With
        ``"-inf dBZ"`` every echo is detected.
    scan : CrossTrackScan, optional
        The scan pattern, for `Scene.observe`, where it sets the incidence of each ray.
    orbit : Orbit, optional
        The orbit that `Scene.observe` uses unless it is given another.

    See Also
    --------
    PR, DPR : The precipitation radars of TRMM and GPM.

    Examples
    --------
    >>> import rainscene as rs
    >>> w_band = rs.Band("W", "94 GHz", k_squared=0.75, sensitivity="-28 dBZ")
    >>> radar = rs.Radar("cloud radar", [w_band], gate_length="100 m", gate_count=200)
    >>> float(radar.gate_length) * radar.gate_count  # the range that the gates cover, in m
    20000.0
    """

    name: str
    bands: Sequence[Band]
    _: KW_ONLY
    incidence: Parameter = Parameter(INCIDENCE, "0 deg")
    gate_length: Parameter = Parameter(Measure("m", 1, 5000, "scalar"), "250 m")
    gate_count: int = 80
    k_squared: OptionalParameter = OptionalParameter(K_SQUARED)
    sensitivity: OptionalParameter = OptionalParameter(REFLECTIVITY)
    scan: CrossTrackScan | None = field(default=None, repr=False)
    orbit: Orbit | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_optional("Radar.scan", self.scan, CrossTrackScan, "PR().scan")
        require_optional("Radar.orbit", self.orbit, Orbit, 'Orbit("350 km", "35 deg")')
        self.set_field("bands", tuple(self.bands))
        require_distinct_names("Radar.bands", self.bands, Band, 'Band("W", "94 GHz")')
        require_count("Radar.gate_count", self.gate_count)

    def beams(self) -> list[BandSpec]:
        """Return the bands as the forward model takes them, with the radar's overrides applied.

        :meta private:
        """
        return [
            BandSpec(
                band.name,
                float(band.frequency),
                band.k_squared if self.k_squared is None else self.k_squared,
                band.sensitivity if self.sensitivity is None else self.sensitivity,
                float(band.noise),
            )
            for band in self.bands
        ]

    def swath(
        self, along: Any = None, *, sampling: str | None = None, near: BoundingCircle | None = None
    ) -> xr.Dataset:
        """Compute the geolocation and viewing geometry of the radar's rays.

        Parameters
        ----------
        along : Orbit, Track or xarray.Dataset, optional
            The trajectory of the satellite; by default, one revolution of the radar's own orbit.
            A radar's swath supplies its own rays, angles and scan numbers. Any other swath
            supplies the ground track of its satellite.
        sampling : None
            A radar has only one sampling, so any other value is refused.
        near : radtran.protocols.BoundingCircle, optional
            A circle that holds the scene, which `Scene.observe` passes. Scans far from it are
            left out, and an orbit without a position or a time takes the scene's.

        Returns
        -------
        xarray.Dataset
            A swath with the attributes ``sensor`` and ``flight``, no data variables, and these
            coordinates:

            - ``latitude``, ``longitude`` (scan, ray): the geolocation at sea level, in degrees.
            - ``incidence`` (scan, ray): the angle of the ray from the vertical, in degrees.
            - ``azimuth`` (scan, ray): the bearing of the satellite from the footprint, in degrees
              clockwise from north.
            - ``footprint_length``, ``footprint_width`` (scan, ray): the one-way half-power widths
              along and across the look direction, in km.
            - ``scan``, ``time`` (scan): the number of each scan, and its time in UTC.
            - ``satellite_latitude``, ``satellite_longitude`` (scan): the subsatellite point, in
              degrees.
            - ``satellite_altitude`` (scan): in km.

        Raises
        ------
        InputError
            If the radar has no `scan`, or has no `orbit` and `along` does not replace it.

        See Also
        --------
        Scene.observe : Simulate the measurements on this swath.

        Examples
        --------
        >>> import rainscene as rs
        >>> swath = rs.PR().swath(rs.Track([0, 1] * rs.units.deg, [0, 0] * rs.units.deg))
        >>> swath.sizes["ray"], round(float(swath.incidence.max()), 1)
        (49, 18.0)
        """
        if self.scan is None:
            raise InputError(f"{self.name} has no swath; give it a scan, such as PR().scan.")
        if sampling is not None:
            raise InputError(f"sampling={sampling!r} is for radiometers; a radar has one scan.")
        if isinstance(along, xr.Dataset) and "ray" in along.dims:
            swath = extract_geolocation(along)
        else:
            swath = self.scan.geolocate(resolve_trajectory(along, self.orbit, near), near)
        return swath.assign_coords(self.scan.footprints(swath)).assign_attrs(sensor=self.name)
