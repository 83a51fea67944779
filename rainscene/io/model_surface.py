"""The surface under a weather model's columns: the file's, the user's, or a stated default."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from instruments import land_mask
from radtran import InputError
from radtran.atmosphere import Ground, height_from_geopotential
from radtran.core import FREEZING, Array, Quantity
from rainscene.io.model_fields import SURFACE_MEASURES, read_field
from rainscene.io.model_grids import on_columns
from retrievals import SceneAssumptions

_SEA_FREEZING_POINT = 271.35  # K
_FROZEN_SKIN = 270.0  # K; water with a colder skin is under ice
_FROZEN_AIR = 260.0  # K; open water rarely lies under colder air
_MAX_SEA_HEIGHT = 1.0  # m; spectral ripples leave a model's sea a little off zero
_MIN_SEA_PRESSURE = 90_000.0  # Pa; water at a lower pressure is a mountain lake
_COARSE_POINTS = 32  # along each axis, of a first look for the sea


class StatedSurface(NamedTuple):
    """What the user states of the surface, as the arguments of `open_scene`."""

    assumptions: SceneAssumptions = SceneAssumptions()
    surface: str | None = None
    surface_pressure: Quantity | None = None
    surface_height: Quantity | None = None
    land_temperature: Quantity | None = None

    def ground_fields(self, columns: xr.DataArray) -> dict[str, Array]:
        """Return the stated pressure and height in the shape of the columns, where given."""
        fields = {}
        for name in ("surface_pressure", "surface_height"):
            if (value := getattr(self, name)) is None:
                continue
            array = SURFACE_MEASURES[name].take(value, name)
            if array.ndim and not isinstance(value, xr.DataArray):
                raise InputError(f"{name} takes one value, or a DataArray on the columns.")
            if array.ndim:
                array = on_columns(array, columns).rename(name)
            fields[name] = read_field(array, SURFACE_MEASURES[name], dict(columns.sizes))
        return fields


class ModelSurface:
    """The surface of each column, completed where the file and the user say nothing.

    Parameters
    ----------
    fields : mapping of str to numpy.ndarray
        The file's surface fields by quantity, in the shape of the columns.
    stated : StatedSurface
        What the user states, which takes precedence.
    columns : xarray.DataArray
        An array with the dimensions and coordinates of the columns.
    domain : xarray.DataArray, optional
        The same for the whole file, if the columns are only a piece of it.
    cell_width : str, optional
        The width of a grid cell, over which the global land mask is averaged.

    Attributes
    ----------
    defaults : dict of str to str
        A sentence on each default that was used, by the arguments that would replace it.
    """

    def __init__(
        self,
        fields: Mapping[str, Array],
        stated: StatedSurface,
        columns: xr.DataArray,
        *,
        domain: xr.DataArray | None = None,
        cell_width: str | None = None,
    ) -> None:
        self._fields, self._stated, self._columns = dict(fields), stated, columns
        self.defaults: dict[str, str] = {}
        self.notes: list[str] = []
        if "surface_geopotential" in fields and "surface_height" not in fields:
            height = height_from_geopotential(fields["surface_geopotential"])
            self._fields["surface_height"] = height
        self._land_fraction = self._find_land(domain, cell_width)

    @property
    def height(self) -> Array | None:
        """The file's own height of the surface, in m."""
        return self._fields.get("surface_height")

    def ground(self, has_level_heights: bool) -> Ground:
        """Return the ground's pressure and height. A stated one moves the file's ground."""
        stated = self._stated.ground_fields(self._columns)
        pressure, height = self._fields.get("surface_pressure"), self.height
        if stated and pressure is not None and (has_level_heights or height is not None):
            pressure = height = None
        pressure, height = (
            stated.get("surface_pressure", pressure),
            stated.get("surface_height", height),
        )
        sea_level = self._fields.get("sea_level_pressure")
        if pressure is None:
            return Ground(pressure, height, sea_level)
        is_sea = (self._land_fraction <= 0.5) & (pressure > _MIN_SEA_PRESSURE)
        return Ground(pressure, height, sea_level, is_sea)

    def variables(self, air_temperature: Array) -> dict[str, xr.Variable]:
        """Return the surface's variables of Profiles, given the air temperature at the ground."""
        assumptions = self._stated.assumptions
        skin, source = self._fields.get("surface_temperature"), ""
        if skin is None:
            skin, source = self._fields.get("temperature_2m"), "the air at 2 m"
        if skin is None:
            skin, source = air_temperature, "the lowest air"
        sst = self._fields.get("sea_surface_temperature", np.full(skin.shape, np.nan))
        is_land = (self._land_fraction > 0.5) | self._is_ice(skin, sst, is_skin=not source)
        sea_temperature = np.where(np.isnan(sst), np.maximum(skin, _SEA_FREEZING_POINT), sst)
        temperature = np.where(is_land, skin, sea_temperature)
        temperature = np.where(np.isnan(self._land_fraction), np.nan, temperature)

        is_all_stated = assumptions.emissivity is not None and assumptions.sst is not None
        if source and assumptions.sst is None and (~is_land & np.isnan(sst)).any():
            self.defaults["sst"] = (
                f"The sea has the temperature of {source}, and at least {_SEA_FREEZING_POINT:g} K."
            )
        if source and self._stated.land_temperature is None and is_land.any() and not is_all_stated:
            self.defaults["land_temperature"] = f"The land has the temperature of {source}."
        dims = self._columns.dims
        variables = {
            "surface_temperature": xr.Variable(dims, temperature, {"units": "K"}),
            "land_fraction": xr.Variable(dims, is_land, {"units": "1"}),
        }
        if (wind_speed := self._wind_speed()) is not None:
            variables["wind_speed"] = xr.Variable(dims, wind_speed, {"units": "m s-1"})
        elif (
            assumptions.wind_speed is None and assumptions.emissivity is None and not is_land.all()
        ):
            wind = f"{float(assumptions.sea.wind_speed):g} m/s"
            self.defaults["wind_speed"] = f"The surface is sea, under a wind of {wind}."
        return variables

    def _find_land(self, domain: xr.DataArray | None, cell_width: str | None) -> Array:
        """Return the fraction of each column that is land."""
        if self._stated.surface is not None:
            return np.full(self._columns.shape, float(self._stated.surface == "land"))
        if "land_fraction" in self._fields:
            return self._fields["land_fraction"]
        if "sea_surface_temperature" in self._fields:
            self.notes.append("Land is where the SST is missing.")
            return 1.0 * np.isnan(self._fields["sea_surface_temperature"])
        fraction, note = np.zeros(self._columns.shape), "The surface is taken to be sea."
        if _is_located(self._columns):
            fraction = _global_land(self._columns, cell_width)
            note = "Land and sea are those of the GLOBE mask, in which lakes are land."
            if self.height is not None:  # on a coast, the model's own terrain tells more
                is_sea = (fraction < 0.98) & (abs(self.height) < _MAX_SEA_HEIGHT)
                fraction = np.where(is_sea, 0, fraction)
        assumptions = self._stated.assumptions
        if assumptions.emissivity is not None:
            return fraction
        is_about_sea = assumptions.sst is not None or assumptions.wind_speed is not None
        if is_about_sea and (fraction > 0.5).all() and (domain is None or not _has_sea(domain)):
            self.notes.append("The surface is sea, since an SST or a wind speed is stated.")
            return np.zeros(self._columns.shape)
        self.defaults["surface"] = note
        return fraction

    def _is_ice(self, temperature: Array, sst: Array, is_skin: bool) -> np.ndarray:
        """Return where water is under ice, which has no model of its own."""
        if self._stated.surface is not None:
            return np.zeros(temperature.shape, bool)
        is_water = self._land_fraction <= 0.5
        fraction = self._fields.get("sea_ice_fraction", np.full(temperature.shape, np.nan))
        if (is_ice := is_water & (fraction > 0.5)).any():
            self.notes.append("Sea ice of over 50 % is treated as land.")
        limit = _FROZEN_SKIN if is_skin else _FROZEN_AIR
        # ERA5 has an SST under its ice too, at the freezing point.
        is_frozen = is_water & np.isnan(fraction) & (temperature < limit) & ~(sst > FREEZING)
        if self._stated.assumptions.sst is not None or not is_frozen.any():
            return is_ice
        note = (
            f"Water {'with a skin' if is_skin else 'under air'} colder than {limit:g} K is taken "
            "to be ice, and treated as land."
        )
        self.defaults["surface"] = f"{self.defaults.get('surface', '')} {note}".strip()
        return is_ice | is_frozen

    def _wind_speed(self) -> Array | None:
        if {"eastward_wind_10m", "northward_wind_10m"} <= self._fields.keys():
            components = self._fields["eastward_wind_10m"], self._fields["northward_wind_10m"]
            return self._fields.get("wind_speed", np.hypot(*components))
        return self._fields.get("wind_speed")


