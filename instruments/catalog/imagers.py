"""The conically scanning microwave imagers TMI, GMI, SSM/I and AMSR-E."""

import functools
from typing import Any, Literal

from instruments.catalog import satellites
from instruments.radiometer import Channel, Radiometer
from instruments.scanning.orbits import Orbit
from instruments.scanning.scans import ConicalScan
from radtran.core import Quantity

Looking = Literal["down", "up"]

# Name, frequency in GHz and noise-equivalent temperature difference (NEdT) in K; then, where they
# apply, the channel's own incidence in degrees and its sideband offset in GHz.
_ChannelRow = tuple[Any, ...]
# fmt: off
_TMI_CHANNELS = (
    ("10V", 10.65, 0.63), ("10H", 10.65, 0.54),
    ("19V", 19.35, 0.50), ("19H", 19.35, 0.47),
    ("21V", 21.3, 0.71),
    ("37V", 37.0, 0.36), ("37H", 37.0, 0.31),
    ("85V", 85.5, 0.52), ("85H", 85.5, 0.93),
)
_GMI_CHANNELS = (
    ("10V", 10.65, 0.77), ("10H", 10.65, 0.78),
    ("18V", 18.7, 0.63), ("18H", 18.7, 0.60),
    ("23V", 23.8, 0.51),
    ("36V", 36.64, 0.41), ("36H", 36.64, 0.42),
    ("89V", 89.0, 0.32), ("89H", 89.0, 0.31),
    ("166V", 166.0, 0.70, 49.2), ("166H", 166.0, 0.65, 49.2),
    ("183V3", 183.31, 0.56, 49.2, 3.0), ("183V7", 183.31, 0.47, 49.2, 7.0),
)
_BOOSTED_GMI_CHANNELS = tuple(
    (*row[:3], 49.5, *row[4:]) if len(row) > 3 else row for row in _GMI_CHANNELS
)
_SSMI_CHANNELS = (
    ("19V", 19.35, 0.45), ("19H", 19.35, 0.42),
    ("22V", 22.235, 0.74),
    ("37V", 37.0, 0.37), ("37H", 37.0, 0.38),
    ("85V", 85.5, 0.69), ("85H", 85.5, 0.73),
)
_AMSRE_CHANNELS = (
    ("6V", 6.925, 0.34), ("6H", 6.925, 0.34),
    ("10V", 10.65, 0.7), ("10H", 10.65, 0.7),
    ("18V", 18.7, 0.7), ("18H", 18.7, 0.7),
    ("23V", 23.8, 0.6), ("23H", 23.8, 0.6),
    ("36V", 36.5, 0.7), ("36H", 36.5, 0.7),
    ("89V", 89.0, 1.2), ("89H", 89.0, 1.2),
    ("89VB", 89.0, 1.2, 54.5), ("89HB", 89.0, 1.2, 54.5),
)

# Half-power widths in km, along and across the look direction, by whole GHz or by channel name.
_FOOTPRINTS: dict[str, dict[int | str, tuple[float, float]]] = {
    "TMI": {10: (63, 37), 19: (30, 18), 21: (23, 18), 37: (16, 9), 85: (7, 5)},
    "GMI": {
        10: (32.1, 19.4), 18: (18.1, 10.9), 23: (16.0, 9.7), 36: (15.6, 9.4), 89: (7.2, 4.4),
        166: (6.3, 4.1), 183: (5.8, 3.8),
    },
    "SSMI": {19: (69, 43), 22: (50, 40), 37: (37, 28), 85: (15, 13)},
    "AMSRE": {
        6: (75, 43), 10: (51, 29), 18: (27, 16), 23: (32, 18), 36: (14.4, 8.2), 89: (6.5, 3.7),
        "89VB": (5.9, 3.5), "89HB": (5.9, 3.5),
    },
}
# fmt: on

# A step is the antenna's rotation in one sampling interval: 6.6 ms for TMI, and 3.6 ms for GMI.
_SCANS = {
    "TMI": ConicalScan(104, first="-64.44 deg", step="1.2512 deg", period="1.899 s"),
    "GMI": ConicalScan(221, first="76.03 deg", step="-0.6912 deg", period="1.875 s"),
    "SSMI": ConicalScan(64, first="-50.4 deg", step="1.6 deg", period="1.899 s", every=2),
    "AMSRE": ConicalScan(243, first="61 deg", step="-0.50413 deg", period="1.5 s"),
}
_DENSE_SAMPLING_FREQUENCY = 80  # GHz; above it, all but GMI sample twice as densely along the scan


