"""`Atmosphere`, the air of a scene as labelled profiles with units."""

import dataclasses
import functools
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, Self

import numpy as np
import xarray as xr

from radtran.atmosphere import checks, parametric, standard
from radtran.atmosphere.layers import Air, edge_temperatures
from radtran.atmosphere.level_arguments import layers_from_arguments
from radtran.atmosphere.sounding_files import read_soundings
from radtran.core.arrays import Array
from radtran.core.bad_values import counting_bad_values
from radtran.core.broadcasting import Layout
from radtran.core.checks import require_choice, require_optional
from radtran.core.exceptions import ImpossibleColumnError, InputError, prefix_errors_with
from radtran.core.laziness import is_lazy
from radtran.core.measures import (
    AIR_TEMPERATURE,
    HEIGHT,
    HUMIDITIES,
    PRESSURE,
    SURFACE_TEMPERATURE,
    TPW,
    VAPOR_DENSITY,
)
from radtran.core.once import cached_property
from radtran.core.parameters import Measure, OptionalParameter, Parameter
from radtran.core.parts import Part
from radtran.core.quantities import Quantity
from radtran.engine import chunks
from radtran.engine.blocks import Values
from radtran.engine.elementwise import elementwise
from radtran.gas import humidity
from radtran.gas.base import GasModel
from radtran.gas.rosenkranz98 import Rosenkranz98
from radtran.io import netcdf

DEFAULT_GAS = Rosenkranz98(liljegren=True)  # as in Kummerow et al. (2011)

_EDGE_HEIGHT = dataclasses.replace(HEIGHT, shape="edge")
_PARAMETRIC_MEASURES = {
    "sst": Measure("K", 250, 320, hint=SURFACE_TEMPERATURE.hint),
    "tpw": TPW,
    "lapse_rate": Measure("K km-1", 0, 12, hint="It is positive for air that cools with height."),
    "scale_height": Measure("m", 500, 6000),
    "surface_pressure": Measure("Pa", 50_000, 110_000, hint=PRESSURE.hint),
    "tropopause_temperature": Measure("K", 150, 280),
}


