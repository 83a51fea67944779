"""Binned size distributions: measured spectra, or those of a bin microphysics model."""

import dataclasses
import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from os import PathLike
from typing import Any, Self, cast

import numpy as np
import xarray as xr

from microphysics.fall_speed import Atlas73, FallSpeed
from microphysics.mass_law import MassLaw
from microphysics.mass_spectrum import BinnedSpectrum, MonodisperseSpectrum
from microphysics.measures import AIR_DENSITY, SEA_LEVEL_AIR
from microphysics.psd.base import SizeDistribution
from microphysics.psd.disdrometer import DisdrometerRecord, Limits, sensor_named
from microphysics.psd.disdrometer_netcdf import read_netcdf
from microphysics.psd.disdrometer_text import read_limits, read_text
from microphysics.psd.method_of_moments import fit_gamma_to_moments
from microphysics.psd.normalized_gamma import NormalizedGamma
from microphysics.psd.size_dimension import check_size_dimensions, is_size_dimension
from radtran import InputError, Measure, Parameter
from radtran.core import (
    Array,
    AssumptionWarning,
    Layout,
    Quantity,
    counting_bad_values,
    describe,
    fields_of,
    prefix_errors_with,
    require_kind,
    split_unit,
    warn,
)
from radtran.io import netcdf
from radtran.numerics import Values

_BIN_LIMIT = Measure("mm", 0, 200)
_NUMBER_DENSITY = Measure(
    "m-4", 0, 1e22, "layer", "It is a number per volume and per unit of diameter."
)
_CONCENTRATION = dataclasses.replace(_NUMBER_DENSITY, unit="m-3")
_COUNT = Measure("1", 0, 1e12, hint="Counts cannot be negative.")
_AREA, _INTERVAL = Measure("m2", 1e-4, 10), Measure("s", 0.1, 1e8)
_RAINDROP_SPEED = Atlas73()


