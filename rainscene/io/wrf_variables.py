"""The variables of WRF output, in the package's units and with the vertical axis first."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from radtran import Air, InputError, Measure
from radtran.atmosphere import ADDED_LAYERS, edge_temperatures
from radtran.core import (
    AIR_TEMPERATURE,
    HEIGHT,
    MIXING_RATIO,
    Array,
    are_few,
    cached_property,
    fills_to_nan,
    report_bad_values,
    split_unit,
)
from radtran.gas import humidity
from rainscene.io.gaps import Gaps
from rainscene.io.wrf_layout import WrfLayout, column_coords, scene_dims

# WRF's own constants, with which its variables were made.
_GRAVITY = 9.81  # m s-2
_KAPPA = 2 / 7  # R / c_p of dry air
_VAPOR_TO_DRY = 461.6 / 287  # the ratio of the gas constants
_BASE_THETA = 300.0  # K; T is the potential temperature minus this
_REFERENCE_PRESSURE = 100_000.0  # Pa

_PRESSURE = Measure("Pa", 1e-5, 120_000, hint="It is the sum of P and PB.")
_MAX_PRESSURE_RISE = 1.01  # the ratio of a layer's pressure to that beneath it
_NUMBER = Measure("1", -1e15, 1e15)  # of particles; the schemes clip a negative one
_MAX_UNDERSHOOT = 1e-4  # kg kg-1; advection and assimilation leave negative values of this size
_PACKING_ATTRIBUTES = {"_FillValue", "missing_value", "scale_factor", "add_offset"}


class WrfVariables:
    """A view of WRF output that gives each variable by its name in WRF.

    ``variables["TSK"]`` is an array of floats with NaN for fill values, whose axes are `dims`. The
    class serves the microphysics schemes as their `microphysics.schemes.model_fields.ModelFields`.

    Parameters
    ----------
    dataset : xarray.Dataset
        The open file, decoded or not.
    layout : WrfLayout
        Which of its dimensions is which.

    Attributes
    ----------
    dims : tuple
        The dimensions of the columns, with that of the time steps named ``time``.
    used : set of str
        The mixing ratios that have been read as contents.
    undershoots : dict of str to int
        For each mixing ratio that was read, the number of negative values that were set to zero,
        if any lay beyond rounding error.
    gaps : Gaps
        The missing values of the fields that have been read.
    notes : list of str
        Sentences on what had to be estimated.
    """

    def __init__(self, dataset: xr.Dataset, layout: WrfLayout) -> None:
        self._dataset, self._layout = dataset, layout
        self.dims = tuple(scene_dims(layout).values())
        self.used: set[str] = set()
        self.undershoots: dict[str, int] = {}
        self.gaps = Gaps(tuple(dataset.sizes[dim] for dim in layout.column_dims))
        self.notes: list[str] = []

    def __contains__(self, name: str) -> bool:
        return name in self._dataset.variables

    def __getitem__(self, name: str) -> Array:
        return self._field(name)

    @cached_property
    def coords(self) -> dict[Hashable, Any]:
        """The coordinates ``time``, ``latitude`` and ``longitude``, and the user's own."""
        coords, names = column_coords(self._dataset, self._layout), scene_dims(self._layout)
        for name, wrf_name, direction in (
            ("latitude", "XLAT", "north"),
            ("longitude", "XLONG", "east"),
        ):
            if wrf_name in self and name not in self.dims:
                dims = tuple(dim for dim in names if dim in self._dataset.variables[wrf_name].dims)
                attrs = {"standard_name": name, "units": f"degrees_{direction}"}
                coords[name] = ([names[dim] for dim in dims], self._values(wrf_name, dims), attrs)
        return coords

    @cached_property
    def air(self) -> Air:
        """The air of the model's own layers, from geopotential and potential temperature."""
        pressure = _without_inverted_columns(self._pressure[self._upward])
        vapor = self._mixing_ratio("QVAPOR")
        edges = self._height_edges()
        exner = (pressure / _REFERENCE_PRESSURE) ** _KAPPA
        temperature = AIR_TEMPERATURE.convert_and_check(
            self._potential_temperature(vapor) * exner, "K", "the temperature from T"
        )
        vapor_pressure = humidity.vapor_pressure_from_humidity(
            "mixing_ratio", vapor, temperature, pressure
        )
        vapor_density = humidity.vapor_density_from_pressure(vapor_pressure, temperature)
        return Air(
            edges, edge_temperatures(edges, temperature), temperature, pressure, vapor_density
        )

    @cached_property
    def is_masked(self) -> np.ndarray:
        """Whether each column has neither a pressure nor a humidity in any layer."""
        is_masked = np.asarray(np.isnan(self._pressure).all(axis=0))
        if is_masked.any():
            is_masked &= np.isnan(self._profile("QVAPOR")).all(axis=0)
        return is_masked

    @cached_property
    def temperature(self) -> xr.DataArray:
        """The air temperature in K, padded with zeros above the model's top."""
        return self._padded_profile(self.air.temperature, units="K")

    def content(self, name: str) -> xr.DataArray:
        """Return the mixing ratio `name` as a water content in g m⁻³."""
        self.used.add(name)
        content = 1000 * self._mixing_ratio(name) * self.air.dry_density
        return self._padded_profile(content, units="g m-3")

    def per_volume(self, name: str) -> xr.DataArray:
        """Return `name`, a number or a volume per kg of dry air, as one per m³ of air."""
        return self._padded_profile(self._concentration(name) * self.air.dry_density)

    def as_written(self, name: str) -> xr.DataArray:
        """Return the numbers of the variable `name` without any conversion."""
        return self._padded_profile(self._concentration(name))

    def has_any(self, name: str) -> bool:
        """Return whether the file holds a variable, with a positive value somewhere."""
        return name in self and bool((self._numbers(name).values > 0).any())

    def checked(self, name: str, measure: Measure, values: Array | None = None) -> Array:
        """Return a surface field, or `values` in that variable's unit, in the measure's unit."""
        unit = (split_unit(self._dataset[name], name)[1] or "").strip() or measure.unit
        return measure.convert_and_check(self[name] if values is None else values, unit, name)

    @cached_property
    def _pressure(self) -> Array:
        """The pressure in Pa, in the file's order of layers."""
        dim = self._layout.layer_dim
        if "air_pressure" in self and not ("P" in self and "PB" in self):
            return self.checked("air_pressure", _PRESSURE, self._field("air_pressure", dim))
        return self.checked("P", _PRESSURE, self._field("P", dim) + self._field("PB", dim))

    @cached_property
    def _upward(self) -> slice:
        """The slice that orders the layers from the ground up."""
        return _rising_order(-self._pressure)

    def _potential_temperature(self, vapor: Array) -> Array:
        if "T" not in self and "air_potential_temperature" in self:
            return self._profile("air_potential_temperature")
        if "T" not in self and "THM" in self and "USE_THETA_M" in self._dataset.attrs:
            is_moist = self._dataset.attrs["USE_THETA_M"] == 1
            return (self._profile("THM") + _BASE_THETA) / (1 + _VAPOR_TO_DRY * vapor * is_moist)
        return self._profile("T") + _BASE_THETA

    def _height_edges(self) -> Array:
        """Return the heights of the layers' edges in m, from the ground up."""
        layer_dim, edge_dim, _, _ = self._layout
        has_parts = "PH" in self and "PHB" in self
        if "geopotential" in self and not has_parts:
            height = self._field("geopotential", edge_dim) / _GRAVITY
        elif "geopotential_height" in self and not has_parts:
            height = self.checked(
                "geopotential_height", HEIGHT, self._field("geopotential_height", edge_dim)
            )
        else:
            height = (self._field("PH", edge_dim) + self._field("PHB", edge_dim)) / _GRAVITY
        height = HEIGHT.convert_and_check(height, "m", "the height from PH")[_rising_order(height)]
        if edge_dim == layer_dim:
            return self._restaggered(height)
        if len(height) != len(self._pressure) + 1:
            raise InputError(
                f"has {len(height)} staggered levels for {len(self._pressure)} layers; "
                f"cut {edge_dim} one level higher than {layer_dim}."
            )
        return height

    def _restaggered(self, midpoints: Array) -> Array:
        """Return the edges of which destaggering took the means. The terrain is the lowest."""
        if "HGT" in self:
            edges = _edges_above(self.checked("HGT", HEIGHT), midpoints)
            if not (np.diff(edges, axis=0) <= 0).any():
                return edges
        if len(midpoints) < 3:
            raise InputError("has destaggered heights on under three levels; keep HGT with them.")
        self.notes.append(
            "The heights are destaggered, and HGT is missing or does not fit them, so the layers' "
            "edges and the height of the surface are estimated."
        )
        spacing = np.diff(midpoints, axis=0)
        growth = (spacing[1] / np.where(spacing[0] > 0, spacing[0], np.nan)).clip(0.5, 2)
        lowest = midpoints[:1] - spacing[:1] / (1 + growth)  # exact if the layers thicken steadily
        inner = midpoints[:-1] + spacing / 2
        edges = _edges_above(lowest[0], midpoints)
        interpolated = np.concatenate([lowest, inner, midpoints[-1:] + spacing[-1:] / 2])
        return np.where((np.diff(edges, axis=0) > 0).all(axis=0), edges, interpolated)

    def _padded_profile(self, values: Array, **attrs: str) -> xr.DataArray:
        """Label a field by layer, with zeros in the layers that are added above the model's top."""
        padded = np.concatenate([values, np.zeros((ADDED_LAYERS, *values.shape[1:]))])
        return xr.DataArray(padded, dims=("layer", *self.dims), attrs=attrs)

    def _mixing_ratio(self, name: str) -> Array:
        """Return a mixing ratio in kg kg⁻¹, with its range checked and its undershoots removed."""
        values = self._profile(name)
        if (is_undershoot := (values < -MIXING_RATIO.slack) & (values >= -_MAX_UNDERSHOOT)).any():
            self.undershoots[name] = int(is_undershoot.sum())
            values = np.where(is_undershoot, 0, values)
        return self.checked(name, MIXING_RATIO, values)

    def _concentration(self, name: str) -> Array:
        """Return a number or a volume of particles, which is checked only for overflows."""
        return _NUMBER.convert_and_check(self._profile(name), _NUMBER.unit, name)

    def _profile(self, name: str) -> Array:
        """Return a variable on the layers, from the ground up."""
        return self._field(name, self._layout.layer_dim)[self._upward]

    def _field(self, name: str, *vertical_dim: Hashable) -> Array:
        """Return a variable on the columns, and count its missing values."""
        values = self._values(name, (*vertical_dim, *self._layout.column_dims))
        self.gaps.add(name, values)
        return values

    def _values(self, name: str, dims: tuple[Hashable, ...]) -> Array:
        """Return a variable on exactly these dimensions."""
        variable, vertical = self._numbers(name), set(dims) - set(self._layout.column_dims)
        if not vertical <= set(variable.dims) <= set(dims):
            raise InputError(f"has {name} on {variable.dims}, where {dims} is expected.")
        sizes = {dim: self._dataset.sizes[dim] for dim in dims}
        return fills_to_nan(np.array(variable.set_dims(sizes).values, float))

    def _numbers(self, name: str) -> xr.Variable:
        """Load a variable, unpacked and without pint's units."""
        if name not in self:
            raise InputError(f"lacks the WRF variable {name}; keep it when you subset the file.")
        variable = self._dataset.variables[name]
        if variable.dtype.kind not in "fiub":
            raise InputError(f"has {name} of the type {variable.dtype}, and not as numbers.")
        data = np.asarray(split_unit(xr.DataArray(variable), name)[0])
        packing = {key: variable.attrs[key] for key in _PACKING_ATTRIBUTES & variable.attrs.keys()}
        variable = xr.Variable(variable.dims, data, packing)
        return xr.decode_cf(xr.Dataset({name: variable})).variables[name] if packing else variable


def _rising_order(profiles: Array) -> slice:
    """Return the slice along the first axis that makes most columns rise."""
    is_falling = np.sum(profiles[-1] < profiles[0]) > np.sum(profiles[-1] > profiles[0])
    return slice(None, None, -1 if is_falling else 1)


def _without_inverted_columns(pressure: Array) -> Array:
    """Return the pressures from the ground up, with NaN in a few columns where they rise."""
    is_inverted = (pressure[1:] > _MAX_PRESSURE_RISE * pressure[:-1]).any(axis=0)
    if not (count := is_inverted.sum()) or not are_few(count, is_inverted.size):
        return pressure
    report_bad_values("P", count, "a column's pressure rises with height")
    return np.where(is_inverted, np.nan, pressure)


def _edges_above(surface: Array, midpoints: Array) -> Array:
    """Return the heights of the edges, given the lowest one and the means of each two."""
    edges = [surface]
    for midpoint in midpoints:
        edges.append(2 * midpoint - edges[-1])
    return np.array(edges)