def _has_sea(domain: xr.DataArray) -> bool:
    """Return whether the global mask has sea under any column, looking at a few of them first."""
    domain = domain.isel(dict.fromkeys(set(domain.dims) - _horizontal_dims(domain), 0))
    steps = {dim: slice(None, None, n // _COARSE_POINTS + 1) for dim, n in domain.sizes.items()}
    return any((_global_land(part) <= 0.5).any() for part in (domain.isel(steps), domain))


def _is_located(columns: xr.DataArray) -> bool:
    names = "latitude", "longitude"
    return all(name in columns.coords and columns[name].notnull().any() for name in names)


def _horizontal_dims(columns: xr.DataArray) -> set[object]:
    return {*columns["latitude"].dims, *columns["longitude"].dims}


def _global_land(columns: xr.DataArray, cell_width: str | None = None) -> Array:
    """Return the land fraction of each column in the global mask."""
    sizes = {dim: size for dim, size in columns.sizes.items() if dim in _horizontal_dims(columns)}
    points = xr.Dataset(
        coords={
            name: ("point", columns[name].variable.set_dims(sizes).values.ravel())
            for name in ("latitude", "longitude")
        }
    )
    fraction = land_mask(points, diameter=cell_width)["land_fraction"].values
    variable = xr.Variable(tuple(sizes), fraction.reshape(tuple(sizes.values())))
    return variable.set_dims(dict(columns.sizes)).values
