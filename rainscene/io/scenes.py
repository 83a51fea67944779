"""The opening of any file or Dataset that describes a scene, recognised by its content."""

import dataclasses
import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

import xarray as xr

from microphysics import MeltingLayer, Particle, PermittivityModel, SizeDistribution
from microphysics.schemes import OwnIce
from radtran import GasModel, InputError, Scene
from radtran.core import (
    Quantity,
    UnknownFormatError,
    counting_bad_values,
    prefix_errors_with,
    require_choice,
)
from radtran.io import Where, netcdf, serialization
from rainscene.io.cloudnet import read_cloudnet_profiles
from rainscene.io.era5 import read_era5_profiles
from rainscene.io.file_kinds import SCENE_FORMATS, Kind, file_kind
from rainscene.io.model_grids import on_columns
from rainscene.io.model_profiles import ModelOutput
from rainscene.io.model_surface import StatedSurface
from rainscene.io.radar_granules import read_radar_profiles
from rainscene.io.soundings import read_sounding_profiles
from rainscene.io.stated_species import (
    PolarizationRatio,
    check_stated_species,
    with_max_diameters,
    with_particles,
    with_polarization_ratio,
    with_size_distributions,
    with_water_permittivity,
)
from rainscene.io.stated_surface import (
    override_surface,
    with_stated_land,
    with_stated_surface,
    with_type_by_column,
)
from rainscene.io.wrf import read_wrf_profiles
from rainscene.io.wrf_namelist import NamelistLike
from retrievals import SceneAssumptions, SceneBuilder, scene_from_profiles

_WITH_PROFILES = {"swath", "profiles", "wrf", "era5", "cloudnet", "soundings"}
# The kinds of source to which an option applies, and their description.
_OPTION_SCOPES = {
    "time": ({"era5", "cloudnet", "wrf"}, "ERA5, Cloudnet and WRF output"),
    "radar_frequency": ({"swath"}, "a radar's file"),
    "namelist": ({"wrf"}, "WRF output"),
    "surface_fields": ({"era5"}, "ERA5 on pressure levels"),
    "surface_pressure": ({"era5", "cloudnet"}, "ERA5 and Cloudnet's model files"),
    "surface_height": ({"era5", "cloudnet"}, "ERA5 and Cloudnet's model files"),
    "scheme_particles": ({"era5", "cloudnet", "wrf", "profiles"}, "models and Profiles"),
    "surface": (_WITH_PROFILES, "models, soundings and radars"),
    "land_temperature": (_WITH_PROFILES, "models, soundings and radars"),
}


class SceneOptions(NamedTuple):
    """The choices for a scene: the arguments of `open_scene`, and six of the command line's.

    Attributes
    ----------
    observed : Path or None
        For a radar's granule, a radiometer's granule of the same overpass.
    freezing_level : quantity or None
        For a radar's granule, the height of the 0 °C isotherm, as for `SceneBuilder.columns`.
    radar_frequency : quantity or None
        For a radar's file that does not record it, the frequency.
    match_ice : bool
        For a radar's granule, as for `SceneBuilder`.
    melting_layer : bool
        Whether to add a melting layer; in a radar's granule, to the rays with a bright band.
    gas : GasModel or None
        The model of gaseous absorption. None stands for the default one.
    """

    sst: Quantity | None = None
    wind_speed: Quantity | None = None
    emissivity: Quantity | None = None
    time: int | None = None
    surface: str | None = None
    land_temperature: Quantity | None = None
    surface_fields: netcdf.Source | None = None
    surface_pressure: Quantity | None = None
    surface_height: Quantity | None = None
    namelist: NamelistLike | None = None
    scheme_particles: bool = False
    particles: Mapping[str, Particle] | None = None
    psd: Mapping[str, SizeDistribution] | None = None
    max_diameter: Mapping[str, Quantity] | None = None
    polarization_ratio: PolarizationRatio | None = None
    water_permittivity: PermittivityModel | None = None
    observed: Path | None = None
    freezing_level: Quantity | None = None
    radar_frequency: Quantity | None = None
    match_ice: bool = False
    melting_layer: bool = False
    gas: GasModel | None = None