class Binned(SizeDistribution):
    """A size distribution given as the number of particles in each bin of diameter.

    It fixes the amount of its species. The particles of a bin have the diameter of its centre, and
    the ``max_diameter`` of the species does not apply.

    Parameters
    ----------
    number_density : quantity
        N(D) in a unit such as m⁻⁴, or the number concentration of each bin in one such as m⁻³,
        along a dimension ``bin``, or along that of the limits. It may vary by column and layer. A
        plain array is (bin,) or (spectrum, bin).
    lower : quantity
        The lower limits of the bins, (bin,), in increasing order. Without `upper`, it holds all
        their edges, and so one value more.
    upper : quantity, optional
        The upper limits of the bins, (bin,).

    Examples
    --------
    >>> import rainscene as rs
    >>> dsd = rs.Binned([800, 100] * rs.units("m^-3"), [0.5, 1.5, 2.5] * rs.units.mm)
    >>> round(float(rs.Rain(psd=dsd).bulk().reflectivity), 2)  # 800 × 1⁶ + 100 × 2⁶, in dBZ
    38.57
    """

    number_density: Parameter = Parameter(_NUMBER_DENSITY)
    lower: Parameter = Parameter(_BIN_LIMIT)
    upper: Parameter = Parameter(_BIN_LIMIT)

    def __init__(
        self, number_density: Quantity, lower: Quantity, upper: Quantity | None = None
    ) -> None:
        limit_dims = _named_dimensions(lower, upper)
        lower, upper = _check_bin_limits(lower, upper)
        numbers = _label_bin_dimension(
            number_density, "Binned.number_density", lower.size, limit_dims
        )
        if _CONCENTRATION.accepts(numbers.attrs.get("units", "1")):
            per_bin = _CONCENTRATION.take(numbers, "Binned.number_density")
            numbers = (1000 * per_bin / (upper - lower)).assign_attrs(units="m-4")
        self.set_field("number_density", numbers)
        self.set_field("lower", lower)
        self.set_field("upper", upper)
        self.__dict__["_limit_dims"] = limit_dims

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some arguments changed, which is built and checked like a new one.

        :meta private:
        """
        fields = fields_of(self)
        if unknown := [name for name in changes if name not in fields]:
            super().replace(**{unknown[0]: None})  # refuses it as any part does
        return type(self)(**fields | changes)

    def check_species(self, label: str, arrays: Mapping[str, xr.DataArray]) -> None:
        """Refuse a parameter of the species that varies from bin to bin.

        :meta private:
        """
        check_size_dimensions(label, arrays, self.lower.size, self.__dict__.get("_limit_dims", ()))

    @classmethod
    def from_counts(
        cls,
        counts: Quantity,
        lower: Quantity,
        upper: Quantity | None = None,
        *,
        area: Quantity,
        interval: Quantity,
        fall_speed: FallSpeed = _RAINDROP_SPEED,
        air_density: Quantity = SEA_LEVEL_AIR,
        temperature: Quantity | None = None,
    ) -> Self:
        r"""Build the distribution from the drop counts of a disdrometer.

        .. math:: N(D) = \frac{n}{A \, \Delta t \, v(D) \, \Delta D}

        Here n is the count in a bin of centre D and width ΔD, A the sampling area, Δt the sampling
        interval and v the fall speed.

        Parameters
        ----------
        counts : array_like or xarray.DataArray
            The number of drops along a dimension ``bin``. A plain array is (bin,) or
            (spectrum, bin).
        lower, upper : quantity
            The limits of the bins, as for `Binned`; `upper` is optional.
        area : quantity
            The sampling area, such as "50 cm^2". It may vary along ``bin``, as that of an optical
            sensor does.
        interval : quantity
            The sampling interval, such as "1 min".
        fall_speed : FallSpeed, optional
            The law of the particles' fall speed; by default that of raindrops. For snow, it may be
            the ``fall_speed`` of a species, or `HeymsfieldWestbrook10` with a mass and an area.
        air_density : quantity, optional
            The density of the air at the sensor; by default that at sea level.
        temperature : quantity, optional
            The temperature of the air, for a fall speed that depends on it.

        Returns
        -------
        Binned
            The distribution, whose ``number_density`` is in m⁻⁴ on the dimensions of the arguments.

        Raises
        ------
        InputError
            If drops were counted in a bin for which the fall speed is zero.
        """
        require_kind("fall_speed", fall_speed, FallSpeed, "Atlas73()")
        limit_dims = _named_dimensions(lower, upper)
        lower, upper = _check_bin_limits(lower, upper)
        counts = _label_bin_dimension(counts, "counts", lower.size, limit_dims)
        area = _label_bin_dimension(area, "area", lower.size, limit_dims, column_dims=counts.dims)
        inputs = {
            "counts": _COUNT.take(counts, "counts"),
            "area": _AREA.take(area, "area"),
            "interval": _INTERVAL.take(interval, "interval"),
            "air_density": AIR_DENSITY.take(air_density, "air_density"),
        }
        Layout(inputs)
        center = (lower + upper) / 2
        speed = fall_speed.evaluate(center, inputs["air_density"], temperature)
        Layout(inputs | {"fall_speed": speed})
        if (is_suspended := (speed == 0) & (inputs["counts"] > 0)).any():
            raise InputError(
                f"counts has drops of {float(center.where(is_suspended).min()):g} mm, which "
                f"{fall_speed!r} does not let fall; leave out that bin or give another fall_speed."
            )
        sample_volume = inputs["area"] * inputs["interval"] * speed.where(speed != 0, 1)
        binned = cls((inputs["counts"] / sample_volume).assign_attrs(units="m-3"), lower, upper)
        binned.__dict__["_limit_dims"] = limit_dims
        return binned

    @classmethod
    def from_disdrometer(
        cls,
        path: str | PathLike[str] | xr.Dataset,
        limits: str | PathLike[str] | tuple[Quantity, Quantity] | Quantity | None = None,
        *,
        sensor: str | None = None,
        columns: Sequence[str] | Sequence[int] | slice | None = None,
        **options: Any,
    ) -> Self:
        """Read the spectra of a disdrometer from text or netCDF.

        A text table has a row for each spectrum and a column of counts for each bin. The files of
        the RD-80's software, of NASA's APUs, of ARM and of Cloudnet need no other argument. An
        argument that is given takes the place of what the file states.

        Parameters
        ----------
        path : str, path-like or xarray.Dataset
            The file, or an open netCDF file.
        limits : str, path-like, quantity or tuple of quantity, optional
            The edges of the bins, their limits as (lower, upper), or a file that holds those as
            two rows or two columns. That file is in mm, unless its heading states another unit.
        sensor : {"RD-80", "Parsivel", "APU"}, optional
            The instrument, which gives the limits of the bins and the sampling area.
        columns : sequence of str, sequence of int or slice, optional
            The columns of a text table that hold the counts, by heading or by position from 0. By
            default they are those with numbered headings, such as ``n1`` to ``n20``, or else all
            that follow a time or a label.
        **options : dict
            The keyword arguments of `from_counts`, such as ``area`` and ``interval``.

        Returns
        -------
        Binned
            The distribution, whose ``number_density`` is in m⁻⁴ on (spectrum, bin), with the
            coordinate ``time`` if the file has times. Fitted gamma distributions are evaluated on
            `limits`, by default on bins of 0.05 mm up to 8 mm.

        Raises
        ------
        UnknownFormatError
            If the file holds no drop spectra.
        InputError
            If neither the file nor the arguments give the limits, the area or the interval.

        Warns
        -----
        AssumptionWarning
            If the interval is inferred from the times, the sensor from the layout of a table, or
            the order of the axes of size and speed from the particles; or if the measured speeds
            are not those of rain.
        BadValuesWarning
            If a few cells are not counts. Their spectra are NaN.
        """
        options = {name: value for name, value in options.items() if value is not None}
        known = None if sensor is None else sensor_named(sensor)
        bins: Limits | None = known.limits if known else None
        limit_dims: tuple[Hashable, ...] = ()
        if isinstance(limits, str | PathLike):
            bins = _read_bin_limits(limits)
        elif limits is not None:
            is_pair = isinstance(limits, tuple | list) and len(limits) == 2
            lower, upper = cast(Any, limits if is_pair else (limits, None))
            bins, limit_dims = _check_bin_limits(lower, upper), _named_dimensions(lower, upper)
            if "area" in options:
                area = options["area"]
                options["area"] = _label_bin_dimension(area, "area", bins[0].size, limit_dims, ())
        source = netcdf.source_name(path)
        with counting_bad_values(source):
            if not (isinstance(path, xr.Dataset) or netcdf.is_netcdf(path)):
                record = read_text(path, bins[0].size if bins else None, columns)
            elif columns is None:
                record = read_netcdf(path, bins, bool(known) or "area" in options)
            else:
                raise InputError(f"{source}: is netCDF, which has no columns; leave them out.")
            record.limits = bins or record.limits
            record.area = known.area if known else record.area
            binned = cls._from_record(record, options, source)
        binned.__dict__["_limit_dims"] = limit_dims
        return binned

    @classmethod
    def _from_record(cls, record: DisdrometerRecord, options: dict[str, Any], source: str) -> Self:
        """Build the distribution from what a file holds, and the user's `options`."""
        with prefix_errors_with(source):
            if record.limits is None:
                raise InputError("does not state the limits of its bins; give limits or sensor.")
            lower, upper = _check_bin_limits(*record.limits)
            if (bin_count := record.spectra.sizes["bin"]) != lower.size:
                raise InputError(f"has {bin_count} bins, and the limits are those of {lower.size}.")
            if record.is_density:
                if options:
                    warn(f"{source}: holds N(D) and not counts, so leave out {', '.join(options)}.")
                return cls(record.spectra, lower, upper)
            options = _sampling_options(record, options, source)
        if record.measured_speed is not None and "fall_speed" not in options:
            _warn_of_slow_particles(record.spectra, record.measured_speed, lower, upper, source)
        return cls.from_counts(record.spectra, lower, upper, **options)

    def fit(self) -> NormalizedGamma:
        """Fit a normalised gamma distribution to each spectrum, by the method of moments.

        The fit matches the third, fourth and sixth moments, so it keeps the water content and the
        reflectivity factor. Spectra on layers share one μ in each column, which is the
        mass-weighted mean of theirs.

        Particles of mass a Dᵇ have a content in proportion to the moment of order b, and a
        reflectivity factor to that of order 2b. For snow, with b near 2, the fit therefore keeps
        the reflectivity closely, and the content less so.

        Returns
        -------
        NormalizedGamma
            The distribution, with ``n0`` in m⁻⁴, ``d0`` in mm and ``mu`` on the dimensions of the
            spectra. An empty spectrum gives NaN.

        Warns
        -----
        InputWarning
            If a spectrum needs a μ outside −2 to 30. Its μ is set to the nearer limit.
        """
        center, width = (self.lower + self.upper) / 2, self.upper - self.lower
        moments = [xr.dot(self.number_density, width * center**n, dim="bin") for n in (3, 4, 6)]
        return fit_gamma_to_moments(*moments)

    @property
    def fixes_content(self) -> bool:
        """Always true, since the numbers in the bins determine the water content.

        :meta private:
        """
        return True

    def water_content(self, density: Array, values: Values) -> Array:
        """Compute the water content from the third moment.

        :meta private:
        """
        return math.pi / 6 * 1e-9 * density * self._third_moments(values).sum(axis=0)

    def mass_spectrum(
        self, content: Array, density: Array, values: Values, max_diameter: float
    ) -> BinnedSpectrum:
        """Return the fraction of the mass in each bin, whatever the content.

        :meta private:
        """
        third_moments = self._third_moments(values)
        total = third_moments.sum(axis=0)
        return BinnedSpectrum(
            self.lower.values, self.upper.values, third_moments / np.where(total > 0, total, 1)
        )

    def spectrum_for_mass_law(
        self, content: Array, law: MassLaw, values: Values, max_diameter: float
    ) -> BinnedSpectrum:
        """Return the `mass_spectrum`, which does not depend on the density.

        :meta private:
        """
        return self.mass_spectrum(content, law.density_at_1_mm, values, max_diameter)

    def _third_moments(self, values: Values) -> Array:
        """Return ∫ D³ N dD over each bin, in mm⁴ m⁻⁴."""
        lower, upper = self.lower.values, self.upper.values
        factors = (upper - lower) * ((lower + upper) / 2) ** 3
        return np.array([factor * values[f"bin_{n}"] for n, factor in enumerate(factors)])

    def collect_arrays(self) -> dict[str, xr.DataArray]:
        """Return an array for each bin, so that ``bin`` is not taken for a dimension of columns.

        :meta private:
        """
        return {f"bin_{n}": self.number_density.isel(bin=n) for n in range(self.lower.size)}

    def repr_arguments(self) -> list[str]:
        """Return the number density and the range of diameters, as they are printed.

        :meta private:
        """
        span = f"{float(self.lower[0]):g} to {float(self.upper[-1]):g} mm"
        return [f"number_density={describe(self.number_density)}", span]