class TMI(Radiometer):
    """The TRMM Microwave Imager, with nine channels from 10.65 to 85.5 GHz.

    The nominal incidence is 52.8°, as in Viltard et al. (2000), from an orbit at 350 km that is
    inclined by 35°. A scan has 104 pixels, or 208 at 85.5 GHz, and takes 1.899 s.

    ======== =============== ========== ==============
    Channels Frequency (GHz) NEdT (K)   Footprint (km)
    ======== =============== ========== ==============
    10V, 10H 10.65           0.63, 0.54 63 × 37
    19V, 19H 19.35           0.50, 0.47 30 × 18
    21V      21.3            0.71       23 × 18
    37V, 37H 37.0            0.36, 0.31 16 × 9
    85V, 85H 85.5            0.52, 0.93 7 × 5
    ======== =============== ========== ==============

    Parameters
    ----------
    incidence : quantity, optional
        An angle from the vertical, at the surface, that replaces the nominal incidence of every
        channel. It may vary by column, and along a dimension ``channel``. Real granules hold angles
        some tenths of a degree from the nominal one, which can be passed here.
    boosted : bool, default False
        Whether to describe TMI after the orbit was raised to 402.5 km in August 2001. The
        incidence is then 53.4°, and the footprints are 1.15 times as long and as wide.
    looking : {"down", "up"}, default "down"
        With ``"up"``, the instrument stands on the ground and `incidence` is the zenith angle.

    Notes
    -----
    The frequencies and NEdT are those of Kummerow et al. (1998). The footprints at 10.65 and
    85.5 GHz are those of Viltard et al. (2006). The others are the customary values, which have
    not been confirmed at a source.

    References
    ----------
    Kummerow et al. (1998)

    Viltard et al. (2000)

    Viltard et al. (2006)

    Examples
    --------
    >>> import rainscene as rs
    >>> rs.TMI(boosted=True).select("10V", "85H")
    TMI('TMI', channels=[10V 85H], incidence='53.4 degree', looking='down')
    """

    def __init__(
        self, *, incidence: Quantity | None = None, boosted: bool = False, looking: Looking = "down"
    ) -> None:
        orbit = satellites.BOOSTED_TRMM if boosted else satellites.TRMM
        footprint_scale = float(orbit.altitude / satellites.TRMM.altitude)
        arguments = _radiometer_arguments(
            "TMI", _TMI_CHANNELS, 53.4 if boosted else 52.8, orbit, footprint_scale
        )
        super().__init__(**arguments, incidence=incidence, looking=looking)


class GMI(Radiometer):
    """The GPM Microwave Imager, with thirteen channels from 10.65 to 183.31 GHz.

    The nominal incidence is 52.8°, and 49.2° from 166 GHz up, from an orbit at 407 km that is
    inclined by 65°. A scan has 221 pixels and takes 1.875 s. The two channels at 183.31 GHz have
    double sidebands.

    ========== =============== ========== ==============
    Channels   Frequency (GHz) NEdT (K)   Footprint (km)
    ========== =============== ========== ==============
    10V, 10H   10.65           0.77, 0.78 32.1 × 19.4
    18V, 18H   18.7            0.63, 0.60 18.1 × 10.9
    23V        23.8            0.51       16.0 × 9.7
    36V, 36H   36.64           0.41, 0.42 15.6 × 9.4
    89V, 89H   89.0            0.32, 0.31 7.2 × 4.4
    166V, 166H 166.0           0.70, 0.65 6.3 × 4.1
    183V3      183.31 ± 3      0.56       5.8 × 3.8
    183V7      183.31 ± 7      0.47       5.8 × 3.8
    ========== =============== ========== ==============

    Parameters
    ----------
    incidence : quantity, optional
        An angle from the vertical, at the surface, that replaces the nominal incidence of every
        channel. It may vary by column, and along a dimension ``channel``.
    boosted : bool, default False
        Whether to describe GMI after the orbit was raised to 442 km in November of 2023. The
        incidence is then 53.2°, and 49.5° from 166 GHz up, and the footprints are 1.09 times as
        long and as wide.
    looking : {"down", "up"}, default "down"
        With ``"up"``, the instrument stands on the ground and `incidence` is the zenith angle.

    Notes
    -----
    The frequencies, angles and timing are those of a level 1C granule of version 7. The NEdT are
    those in orbit, taken from a secondary source. The footprints are those of the simulator csuSIM.
    The angles after the boost follow from the altitude, since the antenna's cones are fixed.
    """

    def __init__(
        self, *, incidence: Quantity | None = None, boosted: bool = False, looking: Looking = "down"
    ) -> None:
        orbit = satellites.BOOSTED_GPM if boosted else satellites.GPM
        footprint_scale = float(orbit.altitude / satellites.GPM.altitude)
        rows, nominal_incidence = (
            (_BOOSTED_GMI_CHANNELS, 53.2) if boosted else (_GMI_CHANNELS, 52.8)
        )
        arguments = _radiometer_arguments("GMI", rows, nominal_incidence, orbit, footprint_scale)
        super().__init__(**arguments, incidence=incidence, looking=looking)


