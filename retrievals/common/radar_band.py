"""The frequency, dielectric factor and detection threshold of the radar that made some data.

The data record them as ``radar_frequency``, ``k_squared`` and ``sensitivity``.
Inside the retrievals and their databases, every reflectivity is expressed for the dielectric
factor of TRMM's PR and GPM's DPR, by `to_reference_k_squared`.
"""

import math
from typing import NamedTuple, Self

import numpy as np
import xarray as xr

from instruments import DPR, PR, Band, Radar
from radtran import InputError

KU_BAND = 12.0, 15.0  # GHz
(PR_BAND,), (DPR_BAND,) = PR().bands, DPR("Ku").bands
PR_FREQUENCY, DPR_FREQUENCY = float(PR_BAND.frequency), float(DPR_BAND.frequency)  # GHz
REFERENCE_K_SQUARED = float(PR_BAND.k_squared)
NOMINAL_THRESHOLD = 15.0  # dBZ; the weakest echo that PR or DPR tells from noise
FILL_BELOW = -900.0  # dBZ

_REFLECTIVITIES = "z_attenuated", "z_received", "ze", "ze_near_surface"
_FREQUENCY_TOLERANCE = 0.01  # GHz
_THRESHOLD_MARGIN = 3.0  # dB
# The nominal threshold still holds for PR after its orbit boost, whose sensitivity is 18.2 dBZ.
_MAX_SENSITIVITY_EXCESS = 3.25  # dB


class RadarBand(NamedTuple):
    """The frequency of a radar in GHz, and its threshold of detection in dBZ."""

    frequency: float = PR_FREQUENCY
    threshold: float = NOMINAL_THRESHOLD

    @classmethod
    def from_sensitivity(cls, gigahertz: float, sensitivity: float) -> Self:
        """Return the band of a radar whose minimum detectable reflectivity is `sensitivity`, dBZ.

        The threshold is the value nearest to the nominal one that lies at the sensitivity, or up to
        about 3 dB below it. It is the nominal one for a radar that has no finite sensitivity.
        """
        if not math.isfinite(sensitivity):
            return cls(gigahertz)
        lowest = sensitivity - _MAX_SENSITIVITY_EXCESS
        return cls(gigahertz, min(max(NOMINAL_THRESHOLD, lowest), sensitivity))

    @classmethod
    def of_data(cls, radar: xr.Dataset) -> Self:
        """Return the band of data that `RadarProfiler` has checked, such as its result."""
        sensitivity = _setting(radar, "sensitivity") + k_squared_offset(radar)
        return cls.from_sensitivity(
            float(radar.variables.get("radar_frequency", PR_FREQUENCY)), float(sensitivity.max())
        )

    @classmethod
    def of_radar(cls, radar: Radar) -> Self:
        """Return the first band of an instrument."""
        band = radar.beams()[0]
        settings = {"k_squared": band.k_squared.variable, "sensitivity": band.sensitivity.variable}
        return cls.of_data(xr.Dataset({"radar_frequency": band.frequency, **settings}))

    @property
    def certain_echo(self) -> float:
        """The reflectivity in dBZ that the radar always detects, and its noise never reaches."""
        return self.threshold + _THRESHOLD_MARGIN

    @property
    def floor(self) -> float:
        """The reflectivity in dBZ that stands for no echo, where a mean is taken over gates."""
        return self.threshold - _THRESHOLD_MARGIN

    def radar(self) -> Radar:
        """Return a radar of this frequency, with the reference dielectric factor."""
        band = Band("Ku", f"{self.frequency} GHz", k_squared=REFERENCE_K_SQUARED)
        return Radar(f"{self.frequency:g} GHz radar", [band])


def is_same_frequency(first: float, second: float) -> bool:
    """Return whether two frequencies in GHz agree within 10 MHz."""
    return abs(first - second) <= _FREQUENCY_TOLERANCE


def is_pr_or_dpr(*frequencies: float) -> bool:
    """Return whether each frequency, in GHz, is that of PR or of DPR's Ku band.

    The two are 1.5% apart, and what was made for one of them is applied to the other as it is.
    """
    return all(
        is_same_frequency(gigahertz, PR_FREQUENCY) or is_same_frequency(gigahertz, DPR_FREQUENCY)
        for gigahertz in frequencies
    )


def require_ku_band(gigahertz: float) -> None:
    """Refuse a frequency at which rain cannot be profiled."""
    if not KU_BAND[0] <= gigahertz <= KU_BAND[1]:
        raise InputError(
            f"Rain is profiled at Ku band, {KU_BAND[0]:g} to {KU_BAND[1]:g} GHz, and not at "
            f"{gigahertz:g} GHz; use PR or DPR's Ku."
        )


def k_squared_offset(radar: xr.Dataset) -> xr.Variable:
    """Return the dB that express a radar's reflectivities for the reference dielectric factor.

    The product of Ze and that factor is fixed by the backscatter. The offset is 0 if the data do
    not record their factor.
    """
    k_squared = _setting(radar, "k_squared").fillna(REFERENCE_K_SQUARED)
    return (10 * np.log10(k_squared.astype(float) / REFERENCE_K_SQUARED)).round(5)


def shift_reflectivities(radar: xr.Dataset, offset: xr.Variable) -> xr.Dataset:
    """Add an offset in dB to a radar's reflectivities, apart from their fill values."""
    if not offset.any():
        return radar
    shifted = {}
    for name in filter(radar.__contains__, _REFLECTIVITIES):
        z = radar[name].variable
        values = (z + offset).where(z > FILL_BELOW, z).astype(np.result_type(z.dtype, np.float32))
        shifted[name] = xr.Variable(values.dims, values.data, z.attrs)
    return radar.assign(shifted)


def to_reference_k_squared(radar: xr.Dataset) -> xr.Dataset:
    """Return a radar's data with their reflectivities for the reference dielectric factor.

    Its ``k_squared`` still describes the radar itself, so the result must not be converted again.
    """
    return shift_reflectivities(radar, k_squared_offset(radar))


def _setting(radar: xr.Dataset, name: str) -> xr.Variable:
    """Return a property of the band, or NaN. Its own name may be the dimension of a sweep."""
    names = filter(radar.variables.__contains__, (f"radar_{name}", name))
    return next(
        (radar[name].variable.to_base_variable() for name in names), xr.Variable((), np.nan)
    )
