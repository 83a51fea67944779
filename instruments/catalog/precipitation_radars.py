"""The precipitation radars of TRMM (PR) and GPM (DPR)."""

from typing import Literal

from instruments.catalog import satellites
from instruments.radar import Band, Radar
from instruments.scanning.scans import CrossTrackScan
from radtran.core import Quantity, require_choice

_PR_BAND = Band("Ku", "13.8 GHz", k_squared=0.9255, sensitivity="17 dBZ")
_BOOSTED_PR_BAND = _PR_BAND.replace(sensitivity="18.2 dBZ")
_DPR_BANDS = (
    Band("Ku", "13.6 GHz", k_squared=0.9255, sensitivity="15 dBZ"),
    Band("Ka", "35.55 GHz", k_squared=0.8989, sensitivity="18 dBZ"),
)
# The echo weakens as the square of the range, which is by 0.7 dB from 407 to 442 km.
_BOOSTED_DPR_BANDS = tuple(
    band.replace(sensitivity=f"{float(band.sensitivity) + 0.7} dBZ") for band in _DPR_BANDS
)
_PR_SCAN = CrossTrackScan(49, step="0.71 deg", period="0.6 s", beam_width="0.71 deg")
_DPR_SCAN = _PR_SCAN.replace(period="0.7 s")


class PR(Radar):
    """The TRMM Precipitation Radar, which has a single Ku band at 13.8 GHz.

    Its dielectric factor :math:`|K|^2` is 0.9255, and its sensitivity 17 dBZ. It scans 49 rays
    across the track every 0.6 s, in steps of 0.71° and with a beam of that width, up to an
    incidence of 18°. From the orbit at 350 km, the footprint at nadir is 4.3 km wide.

    Parameters
    ----------
    incidence : quantity, default "0 deg"
        The angle of the beam from the vertical, at the surface. It may vary by column. In
        `Scene.observe` the scan sets it for each ray.
    boosted : bool, default False
        Whether to describe PR after the orbit was raised to 402.5 km in August 2001. The
        sensitivity is then 18.2 dBZ, and the footprint at nadir 5 km wide.
    k_squared : float, optional
        A dielectric factor :math:`|K|^2` that replaces the nominal one.
    sensitivity : quantity, optional
        A minimum detectable reflectivity, in dBZ, that replaces the nominal one. With
        ``"-inf dBZ"`` every echo is detected.
    gate_length : quantity, default "250 m"
        The length of a range gate along the beam.
    gate_count : int, default 80
        The number of range gates, which are counted upward from sea level.

    Notes
    -----
    The dielectric factor is that of NASA's products, and the sensitivity before the boost is that
    of Viltard et al. (2006). The beam width and the range resolution are unconfirmed.

    References
    ----------
    Viltard et al. (2006)

    Examples
    --------
    >>> import rainscene as rs
    >>> (ku_band,) = rs.PR(boosted=True).bands
    >>> float(ku_band.frequency), float(ku_band.sensitivity)  # in GHz and dBZ
    (13.8, 18.2)
    """

    def __init__(
        self,
        *,
        incidence: Quantity = "0 deg",
        boosted: bool = False,
        k_squared: Quantity | None = None,
        sensitivity: Quantity | None = None,
        gate_length: Quantity = "250 m",
        gate_count: int = 80,
    ) -> None:
        super().__init__(
            "PR",
            [_BOOSTED_PR_BAND if boosted else _PR_BAND],
            incidence=incidence,
            k_squared=k_squared,
            sensitivity=sensitivity,
            gate_length=gate_length,
            gate_count=gate_count,
            scan=_PR_SCAN,
            orbit=satellites.BOOSTED_TRMM if boosted else satellites.TRMM,
        )


class DPR(Radar):
    """The GPM Dual-frequency Precipitation Radar, with a Ku and a Ka band.

    Both bands scan 49 rays across the track every 0.7 s, in steps of 0.71° and with a beam of that
    width. From the orbit at 407 km, the footprint at nadir is 5 km wide. The narrower swath (about
    120 km) with which the real Ka band began is not modelled.

    ==== =============== ============= =================
    Band Frequency (GHz) :math:`|K|^2` Sensitivity (dBZ)
    ==== =============== ============= =================
    Ku   13.6            0.9255        15
    Ka   35.55           0.8989        18
    ==== =============== ============= =================

    Parameters
    ----------
    band : {"Ku", "Ka"}, optional
        The one band to keep. By default results have both, along a dimension ``band``.
    incidence : quantity, default "0 deg"
        The angle of the beam from the vertical, at the surface. It may vary by column. In
        `Scene.observe` the scan sets it for each ray.
    boosted : bool, default False
        Whether to describe DPR after the orbit was raised to 442 km in November of 2023. The
        sensitivities are then 15.7 and 18.7 dBZ, and the footprint at nadir 5.5 km wide.
    k_squared : float, optional
        A dielectric factor :math:`|K|^2` that replaces the nominal one.
    sensitivity : quantity, optional
        A minimum detectable reflectivity, in dBZ, that replaces the nominal one. With
        ``"-inf dBZ"`` every echo is detected.
    gate_length : quantity, default "250 m"
        The length of a range gate along the beam.
    gate_count : int, default 88
        The number of range gates, which are counted upward from sea level.

    Notes
    -----
    The dielectric factors are those of NASA's products. Ku's sensitivity is the reflectivity
    above which a granule of version 5 flags most gates as precipitation. Ka's is the design
    specification, and is unconfirmed. Those after the boost follow from the range alone.
    """

    def __init__(
        self,
        band: Literal["Ku", "Ka"] | None = None,
        *,
        incidence: Quantity = "0 deg",
        boosted: bool = False,
        k_squared: Quantity | None = None,
        sensitivity: Quantity | None = None,
        gate_length: Quantity = "250 m",
        gate_count: int = 88,
    ) -> None:
        require_choice("DPR.band", band, ("Ku", "Ka", None))
        bands = _BOOSTED_DPR_BANDS if boosted else _DPR_BANDS
        super().__init__(
            "DPR" if band is None else f"DPR {band}",
            [dpr_band for dpr_band in bands if band in (dpr_band.name, None)],
            incidence=incidence,
            k_squared=k_squared,
            sensitivity=sensitivity,
            gate_length=gate_length,
            gate_count=gate_count,
            scan=_DPR_SCAN,
            orbit=satellites.BOOSTED_GPM if boosted else satellites.GPM,
        )