def _interval_from_times(spectra: xr.DataArray, source: str) -> str:
    """Return the commonest step between the times of spectra, and warn that it was assumed."""
    times = spectra.coords["time"].values if "time" in spectra.coords else np.empty(0, "M8[s]")
    steps = np.diff(np.unique(times[~np.isnat(times)])) / np.timedelta64(1, "s")
    if not steps.size:
        raise InputError('does not state its sampling interval; give one, as in interval="1 min".')
    values, frequencies = np.unique(steps, return_counts=True)
    interval = f"{values[frequencies.argmax()]:g} s"
    warn(
        f"{source}: does not state its sampling interval, so the commonest step between its times "
        f"is used, {interval}. State it as interval.",
        AssumptionWarning,
    )
    return interval


def _sampling_options(
    record: DisdrometerRecord, options: dict[str, Any], source: str
) -> dict[str, Any]:
    """Return the arguments of `Binned.from_counts`: the user's, and else those of the file."""
    if "interval" in options and record.interval is not None:
        stated, own = (
            _INTERVAL.take(x, "interval") for x in (options["interval"], record.interval)
        )
        if stated.size == 1 and (abs(own / stated - 1) > 0.05).any():
            warn(
                f"{source}: states sampling intervals other than the {float(stated):g} s that was "
                "given, and is used. Leave out interval to use the file's."
            )
    options = {"area": record.area, "interval": record.interval} | options
    if options["area"] is None:
        raise InputError('does not state its sampling area; give one, as in area="50 cm^2".')
    if options["interval"] is None:
        options["interval"] = _interval_from_times(record.spectra, source)
    return options


