"""The reader of Cloudnet's model files, which returns Profiles.

Each holds a day of one weather model, such as the IFS or ICON, over one site.
"""

import dataclasses
import re
from collections.abc import Hashable

import numpy as np
import xarray as xr

from microphysics import Rain, Snow
from microphysics.schemes import GLOBAL_SCHEMES, OPTION
from radtran import InputError, Measure
from radtran.atmosphere import LEVEL_MEASURES, LayeredLevels, midpoints
from radtran.core import Array, prefix_errors_with
from radtran.io import find_variable, netcdf
from rainscene.io.gaps import Gaps
from rainscene.io.model_fields import (
    LevelFields,
    find_surface_fields,
    read_field,
    read_surface_fields,
)
from rainscene.io.model_grids import column_template, select_time, standardize_axes
from rainscene.io.model_profiles import ModelOutput, describe_sizes, model_profiles
from rainscene.io.model_surface import ModelSurface, StatedSurface

_HEIGHT_ABOVE_GROUND = dataclasses.replace(LEVEL_MEASURES["height"], unit="m AGL", low=-9000)
_FLUX = Measure("kg m-2 s-1", 0, 0.25, slack=1e-6)
_SECONDS_PER_HOUR = 3600
_UNREAD_FLUXES = "flx_graupel_rain", "total_precipitation_flux"
_FALLING_SPECIES: dict[str, type[Rain | Snow]] = {"rain": Rain, "snow": Snow}


def is_cloudnet(dataset: xr.Dataset) -> bool:
    """Return whether a dataset is a Cloudnet model file, of which the older do not say so."""
    if "cloudnet_file_type" in dataset.attrs:
        return bool(dataset.attrs["cloudnet_file_type"] == "model")
    names = set(map(str, dataset.variables))
    has_own_names = any(name.startswith(("sfc_", "flx_")) for name in names) or bool(
        {"uwind", "ql", "qi", "forecast_time"} & names
    )
    return {"pressure", "temperature"} <= names and "level" in dataset.dims and has_own_names


def read_cloudnet_profiles(
    source: netcdf.Source,
    time: int | None = None,
    stated: StatedSurface = StatedSurface(),  # noqa: B008 (it is immutable)
    as_contents: bool = False,
) -> ModelOutput:
    """Read a Cloudnet model file as Profiles.

    Parameters
    ----------
    source : path-like or xarray.Dataset
        The file.
    time : int, optional
        The one time step to read, counted from 0.
    stated : StatedSurface, optional
        What the user states of the surface.
    as_contents : bool, optional
        Whether to turn fluxes into contents, which other particles and sizes then leave unchanged.

    Returns
    -------
    ModelOutput
        Profiles along ``time``, and the model's own ice if the assumptions ask for it. An hour that
        the file masks is NaN.

    Warns
    -----
    AssumptionWarning
        Once, if a default stands in for something that the file lacks.
    """
    name = netcdf.source_name(source)
    with netcdf.open_source(source, decode_cf=False) as dataset:
        dataset = select_time(_without_blank_fields(standardize_axes(dataset).compute()), time)
    with prefix_errors_with(name):
        model, wants_own_ice = _model_name(dataset), stated.assumptions.scheme_particles
        if wants_own_ice and model is None:
            raise InputError(
                f"{OPTION} knows the IFS and ICON's one-moment scheme, but the attribute source "
                "names neither, or the file has ICON's two-moment hail; choose particles= "
                "(--particle) instead."
            )
        level_dim, columns = _layout(dataset)
        fields = LevelFields(dataset, level_dim, columns)
        temperature, pressure = fields.require("temperature"), fields.require("pressure")
        comment = str(dataset["rh"].attrs.get("comment")) if "rh" in dataset else ""
        vapor_pressure, notes = fields.vapor_pressure(temperature, pressure, "-23" in comment)
        surface = _surface(dataset, columns, stated, fields.gaps)
        ground_height = _ground_height(surface, stated, columns)
        height = None
        if "height" in dataset.variables:
            height = ground_height + fields.read(dataset["height"], _HEIGHT_ABOVE_GROUND)
        ground = surface.ground(has_level_heights=height is not None)
        if ground.pressure is None and ground.height is None:
            ground = ground._replace(height=ground_height)
        layers = LayeredLevels(pressure, temperature, vapor_pressure, height, ground)

        amounts = {key: layers.content(values) for key, values in fields.mass_fractions().items()}
        fluxes = _Fluxes(dataset, columns, layers, height, ground_height, fields.gaps)
        notes += _add_fluxes(amounts, fluxes, as_contents)
    if amounts:
        notes.append(describe_sizes(model, wants_own_ice))
    if unused := [key for key in ("ql_diag", "qi_diag") if key in dataset]:
        notes.append(
            f"Cloud is the resolved part, without the subgrid part in {' and '.join(unused)}."
        )
    caveats = [f"The flux {key} is not read." for key in _UNREAD_FLUXES if key in dataset]
    profiles = model_profiles(name, layers, amounts, surface, columns, fields.gaps, notes, caveats)
    own_ice = GLOBAL_SCHEMES[model].own_ice(profiles) if model and wants_own_ice else {}
    return ModelOutput(profiles, own_ice)


def _model_name(dataset: xr.Dataset) -> str | None:
    """Return the key of `GLOBAL_SCHEMES` that the file's attributes name, or None."""
    text = " ".join(str(dataset.attrs.get(key, "")) for key in ("source", "title"))
    words = set(re.findall("[a-z]+", text.lower()))
    if "icon" in words:
        return None if "qh" in dataset else "ICON"  # only the two-moment scheme has hail
    is_ifs = bool({"ifs", "era"} & words) or ("ecmwf" in words and "aifs" not in words)
    return "IFS" if is_ifs else None


