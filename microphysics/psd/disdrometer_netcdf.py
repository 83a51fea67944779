"""The reader of disdrometers' netCDF files, such as those of ARM and Cloudnet."""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from microphysics.fall_speed import Atlas73
from microphysics.mass_spectrum import LAMBDA_D0, MonodisperseSpectrum
from microphysics.measures import MU, N0
from microphysics.psd.disdrometer import (
    DISDROMETER_FORMATS,
    DisdrometerRecord,
    Limits,
    limits_in_mm,
    sensor_with_centers,
)
from microphysics.psd.normalized_gamma import normalized_gamma_number_density
from radtran import InputError, Measure
from radtran.core import Array, AssumptionWarning, UnknownFormatError, warn
from radtran.io import find_variable, known_names, netcdf, recognize_name

_DIAMETER = Measure("mm", 0, 200)
_SPEED = Measure("m s-1", 0, 100)
_GAMMA_MEASURES = {
    "normalized_intercept": Measure(N0.unit, N0.low, N0.high),
    "mass_weighted_diameter": Measure("mm", 0.01, 20),
    "gamma_shape": Measure("1", MU.low, 100),
}
_GAMMA_BIN_EDGES = np.linspace(0, 8, 161)  # mm
_RAIN_SPEED_TOLERANCE = 0.5  # of the terminal speed, within which a particle counts as a raindrop


def read_netcdf(source: netcdf.Source, limits: Limits | None, has_area: bool) -> DisdrometerRecord:
    """Read the counts in a file, or else its N(D), or else its fitted gamma distributions.

    Parameters
    ----------
    source : str, path-like or xarray.Dataset
        The file.
    limits : tuple of xarray.DataArray or None
        The limits of the bins in mm, if the user gave them.
    has_area : bool
        Whether the user gave the sampling area. N(D) is preferred to counts of an unknown area.
    """
    with netcdf.open_source(source, decode_timedelta=False) as file:
        counts, density = (find_variable(file, name) for name in ("drop_counts", "number_density"))
        spectra = counts if counts is not None else density
        if spectra is None:
            return _sample_fitted_gamma(file, limits)
        size_dim, limits = _bins(file, spectra, limits)
        centers = (limits[0].values + limits[1].values) / 2
        area = _area(file, size_dim, centers)
        if counts is None or (density is not None and area is None and not has_area):
            assert density is not None
            return DisdrometerRecord(_by_spectrum(file, density, size_dim), True, limits)
        speed = None
        if (speeds := _speed_classes(file, counts, size_dim)) is not None:
            label = netcdf.source_name(source)
            counts = _with_true_axes(counts.load(), size_dim, centers, speeds, label)
            weighted = (counts * speeds).sum(speeds.dims)
            counts = counts.sum(speeds.dims, min_count=1)
            speed = _by_spectrum(file, weighted / counts.where(counts > 0), size_dim)
        counts = _by_spectrum(file, counts, size_dim).assign_attrs(units="1")
        return DisdrometerRecord(counts, False, limits, area, _interval(file, size_dim), speed)


def _bins(
    file: xr.Dataset, spectra: xr.DataArray, limits: Limits | None
) -> tuple[Hashable, Limits]:
    """Return the dimension of the bins, and their limits: the user's, or else the file's."""
    diameter = find_variable(file, "diameter")
    if diameter is None or diameter.ndim != 1 or diameter.dims[0] not in spectra.dims:
        if limits is None or not spectra.ndim:
            raise InputError(
                f"has no diameters for {spectra.name} ({known_names('diameter')}); give limits."
            )
        return spectra.dims[-1], limits
    size_dim = diameter.dims[0]
    if limits is not None:
        return size_dim, limits
    centers = _in_mm(diameter, diameter)
    bounds = file.get(diameter.attrs.get("bounds", ""), find_variable(file, "diameter_bounds"))
    if bounds is not None:
        pairs = _in_mm(bounds.transpose(size_dim, ...), diameter)
        return size_dim, limits_in_mm(pairs.min(axis=1), pairs.max(axis=1))
    if (width := find_variable(file, "diameter_width")) is not None:
        widths = _in_mm(width, diameter)
    elif sensor := sensor_with_centers(centers):
        return size_dim, sensor.limits
    elif centers.size > 1 and np.allclose(np.diff(centers), centers[1] - centers[0], rtol=1e-3):
        widths = centers[1] - centers[0]
    else:
        raise InputError(f"has uneven bins in {diameter.name}, but not their widths; give limits.")
    return size_dim, limits_in_mm(np.maximum(centers - widths / 2, 0), centers + widths / 2)


def _in_mm(variable: xr.DataArray, diameter: xr.DataArray) -> Array:
    """Convert sizes to mm. As CF says of bounds, they have the diameter's unit if they lack one."""
    attrs = {key: v.attrs[key] for v in (diameter, variable) for key in v.attrs if key == "units"}
    return _DIAMETER.take(xr.DataArray(variable.values, attrs=attrs), str(variable.name)).values


def _area(file: xr.Dataset, size_dim: Hashable, centers: Array) -> xr.DataArray | None:
    """Return the file's sampling area, or else that of the sensor which has these bins."""
    area = find_variable(file, "sampling_area")
    if area is not None and set(area.dims) <= {size_dim}:
        return xr.DataArray(area.values, dims=("bin",)[: area.ndim], attrs=area.attrs)
    sensor = sensor_with_centers(centers)
    return sensor.area if sensor else None


