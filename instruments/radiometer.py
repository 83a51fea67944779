"""Radiometers, whose channels are data."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, replace
from typing import Literal, Self

from instruments.naming import require_distinct_names
from radtran.core.diagnostics import InputError, require_choice
from radtran.core.measures import FREQUENCY, INCIDENCE
from radtran.core.parameters import Measure, OptionalParameter, Parameter
from radtran.core.parts import Part, describe
from radtran.protocols import Look


class Channel(Part):
    """One frequency and polarisation. It is simulated at its centre, or at its two sidebands'.

    Parameters
    ----------
    name
        Its label in results.
    polarization
        "V" or "H".
    incidence
        The angle of the line of sight from the vertical, at the surface.
    noise
        The standard deviation of one sample (NEdT).
    sideband
        For a double-sideband channel, the offset of each band from `frequency`.
    """

    name: str
    frequency: Parameter = Parameter(FREQUENCY)
    polarization: Literal["V", "H"] = "V"
    _: KW_ONLY
    incidence: OptionalParameter = OptionalParameter(replace(INCIDENCE, shape="scalar"))
    noise: Parameter = Parameter(Measure("K", 0, 50, "scalar"), "0 K")
    sideband: OptionalParameter = OptionalParameter(Measure("GHz", 0, 50, "scalar"))

    def __post_init__(self) -> None:
        require_choice("Channel.polarization", self.polarization, ("V", "H"))
        if not all(FREQUENCY.low <= f <= FREQUENCY.high for f in self.frequencies):
            raise InputError(f"{self!r} lies outside {FREQUENCY.low} to {FREQUENCY.high} GHz.")

    @property
    def frequencies(self) -> tuple[float, ...]:
        """In GHz."""
        centre = float(self.frequency)
        if self.sideband is None:
            return (centre,)
        return centre - float(self.sideband), centre + float(self.sideband)


class Radiometer(Part):
    """A set of channels that look down from space or up from the ground.

    Parameters
    ----------
    incidence
        If given, it replaces every channel's own. It may vary by column, and by `channel`.
        Looking up, it is the zenith angle.

    Examples
    --------
    >>> vapor = Channel("24", "23.8 GHz", noise="0.3 K")
    >>> Radiometer("MWR", [vapor], incidence="0 deg", looking="up")
    Radiometer('MWR', channels=[24], incidence='0 degree', looking='up')
    """

    name: str
    channels: Sequence[Channel]
    _: KW_ONLY
    incidence: OptionalParameter = OptionalParameter(INCIDENCE)
    looking: Literal["down", "up"] = "down"

    def __post_init__(self) -> None:
        self._set("channels", tuple(self.channels))
        require_distinct_names(
            "Radiometer.channels", self.channels, Channel, 'Channel("19V", "19 GHz")'
        )
        require_choice("Radiometer.looking", self.looking, ("down", "up"))
        self.__dict__["_looks"] = [self._look(channel) for channel in self.channels]

    def select(self, *names: str) -> Self:
        """The same instrument with only these channels, in this order."""
        by_name = {channel.name: channel for channel in self.channels}
        for name in names:
            require_choice("channel", name, tuple(by_name))
        return self.replace(channels=[by_name[name] for name in names])

    def looks(self) -> list[Look]:
        return list(self.__dict__["_looks"])

    def _look(self, channel: Channel) -> Look:
        incidence = channel.incidence if self.incidence is None else self.incidence
        if incidence is None:
            raise InputError(
                f"Channel {channel.name!r} has no incidence; give one to it or to the Radiometer."
            )
        noise = float(channel.noise)
        return Look(channel.name, channel.frequencies, channel.polarization, incidence, noise)

    def _arguments(self) -> list[str]:
        angles = dict.fromkeys(describe(look.incidence) for look in self.looks())
        return [
            repr(self.name),
            f"channels=[{' '.join(channel.name for channel in self.channels)}]",
            f"incidence={' and '.join(angles)}",
            f"looking={self.looking!r}",
        ]
