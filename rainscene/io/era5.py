"""The reader of ERA5 on pressure levels, which returns Profiles.

It takes the netCDF of the Climate Data Store in both layouts: ``time`` and ``level`` until 2024,
and ``valid_time`` and ``pressure_level`` since. cfgrib's layout, and other output of ECMWF's model
on pressure levels, have the same variables.
"""

from collections.abc import Hashable

import xarray as xr

from microphysics.schemes import GLOBAL_SCHEMES
from radtran import InputError
from radtran.atmosphere import LEVEL_MEASURES, LayeredLevels, height_from_geopotential
from radtran.core import Array, prefix_errors_with
from radtran.io import Where, find_variable, netcdf, zip_members
from rainscene.io.gaps import Gaps
from rainscene.io.model_fields import (
    SPECIES_QUANTITIES,
    LevelFields,
    find_surface_fields,
    read_field,
    read_surface_fields,
)
from rainscene.io.model_grids import column_template, match_columns, select_time, standardize_axes
from rainscene.io.model_profiles import ModelOutput, describe_sizes, model_profiles
from rainscene.io.model_surface import ModelSurface, StatedSurface

_LEVEL_NAMES = "level", "pressure_level", "isobaricInhPa", "plev"
_MODEL_LEVEL_NAMES = {"model_level", "hybrid"}
_MODEL_LEVEL_COUNT = 137
_SINGLE_LEVEL_NAMES = {
    *("sp", "msl", "z", "lsm", "siconc", "sst", "skt", "t2m", "d2m", "u10", "v10", "tp", "tcwv")
}
_INVARIANT = {"land_fraction", "surface_geopotential", "surface_height"}
_WITHOUT_GROUND = (
    "Without a surface pressure, a column at sea typically lacks 5 % of its vapour, and one on "
    "high ground includes any air that ERA5 extrapolates beneath it."
)


def is_era5(dataset: xr.Dataset) -> bool:
    """Return whether a dataset holds ECMWF's fields on pressure levels."""
    if (level := _find_levels(dataset)) is None:
        return False
    if str(dataset.attrs.get("GRIB_centre", "ecmf")) != "ecmf":
        return False
    names = set(dataset.data_vars)
    if {"t", "q", "r", "clwc"} & names:
        return level.name in _LEVEL_NAMES or _is_gridded(dataset)
    # NCAR's copy has capitals, and the copies in Zarr have the Climate Data Store's long names.
    return _is_gridded(dataset) and (
        {"T", "Q"} <= names or {"temperature", "specific_humidity"} <= names
    )


def is_era5_surface(dataset: xr.Dataset) -> bool:
    """Return whether a dataset holds ECMWF's fields on single levels, and no profiles."""
    coords = [find_variable(dataset, name) for name in ("latitude", "longitude")]
    is_map = all(c is not None and c.dims in ((), (c.name,)) for c in coords)
    has_profiles = find_variable(dataset, "temperature") is not None
    return is_map and not has_profiles and bool(_SINGLE_LEVEL_NAMES & set(dataset.data_vars))


def is_on_model_levels(dataset: xr.Dataset) -> bool:
    """Return whether a dataset holds ECMWF's fields on the model's own hybrid levels."""
    if not {"t", "q"} & set(dataset.data_vars):
        return False
    description = str(dataset["level"].attrs.get("long_name")) if "level" in dataset.dims else ""
    return description == "model_level_number" or bool(_MODEL_LEVEL_NAMES & set(dataset.dims))


def era5_sizes(dataset: xr.Dataset, time: int | None) -> tuple[dict[str, int], int]:
    """Return the sizes of the dimensions of the scene's columns, and the number of levels."""
    dataset, level_dim, columns = _layout(select_time(standardize_axes(dataset), time))
    return {str(dim): size for dim, size in columns.sizes.items()}, dataset.sizes[level_dim]


def read_era5_profiles(
    source: netcdf.Source,
    time: int | None = None,
    stated: StatedSurface = StatedSurface(),  # noqa: B008 (it is immutable)
    surface_source: netcdf.Source | None = None,
    where: Where | None = None,
) -> ModelOutput:
    """Read ERA5 on pressure levels as Profiles.

    Parameters
    ----------
    source : path-like or xarray.Dataset
        The pressure levels, with or without surface fields.
    time : int, optional
        The one time step to read, counted from 0.
    stated : StatedSurface, optional
        What the user states of the surface.
    surface_source : path-like or xarray.Dataset, optional
        Fields on single levels, which cover the times and places of `source`.
    where : mapping of str to slice, optional
        The piece of the columns to read.

    Returns
    -------
    ModelOutput
        Profiles on the file's times and grid, cut at the ground, and the IFS's own snow if the
        assumptions ask for it.

    Warns
    -----
    AssumptionWarning
        Once, if a default stands in for something that the file lacks.
    """
    with netcdf.open_source(source, decode_cf=False) as dataset:
        dataset, level_dim, domain = _layout(select_time(standardize_axes(dataset), time))
        dataset, columns = dataset.isel(where), domain.isel(where)
        if "r" in dataset and "units" not in dataset["r"].attrs:  # as arithmetic leaves it
            dataset = dataset.assign(r=dataset["r"].assign_attrs(units="%"))
        fields = LevelFields(dataset, level_dim, columns)
        temperature = fields.require("temperature")
        pressure = _pressure(dataset, level_dim, columns)
        vapor_pressure, notes = fields.vapor_pressure(temperature, pressure, is_mixed_phase=True)
        height, mass_fractions = _height(fields), fields.mass_fractions()
        caveats = _unused_species(dataset, fields)
        own_fields = find_surface_fields(dataset, level_dim)
        surface_fields = read_surface_fields(own_fields.items(), columns, fields.gaps)
    if surface_source is not None:
        surface_fields |= _read_single_levels(surface_source, columns, fields.gaps)
    name = netcdf.source_name(source)
    with prefix_errors_with(name):
        surface = ModelSurface(surface_fields, stated, columns, domain=domain if where else None)
        ground = surface.ground(has_level_heights=height is not None)
        layers = LayeredLevels(pressure, temperature, vapor_pressure, height, ground)
    contents = {key: layers.content(values) for key, values in mass_fractions.items()}
    if all(known is None for known in ground):
        layers.defaults.append(_WITHOUT_GROUND)
    wants_own_ice = stated.assumptions.scheme_particles
    if contents:
        sizes = describe_sizes("IFS", wants_own_ice)
        notes.append(f"{sizes} ERA5's rain and snow leave out the convective part.")
    remedies = ["surface_fields"] * (surface_source is None)
    profiles = model_profiles(
        name, layers, contents, surface, columns, fields.gaps, notes, caveats, remedies
    )
    return ModelOutput(profiles, GLOBAL_SCHEMES["IFS"].own_ice(profiles) if wants_own_ice else {})