def open_scene(
    path: netcdf.Source,
    *,
    sst: Quantity | None = None,
    wind_speed: Quantity | None = None,
    emissivity: Quantity | None = None,
    time: int | None = None,
    surface: Literal["ocean", "land"] | None = None,
    land_temperature: Quantity | None = None,
    surface_fields: netcdf.Source | None = None,
    surface_pressure: Quantity | None = None,
    surface_height: Quantity | None = None,
    namelist: NamelistLike | None = None,
    scheme_particles: bool = False,
    particles: Mapping[str, Particle] | None = None,
    psd: Mapping[str, SizeDistribution] | None = None,
    max_diameter: Mapping[str, Quantity] | None = None,
    polarization_ratio: Quantity | Mapping[str, Quantity] | None = None,
    water_permittivity: PermittivityModel | None = None,
) -> Scene:
    """Open a weather model's output, soundings, a saved scene or a radar's granule as a scene.

    The models are WRF, ERA5 on pressure levels, and any in Cloudnet's layout, such as the IFS and
    ICON. The kind of source is recognised by its content. Whatever it lacks is filled in, and
    recorded in ``scene.atmosphere.notes``. A sounding has no surface: it gets an `Ocean` at the
    temperature of its lowest level, or `Land` if that level is above 100 m or colder than 271 K.
    A radar's granule goes through `SceneBuilder`.

    Parameters
    ----------
    path : str, path-like or xarray.Dataset
        The file, or the Dataset that xarray or `open_granule` has opened, or Profiles.
    sst : quantity, optional
        The sea surface temperature (K), in place of the file's own.
    wind_speed : quantity, optional
        The wind speed at 10 m over the sea (m s⁻¹), in place of the file's own. With this or
        `sst`, every sounding is taken to be over the sea, and so is an inland file of ERA5 or
        Cloudnet that has no land mask.
    emissivity : quantity, optional
        Make the whole surface `Specular` with this emissivity; 1 is a black body. `sst` is then
        its temperature, and `wind_speed` is refused.
    time : int, optional
        Read only this time step of a model, counted from 0.
    surface : {"ocean", "land"}, optional
        The type of surface under every column, in place of the file's land mask or of a guess.
    land_temperature : quantity, optional
        The skin temperature of the land (K), in place of the file's own.
    surface_fields : str, path-like or xarray.Dataset, optional
        ERA5's single levels, for the pressure levels in `path`. They may cover more times and a
        larger area, and may be the zip archive in which they were downloaded.
    surface_pressure : quantity, optional
        For ERA5 and Cloudnet, the pressure at which the columns are cut, in place of the file's
        own. Without either, the surface is the lowest level.
    surface_height : quantity, optional
        For ERA5 and Cloudnet, the height of the ground above sea level, in place of the file's
        own.
    namelist : mapping or path-like, optional
        Settings of a WRF run that its output does not record, such as ``{"morr_rimed_ice": 0}``,
        or the path of the run's ``namelist.input``. By default those of the file's version of WRF
        are assumed, with a warning.
    scheme_particles : bool, optional
        Whether a model's frozen species keep the mass–size laws and size distributions of its
        microphysics scheme. Snow then scatters by `SSRGA`, and graupel and hail stay spheres. By
        default each species is spheres of one density.
    particles : mapping of str to Particle, optional
        Other particles for some species, as in ``{"snow": SSRGA.named("aggregate")}``. A species
        keeps its amount, and either its intercept N0 or, if its sizes are predicted, its number
        concentration.
    psd : mapping of str to SizeDistribution, optional
        Other size distributions for some species, as in ``{"snow": Field07()}``.
    max_diameter : mapping of str to quantity, optional
        The diameter at which a species' distribution is cut, as in ``{"hail": "20 mm"}``. A
        `Spheroid` may need a smaller one than the default.
    polarization_ratio : float or mapping of str to float, optional
        The ratio of the extinction at H to that at V, as for `Snow`. One value, such as 1.2, is
        for cloud ice, snow and graupel, unless their particles are oriented.
    water_permittivity : PermittivityModel, optional
        The model of the permittivity of cloud water and rain, such as ``Turner16()``.

    Returns
    -------
    Scene
        The scene. Its columns span a model's time steps and grid, the dimension ``sounding`` if a
        file holds several soundings, or the radar's scans and rays.

    Raises
    ------
    UnknownFormatError
        If the source is of another kind.
    InputError
        If it is damaged or lacks a variable that is needed, or if an argument does not apply to it.

    Warns
    -----
    AssumptionWarning
        If a default stands in for something that the source does not record.
    BadValuesWarning
        Once, if a few values are impossible, or missing from a model. Their columns are NaN.

    See Also
    --------
    Atmosphere.from_levels : Build an atmosphere from arrays on pressure levels.
    scene_from_profiles : Build a scene from a source for which there is no reader.
    open_granule : Open measurements.
    """
    options = SceneOptions(
        sst=sst,
        wind_speed=wind_speed,
        emissivity=emissivity,
        time=time,
        surface=surface,
        land_temperature=land_temperature,
        surface_fields=surface_fields,
        surface_pressure=surface_pressure,
        surface_height=surface_height,
        namelist=namelist,
        scheme_particles=scheme_particles,
        particles=particles,
        psd=psd,
        max_diameter=max_diameter,
        polarization_ratio=polarization_ratio,
        water_permittivity=water_permittivity,
    )
    return read_scene(path, options)


