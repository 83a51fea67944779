"""The incidence and frequencies of observations, compared with a model's or a database's.

Angles are in degrees and frequencies in GHz, each as a mapping by the names of the channels.
"""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from instruments import Radiometer
from radtran import InputError
from radtran.core import INCIDENCE, warn
from radtran.operators import INCIDENCE_ANGLE, channel_incidence, is_simulated

ByChannel = Mapping[str, float]

# The incidence in a retrieval's result. Users join results along dimensions named ``incidence``.
INCIDENCE_USED = "earth_incidence_angle"

NEGLIGIBLE_OFFSET = 0.25  # degrees; this changes the V channels by at most about 0.5 K
ORBITAL_OFFSET = 1.5  # degrees; no imager's orbit takes its incidence as far from the nominal
_FREQUENCY_TOLERANCE = 0.002  # relative; it allows for a frequency that has been rounded


def radiometer_incidence(radiometer: Radiometer) -> ByChannel:
    """Return the incidence of each channel, or of none if it varies by column."""
    angles = channel_incidence(radiometer.looks())
    return {} if isinstance(angles, xr.Variable) else angles


def radiometer_frequencies(radiometer: Radiometer) -> ByChannel:
    """Return the centre frequency of each channel."""
    return {channel.name: float(channel.frequency) for channel in radiometer.channels}


def observed_frequencies(observed: xr.Dataset) -> ByChannel:
    """Return the frequencies that the observations record, if they record any."""
    frequency = observed.variables.get("frequency")
    if frequency is None or frequency.dims != ("channel",) or frequency.dtype.kind not in "fiu":
        return {}
    if frequency.attrs.get("units", "GHz") != "GHz":
        return {}
    return dict(zip(map(str, observed["channel"].values), frequency.values.tolist(), strict=True))


def observed_incidence(observed: xr.Dataset) -> xr.DataArray | None:
    """Return the observations' incidence, which is NaN where it is unknown, or None without any.

    Angles that have no unit are in degrees.
    """
    for name in (INCIDENCE_ANGLE, "incidence"):
        if name in observed.variables and observed[name].dtype.kind in "fiu":
            stated = observed[name].variable.to_base_variable().compute()
            angles = xr.DataArray(stated, attrs={"units": "degree"} | stated.attrs)
            angles = INCIDENCE.take(angles, name).assign_attrs(stated.attrs, units="degree")
            return angles if angles.notnull().any() else None
    return None


def drop_incidence(observed: xr.Dataset) -> xr.Dataset:
    """Return the observations without their incidence, once it has been allowed for."""
    return observed.drop_vars(["incidence", INCIDENCE_ANGLE], errors="ignore")


def incidence_offset(observed: xr.Dataset, reference: ByChannel) -> xr.DataArray | None:
    """Return the observed incidence minus the `reference` (..., channel), or None if unknown.

    A measured angle that is not given by channel is that of the first channel of `reference`, and
    all channels are tilted alike. The offset is NaN for a channel that `reference` lacks.
    """
    angles = observed_incidence(observed)
    if angles is None or not reference or "channel" not in observed.indexes:
        return None
    names = observed["channel"].values
    expected = np.array([reference.get(str(name), np.nan) for name in names])
    if "channel" not in angles.dims and not is_simulated(angles):
        expected = np.where(np.isnan(expected), np.nan, next(iter(reference.values())))
    offset = angles.variable - xr.Variable("channel", expected)
    return xr.DataArray(offset.transpose(..., "channel"), {"channel": names})


def median_incidence(observed: xr.Dataset, nominal: ByChannel) -> ByChannel:
    """Return each observed channel's median incidence to 0.01°, or else its `nominal` one."""
    medians = dict(nominal)
    if (offset := incidence_offset(observed, nominal)) is not None:
        for name, offsets in zip(offset["channel"].values, offset.values.T, strict=True):
            if np.isfinite(offsets).any():
                medians[str(name)] = round(nominal[name] + float(np.nanmedian(offsets)), 2)
    return medians


def largest_offset(offset: xr.DataArray | None) -> float:
    """Return the largest size of an `incidence_offset`, which is 0 if it is unknown."""
    return 0.0 if offset is None else float(np.nan_to_num(abs(offset.values)).max(initial=0))


def describe_angles(angles: ByChannel) -> str:
    """Return the distinct angles as words, such as "52.8° and 49.2°"."""
    return " and ".join(dict.fromkeys(f"{angle:g}°" for angle in angles.values()))


def check_incidence(observed: xr.Dataset, reference: ByChannel, owner: str, remedy: str) -> None:
    """Refuse observations at another incidence than the `owner`'s, or warn if it is near."""
    if (offset := largest_offset(incidence_offset(observed, reference))) > NEGLIGIBLE_OFFSET:
        message = (
            f"The observations' incidence is up to {offset:.1f}° from the "
            f"{describe_angles(reference)} of {owner}, and each degree changes V at sea by about "
            f"2 K; {remedy}."
        )
        if offset > ORBITAL_OFFSET:
            raise InputError(message)
        warn(message)


def require_same_frequencies(
    observed: ByChannel, reference: ByChannel, owner: str, remedy: str
) -> None:
    """Refuse observations of which a channel has another frequency than the `owner`'s."""
    for name, frequency in observed.items():
        if abs(frequency / reference.get(name, frequency) - 1) > _FREQUENCY_TOLERANCE:
            raise InputError(
                f"The observations' channel {name} is at {frequency:g} GHz, and that of {owner} at "
                f"{reference[name]:g} GHz; {remedy}."
            )
