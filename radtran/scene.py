"""The `Scene`: one physical description of the air and the surface, for radiometer and radar."""

import functools
import sys
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY
from os import PathLike
from typing import Any, Literal, Self

import numpy as np
import xarray as xr

from radtran.atmosphere.atmosphere import Atmosphere
from radtran.core.addresses import measure_at
from radtran.core.broadcasting import Layout
from radtran.core.checks import require_choice, require_count, require_kind, require_optional
from radtran.core.exceptions import InputError
from radtran.core.laziness import is_lazy
from radtran.core.parameters import Measure, Parameter
from radtran.core.parts import Part, describe, fields_of
from radtran.core.quantities import Quantity
from radtran.engine import chunks
from radtran.io import serialization
from radtran.operators.conditions import record_extent
from radtran.operators.radar import apply_radar_detection, simulate_reflectivity
from radtran.operators.radiometer import (
    add_radiometer_noise,
    radiometer_observations,
    simulate_brightness_temperature,
)
from radtran.operators.scene_columns import SceneContents
from radtran.operators.swath.pipeline import simulate_swath
from radtran.protocols import (
    ActiveInstrument,
    MeltingLayerModel,
    PassiveInstrument,
    ScanningInstrument,
    Species,
    Surface,
)
from radtran.sensitivity.information import compute_information_content, measurement_std
from radtran.sensitivity.jacobian import compute_jacobian, compute_weighting_functions
from radtran.sensitivity.sweeps import Options, Sweep
from radtran.sensitivity.uncertainty import (
    parse_state_errors,
    propagate_by_monte_carlo,
    propagate_linearly,
)
from radtran.sensitivity.variables import StateVariable, resolve_variables
from radtran.solvers import Solver, resolve_solver

_HEIGHT_NAMES = ("height", "altitude", "z", "level", "lev", "bottom_top")