def _without_blank_fields(dataset: xr.Dataset) -> xr.Dataset:
    """Drop the variables that are masked throughout, which the model did not provide."""
    if "temperature" in dataset and dataset["temperature"].isnull().all():
        return dataset
    return dataset.drop_vars([key for key, field in dataset.items() if field.isnull().all()])


def _layout(dataset: xr.Dataset) -> tuple[Hashable, xr.DataArray]:
    """Return the dimension of the levels, and an array that spans the columns."""
    if "temperature" not in dataset:
        raise InputError("lacks the variable temperature; keep it when you subset the file.")
    dims = [dim for dim in dataset["temperature"].dims if dim != "time"]
    if not dims:
        raise InputError("holds one level; a column of air needs at least two.")
    level_dim = "level" if "level" in dims else dims[-1]
    return level_dim, column_template(dataset["temperature"], level_dim)


def _surface(
    dataset: xr.Dataset, columns: xr.DataArray, stated: StatedSurface, gaps: Gaps
) -> ModelSurface:
    fields = find_surface_fields(dataset, *(set(dataset.dims) - set(columns.dims)))
    if "altitude" in dataset and not fields.keys() & {"surface_height", "surface_geopotential"}:
        fields["surface_height"] = dataset["altitude"]
    width = None
    if "horizontal_resolution" in dataset:
        resolution = Measure("km", 0, 1000)
        kilometers = read_field(dataset["horizontal_resolution"], resolution, dict(columns.sizes))
        width = f"{np.fmax.reduce(kilometers, None, initial=1)} km"
    return ModelSurface(
        read_surface_fields(fields.items(), columns, gaps), stated, columns, cell_width=width
    )


def _ground_height(surface: ModelSurface, stated: StatedSurface, columns: xr.DataArray) -> Array:
    """Return the height above sea level from which the file's heights are measured."""
    height = surface.height
    if height is None:
        height = stated.ground_fields(columns).get("surface_height")
    if height is None:
        surface.defaults["surface_height"] = "The surface's height is 0 m."
    return np.zeros(columns.shape) if height is None else height


@dataclasses.dataclass(frozen=True)
class _Fluxes:
    """The file's fluxes of precipitation, which lie on the boundaries between its levels."""

    dataset: xr.Dataset
    columns: xr.DataArray
    layers: LayeredLevels
    level_height: Array | None
    ground_height: Array
    gaps: Gaps

    def rate(self, quantity: str) -> Array | None:
        """Return a flux at the middle of each layer in mm h⁻¹, or None if the file lacks it."""
        flux = find_variable(self.dataset, quantity)
        if flux is None or len(dims := set(flux.dims) - set(self.columns.dims)) != 1:
            return None
        (dim,) = dims
        sizes = {dim: flux.sizes[dim], **self.columns.sizes}
        values = read_field(flux, _FLUX, sizes, self.gaps)
        height = self._height(sizes, str(flux.name))
        middle = midpoints(self.layers.air.height_edge)
        rate = np.full(middle.shape, np.nan)
        for index in np.ndindex(self.columns.shape):
            column = (slice(None), *index)
            if not np.isnan(height[column]).any():
                order = np.argsort(height[column])
                profile = height[column][order], values[column][order]
                rate[column] = np.interp(middle[column], *profile, right=0)
        return _SECONDS_PER_HOUR * rate

    def _height(self, sizes: dict[Hashable, int], name: str) -> Array:
        """Return the heights above sea level at which a flux is given."""
        dim, count = next(iter(sizes.items()))
        if (height := find_variable(self.dataset, "flux_height", dims=[str(dim)])) is not None:
            return self.ground_height + read_field(height, _HEIGHT_ABOVE_GROUND, sizes, self.gaps)
        levels = self.level_height
        if levels is not None and count == len(levels):
            return levels
        if levels is not None and count == len(levels) + 1:
            first, last = 1.5 * levels[:1] - levels[1:2] / 2, 1.5 * levels[-1:] - levels[-2:-1] / 2
            return np.concatenate([first, midpoints(levels), last])
        raise InputError(f"lacks flx_height, the heights of {name}; keep it in a subset.")


def _add_fluxes(amounts: dict[str, Array], fluxes: _Fluxes, as_contents: bool) -> list[str]:
    """Add to `amounts` the precipitation that is given as a flux, and return notes on it.

    A content already holds the large-scale precipitation, so it gains only the convective part.
    """
    notes = []
    for name, species in _FALLING_SPECIES.items():
        kinds = ["convective"] if name in amounts else ["large_scale", "convective"]
        rates = {kind: fluxes.rate(f"{kind}_{name}_flux") for kind in kinds}
        parts = {kind: rate for kind, rate in rates.items() if rate is not None}
        if not parts:
            continue
        rate = np.sum(list(parts.values()), axis=0)
        if name in amounts or as_contents:
            density = xr.DataArray(fluxes.layers.air.density, attrs={"units": "kg m-3"})
            bulk = species(rate=xr.DataArray(rate, attrs={"units": "mm h-1"})).bulk(density)
            amounts[name] = amounts.get(name, 0) + bulk["content"].values
        else:
            amounts[f"{name}_rate"] = rate
        origin = " and ".join(parts).replace("_", "-")
        notes.append(
            f"The model's {origin} flux of {name} falls at the speeds of {species.fall_speed!r}."
        )
    return notes