def _interval(file: xr.Dataset, size_dim: Hashable) -> xr.DataArray | str | None:
    """Return the sampling interval that a variable or a global attribute states."""
    interval = find_variable(file, "sampling_interval")
    if interval is not None and size_dim not in interval.dims and interval.ndim <= 1:
        values, attrs = interval.values, interval.attrs
        if values.dtype.kind == "m":
            values, attrs = values / np.timedelta64(1, "s"), {"units": "s"}
        return xr.DataArray(values, dims=("spectrum",)[: interval.ndim], attrs=attrs)
    for name, text in file.attrs.items():
        words = str(text).split()
        is_duration = len(words) == 2 and words[0].replace(".", "").isdigit()
        if is_duration and recognize_name(name, ["sampling_interval"]):
            return str(text)
    return None


def _speed_classes(
    file: xr.Dataset, counts: xr.DataArray, size_dim: Hashable
) -> xr.DataArray | None:
    """Return the speeds in m s⁻¹ by which the counts are classed, or None if they are not."""
    for dim in counts.dims:
        speeds = find_variable(file, "fall_speed", dims=[dim])
        if speeds is None and _SPEED.accepts(str(counts[dim].attrs.get("units", "1"))):
            speeds = counts[dim]
        if dim != size_dim and speeds is not None and speeds.ndim == 1:
            return _SPEED.take(xr.DataArray(speeds.variable.to_base_variable()), str(dim))
    return None


def _with_true_axes(
    counts: xr.DataArray, size_dim: Hashable, centers: Array, speeds: xr.DataArray, label: str
) -> xr.DataArray:
    """Exchange the axes of size and speed of a square matrix, if the particles show it is needed.

    A Parsivel sends its 32 × 32 counts speed by speed, and some files label them the other way.
    It never uses its two smallest sizes, and raindrops fall at about their terminal speed.
    """
    counts = counts.transpose(..., size_dim, *speeds.dims)
    total = np.nansum(counts.values.reshape(-1, *counts.shape[-2:]), axis=0)
    if total.shape != (32, 32) or not total.any():
        return counts
    terminal = Atlas73().sea_level_speed(MonodisperseSpectrum(centers))[:, np.newaxis]
    is_raindrop = abs(speeds.values - terminal) < _RAIN_SPEED_TOLERANCE * terminal
    is_possible = [not matrix[:2].any() for matrix in (total, total.T)]
    is_rain = [matrix[is_raindrop].sum() > total.sum() / 2 for matrix in (total, total.T)]
    as_labeled, exchanged = is_possible if sum(is_possible) == 1 else is_rain
    if exchanged and not as_labeled:
        warn(
            f"{label}: the axes of size and speed in {counts.name} are mislabelled, as its "
            "particles show, and were exchanged.",
            AssumptionWarning,
        )
        return counts.copy(data=counts.values.swapaxes(-1, -2))
    if not as_labeled:
        warn(
            f"{label}: some files mislabel the axes of size and speed in {counts.name}, and these "
            "particles do not show if this one does. They are taken as labelled; otherwise "
            "exchange them, and pass the Dataset.",
            AssumptionWarning,
        )
    return counts


def _by_spectrum(
    file: xr.Dataset, variable: xr.DataArray, size_dim: Hashable | None = None
) -> xr.DataArray:
    """Load a variable as (spectrum, bin), or as (spectrum,), with any time as a coordinate."""
    row_dims = [dim for dim in variable.dims if dim != size_dim]
    if len(row_dims) > 1:
        raise InputError(
            f"{variable.name} has the dimensions {', '.join(map(str, variable.dims))}; select one "
            "series of spectra, and pass the Dataset."
        )
    values = variable.transpose(*row_dims, ...).values
    values = values if row_dims else values[np.newaxis]
    attrs = {
        k: v for k, v in variable.attrs.items() if k in ("units", "missing_value", "_FillValue")
    }
    spectra = xr.DataArray(values, dims=("spectrum", "bin")[: values.ndim], attrs=attrs)
    time = find_variable(file, "time", dims=row_dims)
    if time is None or time.dtype.kind != "M" or time.size != len(values):
        return spectra
    # Hours in single precision are some milliseconds off.
    seconds = (time.values.ravel() + np.timedelta64(500, "ms")).astype("datetime64[s]")
    return spectra.assign_coords(time=("spectrum", seconds))


def _sample_fitted_gamma(file: xr.Dataset, limits: Limits | None) -> DisdrometerRecord:
    """Evaluate the normalised gamma distributions of a file's Nw, Dm and μ at the bins' centres."""
    parameters = []
    for name, measure in _GAMMA_MEASURES.items():
        if (variable := find_variable(file, name)) is None:
            raise UnknownFormatError(
                f"holds no drop spectra, which are in variables such as "
                f"{known_names('drop_counts')}. The formats that are read are "
                f"{DISDROMETER_FORMATS}."
            )
        parameters.append(measure.take(_by_spectrum(file, variable), str(variable.name)))
    nw, dm, mu = (parameter.values[:, np.newaxis] for parameter in parameters)
    # Nw is normalised by Dm = (4 + μ) / Λ, and N0* by D0 = (3.67 + μ) / Λ, for the same content.
    d0 = dm * (LAMBDA_D0 + mu) / (4 + mu)
    n0 = nw * (dm / 4 * LAMBDA_D0 / d0) ** 4
    limits = limits or limits_in_mm(_GAMMA_BIN_EDGES[:-1], _GAMMA_BIN_EDGES[1:])
    centers = (limits[0].values + limits[1].values) / 2
    density = normalized_gamma_number_density(centers, n0, d0, mu)
    spectra = xr.DataArray(
        density, parameters[0].coords, ("spectrum", "bin"), attrs={"units": "m-4"}
    )
    return DisdrometerRecord(spectra, True, limits)
