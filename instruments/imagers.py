"""The conically scanning radiometers."""

import functools
from typing import Any, Literal

from instruments.radiometer import Channel, Radiometer
from radtran.core.quantities import Quantity

Looking = Literal["down", "up"]

# Name, GHz, noise in K; then, where they apply, an incidence of its own and a sideband offset.
_Row = tuple[Any, ...]
# fmt: off
_TMI = (
    ("10V", 10.65, 0.63), ("10H", 10.65, 0.54),
    ("19V", 19.35, 0.50), ("19H", 19.35, 0.47),
    ("21V", 21.3, 0.71),
    ("37V", 37.0, 0.36), ("37H", 37.0, 0.31),
    ("85V", 85.5, 0.52), ("85H", 85.5, 0.93),
)
_GMI = (
    ("10V", 10.65, 0.96), ("10H", 10.65, 0.96),
    ("18V", 18.7, 0.84), ("18H", 18.7, 0.84),
    ("23V", 23.8, 1.05),
    ("36V", 36.64, 0.65), ("36H", 36.64, 0.65),
    ("89V", 89.0, 0.57), ("89H", 89.0, 0.57),
    ("166V", 166.0, 1.5, 49.2), ("166H", 166.0, 1.5, 49.2),
    ("183V3", 183.31, 1.5, 49.2, 3.0), ("183V7", 183.31, 1.5, 49.2, 7.0),
)
_SSMI = (
    ("19V", 19.35, 0.45), ("19H", 19.35, 0.42),
    ("22V", 22.235, 0.74),
    ("37V", 37.0, 0.37), ("37H", 37.0, 0.38),
    ("85V", 85.5, 0.69), ("85H", 85.5, 0.73),
)
_AMSRE = (
    ("6V", 6.925, 0.34), ("6H", 6.925, 0.34),
    ("10V", 10.65, 0.7), ("10H", 10.65, 0.7),
    ("18V", 18.7, 0.7), ("18H", 18.7, 0.7),
    ("23V", 23.8, 0.6), ("23H", 23.8, 0.6),
    ("36V", 36.5, 0.7), ("36H", 36.5, 0.7),
    ("89V", 89.0, 1.2), ("89H", 89.0, 1.2),
    ("89VB", 89.0, 1.2, 54.5), ("89HB", 89.0, 1.2, 54.5),
)
# fmt: on


class TMI(Radiometer):
    """TRMM's Microwave Imager (Kummerow et al. 1998): 10V 10H 19V 19H 21V 37V 37H 85V 85H.

    The incidence is 52.8° as in the papers, or 53.4° if `boosted`, after the orbit was raised in
    August 2001. Real files hold angles some tenths of a degree away; pass those as `incidence`.
    """

    def __init__(
        self, *, incidence: Quantity | None = None, boosted: bool = False, looking: Looking = "down"
    ) -> None:
        channels = _channels(_TMI, 53.4 if boosted else 52.8)
        super().__init__("TMI", channels, incidence=incidence, looking=looking)


class GMI(Radiometer):
    """GPM's Microwave Imager: 10V 10H 18V 18H 23V 36V 36H 89V 89H 166V 166H 183V3 183V7.

    The incidence is 52.8°, and 49.2° from 166 GHz up. The last two are double sidebands.
    """

    def __init__(self, *, incidence: Quantity | None = None, looking: Looking = "down") -> None:
        super().__init__("GMI", _channels(_GMI, 52.8), incidence=incidence, looking=looking)


class SSMI(Radiometer):
    """The Special Sensor Microwave/Imager at 53.1°: 19V 19H 22V 37V 37H 85V 85H."""

    def __init__(self, *, incidence: Quantity | None = None, looking: Looking = "down") -> None:
        super().__init__("SSMI", _channels(_SSMI, 53.1), incidence=incidence, looking=looking)


class AMSRE(Radiometer):
    """Aqua's AMSR-E at 55°: V and H at 6, 10, 18, 23, 36 and 89; 89VB and 89HB at 54.5°."""

    def __init__(self, *, incidence: Quantity | None = None, looking: Looking = "down") -> None:
        super().__init__("AMSRE", _channels(_AMSRE, 55.0), incidence=incidence, looking=looking)


@functools.cache
def _channels(rows: tuple[_Row, ...], usual_incidence: float) -> tuple[Channel, ...]:
    def channel(
        name: str,
        frequency: float,
        noise: float,
        incidence: float = usual_incidence,
        sideband: float | None = None,
    ) -> Channel:
        return Channel(
            name,
            f"{frequency} GHz",
            "V" if "V" in name else "H",
            incidence=f"{incidence} deg",
            noise=f"{noise} K",
            sideband=None if sideband is None else f"{sideband} GHz",
        )

    return tuple(channel(*row) for row in rows)