def read_scene(source: netcdf.Source, options: SceneOptions, where: Where | None = None) -> Scene:
    """Open a scene, or a piece of one, with the options that only the command line has too.

    Parameters
    ----------
    source : path-like or xarray.Dataset
        As `path` for `open_scene`.
    options : SceneOptions
        The user's choices.
    where : mapping of str to slice, optional
        A piece of a large file, from `rainscene.io.large_scenes`.

    Returns
    -------
    Scene
        The scene, or that piece of it.
    """
    scene = _read_with_particles(source, options, where)
    scene = with_size_distributions(scene, options.psd)
    scene = with_max_diameters(scene, options.max_diameter)
    scene = with_polarization_ratio(scene, options.polarization_ratio)
    return with_water_permittivity(scene, options.water_permittivity)


def _read_with_particles(
    source: netcdf.Source, options: SceneOptions, where: Where | None
) -> Scene:
    """Read a scene with the stated surface and particles."""
    assumptions = _assumptions(options)
    _check_values(options)
    kind, name = file_kind(source), netcdf.source_name(source)
    with prefix_errors_with(name):
        _check_scope(options, kind)
    with counting_bad_values(name):
        if kind == "scene":
            is_whole_file = not where and not isinstance(source, xr.Dataset)
            scene = Scene.load(source) if is_whole_file else serialization.load(source, where=where)
            return with_particles(with_stated_surface(scene, assumptions), options.particles)
        own_ice: OwnIce = {}
        if kind == "swath":
            profiles, assumptions = _read_radar(source, options)
        else:
            # A bad argument is refused here, so that the message does not blame the file.
            override_surface(assumptions.sea, options.sst, options.wind_speed, options.emissivity)
            profiles, own_ice = _read_profiles(source, kind, options, assumptions, where)
        if kind in ("era5", "cloudnet"):
            options = _with_maps_on_columns(options, profiles["surface_temperature"])
            assumptions = _assumptions(options)
        profiles = with_stated_land(profiles, options.surface, options.land_temperature)
        assumptions = dataclasses.replace(
            assumptions,
            species={**assumptions.species, **own_ice},
            particles=options.particles or {},
        )
        with prefix_errors_with(name):
            scene = scene_from_profiles(profiles, assumptions)
    return with_type_by_column(scene) if where and options.surface is None else scene


def _assumptions(options: SceneOptions) -> SceneAssumptions:
    return SceneAssumptions(
        sst=options.sst,
        wind_speed=options.wind_speed,
        emissivity=options.emissivity,
        scheme_particles=options.scheme_particles,
    )


def _with_maps_on_columns(options: SceneOptions, columns: xr.DataArray) -> SceneOptions:
    """Match the stated DataArrays to a model's columns, whatever they call their axes."""
    for name in ("sst", "wind_speed", "emissivity", "land_temperature"):
        if isinstance(value := getattr(options, name), xr.DataArray):
            with prefix_errors_with(name):
                matched: dict[str, Any] = {name: on_columns(value, columns)}
            options = options._replace(**matched)
    return options