def _warn_of_slow_particles(
    counts: xr.DataArray, speed: xr.DataArray, lower: xr.DataArray, upper: xr.DataArray, source: str
) -> None:
    """Warn if over a tenth of the particles' volume fell at under half the speed of raindrops."""
    center = (lower + upper) / 2
    rain_speed = _RAINDROP_SPEED.sea_level_speed(MonodisperseSpectrum(center.values))
    volume = counts * center**3
    is_slow = speed < center.copy(data=rain_speed / 2)
    if volume.where(is_slow).sum() > 0.1 * volume.sum():
        warn(
            f"{source}: many particles fell far more slowly than raindrops, as snow does, but N(D) "
            "is computed with the speed of raindrops. State their fall_speed.",
            AssumptionWarning,
        )


def _read_bin_limits(path: str | PathLike[str]) -> tuple[xr.DataArray, xr.DataArray]:
    lower, upper = read_limits(path)
    with prefix_errors_with(path):
        return _check_bin_limits(lower, upper)


def _check_bin_limits(lower: Quantity, upper: Quantity | None) -> tuple[xr.DataArray, xr.DataArray]:
    """Return the lower and upper limits in mm along ``bin``, from limits or from edges."""

    def check_limits(value: Quantity, label: str) -> xr.DataArray:
        limits = _BIN_LIMIT.take(value, label).values
        if limits.ndim != 1:
            raise InputError(f"{label} must be one list of diameters, the same for every spectrum.")
        return xr.DataArray(limits, dims="bin", attrs={"units": "mm"})

    low = check_limits(lower, "Binned.lower")
    low, high = (low[:-1], low[1:]) if upper is None else (low, check_limits(upper, "Binned.upper"))
    is_increasing = low.size == high.size > 0 and (low < high).all() and (np.diff(low) > 0).all()
    if not is_increasing:
        raise InputError(
            f"Binned.lower={low.values} and upper={high.values} mm are not the limits of bins; "
            "give as many of each, increasing, with each lower limit below its upper."
        )
    return low, high