class Scene(Part):
    """An atmosphere over a surface, with any number of hydrometeor species in it.

    The same scene gives a radiometer's brightness temperatures and a radar's reflectivities, so the
    two are physically consistent. It is immutable: `replace`, `add` and `drop` return copies.

    The parameters of the parts may be arrays, except for settings of the whole scene such as a
    species' ``max_diameter``. Profiles have the dimension ``layer`` or ``edge``. All other
    dimensions broadcast by name across the parts, and each combination is an independent,
    plane-parallel column. Below, "..." stands for those dimensions. Only `observe` follows
    radiation from one column into another.

    Parameters
    ----------
    atmosphere : Atmosphere
        The heights, temperature, pressure and humidity of the layers, and the model of gaseous
        absorption. Its lowest edge is the surface.
    surface : Surface
        The lower boundary, such as `Ocean` or `Land`.
    hydrometeors : Species or sequence of Species, optional
        The cloud and precipitation, such as `Rain` and `Snow`. A species is known by its name, as
        in ``scene["rain"]``; a second one of the same name is ``"rain_2"``.
    sky_temperature : str, pint.Quantity or xarray.DataArray, default "2.73 K"
        The temperature of the black body above the top, by default the cosmic background.
    melting_layer : MeltingLayer, optional
        A model that melts the snow into the rain, which gives a bright band. By default there is
        none.

    Raises
    ------
    InputError
        If a part is of the wrong kind, if two arrays disagree in the size or the coordinates of a
        dimension, or if a profile does not match the layers of the atmosphere.

    See Also
    --------
    Scene.brightness_temperature : Simulate a radiometer, column by column.
    Scene.reflectivity : Simulate a radar, column by column.
    Scene.observe : Simulate the swath of either over a 3-D scene.
    Scene.jacobian : Differentiate either with respect to the scene.

    Examples
    --------
    Stratiform rain under snow, over a tropical ocean:

    >>> import rainscene as rs
    >>> air = rs.Atmosphere.standard("tropical")
    >>> ocean = rs.Ocean("300 K", wind_speed="7 m/s")
    >>> rain = rs.Rain("0.5 g/m^3", top="4.5 km")
    >>> snow = rs.Snow("0.3 g/m^3", bottom="4.5 km", top="8 km")
    >>> scene = rs.Scene(air, ocean, [rain, snow])
    >>> "snow" in scene
    True

    An array in place of a number makes one column for each of its values:

    >>> import xarray as xr
    >>> rate = xr.DataArray([1, 5, 20], dims="case", attrs={"units": "mm/h"})
    >>> scene.replace(rain=rs.Rain(rate=rate, top="4.5 km")).sizes
    {'case': 3}
    """

    atmosphere: Atmosphere
    surface: Surface
    hydrometeors: Sequence[Species] = ()
    sky_temperature: Parameter = Parameter(Measure("K", 1, 400), "2.73 K")
    _: KW_ONLY
    melting_layer: MeltingLayerModel | None = None

    def __post_init__(self) -> None:
        is_iterable = isinstance(self.hydrometeors, Iterable)
        self.set_field(
            "hydrometeors", tuple(self.hydrometeors) if is_iterable else (self.hydrometeors,)
        )
        require_kind(
            "Scene.atmosphere", self.atmosphere, Atmosphere, 'Atmosphere.standard("tropical")'
        )
        require_kind("Scene.surface", self.surface, Surface, 'Ocean(temperature="300 K")')
        for species in self.hydrometeors:
            require_kind("Scene.hydrometeors", species, Species, 'Rain("1 g/m^3", top="4 km")')
        require_optional(
            "Scene.melting_layer", self.melting_layer, MeltingLayerModel, "MeltingLayer()"
        )
        parameters = {
            f"{name}.{key}": array
            for name, part in self._parts().items()
            for key, array in part.parameters().items()
        } | {"sky_temperature": self.sky_temperature}
        if "surface.temperature" not in parameters:
            raise InputError(f"Scene.surface={self.surface!r} needs a parameter 'temperature'.")
        for label, array in parameters.items():
            if array.dims:
                _check_vertical(label, array, self.atmosphere)
        sizes = Layout(parameters).sizes
        for name, species in _species_by_name(self).items():
            if hasattr(species, "checked_size_profiles"):  # only a scene knows the layers' heights
                profiles = species.checked_size_profiles(self.atmosphere)
                parameters |= {f"{name}.{key}": array for key, array in profiles.items()}
        self.__dict__.update(_parameters=parameters, _sizes=sizes)

    def brightness_temperature(
        self,
        radiometer: PassiveInstrument,
        *,
        solver: str | Solver | Options = "eddington",
        noise_seed: int | None = None,
        progress: bool = False,
    ) -> xr.DataArray:
        """Simulate the brightness temperatures that a radiometer measures in each column.

        The columns are plane-parallel, and no antenna pattern is applied; `observe` does that.

        Parameters
        ----------
        radiometer : Radiometer
            The instrument, such as ``TMI()``, which gives the channels, the incidence angle and
            whether it looks down from space or up from the ground.
        solver : {"eddington", "multistream"}, Solver, list or dict, default "eddington"
            The solver of the radiative transfer equation, by name or with its options, as in
            ``Multistream(streams=12)``. A list or dict of solvers adds a leading dimension
            ``solver``.
        noise_seed : int, optional
            If given, each channel's Gaussian noise is added, the same for the same seed.
        progress : bool, default False
            Whether to show a progress bar on standard error.

        Returns
        -------
        xarray.DataArray
            The Planck brightness temperature ``tb`` in K, with the dimensions (..., channel) and
            the coordinates ``frequency`` (GHz), ``polarization`` and ``quality``. A column with
            missing input is NaN, and is flagged in ``quality``. The result is lazy if any input is
            in dask chunks.

        See Also
        --------
        Scene.observe : Simulate slant paths and antenna patterns too.
        Scene.jacobian : Differentiate the brightness temperatures.

        Examples
        --------
        Emission by rain warms the radiometrically cold ocean:

        >>> import rainscene as rs
        >>> clear = rs.Scene(rs.Atmosphere.standard("tropical"), rs.Ocean("300 K", "7 m/s"))
        >>> raining = clear.add(rs.Rain(rate="5 mm/h", top="4 km"))
        >>> tb = raining.brightness_temperature(rs.TMI())
        >>> tb.dims
        ('channel',)
        >>> warming = tb - clear.brightness_temperature(rs.TMI())
        >>> round(float(warming.sel(channel="19H")))
        80
        """
        require_kind("radiometer", radiometer, PassiveInstrument, "TMI()")
        if isinstance(solver, list | tuple | Mapping):
            options: Any = {"noise_seed": noise_seed, "progress": progress}
            return self.sweep(solver=solver).brightness_temperature(radiometer, **options)
        tb = self._run(
            simulate_brightness_temperature, radiometer, resolve_solver(solver), progress
        )
        return add_radiometer_noise(tb, radiometer.looks(), noise_seed)

    def reflectivity(
        self,
        radar: ActiveInstrument,
        *,
        gates: Literal["range", "layers"] = "range",
        noise_seed: int | None = None,
        progress: bool = False,
    ) -> xr.Dataset:
        """Simulate a downward-looking radar's reflectivity and attenuation in each column.

        Parameters
        ----------
        radar : Radar
            The instrument, such as ``PR()`` or ``DPR()``, which gives the bands, the incidence
            angle, the range gates and the sensitivity.
        gates : {"range", "layers"}, default "range"
            With "range", profiles are means over the radar's range gates, on the dimension
            ``gate``, from sea level up. Gates under the ground are NaN, and ``z_attenuated`` below
            the radar's sensitivity is no echo. With "layers", they are means over the scene's
            layers, on the dimension ``layer`` in the scene's own order, and no threshold is
            applied.
        noise_seed : int, optional
            If given, the radar's Gaussian noise in dB is added to ``z_attenuated`` and
            ``sigma0_attenuated``, the same for the same seed.
        progress : bool, default False
            Whether to show a progress bar on standard error.

        Returns
        -------
        xarray.Dataset
            A dataset with the coordinates ``height`` (m) and ``quality``, and these variables:

            - ``ze`` (..., gate): the equivalent reflectivity factor in dBZ.
            - ``z_attenuated`` (..., gate): the reflectivity after two-way attenuation, in dBZ,
              which is what the radar measures.
            - ``specific_attenuation`` (..., gate): one way, by gas and all species, in dB km⁻¹.
            - ``pia`` (...): the two-way path-integrated attenuation to the surface, in dB.
            - ``sigma0`` and ``sigma0_attenuated`` (...): the normalised radar cross-section of the
              surface and its attenuated echo, in dB, if the surface has a cross-section.

            A radar of several bands adds a last dimension ``band``. No echo is −inf. A column with
            missing input is NaN, and is flagged in ``quality``. The result is lazy if any input is
            in dask chunks.

        See Also
        --------
        Scene.observe : Simulate the swath, with non-uniform beam filling.

        Notes
        -----
        Ze is defined with the radar's fixed dielectric factor :math:`|K|^2`, for ice as for water.
        Multiple scattering is not modelled.

        References
        ----------
        Di Michele et al. (2003), Eqs. 1 to 3

        Examples
        --------
        >>> import rainscene as rs
        >>> rain = rs.Rain(rate="10 mm/h", top="4 km")
        >>> scene = rs.Scene(rs.Atmosphere.standard("tropical"), rs.Ocean("300 K"), [rain])
        >>> profile = scene.reflectivity(rs.PR())
        >>> lowest = profile.isel(gate=0)
        >>> round(float(lowest.ze)), round(float(lowest.z_attenuated)), round(float(profile.pia))
        (40, 37, 3)
        """
        require_kind("radar", radar, ActiveInstrument, "PR()")
        require_choice("gates", gates, ("range", "layers"))
        result = self._run(simulate_reflectivity, radar, gates == "range", progress)
        return apply_radar_detection(result, radar.beams(), noise_seed)

    def observe(
        self,
        instrument: PassiveInstrument | ActiveInstrument,
        along: Any = None,
        *,
        sampling: str | None = None,
        solver: str | Solver = "eddington",
        noise_seed: int | None = None,
        progress: bool = False,
    ) -> xr.Dataset:
        """Simulate the swath that a satellite measures over a 3-D scene.

        Each line of sight is traced along its slant path through the cells, and the result is
        convolved with the antenna pattern, so it has parallax and non-uniform beam filling (NUBF).

        The columns must form a 2-D grid, with the coordinates ``latitude`` and ``longitude``, or
        ``x`` and ``y`` in units of length about 0°N 0°E. Any further dimension of the scene is
        observed through the same swath, and leads the dimensions of the result.

        Parameters
        ----------
        instrument : Radiometer or Radar
            An instrument that scans, such as ``TMI()`` or ``PR()``.
        along : Orbit, Track or xarray.Dataset, optional
            The path of the satellite. A swath of the same kind of instrument supplies its pixels
            and viewing angles, and any other swath only its ground track. By default the
            instrument's own orbit passes over the middle of the scene.
        sampling : str, optional
            The channel on whose pixels all channels are given, such as "85V" for TMI's denser ones.
        solver : {"eddington", "multistream"} or Solver, default "eddington"
            The solver of the radiative transfer equation, for a radiometer.
        noise_seed : int, optional
            If given, the instrument's noise is added after the convolution, the same for the same
            seed.
        progress : bool, default False
            Whether to show a progress bar on standard error.

        Returns
        -------
        xarray.Dataset
            The scans that cross the scene, laid out like the result of `open_granule`, with their
            geolocation and viewing angles as coordinates. A radiometer gives ``tb``
            (..., scan, pixel, channel) in K. A radar gives the variables of `reflectivity`, with
            the dimensions (..., scan, ray, gate) or (..., scan, ray). A pixel beyond the scene is
            NaN. ``quality`` flags those, and the pixels of which over 1% of the beam lies beyond
            the scene or meets missing input.

        Raises
        ------
        InputError
            If the scene has no geolocation or no 2-D grid, or if no pixel falls in it.

        References
        ----------
        Viltard et al. (2000), section 5

        Examples
        --------
        A shower 20 km wide, in the middle of a grid of 60 km:

        >>> import rainscene as rs
        >>> import numpy as np
        >>> import xarray as xr
        >>> km = np.arange(-27.5, 30, 5)
        >>> grid = {"y": ("y", km, {"units": "km"}), "x": ("x", km, {"units": "km"})}
        >>> shower = np.where(np.hypot(km[:, np.newaxis], km) < 10, 1.0, 0.0)
        >>> content = xr.DataArray(shower, grid, ("y", "x"), attrs={"units": "g/m^3"})
        >>> rain = rs.Rain(content, top="4 km")
        >>> scene = rs.Scene(rs.Atmosphere.standard("tropical"), rs.Ocean("300 K"), [rain])
        >>> scene.observe(rs.TMI().select("19H", "37V")).tb.dims
        ('scan', 'pixel', 'channel')
        >>> scene.observe(rs.PR()).z_attenuated.dims
        ('scan', 'ray', 'gate')
        """
        require_kind("instrument", instrument, ScanningInstrument, "TMI()")
        return simulate_swath(
            self._contents(),
            instrument,
            along,
            sampling,
            resolve_solver(solver),
            noise_seed,
            progress,
        )

    def jacobian(
        self,
        instrument: PassiveInstrument | ActiveInstrument,
        wrt: str | Iterable[str] | None = None,
        *,
        of: Literal["tb", "z_attenuated", "ze", "pia"] | None = None,
        gates: Literal["range", "layers"] = "range",
        solver: str | Solver = "eddington",
        progress: bool = False,
    ) -> xr.Dataset:
        """Compute the derivatives of an instrument's measurements with respect to the scene.

        Parameters
        ----------
        instrument : Radiometer or Radar
            The instrument, as for `brightness_temperature` or `reflectivity`.
        wrt : str or iterable of str, optional
            The variables with respect to which to differentiate. Each is one of:

            - the name of a species, for its water content in each layer;
            - "temperature" or "vapor_density", in each layer;
            - "n0", the normalised intercept N0* (Nw) of the rain;
            - "sst", "wind_speed", or "emissivity", which is an amount added to the emissivity;
            - a name in `parameters`, such as "snow.particle.kappa", unless that takes only one
              value for the whole scene.

            By default they are the built-in species, "temperature", "vapor_density", "sst",
            "wind_speed" if the surface has one, and "emissivity". Over land, "sst" is the
            temperature of the surface.
        of : {"tb", "z_attenuated", "ze", "pia"}, optional
            The measurement to differentiate. A radiometer has only "tb", and a radar's default is
            "z_attenuated".
        gates : {"range", "layers"}, default "range"
            The vertical sampling of a radar's profiles, as for `reflectivity`.
        solver : {"eddington", "multistream"} or Solver, default "eddington"
            The solver of the radiative transfer equation, for a radiometer.
        progress : bool, default False
            Whether to show a progress bar on standard error.

        Returns
        -------
        xarray.Dataset
            One variable for each name in `wrt`, in K or dB per unit of that variable. Its
            dimensions are (..., layer, channel) for a profile, and otherwise (..., channel). For a
            radar, ``gate`` takes the place of ``channel``, or ``echo_layer`` does if
            ``gates="layers"``; "pia" has neither, and several bands add ``band``. Each variable has
            the attributes ``units`` and ``method``, which is "adjoint" or "differences". The
            measurement itself is a coordinate.

        Notes
        -----
        The Eddington solver and the radar equation are differentiated by their adjoints. The far
        slower finite differences are used for any other solver, for heights, and for every variable
        but those of the surface and sky in a scene with a melting layer. They are also used for a
        species of your own, and for the atmosphere of a scene that has one.

        Where a species is absent, the derivative is the limit as its content tends to zero. Where a
        radar has no echo, the derivative is 0.

        Examples
        --------
        >>> import rainscene as rs
        >>> rain = rs.Rain("0.5 g/m^3", top="4 km")
        >>> scene = rs.Scene(rs.Atmosphere.standard("tropical"), rs.Ocean("300 K", "7 m/s"), [rain])
        >>> jacobian = scene.jacobian(rs.TMI(), ["rain", "sst"])
        >>> jacobian.rain.dims, jacobian.rain.units, jacobian.rain.method
        (('layer', 'channel'), 'K m3 g-1', 'adjoint')
        >>> scene.jacobian(rs.PR(), "rain", of="pia").rain.units
        'dB m3 g-1'
        """
        require_choice("gates", gates, ("range", "layers"))
        options = self._state_variables(wrt), of, gates == "range", resolve_solver(solver)
        return self._run(compute_jacobian, instrument, *options, progress)

    def weighting_functions(self, radiometer: PassiveInstrument) -> xr.Dataset:
        """Compute the weighting function of each channel, with the Eddington solver.

        It shows where the radiation was emitted. A weight is the derivative of the measured
        radiance with respect to the Planck radiance of one source, with all optical properties
        held fixed.

        Parameters
        ----------
        radiometer : Radiometer
            The instrument.

        Returns
        -------
        xarray.Dataset
            The weighting function ``air`` (..., layer, channel) in km⁻¹, and the dimensionless
            weights ``surface`` and ``sky`` (..., channel). The integral of ``air`` over height and
            the other two add up to 1.
        """
        require_kind("radiometer", radiometer, PassiveInstrument, "TMI()")
        return self._run(compute_weighting_functions, radiometer)

    def uncertainty(
        self,
        radiometer: PassiveInstrument,
        spreads: Mapping[str, Quantity],
        *,
        correlation_length: Quantity = "2 km",
        samples: int | None = None,
        seed: int = 0,
        solver: str | Solver = "eddington",
    ) -> xr.Dataset:
        """Propagate errors in the scene's parameters to the brightness temperatures.

        Parameters
        ----------
        radiometer : Radiometer
            The instrument.
        spreads : mapping of str to str, pint.Quantity or xarray.DataArray
            The standard deviation of each uncertain variable, by the names that `jacobian` takes,
            as in ``{"sst": "1 K", "rain": "30 %"}``. A percentage is relative, except that of
            "emissivity", which is an amount added. The errors of different variables are
            independent.
        correlation_length : str or pint.Quantity, default "2 km"
            The vertical distance over which the correlation of a profile's errors falls to 1/e.
        samples : int, optional
            The number of Monte Carlo draws, at least 2. By default the propagation is linear,
            through the Jacobian. Relative errors are drawn as log-normal, and every column gets the
            same draws.
        seed : int, default 0
            The seed of the draws.
        solver : {"eddington", "multistream"} or Solver, default "eddington"
            The solver of the radiative transfer equation.

        Returns
        -------
        xarray.Dataset
            The unperturbed ``tb`` and its standard deviation ``tb_std`` (..., channel) in K, and
            ``tb_covariance`` (..., channel, other_channel) in K². Linear propagation adds
            ``tb_std_by_source`` (..., source, channel). Monte Carlo adds ``tb_samples``
            (..., sample, channel) and ``tb_mean`` (..., channel). Instrument noise is not included.

        Warns
        -----
        InputWarning
            If draws fall outside the range of a variable, to which they are then clipped.

        References
        ----------
        Rodgers (2000), Eq. 3.18

        Examples
        --------
        >>> import rainscene as rs
        >>> scene = rs.Scene(rs.Atmosphere.standard("tropical"), rs.Ocean("300 K", "7 m/s"))
        >>> errors = scene.uncertainty(rs.TMI(), {"sst": "1 K", "wind_speed": "20 %"})
        >>> errors.tb_std_by_source.dims
        ('source', 'channel')
        """
        arguments = radiometer, spreads, correlation_length, solver
        if samples is None:
            return self._run_error_study(propagate_linearly, *arguments)
        require_count("samples", samples, minimum=2)
        return self._run_error_study(propagate_by_monte_carlo, *arguments, samples, seed)

    def information_content(
        self,
        radiometer: PassiveInstrument,
        spreads: Mapping[str, Quantity],
        *,
        error: Quantity | None = None,
        correlation_length: Quantity = "2 km",
        solver: str | Solver = "eddington",
    ) -> xr.Dataset:
        """Compute the information content of the brightness temperatures about some unknowns.

        The analysis is linear about the scene. Channels are ranked by sequential selection, in
        which each step takes the channel that adds the most information.

        Parameters
        ----------
        radiometer : Radiometer
            The instrument.
        spreads : mapping of str to str, pint.Quantity or xarray.DataArray
            The a priori standard deviation of each unknown, as for `uncertainty`.
        error : str, pint.Quantity or xarray.DataArray, optional
            The standard deviation of the measurement errors in K, as one value or labelled by
            ``channel``. The errors are independent, and by default they are the channels' noise.
        correlation_length : str or pint.Quantity, default "2 km"
            The vertical distance over which the a priori correlation within a profile falls to 1/e.
        solver : {"eddington", "multistream"} or Solver, default "eddington"
            The solver of the radiative transfer equation.

        Returns
        -------
        xarray.Dataset
            A dataset with ``tb`` as a coordinate, and these variables:

            - ``information`` (...): the Shannon information of all channels, in bits.
            - ``information_alone`` (..., channel): that of each channel by itself, in bits.
            - ``rank`` (..., channel): the step at which the channel is selected, from 1.
            - ``information_gain`` (..., channel): the bits that it adds to the channels before it.
            - ``degrees_of_freedom`` (...): the degrees of freedom for signal.
            - ``degrees_of_freedom_by_source`` (..., source): the part of those for each unknown.

        References
        ----------
        Rodgers (2000), sections 2.5 and 10.2
        """
        require_kind("radiometer", radiometer, PassiveInstrument, "TMI()")
        noise_std = measurement_std(radiometer.looks(), error)
        return self._run_error_study(
            compute_information_content, radiometer, spreads, correlation_length, solver, noise_std
        )

    def sweep(self, choices: Mapping[str, Options] | None = None, /, **named: Options) -> Sweep:
        """Vary choices that are not numbers, such as models, mixing rules and solvers.

        Numbers need no sweep: give them as an array with a dimension of its own.

        Parameters
        ----------
        choices : mapping of str to list or dict, optional
            The same as `named`, for names with dots: ``{"snow.mixing": [...]}`` changes that
            species alone.
        **named : list or dict
            The alternatives for "solver" or for an argument of any part. ``mixing=[...]`` changes
            every species that has such an argument. The keys of a dict label the alternatives;
            those of a list are labelled by their class.

        Returns
        -------
        Sweep
            An object with the methods `brightness_temperature`, `reflectivity`, `observe` and
            `jacobian`, whose results start with one labelled dimension for each choice.

        Examples
        --------
        >>> import rainscene as rs
        >>> scene = rs.Scene(rs.Atmosphere.standard("tropical"), rs.Ocean("300 K"))
        >>> cases = scene.sweep(gas=[rs.Rosenkranz98(), rs.Liebe85()])
        >>> cases.brightness_temperature(rs.TMI()).gas.values.tolist()
        ['Rosenkranz98', 'Liebe85']
        """
        parts = self._parts() | {"melting_layer": self.melting_layer}
        return Sweep(self, {**(choices or {}), **named}, parts)

    @property
    def sizes(self) -> dict[Hashable, int]:
        """The dimensions that the columns span, with their lengths."""
        return dict(self.__dict__["_sizes"])

    def __getitem__(self, name: str) -> Any:
        """Return a part by name: "atmosphere", "surface", "melting_layer" or a species."""
        parts = self._parts()
        if name not in parts:
            raise KeyError(f"The scene has no {name!r}; it has {', '.join(parts)}.")
        return parts[name]

    def __iter__(self) -> Iterator[str]:
        """Iterate over the names of the parts, as ``scene[name]`` takes them."""
        return iter(self._parts())

    def __contains__(self, name: object) -> bool:
        return name in self._parts()

    def add(self, *species: Species) -> Self:
        """Return a copy of the scene with more species.

        Parameters
        ----------
        *species : Species
            The species to add.

        Returns
        -------
        Scene
            The new scene.
        """
        return self.replace(hydrometeors=(*self.hydrometeors, *species))

    def drop(self, *names: str) -> Self:
        """Return a copy of the scene without some species.

        Parameters
        ----------
        *names : str
            The names of the species to leave out, such as "snow".

        Returns
        -------
        Scene
            The new scene.
        """
        species = _species_by_name(self)
        for name in names:
            require_choice("name", name, tuple(species))
        return self.replace(hydrometeors=[species[name] for name in species if name not in names])

    def replace(self, **changes: Any) -> Self:
        """Return a copy of the scene with some parts replaced.

        Parameters
        ----------
        **changes : object
            The new parts, by the name of an argument of `Scene` or of a species, as in
            ``scene.replace(surface=land, rain=heavy)``.

        Returns
        -------
        Scene
            The new scene, which is checked like any other.

        Raises
        ------
        InputError
            If a name is unknown, or if the layers of a new atmosphere run the other way than the
            profile of a species that stays.
        """
        species = _species_by_name(self)
        if swapped := {name: changes.pop(name) for name in species if name in changes}:
            if "hydrometeors" in changes:
                raise InputError("Replace either hydrometeors or single species, not both.")
            changes["hydrometeors"] = tuple((species | swapped).values())
        changed = super().replace(**changes)
        new, old = changed.atmosphere, self.atmosphere
        if new.height_edge is not old.height_edge and new.top_down != old.top_down:
            for name, new_species in _species_by_name(changed).items():
                is_unchanged = any(new_species is original for original in self.hydrometeors)
                arrays = new_species.parameters().values()
                if is_unchanged and any("layer" in array.dims for array in arrays):
                    raise InputError(
                        f"The new atmosphere's layers run the other way, which would turn {name} "
                        "upside down; reverse one of them, or replace both."
                    )
        return changed

    def parameters(self) -> dict[str, xr.DataArray]:
        """Return every array in the scene.

        Returns
        -------
        dict of str to xarray.DataArray
            The arrays by dotted name, such as ``"rain.psd.n0"``, each with its ``units``.
        """
        return dict(self.__dict__["_parameters"])

    def save(self, path: str | PathLike[str]) -> None:
        """Write the scene to a netCDF file, from which `load` restores it without loss.

        Parameters
        ----------
        path : str or os.PathLike
            The file to write.
        """
        serialization.save(self, path)

    @classmethod
    def load(
        cls,
        path: str | PathLike[str],
        *,
        using: Iterable[Any] = (),
        chunks: Mapping[str, int] | None = None,
    ) -> Self:
        """Read a scene that `save` has written.

        Parameters
        ----------
        path : str or os.PathLike
            The file to read.
        using : iterable of class or function, optional
            Your own classes and functions to which the scene refers.
        chunks : mapping of str to int, optional
            The sizes of dask chunks, such as ``{"column": 50_000}``. With them the arrays stay on
            disk, and the scene's results are lazy.

        Returns
        -------
        Scene
            The scene.

        Raises
        ------
        InputError
            If the file cannot be read, or holds something other than a scene.
        """
        scene = serialization.load(path, using, chunks)
        if not isinstance(scene, cls):
            raise InputError(f"{path}: holds a {type(scene).__name__}, not a {cls.__name__}.")
        return scene

    def __repr__(self) -> str:
        sizes = ", ".join(f"{dim}: {size}" for dim, size in self.sizes.items()) or "one column"
        lines = [f"Scene ({sizes}; {self.atmosphere.layer_count} layers)"]
        for name, part in self._parts().items():
            if isinstance(part, Part):
                *leading, last = part.repr_arguments() or [""]
                lines.append(f"├─ {name}: {type(part).__name__}")
                lines += [*(f"│  ├─ {argument}" for argument in leading), f"│  └─ {last}"]
            else:
                lines.append(f"├─ {name}: {part!r}")
        return "\n".join([*lines, f"└─ sky_temperature={describe(self.sky_temperature)}"])

    def __str__(self) -> str:
        """Return the repr, with its tree in ASCII if standard output cannot encode the lines."""
        try:
            "├│└─".encode(getattr(sys.stdout, "encoding", None) or "utf-8")
        except UnicodeEncodeError:
            return repr(self).translate(str.maketrans("├│└─", "||`-"))
        return repr(self)

    def select_columns(self, method: str, indexers: dict[str, Any]) -> Self:
        """Select columns as any part does, unless an array along them belongs to no `Part`.

        :meta private:
        """
        for name, part in self._parts().items():
            dims = {dim for array in part.parameters().values() for dim in array.dims}
            if not isinstance(part, Part) and dims & set(indexers):
                raise InputError(f"Cannot select columns of {name!r}; derive its class from Part.")
        return super().select_columns(method, indexers)

    def _parts(self) -> dict[str, Any]:
        """Return the atmosphere, the surface, each species and any melting layer, by name."""
        parts = {"atmosphere": self.atmosphere, "surface": self.surface, **_species_by_name(self)}
        if self.melting_layer is not None:
            parts["melting_layer"] = self.melting_layer
        return parts

    def _contents(self) -> SceneContents:
        """Return the data that the observation operators work on."""
        return SceneContents(
            self.atmosphere,
            self.surface,
            _species_by_name(self),
            self.melting_layer,
            self.parameters(),
            repr(self),
        )

    def _state_variables(self, names: str | Iterable[str] | None) -> list[StateVariable]:
        return resolve_variables(self._contents(), functools.partial(measure_at, self), names)

    def _run(self, simulate: Callable[..., Any], instrument: Any, *options: Any) -> Any:
        """Return ``simulate(contents, instrument, *options)``, lazily if any input is in chunks."""
        result = chunks.map_chunks(Scene._run_eagerly, self, simulate, instrument, *options)
        if is_lazy(result["quality"]):
            result.attrs |= self._contents().provenance(instrument)
            record_extent(result)
        return result

    def _run_eagerly(self, simulate: Callable[..., Any], *arguments: Any) -> Any:
        """Run on this scene, which is the whole or one chunk of a lazy one."""
        return simulate(self._contents(), *arguments)

    def _run_error_study(
        self,
        study: Callable[..., xr.Dataset],
        radiometer: PassiveInstrument,
        spreads: Mapping[str, Quantity],
        correlation_length: Quantity,
        solver: str | Solver,
        *options: Any,
    ) -> xr.Dataset:
        """Check the a priori errors, and run a study of them with the radiometer's operators."""
        require_kind("radiometer", radiometer, PassiveInstrument, "TMI()")
        require_kind("spreads", spreads, Mapping, '{"sst": "1 K", "rain": "30 %"}')
        errors = parse_state_errors(self._state_variables(spreads), spreads, correlation_length)
        return self._run(_apply_study, radiometer, study, resolve_solver(solver), *errors, *options)