class SSMI(Radiometer):
    """DMSP's Special Sensor Microwave/Imager (SSM/I), with seven channels up to 85.5 GHz.

    The nominal incidence is 53.1°, from an orbit at 833 km that is inclined by 98.8°. A scan takes
    1.899 s. At 85.5 GHz every scan has 128 pixels; the other channels have 64, on every second
    scan.

    ======== =============== ========== ==============
    Channels Frequency (GHz) NEdT (K)   Footprint (km)
    ======== =============== ========== ==============
    19V, 19H 19.35           0.45, 0.42 69 × 43
    22V      22.235          0.74       50 × 40
    37V, 37H 37.0            0.37, 0.38 37 × 28
    85V, 85H 85.5            0.69, 0.73 15 × 13
    ======== =============== ========== ==============

    Parameters
    ----------
    incidence : quantity, optional
        An angle from the vertical, at the surface, that replaces the nominal incidence of every
        channel. It may vary by column, and along a dimension ``channel``.
    looking : {"down", "up"}, default "down"
        With ``"up"``, the instrument stands on the ground and `incidence` is the zenith angle.

    Notes
    -----
    The values are those of Hollinger (1989), taken from a secondary source. The timing and the
    numbers of pixels agree with a level 1C granule of version 7.

    References
    ----------
    Hollinger (1989)
    """

    def __init__(self, *, incidence: Quantity | None = None, looking: Looking = "down") -> None:
        arguments = _radiometer_arguments("SSMI", _SSMI_CHANNELS, 53.1, satellites.DMSP)
        super().__init__(**arguments, incidence=incidence, looking=looking)


class AMSRE(Radiometer):
    """Aqua's Advanced Microwave Scanning Radiometer (AMSR-E), with 14 channels up to 89 GHz.

    The nominal incidence is 55°, and 54.5° for the B scan at 89 GHz, from an orbit at 705 km that
    is inclined by 98.2°. A scan has 243 pixels, or 486 at 89 GHz, and takes 1.5 s.

    ========== =============== ======== ==============
    Channels   Frequency (GHz) NEdT (K) Footprint (km)
    ========== =============== ======== ==============
    6V, 6H     6.925           0.34     75 × 43
    10V, 10H   10.65           0.7      51 × 29
    18V, 18H   18.7            0.7      27 × 16
    23V, 23H   23.8            0.6      32 × 18
    36V, 36H   36.5            0.7      14.4 × 8.2
    89V, 89H   89.0            1.2      6.5 × 3.7
    89VB, 89HB 89.0            1.2      5.9 × 3.5
    ========== =============== ======== ==============

    Parameters
    ----------
    incidence : quantity, optional
        An angle from the vertical, at the surface, that replaces the nominal incidence of every
        channel. It may vary by column, and along a dimension ``channel``.
    looking : {"down", "up"}, default "down"
        With ``"up"``, the instrument stands on the ground and `incidence` is the zenith angle.

    Notes
    -----
    The channels and angles are from JAXA's description of the sensor, and the timing is that of a
    level 1C granule of version 7. The altitude and the scan sector of ±61° are unconfirmed.
    """

    def __init__(self, *, incidence: Quantity | None = None, looking: Looking = "down") -> None:
        arguments = _radiometer_arguments("AMSRE", _AMSRE_CHANNELS, 55.0, satellites.AQUA)
        super().__init__(**arguments, incidence=incidence, looking=looking)


IMAGERS = {"TMI": TMI, "GMI": GMI, "SSMI": SSMI, "AMSRE": AMSRE}


@functools.cache
def _radiometer_arguments(
    sensor: str,
    rows: tuple[_ChannelRow, ...],
    nominal_incidence: float,
    orbit: Orbit,
    footprint_scale: float = 1,
) -> dict[str, Any]:
    """Build the name, channels, scan and orbit of an imager from the tables of this module."""
    scan = _SCANS[sensor]
    half_step = f"{float(scan.step) / 2} deg"
    dense_scan = scan.replace(samples=2 * scan.samples, step=half_step, every=1)

    def build_channel(
        name: str,
        frequency: float,
        noise: float,
        incidence: float = nominal_incidence,
        sideband: float | None = None,
    ) -> Channel:
        footprints = _FOOTPRINTS[sensor]
        length, width = footprints.get(name) or footprints[int(frequency)]
        return Channel(
            name,
            f"{frequency} GHz",
            "V" if "V" in name else "H",
            incidence=f"{incidence} deg",
            noise=f"{noise} K",
            sideband=None if sideband is None else f"{sideband} GHz",
            footprint_length=f"{length * footprint_scale} km",
            footprint_width=f"{width * footprint_scale} km",
            scan=dense_scan if frequency > _DENSE_SAMPLING_FREQUENCY and sensor != "GMI" else None,
        )

    return {
        "name": sensor,
        "channels": [build_channel(*row) for row in rows],
        "scan": scan,
        "orbit": orbit,
    }
