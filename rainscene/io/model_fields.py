"""The fields of a weather model's file, by the quantities of `radtran.io.names`."""

import dataclasses
import functools
from collections.abc import Hashable, Iterable

import numpy as np
import xarray as xr

from radtran import InputError, Measure
from radtran.atmosphere import LEVEL_MEASURES, check_relative_humidity
from radtran.core import (
    FREEZING,
    MIXING_RATIO,
    SURFACE_TEMPERATURE,
    WIND_SPEED,
    Array,
    fills_to_nan,
)
from radtran.gas import humidity
from radtran.io import find_variable, known_names
from rainscene.io.gaps import Gaps

SPECIES_QUANTITIES = {
    "cloud_water": "cloud_mixing_ratio",
    "rain": "rain_mixing_ratio",
    "cloud_ice": "ice_mixing_ratio",
    "snow": "snow_mixing_ratio",
    "graupel": "graupel_mixing_ratio",
    "hail": "hail_mixing_ratio",
}
"""The quantity that holds each species, as a mass per mass of moist air."""

# The limits allow for the rounding of fields that are packed into 16 bits.
_FRACTION = Measure("1", 0, 1.001, slack=1e-3)
_WIND_COMPONENT = dataclasses.replace(WIND_SPEED, low=-WIND_SPEED.high)
SURFACE_MEASURES = {
    "surface_pressure": LEVEL_MEASURES["surface_pressure"],
    "sea_level_pressure": dataclasses.replace(LEVEL_MEASURES["surface_pressure"], low=80_000),
    "surface_height": LEVEL_MEASURES["surface_height"],
    "surface_geopotential": Measure("m2 s-2", -10_000, 90_000),
    "land_fraction": _FRACTION,
    "sea_ice_fraction": _FRACTION,
    "sea_surface_temperature": Measure("K", 250, 320, hint=SURFACE_TEMPERATURE.hint),
    "surface_temperature": SURFACE_TEMPERATURE,
    "temperature_2m": SURFACE_TEMPERATURE,
    "eastward_wind_10m": _WIND_COMPONENT,
    "northward_wind_10m": _WIND_COMPONENT,
    "wind_speed": WIND_SPEED,
}
"""The unit and the range of each surface field that is read."""

_AT_SEA = "sea_surface_temperature", "sea_ice_fraction"  # which are missing over land
_CONTENT = dataclasses.replace(MIXING_RATIO, slack=1e-6)
_MEASURES = LEVEL_MEASURES | dict.fromkeys(SPECIES_QUANTITIES.values(), _CONTENT)
_MIXED_PHASE_RANGE = 23.0  # K below freezing, over which ECMWF's saturation turns to that of ice