def _apply_study(
    scene: SceneContents,
    radiometer: PassiveInstrument,
    study: Callable[..., xr.Dataset],
    solver: Solver,
    *options: Any,
) -> xr.Dataset:
    """Build the radiometer's operators for a scene or a chunk of one, and hand them to `study`."""
    return study(scene, radiometer_observations(scene, radiometer, solver), *options)


def _species_by_name(scene: Scene) -> dict[str, Species]:
    """Name each species, with a number added where its own name is taken."""
    by_name: dict[str, Species] = {}
    for species in scene.hydrometeors:
        name, count = species.name, 1
        while name in by_name or name in fields_of(scene):
            count += 1
            name = f"{species.name}_{count}"
        by_name[name] = species
    return by_name


def _check_vertical(label: str, array: xr.DataArray, atmosphere: Atmosphere) -> None:
    """Refuse a profile that does not match the layers of the atmosphere.

    One under another dimension's name would be taken for many columns, and one in the other order
    would be turned upside down.
    """
    sizes, layers = array.variable.sizes, atmosphere.layer_count
    if sizes.get("layer", layers) != layers:
        raise InputError(
            f"{label} has {sizes['layer']} layers, but the atmosphere has {layers}; "
            "give one value for each of its layers, or use another dimension for a sweep."
        )
    for name in _HEIGHT_NAMES:
        if sizes.get(name) == layers and "layer" not in sizes:
            raise InputError(
                f"{label} has a dimension {name!r} as long as the atmosphere; rename it 'layer' "
                "if it is a profile, or to something else if it is a sweep."
            )
    for name, coord in array.coords.variables.items() if "layer" in sizes else ():
        if name in _HEIGHT_NAMES[:3] and coord.dims == ("layer",) and coord.dtype.kind in "fi":
            steps = np.diff(coord.values)
            if steps.size and (steps > 0 if atmosphere.top_down else steps < 0).all():
                raise InputError(
                    f"{label} has a coordinate {name!r} that runs against the atmosphere's "
                    "height_edge; reverse its layers."
                )
