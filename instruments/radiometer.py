"""A radiometer: its channels, viewing direction and scan."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, replace
from typing import Any, Literal, Self

import numpy as np
import xarray as xr

from instruments.channel_names import require_distinct_names
from instruments.scanning.orbits import Orbit, resolve_trajectory
from instruments.scanning.scans import ConicalScan
from instruments.scanning.swath_coordinates import extract_geolocation
from instruments.scanning.viewing_angles import incidence_from_off_nadir, off_nadir_from_incidence
from radtran import InputError, Measure, OptionalParameter, Parameter, Part
from radtran.core import (
    FREQUENCY,
    INCIDENCE,
    Array,
    describe,
    require_choice,
    require_optional,
    schema_variable,
)
from radtran.operators import channel_coords, select_channel_parameters
from radtran.protocols import BoundingCircle, ChannelSpec

_FOOTPRINT_SIZE = Measure("km", 0.01, 1000, "scalar")


class Channel(Part):
    """One frequency and polarisation of a radiometer.

    It is simulated at its centre frequency or, if it has two sidebands, as the mean of the
    results at their two centres. Bandwidth is ignored.

    Parameters
    ----------
    name : str
        The label of the channel along the dimension ``channel`` of results, such as ``"19V"``.
    frequency : quantity
        The centre frequency, such as ``"19.35 GHz"``.
    polarization : {"V", "H"}, default "V"
        Vertical or horizontal polarisation.
    incidence : quantity, optional
        The angle of the line of sight from the vertical, at the surface. It is needed unless the
        `Radiometer` has one.
    noise : quantity, default "0 K"
        The standard deviation of the noise of one sample, in K: the noise-equivalent temperature
        difference (NEdT).
    sideband : quantity, optional
        For a double-sideband channel, the offset of each sideband from `frequency`, in GHz.
    footprint_length, footprint_width : quantity, optional
        The half-power widths of the footprint along and across the look direction, in km, at the
        altitude of the radiometer's own orbit. They grow in proportion to altitude. Only swaths
        need them.
    scan : ConicalScan, optional
        The scan pattern of this channel, if it is sampled more densely than the radiometer's.
    """

    name: str
    frequency: Parameter = Parameter(FREQUENCY)
    polarization: Literal["V", "H"] = "V"
    _: KW_ONLY
    incidence: OptionalParameter = OptionalParameter(replace(INCIDENCE, shape="scalar"))
    noise: Parameter = Parameter(Measure("K", 0, 50, "scalar", is_difference=True), "0 K")
    sideband: OptionalParameter = OptionalParameter(Measure("GHz", 0, 50, "scalar"))
    footprint_length: OptionalParameter = OptionalParameter(_FOOTPRINT_SIZE)
    footprint_width: OptionalParameter = OptionalParameter(_FOOTPRINT_SIZE)
    scan: ConicalScan | None = None

    def __post_init__(self) -> None:
        require_optional("Channel.scan", self.scan, ConicalScan, "TMI().scan")
        require_choice("Channel.polarization", self.polarization, ("V", "H"))
        if not all(FREQUENCY.low <= f <= FREQUENCY.high for f in self.frequencies):
            raise InputError(f"{self!r} lies outside {FREQUENCY.low} to {FREQUENCY.high} GHz.")

    @property
    def frequencies(self) -> tuple[float, ...]:
        """The frequencies that are simulated, in GHz: the centre, or both sidebands."""
        center = float(self.frequency)
        if self.sideband is None:
            return (center,)
        return center - float(self.sideband), center + float(self.sideband)


class Radiometer(Part):
    """A radiometer whose channels look down from space or up from the ground.

    Parameters
    ----------
    name : str
        The name of the instrument, which results record in the attribute ``sensor``.
    channels : sequence of Channel
        One or more channels, with distinct names.
    incidence : quantity, optional
        An angle from the vertical, at the surface, that replaces that of every channel. It may
        vary by column, and along a dimension ``channel``. Looking up, it is the zenith angle.
    looking : {"down", "up"}, default "down"
        Whether the radiometer measures upwelling radiation from space, or downwelling radiation
        at the ground.
    scan : ConicalScan, optional
        The scan pattern, for `Scene.observe`.
    orbit : Orbit, optional
        The nominal orbit, for `Scene.observe`. The incidence and the footprints of the channels
        are those at its altitude.

    See Also
    --------
    TMI, GMI, SSMI, AMSRE : The conically scanning imagers.

    Examples
    --------
    >>> import rainscene as rs
    >>> vapor = rs.Channel("24", "23.8 GHz", noise="0.3 K")
    >>> rs.Radiometer("MWR", [vapor], incidence="0 deg", looking="up")
    Radiometer('MWR', channels=[24], incidence='0 degree', looking='up')
    """

    name: str
    channels: Sequence[Channel]
    _: KW_ONLY
    incidence: OptionalParameter = OptionalParameter(INCIDENCE)
    looking: Literal["down", "up"] = "down"
    scan: ConicalScan | None = None
    orbit: Orbit | None = None

    def __post_init__(self) -> None:
        require_optional("Radiometer.scan", self.scan, ConicalScan, "TMI().scan")
        require_optional("Radiometer.orbit", self.orbit, Orbit, 'Orbit("350 km", "35 deg")')
        self.set_field("channels", tuple(self.channels))
        require_distinct_names(
            "Radiometer.channels", self.channels, Channel, 'Channel("19V", "19 GHz")'
        )
        require_choice("Radiometer.looking", self.looking, ("down", "up"))
        self.__dict__["_looks"] = [self._channel_spec(channel) for channel in self.channels]

    def select(self, *names: str) -> Self:
        """Return the same instrument with only some of its channels.

        Parameters
        ----------
        *names : str
            The names of the channels to keep, in the order that results will have.

        Returns
        -------
        Radiometer
            A copy, of the same class, with these channels.

        Examples
        --------
        >>> import rainscene as rs
        >>> rs.TMI().select("37V", "19V")
        TMI('TMI', channels=[37V 19V], incidence='52.8 degree', looking='down')
        """
        by_name = {channel.name: channel for channel in self.channels}
        for name in names:
            require_choice("channel", name, tuple(by_name))
        return self.replace(channels=[by_name[name] for name in names])

    def looks(self) -> list[ChannelSpec]:
        """Return the channels as the forward model takes them, each with its final incidence.

        :meta private:
        """
        return list(self.__dict__["_looks"])

    def swath(
        self, along: Any = None, *, sampling: str | None = None, near: BoundingCircle | None = None
    ) -> xr.Dataset:
        """Compute the geolocation and viewing geometry of the radiometer's pixels.

        All channels are centred on the same pixels, each with its own incidence and footprint.

        Parameters
        ----------
        along : Orbit, Track or xarray.Dataset, optional
            The trajectory of the satellite; by default, one revolution of the radiometer's own
            orbit. A swath of the same sensor supplies its own pixels, angles and scan numbers. Any
            other swath supplies the ground track of its satellite.
        sampling : str, optional
            The channel whose pixels are used, such as ``"85V"`` for the dense sampling of TMI. By
            default they are those of the radiometer's `scan`. It cannot be combined with a swath
            of the same sensor.
        near : radtran.protocols.BoundingCircle, optional
            A circle that holds the scene, which `Scene.observe` passes. Scans far from it are
            left out, and an orbit without a position or a time takes the scene's.

        Returns
        -------
        xarray.Dataset
            A swath with the attributes ``sensor`` and ``flight``, no data variables, and these
            coordinates:

            - ``latitude``, ``longitude`` (scan, pixel): the geolocation at sea level, in degrees.
            - ``incidence`` (scan, pixel, channel): the angle of the line of sight from the
              vertical, in degrees.
            - ``azimuth`` (scan, pixel): the bearing of the satellite from the pixel, in degrees
              clockwise from north.
            - ``footprint_length``, ``footprint_width`` (scan, channel): the half-power widths
              along and across the look direction, in km.
            - ``channel``, ``frequency``, ``polarization`` (channel): the name, the centre
              frequency in GHz, and "V" or "H".
            - ``scan``, ``time`` (scan): the number of each scan, and its time in UTC.
            - ``satellite_latitude``, ``satellite_longitude`` (scan): the subsatellite point, in
              degrees.
            - ``satellite_altitude`` (scan): in km.

        Raises
        ------
        InputError
            If the radiometer looks up, has no `scan` or `orbit`, or has a channel without a
            footprint.

        See Also
        --------
        Scene.observe : Simulate the measurements on this swath.

        Examples
        --------
        >>> import rainscene as rs
        >>> track = rs.Track([0, 1] * rs.units.deg, [0, 0] * rs.units.deg)
        >>> rs.TMI().swath(track).sizes["pixel"]
        104
        >>> rs.TMI().swath(track, sampling="85V").sizes["pixel"]
        208
        """
        if self.scan is None or self.orbit is None or self.looking != "down":
            raise InputError(
                f"{self.name} has no swath; it needs a scan and an orbit, and must look down."
            )
        names = [channel.name for channel in self.channels]
        if isinstance(along, xr.Dataset) and along.attrs.get("sensor") == self.name:
            if sampling is not None:
                raise InputError(
                    f"sampling={sampling!r} does not apply, since the swath in along has its own "
                    "pixels; give sampling= when that swath is opened or simulated."
                )
            swath = extract_geolocation(along)
            incidence = self._select_incidence(swath)
        else:
            require_choice("sampling", sampling, (None, *names))
            reference = names.index(
                sampling or min(self.channels, key=_reference_channel_rank).name
            )
            channel_scan = None if sampling is None else self.channels[reference].scan
            trajectory, cone_angles = (
                resolve_trajectory(along, self.orbit, near),
                self._cone_angles(),
            )
            swath = (channel_scan or self.scan).geolocate(trajectory, cone_angles[reference], near)
            altitude = swath["satellite_altitude"].values[:, np.newaxis]
            incidence = xr.Variable(
                ("scan", "channel"), incidence_from_off_nadir(cone_angles, altitude)
            )
        sizes = {**swath["latitude"].sizes, "channel": len(names)}
        pixel_incidence = schema_variable(
            "incidence", tuple(sizes), incidence.set_dims(sizes).values.copy()
        )
        coords = channel_coords(self.looks()) | self.footprints(swath["satellite_altitude"].values)
        swath = swath.drop_vars(["incidence", "channel"], errors="ignore")
        return swath.assign_coords(coords | {"incidence": pixel_incidence}).assign_attrs(
            sensor=self.name
        )

    def footprints(self, altitude: Array) -> dict[str, xr.Variable]:
        """Scale the footprints of the channels to the altitude of each scan.

        :meta private:

        Parameters
        ----------
        altitude : ndarray
            The altitude of the satellite (scan,), in km. Where it is NaN, the nominal one is used.

        Returns
        -------
        dict of xarray.Variable
            ``footprint_length`` and ``footprint_width`` (scan, channel), in km.
        """
        coords = {}
        for name in ("footprint_length", "footprint_width"):
            sizes = {channel.name: getattr(channel, name) for channel in self.channels}
            if missing := [channel for channel, size in sizes.items() if size is None]:
                raise InputError(f"Channel {missing[0]!r} needs a {name} for a swath.")
            scale = np.nan_to_num(altitude / self._nominal_altitude, nan=1)
            sizes_km = np.outer(scale, list(map(float, sizes.values())))
            coords[name] = schema_variable(name, ("scan", "channel"), sizes_km)
        return coords

    @property
    def _nominal_altitude(self) -> float:
        assert self.orbit is not None
        return float(self.orbit.altitude)

    def _cone_angles(self) -> Array:
        """Return each channel's off-nadir angle in degrees, which is the same at any altitude."""
        angles = [
            select_channel_parameters({"incidence": spec.incidence}, spec.name)["incidence"]
            for spec in self.looks()
        ]
        if any(angle.ndim for angle in angles):
            raise InputError(f"{self.name}.incidence must have one value per channel for a swath.")
        return off_nadir_from_incidence(np.array(angles), self._nominal_altitude)

    def _select_incidence(self, swath: xr.Dataset) -> xr.Variable:
        """Return the incidence that a swath holds for this radiometer's channels."""
        incidence, names = swath["incidence"], [channel.name for channel in self.channels]
        if "channel" not in incidence.dims:
            return incidence.variable
        if missing := [name for name in names if name not in incidence.indexes["channel"]]:
            raise InputError(
                f"along has no channel {', '.join(missing)}; leave it out of the instrument, "
                f"with {self.name}().select(...)."
            )
        return incidence.sel(channel=names).variable

    def _channel_spec(self, channel: Channel) -> ChannelSpec:
        incidence = channel.incidence if self.incidence is None else self.incidence
        if incidence is None:
            raise InputError(
                f"Channel {channel.name!r} has no incidence; give one to it or to the Radiometer."
            )
        noise = float(channel.noise)
        return ChannelSpec(
            channel.name, channel.frequencies, channel.polarization, incidence, noise
        )

    def repr_arguments(self) -> list[str]:
        """Return the arguments to print, with the channels by name only.

        :meta private:
        """
        angles = dict.fromkeys(describe(spec.incidence) for spec in self.looks())
        return [
            repr(self.name),
            f"channels=[{' '.join(channel.name for channel in self.channels)}]",
            f"incidence={' and '.join(angles)}",
            f"looking={self.looking!r}",
        ]


def _reference_channel_rank(channel: Channel) -> tuple[bool, float]:
    """Rank channels for setting the default cone: coarsely sampled first, then by frequency."""
    return channel.scan is not None, float(channel.frequency)