class LevelFields:
    """The fields on a model's levels, as checked arrays (level, ...).

    Parameters
    ----------
    dataset : xarray.Dataset
        The open file.
    level_dim : str
        The dimension of the levels.
    columns : xarray.DataArray
        An array with the dimensions of the columns.

    Attributes
    ----------
    gaps : Gaps
        The missing values of the fields that have been read.
    """

    def __init__(self, dataset: xr.Dataset, level_dim: Hashable, columns: xr.DataArray) -> None:
        self._dataset, self._level_dim = dataset, level_dim
        self._sizes = {level_dim: dataset.sizes[level_dim], **columns.sizes}
        self.gaps = Gaps(columns.shape)

    def find(self, quantity: str) -> xr.DataArray | None:
        """Return the variable that holds a quantity on the levels, unread, or None."""
        return find_variable(self._dataset, quantity, dims=[str(self._level_dim)])

    def get(self, quantity: str) -> Array | None:
        """Read a quantity in its standard unit, or return None if the file lacks it."""
        field = self.find(quantity)
        return None if field is None else self.read(field, _MEASURES[quantity])

    def read(self, field: xr.DataArray, measure: Measure) -> Array:
        """Read a variable on the levels in the unit of a measure."""
        return read_field(field, measure, self._sizes, self.gaps)

    def require(self, quantity: str) -> Array:
        """Read a quantity without which there is no scene."""
        if (values := self.get(quantity)) is None:
            raise InputError(
                f"lacks the {quantity.replace('_', ' ')} on levels, under any of the names "
                f"{known_names(quantity)}; include it in the download or the subset."
            )
        return values

    def vapor_pressure(
        self, temperature: Array, pressure: Array, is_mixed_phase: bool
    ) -> tuple[Array, list[str]]:
        """Return the vapour pressure in Pa, from specific or else relative humidity, and notes.

        Relative humidity is over ice below 0 °C. If it `is_mixed_phase`, as ECMWF's is, it is so
        below −23 °C, with a quadratic transition from liquid water at 0 °C.
        """
        specific = self.get("specific_humidity")
        is_usable = specific is not None and not np.isnan(specific).all()
        if is_usable or (relative := self.get("relative_humidity")) is None:
            specific = self.require("specific_humidity") if specific is None else specific
            kind = "specific_humidity"
            return humidity.vapor_pressure_from_humidity(kind, specific, temperature, pressure), []
        check_relative_humidity(relative, "The relative humidity")
        liquid_share: np.ndarray = 1.0 * (temperature >= FREEZING)
        phase = "over ice below 0 °C"
        if is_mixed_phase:
            liquid_share = np.clip(1 + (temperature - FREEZING) / _MIXED_PHASE_RANGE, 0, 1) ** 2
            phase = "over ice below −23 °C, and over a blend of ice and water up to 0 °C"
        over_ice = humidity.ice_saturation_vapor_pressure(temperature)
        over_water = humidity.saturation_vapor_pressure(temperature)
        saturation = over_ice + liquid_share * (over_water - over_ice)
        return relative * saturation, [f"The vapour is from relative humidity, {phase}."]

    def mass_fractions(self) -> dict[str, Array]:
        """Return the mass per mass of moist air of each species that the file holds."""
        fields = {name: self.get(quantity) for name, quantity in SPECIES_QUANTITIES.items()}
        return {name: values for name, values in fields.items() if values is not None}


def find_surface_fields(dataset: xr.Dataset, *vertical_dims: Hashable) -> dict[str, xr.DataArray]:
    """Return the variables without a vertical dimension that describe the surface, unread."""
    dataset = dataset.drop_dims([dim for dim in vertical_dims if dim in dataset.dims])
    fields = {quantity: find_variable(dataset, quantity) for quantity in SURFACE_MEASURES}
    if fields["surface_geopotential"] is None:
        fields["surface_geopotential"] = find_variable(dataset, "geopotential")
    return {quantity: field for quantity, field in fields.items() if field is not None}


def read_surface_fields(
    fields: Iterable[tuple[str, xr.DataArray]], columns: xr.DataArray, gaps: Gaps
) -> dict[str, Array]:
    """Read surface fields, by their quantities, in the shape of the columns."""
    sizes = dict(columns.sizes)
    return {
        name: read_field(field, SURFACE_MEASURES[name], sizes, None if name in _AT_SEA else gaps)
        for name, field in fields
    }


def read_field(
    field: xr.DataArray, measure: Measure, sizes: dict[Hashable, int], gaps: Gaps | None = None
) -> Array:
    """Read a field, check it, count its `gaps`, and broadcast it to `sizes`.

    A field without units, as arithmetic in xarray leaves it, has those of the format, which are
    the measure's.
    """
    unit = str(field.attrs.get("units") or measure.unit)
    variable = field.variable.to_base_variable().compute()
    if "expver" in variable.dims:  # each time has values in either ERA5 or its preliminary ERA5T
        versions = (variable.isel(expver=n) for n in range(variable.sizes["expver"]))
        variable = functools.reduce(xr.Variable.fillna, versions)
    variable = variable.squeeze([d for d, n in variable.sizes.items() if n == 1 and d not in sizes])
    for dim, size in variable.sizes.items():
        if size != sizes.get(dim):
            raise InputError(
                f"{field.name} has {size} values along {dim!r}, where the temperature has "
                f"{sizes.get(dim, 'none')}; select those that belong to it."
            )
    values = measure.convert_and_check(variable.values.astype(float), unit, str(field.name))
    if gaps is not None and np.isnan(values).any():
        written = variable.copy(data=fills_to_nan(variable.values))
        gaps.add(str(field.name), written.set_dims(sizes).values)
    return xr.Variable(variable.dims, values).set_dims(sizes).values