def _is_gridded(dataset: xr.Dataset) -> bool:
    coords = [find_variable(dataset, name) for name in ("latitude", "longitude")]
    return all(coord is not None and coord.name in dataset.dims for coord in coords)


def _find_levels(dataset: xr.Dataset) -> xr.DataArray | None:
    """Return the coordinate of the pressure levels, or None."""
    if is_on_model_levels(dataset):
        return None
    if (level := find_variable(dataset, "pressure")) is not None:
        return level if level.name in dataset.coords and level.dims in ((), (level.name,)) else None
    level = dataset.coords.get("level") if "level" in dataset.variables else None
    if level is None or "units" in level.attrs or level.dtype.kind not in "fiu":
        return None
    # Levels that have lost their unit are in hPa, unless they may be the model's numbers.
    return level if level.size and _MODEL_LEVEL_COUNT < level.max() <= 1100 else None


def _layout(dataset: xr.Dataset) -> tuple[xr.Dataset, Hashable, xr.DataArray]:
    """Return the dataset, the dimension of its levels, and an array that spans its columns."""
    level = _find_levels(dataset)
    if level is None or level.size < 2:
        raise InputError("holds one pressure level; download all of them, or at least two.")
    (level_dim,) = level.dims
    temperature = find_variable(dataset, "temperature", dims=[str(level_dim)])
    if temperature is None:
        raise InputError(
            "lacks the temperature t; download it together with the humidity, or join the files "
            "with xarray.merge and open the Dataset."
        )
    first = [dim for dim in ("time", "number") if dim in temperature.dims]
    return (
        dataset,
        level_dim,
        column_template(temperature.transpose(*first, ...), level_dim, "expver"),
    )


def _pressure(dataset: xr.Dataset, level_dim: Hashable, columns: xr.DataArray) -> Array:
    level = dataset[level_dim]
    if "units" not in level.attrs:
        level = level.assign_attrs(units="hPa" if level.max() <= 1100 else "Pa")
    return read_field(level, LEVEL_MEASURES["pressure"], {level_dim: level.size, **columns.sizes})


def _height(fields: LevelFields) -> Array | None:
    """Return the levels' heights in m, from geopotential or geopotential height, or None."""
    if (geopotential := fields.get("geopotential")) is not None:
        return height_from_geopotential(geopotential)
    return fields.get("height")


def _unused_species(dataset: xr.Dataset, fields: LevelFields) -> list[str]:
    """Name any variable that is described as water or ice on the levels, but is not read."""
    quantities = "specific_humidity", *SPECIES_QUANTITIES.values()
    read = {field.name for field in map(fields.find, quantities) if field is not None}
    unused = [
        str(name)
        for name, field in dataset.data_vars.items()
        if name not in read
        and str(field.attrs.get("units")).replace("**", "") in ("kg kg-1", "kg/kg")
        and {"cloud", "rain", "snow", "graupel", "hail"}
        & set(str(field.attrs.get("long_name")).lower().split())
    ]
    return [f"These variables are not read: {', '.join(unused)}."] * bool(unused)


def _read_single_levels(
    source: netcdf.Source, columns: xr.DataArray, gaps: Gaps
) -> dict[str, Array]:
    """Read the surface fields of the columns from a file, or from each in a zip archive."""
    members = [] if isinstance(source, xr.Dataset) else zip_members(source)
    values: dict[str, Array] = {}
    parts: list[netcdf.Source] = [member for member in members if netcdf.is_netcdf(member)]
    for member in parts or [source]:
        with netcdf.open_source(member, decode_cf=False) as dataset:
            dataset = standardize_axes(dataset)
            if "wind" in dataset and (parts or "u10" in dataset):
                dataset = dataset.drop_vars("wind")  # the wave model's, on a grid of its own
            level = _find_levels(dataset)
            fields = find_surface_fields(dataset, *(() if level is None else level.dims))
            if not fields:
                continue
            dataset = dataset[[field.name for field in fields.values()]]
            if fields.keys() <= _INVARIANT and "time" in dataset.coords:
                dataset = dataset.isel(time=0, missing_dims="ignore").drop_vars("time")
            dataset = match_columns(dataset, columns)
            matched = ((quantity, dataset[field.name]) for quantity, field in fields.items())
            values |= read_surface_fields(matched, columns, gaps)
    if not values:
        raise InputError(
            f"{netcdf.source_name(source)}: holds none of the surface fields sp, msl, z, lsm, "
            "siconc, sst, skt, t2m, u10 and v10; give ERA5's single levels as surface_fields."
        )
    return values