def _named_dimensions(*limits: Quantity | None) -> tuple[Hashable, ...]:
    """Return the dimensions of those limits that are DataArrays, but for xarray's default name."""
    arrays = [limit for limit in limits if isinstance(limit, xr.DataArray)]
    return tuple(dim for array in arrays for dim in array.dims if dim != "dim_0")


def _label_bin_dimension(
    value: Quantity,
    label: str,
    bin_count: int,
    limit_dims: Collection[Hashable],
    column_dims: Collection[Hashable] | None = None,
) -> Any:
    """Give a value the dimension ``bin``, without a coordinate: the limits identify the bins.

    A dimension of the limits, or another of sizes, is renamed. With `column_dims`, which are never
    renamed, the value need not vary by bin.
    """
    allow_scalar = column_dims is not None
    if not isinstance(value, xr.DataArray):
        magnitude, unit = split_unit(value, label)
        if allow_scalar and np.ndim(magnitude) == 0:
            return value
        dims = {1: ("bin",), 2: ("spectrum", "bin")}.get(np.ndim(magnitude))
        value = xr.DataArray(magnitude, dims=dims, attrs={} if unit is None else {"units": unit})
    elif hasattr(value.data, "magnitude"):
        magnitude, unit = split_unit(value, label)
        value = value.copy(data=magnitude).assign_attrs(units=unit)
    size_dims = [
        dim
        for dim, size in value.sizes.items()
        if size == bin_count
        and dim not in (column_dims or ())
        and (dim in limit_dims or is_size_dimension(dim))
    ]
    if "bin" not in value.dims and len(size_dims) == 1:
        value = value.rename({size_dims[0]: "bin"})
    if value.sizes.get("bin", bin_count if allow_scalar else 0) != bin_count:
        raise InputError(
            f"{label} has the dimensions {dict(value.sizes)}; it needs one named 'bin', "
            f"with a value for each of the {bin_count} bins."
        )
    return value.drop_vars([name for name in value.coords if "bin" in value[name].dims])
