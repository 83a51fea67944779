"""A radiometer's observations: their instrument, their channels, and the indexing of their pixels.

The observations are a swath or a table, as checked by `retrievals.estimators.tb_dataset`.
"""

from collections.abc import Hashable, Sequence

import numpy as np
import xarray as xr

from instruments import Radiometer
from instruments.catalog import IMAGERS, is_boosted
from instruments.io import identify_imager
from radtran import InputError
from radtran.core import Quality, require_kind, warn
from radtran.operators import is_simulated
from retrievals.estimators import viewing
from retrievals.estimators.tb_dataset import (
    inherited_flags,
    pixel_sizes,
    require_same_sensor,
    sensor_name,
)

_EQUIVALENT_FREQUENCY_RATIO = 1.17  # channels within this ratio of frequency count as equivalent


def nominal_radiometer(observed: xr.Dataset, instrument: Radiometer | None = None) -> Radiometer:
    """Return the radiometer of the observations, with all channels at their nominal incidence.

    Without an `instrument`, it is the one that the observations name, or else the one that has
    their channels.
    """
    if instrument is not None:
        require_kind("instrument", instrument, Radiometer, "TMI()")
        require_same_sensor(observed, instrument)
        return instrument
    if (sensor := sensor_name(observed)) not in (None, *IMAGERS):
        raise InputError(f"The observations are from {sensor}; give that as the instrument.")
    imager = IMAGERS[sensor]() if sensor else identify_imager(observed["channel"].values)
    require_same_sensor(observed, imager)
    # The date of a simulated scene says nothing of the orbit.
    is_measured = "incidence" not in observed.coords or not is_simulated(observed["incidence"])
    time = observed.coords.get("time") if is_measured else None
    if is_boosted(imager.name, observed.coords.get("satellite_altitude"), time):
        return type(imager)(boosted=True)  # type: ignore[call-arg]
    return imager


def observing_radiometer(observed: xr.Dataset, instrument: Radiometer | None = None) -> Radiometer:
    """Return the radiometer with only the observed channels, each at its median incidence."""
    instrument = nominal_radiometer(observed, instrument)
    names = observed["tb"].indexes["channel"]
    channels = [channel for channel in instrument.channels if channel.name in names]
    if not channels:
        raise InputError(
            f"The channels {' '.join(map(str, names))} are not those of {instrument.name}."
        )
    if viewing.observed_incidence(observed) is None:
        return instrument.replace(channels=channels)
    nominal = viewing.radiometer_incidence(instrument) or {
        spec.name: float(spec.incidence.median()) for spec in instrument.looks()
    }
    angles = viewing.median_incidence(observed, nominal)
    return at_incidence(instrument, {channel.name: angles[channel.name] for channel in channels})


def at_incidence(instrument: Radiometer, angles: viewing.ByChannel) -> Radiometer:
    """Return the radiometer with only the channels of `angles`, each at that angle in degrees."""
    channels = [
        channel.replace(incidence=f"{angles[channel.name]} deg")
        for channel in instrument.channels
        if channel.name in angles
    ]
    return instrument.replace(channels=channels, incidence=None)


def at_mean_incidence(radiometers: Sequence[Radiometer]) -> Radiometer:
    """Return the first radiometer at the mean incidence of all, for a database of their pixels.

    It warns if they lie further apart than an orbit can explain.
    """
    by_radiometer = [viewing.radiometer_incidence(radiometer) for radiometer in radiometers]
    angles = {
        name: [others[name] for others in by_radiometer if name in others]
        for name in by_radiometer[0]
    }
    if not angles:
        return radiometers[0]
    if (spread := max(np.ptp(values) for values in angles.values())) > viewing.ORBITAL_OFFSET:
        warn(
            f"The database mixes pixels whose incidence differs by {spread:.1f}°, and records the "
            "mean; build one for each incidence."
        )
    means = {name: round(float(np.mean(values)), 2) for name, values in angles.items()}
    return at_incidence(radiometers[0], means)


def incidence_notes(observed: xr.Dataset, assumed: viewing.ByChannel) -> list[str]:
    """Return the note that names the `assumed` incidence, if the observations record none."""
    if not assumed or viewing.observed_incidence(observed) is not None:
        return []
    angles = {name: assumed[name] for name in assumed if name in observed.indexes["channel"]}
    return [
        f"The observations record no incidence, so it is taken to be "
        f"{viewing.describe_angles(angles)}."
    ]


def equivalent_channel(instrument: Radiometer, gigahertz: float, polarization: str) -> str | None:
    """Return the name of the channel that stands in for one of TMI's, such as GMI's 23V for 21V.

    It is None if no channel of that polarisation lies within 17% of the frequency.
    """
    log_ratios = {
        channel.name: abs(np.log(float(channel.frequency) / gigahertz))
        for channel in instrument.channels
        if channel.polarization == polarization
    }
    nearest = min(log_ratios, key=lambda name: log_ratios[name], default=None)
    limit = np.log(_EQUIVALENT_FREQUENCY_RATIO)
    return nearest if nearest is not None and log_ratios[nearest] < limit else None


def nearest_channel(instrument: Radiometer, gigahertz: float) -> str:
    """Return the name of the equivalent V channel, or else of the nearest of any polarisation."""
    nearest = min(instrument.channels, key=lambda c: abs(np.log(float(c.frequency) / gigahertz)))
    return equivalent_channel(instrument, gigahertz, "V") or nearest.name


def align_by_label(array: xr.DataArray, other: xr.Dataset | xr.DataArray) -> xr.DataArray:
    """Select from `array` the labels of `other`, along each dimension where it has them all."""
    for dim in set(array.dims) & set(array.indexes) & set(other.indexes):
        labels, other_labels = array.indexes[dim], other.indexes[dim]
        if not labels.equals(other_labels) and labels.is_unique and other_labels.isin(labels).all():
            array = array.sel({dim: other_labels})
    return array


def flatten_to_pixels(observed: xr.Dataset, array: xr.DataArray | xr.Variable) -> np.ndarray:
    """Broadcast an array to the pixels of the observations, and return it with shape (pixel,)."""
    array = align_by_label(array, observed) if isinstance(array, xr.DataArray) else array
    variable = array.variable if isinstance(array, xr.DataArray) else array
    pixels = pixel_sizes(observed)
    if any(pixels.get(dim) != size for dim, size in variable.sizes.items()):
        name = getattr(array, "name", None) or "An array"
        raise InputError(f"{name} takes one value, or one for each pixel: {pixels}.")
    return variable.set_dims(pixels).values.ravel()


def unflatten_pixels(result: xr.Dataset, pixels: dict[Hashable, int]) -> xr.Dataset:
    """Replace a result's leading flat dimension `pixel` by dimensions of the sizes `pixels`."""

    def unflatten(variable: xr.Variable) -> xr.Variable:
        if variable.dims[:1] != ("pixel",):
            return variable
        values = variable.values.reshape((*pixels.values(), *variable.shape[1:]))
        return xr.Variable((*pixels, *variable.dims[1:]), values, variable.attrs)

    variables, coords = (
        {name: unflatten(group[name].variable) for name in group}
        for group in (result, result.coords)
    )
    return xr.Dataset(variables, coords, result.attrs)


def has_suspect_tb(observed: xr.Dataset) -> xr.Variable:
    """Return whether each pixel is flagged as suspect, or for sun glint or radio interference.

    Lying at the edge of a simulated scene does not count.
    """
    return inherited_flags(observed) & ~int(Quality.SCENE_EDGE) != 0