class Atmosphere(Part):
    """Profiles of temperature, pressure and humidity, with the gas model for their absorption.

    Profiles may run from the ground up or from the top down, as `height_edge` does. Every other
    array with a ``layer`` dimension in the scene follows that order. Any further dimensions are
    columns, and broadcast by name. Nothing lies above the top.

    Give exactly one of the five measures of humidity. It is kept as `vapor_density`.

    Parameters
    ----------
    height_edge : quantity
        Heights of the layers' edges above sea level, along ``edge``. The lowest is the surface.
    temperature : quantity
        Temperature of each layer, along ``layer``.
    pressure : quantity
        Total pressure of each layer, along ``layer``.
    vapor_density : quantity, optional
        Mass of water vapour per volume of air, along ``layer``.
    relative_humidity : quantity, optional
        Relative humidity over liquid water, as a fraction or in %, along ``layer``.
    dewpoint : quantity, optional
        Dew point, along ``layer``.
    mixing_ratio : quantity, optional
        Mass of water vapour per mass of dry air, along ``layer``.
    specific_humidity : quantity, optional
        Mass of water vapour per mass of moist air, along ``layer``.
    temperature_edge : quantity, optional
        Temperatures along ``edge``, between which the emission varies linearly. By default they
        are interpolated from the layers.
    gas : GasModel or None, default Rosenkranz98(liljegren=True)
        The absorption model, or None for transparent air.
    notes : sequence of str, optional
        What was assumed in making this atmosphere. Results carry them as their ``comment``.

    Raises
    ------
    InputError
        If the profiles' lengths disagree, or the pressures cannot belong to the heights.

    Warns
    -----
    InputWarning
        If the humidity or the edge temperatures are implausible for the layers' temperatures.

    See Also
    --------
    Atmosphere.standard : An AFGL standard atmosphere.
    Atmosphere.from_sst : An idealised atmosphere over the sea.
    Atmosphere.from_levels : An atmosphere from values on pressure levels.
    Atmosphere.from_sounding : An atmosphere from a radiosonde file.

    Examples
    --------
    >>> import rainscene as rs
    >>> atmosphere = rs.Atmosphere(
    ...     height_edge=[0, 1, 2] * rs.units.km,
    ...     temperature=[295, 289] * rs.units.K,
    ...     pressure=[955, 850] * rs.units.hPa,
    ...     relative_humidity="80 %",
    ... )
    >>> atmosphere.layer_count, round(float(atmosphere.tpw))
    (2, 26)
    """

    height_edge: Parameter = Parameter(_EDGE_HEIGHT)
    temperature: Parameter = Parameter(AIR_TEMPERATURE)
    pressure: Parameter = Parameter(PRESSURE)
    vapor_density: Parameter = Parameter(VAPOR_DENSITY)
    temperature_edge: OptionalParameter = OptionalParameter(
        dataclasses.replace(AIR_TEMPERATURE, shape="edge")
    )
    gas: GasModel | None = DEFAULT_GAS
    notes: tuple[str, ...] = dataclasses.field(default=(), repr=False)

    def __init__(
        self,
        height_edge: Quantity,
        temperature: Quantity,
        pressure: Quantity,
        vapor_density: Quantity | None = None,
        *,
        relative_humidity: Quantity | None = None,
        dewpoint: Quantity | None = None,
        mixing_ratio: Quantity | None = None,
        specific_humidity: Quantity | None = None,
        temperature_edge: Quantity | None = None,
        gas: GasModel | None = DEFAULT_GAS,
        notes: Sequence[str] = (),
    ) -> None:
        with counting_bad_values():
            self.set_field("height_edge", height_edge)
            self.set_field("temperature", temperature)
            self.set_field("pressure", pressure)
            self.set_field("temperature_edge", temperature_edge)
            self.set_field("gas", gas)
            self.set_field("notes", tuple(notes))
            density = _as_vapor_density(
                self.temperature,
                self.pressure,
                vapor_density=vapor_density,
                relative_humidity=relative_humidity,
                dewpoint=dewpoint,
                mixing_ratio=mixing_ratio,
                specific_humidity=specific_humidity,
            )
            self.set_field("vapor_density", density)
            self.__post_init__()

    def __post_init__(self) -> None:
        require_optional("Atmosphere.gas", self.gas, GasModel, "Rosenkranz98()")
        sizes = Layout(self.parameters()).all_sizes
        edges = self.height_edge.sizes.get("edge", 0)
        if edges < 2 or sizes.get("layer", edges - 1) != edges - 1:
            raise InputError(
                f"Atmosphere.height_edge has {edges} values along 'edge' for "
                f"{sizes.get('layer', 'its')} layers; it needs one more edge than layers."
            )
        if self.temperature_edge is not None and "edge" not in self.temperature_edge.dims:
            raise InputError("Atmosphere.temperature_edge needs a dimension named 'edge'.")
        if is_lazy(*self.parameters().values()):
            return  # each chunk is checked when it is computed
        for name, array in checks.without_stray_columns(self.height_edge, self.pressure).items():
            self.set_field(name, array)
        checks.check_pressure(self.pressure, self.height_edge, self.top_down)
        if self.temperature_edge is not None:
            checks.check_edges(self.temperature, self.temperature_edge, self.top_down)
        if self.gas is not None:
            checks.check_vapor(self.temperature, self.vapor_density, self.top_down)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some arguments changed, checked like a new atmosphere.

        Edge temperatures follow a new `temperature` unless they are given too. The vapour density
        stays as it is unless a humidity, of any kind, is given.

        Parameters
        ----------
        **changes : object
            New values for any of the arguments of `Atmosphere`.

        Returns
        -------
        Atmosphere
            The changed copy.
        """
        humidities = {kind: changes.pop(kind) for kind in HUMIDITIES if kind in changes}
        if "temperature" in changes and "temperature_edge" not in changes:
            temperature = AIR_TEMPERATURE.take(changes["temperature"], "Atmosphere.temperature")
            has_new_heights = "height_edge" in changes
            changes["temperature_edge"] = (
                None if has_new_heights else self._shifted_edge_temperatures(temperature)
            )
        if humidities:
            air = {
                name: changes.get(name, getattr(self, name)) for name in ("temperature", "pressure")
            }
            changes["vapor_density"] = _as_vapor_density(**air, **humidities)
        return super().replace(**changes)

    @classmethod
    def standard(
        cls,
        name: str,
        *,
        height_edge: Quantity | None = None,
        gas: GasModel | None = DEFAULT_GAS,
    ) -> Self:
        """Return one of the AFGL standard atmospheres of Anderson et al. (1986).

        Parameters
        ----------
        name : str
            "tropical", "midlatitude_summer", "midlatitude_winter", "subarctic_summer",
            "subarctic_winter" or "us_standard".
        height_edge : quantity, optional
            Heights of the layers' edges, from 0 to 50 km, along ``edge``. By default there are 75
            layers from sea level to 50 km.
        gas : GasModel or None, default Rosenkranz98(liljegren=True)
            The absorption model, or None for transparent air.

        Returns
        -------
        Atmosphere
            One column, or one for each column of `height_edge`.

        References
        ----------
        Anderson et al. (1986)

        Examples
        --------
        >>> import rainscene as rs
        >>> round(float(rs.Atmosphere.standard("tropical").tpw))
        41
        """
        key = str(name).lower().replace("-", "_").replace(" ", "_")
        require_choice("name", key, tuple(standard.STANDARD_ATMOSPHERES))
        if height_edge is None:
            return cls.from_air(
                standard.STANDARD_ATMOSPHERES[key].layers(standard.STANDARD_EDGES), gas=gas
            )
        edges = Measure("m", 0, standard.STANDARD_TOP, "edge").take(height_edge, "height_edge")
        if "edge" not in edges.dims:
            raise InputError("height_edge needs several values, along a dimension named 'edge'.")
        air = standard.STANDARD_ATMOSPHERES[key].layers(np.moveaxis(edges.values, -1, 0))
        layout = Layout({"height_edge": edges})
        return cls.from_air(air, layout.dims, layout.coords(), gas=gas)

    @classmethod
    def from_sst(
        cls,
        sst: Quantity,
        tpw: Quantity,
        *,
        lapse_rate: Quantity | None = None,
        latitude: Quantity | None = None,
        scale_height: Quantity = "2.3 km",
        surface_pressure: Quantity = "1013.25 hPa",
        tropopause_temperature: Quantity = "200 K",
        height_edge: Quantity | None = None,
        gas: GasModel | None = DEFAULT_GAS,
    ) -> Self:
        """Build the rain-free atmosphere of Kummerow et al. (2011), Eqs. 1 and 2.

        The air cools from `sst` at the lapse rate until it reaches `tropopause_temperature`.
        Specific humidity falls as exp(−z / `scale_height`) and integrates to `tpw`, whether or not
        that saturates the air. Give either `lapse_rate` or `latitude`.

        Parameters
        ----------
        sst : quantity
            Sea surface temperature, which is also that of the air at the surface.
        tpw : quantity
            Total precipitable water, as a mass per area.
        lapse_rate : quantity, optional
            Rate at which the air cools with height, such as ``"6 K/km"``.
        latitude : quantity, optional
            Latitude, for the zonal mean lapse rate of Eq. 2. The signs of that equation are an
            unconfirmed reconstruction.
        scale_height : quantity, default "2.3 km"
            Scale height of the specific humidity.
        surface_pressure : quantity, default "1013.25 hPa"
            Pressure at sea level.
        tropopause_temperature : quantity, default "200 K"
            Temperature at which the cooling stops.
        height_edge : quantity, optional
            One list of heights from 0 upward, for all columns. By default there are 35 layers to
            30 km.
        gas : GasModel or None, default Rosenkranz98(liljegren=True)
            The absorption model, or None for transparent air.

        Returns
        -------
        Atmosphere
            Columns along the dimensions of the arguments, which broadcast by name.

        References
        ----------
        Kummerow et al. (2011), Eqs. 1 and 2

        Examples
        --------
        >>> import rainscene as rs
        >>> atmosphere = rs.Atmosphere.from_sst("300 K", "50 kg/m^2", latitude="15 deg")
        >>> round(float(atmosphere.tpw))
        50
        """
        if (lapse_rate is None) == (latitude is None):
            raise InputError('Give either lapse_rate="6 K/km" or latitude="15 deg".')
        if latitude is not None:
            degrees = Measure("degree", -90, 90).take(latitude, "latitude")
            lapse_rate = elementwise(
                parametric.zonal_lapse_rate, "lapse_rate", "K km-1", latitude=degrees
            )
        arguments: Any = (
            sst,
            tpw,
            lapse_rate,
            scale_height,
            surface_pressure,
            tropopause_temperature,
        )
        arrays = {
            name: measure.take(value, name)
            for (name, measure), value in zip(_PARAMETRIC_MEASURES.items(), arguments, strict=True)
        }
        edges = parametric.PARAMETRIC_EDGES
        if height_edge is not None:
            edges = _EDGE_HEIGHT.take(height_edge, "height_edge").values
            if edges.ndim != 1 or edges.size < 2 or edges[0] != 0:
                raise InputError("height_edge must be one list of heights, from 0 upward.")
        profiles: Any = chunks.map_chunks(functools.partial(_parametric_profiles, edges), arrays)
        return cls(**profiles, gas=gas)

    @classmethod
    def from_levels(
        cls,
        pressure: Quantity,
        temperature: Quantity,
        *,
        vapor_density: Quantity | None = None,
        relative_humidity: Quantity | None = None,
        dewpoint: Quantity | None = None,
        mixing_ratio: Quantity | None = None,
        specific_humidity: Quantity | None = None,
        height: Quantity | None = None,
        geopotential: Quantity | None = None,
        surface_pressure: Quantity | None = None,
        surface_height: Quantity | None = None,
        gas: GasModel | None = DEFAULT_GAS,
    ) -> Self:
        """Build an atmosphere from values on levels, such as a model's pressure levels.

        The levels may come in either order. They lie along the dimension in which `pressure`
        varies most, whatever its name, and any other dimensions are columns. Give exactly one of
        the five measures of humidity.

        The levels become the edges of the layers. Specific humidity is linear in pressure between
        them, so the column holds the vapour ∫ q dp / g of the trapezoidal rule. Levels under the
        ground are cut away, and may be NaN. Without `surface_pressure` and `surface_height`, the
        surface is the lowest level with data that is not below sea level. If the levels end under
        the 2 hPa level, a standard atmosphere continues them to 50 km.

        Parameters
        ----------
        pressure : quantity
            Total pressure of each level.
        temperature : quantity
            Temperature at each level.
        vapor_density : quantity, optional
            Mass of water vapour per volume of air.
        relative_humidity : quantity, optional
            Relative humidity over liquid water, as a fraction or in %. That of ERA5 is over ice
            in the cold, so give its specific humidity, or use `open_scene`.
        dewpoint : quantity, optional
            Dew point.
        mixing_ratio : quantity, optional
            Mass of water vapour per mass of dry air.
        specific_humidity : quantity, optional
            Mass of water vapour per mass of moist air.
        height : quantity, optional
            Height of each level above sea level. By default it follows from the hypsometric
            equation.
        geopotential : quantity, optional
            Geopotential of each level (m² s⁻²), in place of `height`.
        surface_pressure : quantity, optional
            Pressure at the ground, which may vary by column.
        surface_height : quantity, optional
            Height of the ground above sea level, which may vary by column.
        gas : GasModel or None, default Rosenkranz98(liljegren=True)
            The absorption model, or None for transparent air.

        Returns
        -------
        Atmosphere
            Layers from the ground up. Every column has the same number of them: the lowest layer
            is subdivided once for each level under the ground. The `notes` say what was assumed.

        Raises
        ------
        InputError
            If the heights cannot belong to the pressures, or the surface is above the top level.

        Warns
        -----
        AssumptionWarning
            If the levels end under the 200 hPa level or far above the surface, or if the surface's
            height and pressure disagree.

        Examples
        --------
        >>> import rainscene as rs
        >>> atmosphere = rs.Atmosphere.from_levels(
        ...     pressure=[100, 300, 500, 700, 850, 1000] * rs.units.hPa,
        ...     temperature=[200, 240, 267, 283, 291, 299] * rs.units.K,
        ...     specific_humidity=[0, 0.4, 2, 6, 11, 17] * rs.units("g/kg"),
        ...     surface_pressure="850 hPa",
        ... )
        >>> round(float(atmosphere.tpw))
        24
        """
        kind, amount = _one_humidity(
            vapor_density=vapor_density,
            relative_humidity=relative_humidity,
            dewpoint=dewpoint,
            mixing_ratio=mixing_ratio,
            specific_humidity=specific_humidity,
        )
        layers, layout = layers_from_arguments(
            pressure=pressure,
            temperature=temperature,
            **{kind: amount},
            height=height,
            geopotential=geopotential,
            surface_pressure=surface_pressure,
            surface_height=surface_height,
        )
        notes = [*layers.defaults, *layers.notes]
        profiles = _label_profiles(layers.air, layout.dims, layout.coords())
        return cls(**profiles, gas=gas, notes=notes)

    @classmethod
    def from_sounding(
        cls,
        path: netcdf.Source,
        *,
        units: Mapping[str, str] | None = None,
        gas: GasModel | None = DEFAULT_GAS,
    ) -> Self:
        """Read radiosonde or dropsonde profiles from a file or an open Dataset.

        Missing heights come from the hypsometric equation, and the nearest standard atmosphere
        extends each sounding to 50 km. The result's `notes` say what was filled in.

        Parameters
        ----------
        path : path-like or xarray.Dataset
            The file, which may be compressed, or an open Dataset. The format is recognised by
            content: a University of Wyoming listing or CSV, IGRA 2, SPC text, Iowa's CSV or JSON,
            a Vaisala export, any table with named columns, or netCDF such as ARM's and GRUAN's.
        units : mapping of str to str, optional
            The units of columns or variables that state none, as in ``{"pressure": "hPa"}``.
        gas : GasModel or None, default Rosenkranz98(liljegren=True)
            The absorption model, or None for transparent air.

        Returns
        -------
        Atmosphere
            One column, or several along ``sounding``, with those of the coordinates ``station``,
            ``time``, ``latitude`` and ``longitude`` that the file gives.

        Raises
        ------
        InputError
            If the file is damaged, is in no known format, or holds no usable sounding.

        Warns
        -----
        InputWarning
            If a sounding is left out, does not reach the 250 hPa level, has no humidity at or above
            the 500 hPa level, lacks the pressure at its lowest level, or holds a descent that is
            left out.
        """
        air, coords, notes = read_soundings(path, units or {})
        with prefix_errors_with(netcdf.source_name(path)):
            atmosphere = cls.from_air(air, ("sounding",), coords, gas=gas, notes=notes)
        return atmosphere.isel(sounding=0) if air.pressure.shape[1] == 1 else atmosphere

    @classmethod
    def from_air(
        cls,
        air: Air,
        dims: Sequence[Hashable] = (),
        coords: Mapping[Any, Any] | None = None,
        **options: Any,
    ) -> Self:
        """Make an atmosphere from plain arrays, whose axes after the vertical one are `dims`.

        :meta private:

        `coords` labels those dimensions, and `options` are ``gas`` and ``notes``.
        """
        return cls(**_label_profiles(air, dims, coords), **options)

    @cached_property
    def top_down(self) -> bool:
        """Whether the profiles run from the top down, so that the first layer is the highest."""
        return checks.is_top_down(self.height_edge)

    @property
    def layer_count(self) -> int:
        """The number of layers, which is one fewer than the number of edges."""
        return self.height_edge.shape[-1] - 1

    @property
    def height(self) -> xr.DataArray:
        """The height of the middle of each layer above sea level, in m, along ``layer``."""
        return self._combine_edges(lambda first, second: (first + second) / 2)

    @property
    def thickness(self) -> xr.DataArray:
        """The thickness of each layer, in m, along ``layer``."""
        return self._combine_edges(lambda first, second: abs(second - first))

    @property
    def tpw(self) -> xr.DataArray:
        """The total precipitable water (TPW) of each column, in kg m⁻²."""
        vapor_path = (self.vapor_density * self.thickness).sum("layer", skipna=False) / 1000
        return vapor_path.rename("tpw").assign_attrs(units="kg m-2")

    def air(self, values: Values) -> Air:
        """Return one block of this atmosphere's parameters as `Air`, with the defaults filled in.

        :meta private:
        """
        edges = values["height_edge"]
        temperature, pressure, vapor_density = (
            np.ascontiguousarray(np.broadcast_to(array, edges[1:].shape))
            if array.ndim == 1
            else array
            for array in (values["temperature"], values["pressure"], values["vapor_density"])
        )
        if (
            is_wrong := humidity.vapor_pressure_from_density(vapor_density, temperature) >= pressure
        ).any():
            raise ImpossibleColumnError(
                f"Atmosphere.vapor_density={vapor_density[is_wrong][0]:g} g m-3 is more than all "
                f"the air at {pressure[is_wrong][0]:g} Pa; check its unit and the order of its "
                "layers."
            )
        temperature_edge = values.get("temperature_edge")
        if temperature_edge is None:
            temperature_edge = edge_temperatures(edges, temperature)
        return Air(edges, temperature_edge, temperature, pressure, vapor_density)

    def _combine_edges(self, combine: Callable[[Array, Array], Array]) -> xr.DataArray:
        """Return a length in m for each layer, as a function of the heights of its two edges."""
        edges = self.height_edge
        layout = Layout({"height_edge": edges})
        values = combine(edges.data[..., :-1], edges.data[..., 1:])
        return xr.DataArray(values, layout.coords(), (*layout.dims, "layer"), attrs={"units": "m"})

    def _shifted_edge_temperatures(self, temperature: xr.DataArray) -> xr.DataArray | None:
        """Shift each edge temperature by the mean change of the layers on either side of it."""
        if self.temperature_edge is None:
            return None
        Layout({"the new temperature": temperature, "the old one": self.temperature})
        change = temperature - self.temperature
        if "layer" in change.dims:
            layer = xr.Variable("edge", np.arange(self.layer_count + 1))
            change = change.drop_vars([k for k in change.coords if "layer" in change[k].dims])
            sides = (layer - 1).clip(0), layer.clip(max=self.layer_count - 1)
            change = (change.isel(layer=sides[0]) + change.isel(layer=sides[1])) / 2
        return (self.temperature_edge + change).assign_attrs(units="K")


def _label_profiles(air: Air, dims: Sequence[Hashable], coords: Any) -> dict[str, Any]:
    """Return the fields of `air` as labelled arrays with units, as `Atmosphere` takes them."""

    def label(name: str) -> xr.DataArray:
        values, measure = getattr(air, name), vars(Atmosphere)[name].measure
        attrs = {"units": measure.unit}
        if values.ndim == 1 and dims:
            return xr.DataArray(values, dims=measure.shape, attrs=attrs)
        return xr.DataArray(values, coords, (measure.shape, *dims), attrs=attrs)

    return {field.name: label(field.name) for field in dataclasses.fields(Air)}


def _parametric_profiles(edges: Array, arrays: Mapping[str, xr.DataArray]) -> xr.Dataset:
    """Return the labelled profiles of `parametric.parametric_air`, for one chunk of columns."""
    layout = Layout(arrays)
    columns = (array.variable.set_dims(layout.sizes).values for array in arrays.values())
    air = dataclasses.replace(parametric.parametric_air(edges, *columns), height_edge=edges)
    return xr.Dataset(_label_profiles(air, layout.dims, layout.coords()))


def _one_humidity(**humidities: Quantity | None) -> tuple[str, Quantity]:
    """Return the name and the value of the one measure of humidity that is not None."""
    supplied = [(kind, value) for kind, value in humidities.items() if value is not None]
    if len(supplied) != 1:
        raise InputError(f"Atmosphere takes exactly one of {', '.join(humidities)}.")
    return supplied[0]


def _as_vapor_density(
    temperature: Quantity, pressure: Quantity, **humidities: Quantity | None
) -> Quantity:
    """Convert the one measure of humidity that is not None to a vapour density."""
    kind, value = _one_humidity(**humidities)
    if kind == "vapor_density":
        return value
    amount = HUMIDITIES[kind].take(value, f"Atmosphere.{kind}")
    if kind == "relative_humidity" and "layer" in amount.dims and not is_lazy(amount):
        checks.check_relative_humidity(amount.values, f"Atmosphere.{kind}")

    def density(amount: Array, temperature: Array, pressure: Array) -> Array:
        vapor_pressure = humidity.vapor_pressure_from_humidity(kind, amount, temperature, pressure)
        return humidity.vapor_density_from_pressure(vapor_pressure, temperature)

    air = {
        kind: amount,
        "temperature": AIR_TEMPERATURE.take(temperature, "Atmosphere.temperature"),
        "pressure": PRESSURE.take(pressure, "Atmosphere.pressure"),
    }
    return elementwise(density, "vapor_density", "g m-3", **air)