def _check_values(options: SceneOptions) -> None:
    """Refuse options that are wrong whatever the source."""
    check_stated_species(
        options.particles, options.psd, options.max_diameter, options.water_permittivity
    )
    if options.surface is not None:
        require_choice("surface", options.surface, ("ocean", "land"))
    if not isinstance(options.surface_fields, str | os.PathLike | xr.Dataset | None):
        raise InputError(
            "surface_fields takes the path of one file or an xarray Dataset, not a "
            f"{type(options.surface_fields).__name__}; join several with xarray.merge."
        )
    is_about_sea = options.sst is not None or options.wind_speed is not None
    if options.surface == "land" and is_about_sea and options.emissivity is None:
        raise InputError(
            'sst and wind_speed do not apply to surface="land"; give land_temperature instead.'
        )


def _check_scope(options: SceneOptions, kind: Kind) -> None:
    """Refuse a source that is only part of a scene, and options that do not apply to it."""
    if kind == "surface":
        raise InputError(
            "holds only surface fields, as ERA5's single levels do. Open the file of pressure "
            "levels, and give this one as surface_fields= (--surface-fields)."
        )
    for option, (kinds, description) in _OPTION_SCOPES.items():
        is_stated = getattr(options, option) is not SceneOptions._field_defaults[option]
        if is_stated and kind not in kinds:
            label = f"time={options.time}" if option == "time" else option
            raise InputError(f"{label} applies to {description} only.")
    if not isinstance(options.time, numbers.Integral | None):
        raise InputError(
            f"time={options.time!r} must be the number of a time step, counted from 0. To select "
            "by date, open the file with xarray, and pass the selection."
        )
    if kind != "swath" and (options.observed or options.freezing_level or options.match_ice):
        raise InputError("--observed, --freezing-level and --match-ice are for a radar's file.")


def _read_profiles(
    source: netcdf.Source,
    kind: Kind,
    options: SceneOptions,
    assumptions: SceneAssumptions,
    where: Where | None,
) -> ModelOutput:
    """Call the reader of a model, of soundings or of stored Profiles."""
    stated = StatedSurface(
        assumptions,
        options.surface,
        options.surface_pressure,
        options.surface_height,
        options.land_temperature,
    )
    if kind == "era5":
        return read_era5_profiles(source, options.time, stated, options.surface_fields, where)
    if kind == "cloudnet":
        as_contents = any(
            (options.scheme_particles, options.particles, options.psd, options.max_diameter)
        )
        return read_cloudnet_profiles(source, options.time, stated, as_contents)
    if kind == "wrf":
        time = where["time"] if where else options.time
        has_snow_psd = "snow" in (options.psd or {})
        return read_wrf_profiles(source, time, assumptions, options.namelist, stated, has_snow_psd)
    if kind == "profiles":
        with netcdf.open_source(source) as profiles:
            return ModelOutput(profiles.compute(), {})
    over_sea = options.sst is not None or options.wind_speed is not None
    try:
        return ModelOutput(read_sounding_profiles(source, over_sea=over_sea), {})
    except UnknownFormatError:
        name = netcdf.source_name(source)
        raise UnknownFormatError(
            f"{name}: is not a sounding, nor any other source of a scene. {SCENE_FORMATS}"
        ) from None


def _read_radar(
    source: netcdf.Source, options: SceneOptions
) -> tuple[xr.Dataset, SceneAssumptions]:
    """Return a radar's Profiles and their assumptions. Its builder applies the SST and the wind."""
    builder = SceneBuilder(
        sst=options.sst,
        wind_speed=options.wind_speed,
        match_ice=options.match_ice,
        melting_layer=MeltingLayer() if options.melting_layer else None,
        gas=options.gas or SceneBuilder.gas,
    )
    if options.radar_frequency is not None:
        profiler = builder.profiler.replace(frequency=options.radar_frequency)
        builder = builder.replace(profiler=profiler)
    profiles = read_radar_profiles(
        source, builder, options.observed, options.freezing_level, options.surface
    )
    return profiles, dataclasses.replace(builder.assumptions(), emissivity=options.emissivity)
