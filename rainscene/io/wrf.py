"""The reader of WRF output, which returns Profiles."""

import itertools
import math
from collections.abc import Container

import xarray as xr

from microphysics.schemes import OPTION, MicrophysicsScheme, OwnIce
from radtran import InputWarning
from radtran.atmosphere import (
    STANDARD_ATMOSPHERES,
    choose_upper_air,
    extend_with_standard_atmosphere,
)
from radtran.core import AssumptionWarning, BadValuesWarning, counting_bad_values, warn
from radtran.io import netcdf
from rainscene.io.gaps import lost_columns
from rainscene.io.model_profiles import ModelOutput
from rainscene.io.model_surface import StatedSurface
from rainscene.io.wrf_layout import GEOPOTENTIAL_NAMES, WrfLayout, find_layout, select_steps
from rainscene.io.wrf_namelist import NamelistLike, resolve_namelist
from rainscene.io.wrf_scheme import choose_scheme
from rainscene.io.wrf_surface import surface_variables
from rainscene.io.wrf_times import TIME_NAMES
from rainscene.io.wrf_variables import WrfVariables
from retrievals import SceneAssumptions, make_profiles
from retrievals.common import air_variables

# The masses of condensate that WRF can write. The last six are parametrised within a cell.
_SPECIES = (
    *("QCLOUD", "QRAIN", "QICE", "QICE2", "QICE3", "QSNOW", "QGRAUP", "QHAIL"),
    *("QC_CU", "QR_CU", "QI_CU", "QS_CU", "QC_BL", "QI_BL"),
)


def is_wrf(dataset: xr.Dataset) -> bool:
    """Return whether a dataset is WRF output, also after xwrf's postprocessing."""
    if "MP_PHYSICS" in dataset.attrs or "PHB" in dataset.variables:
        return True
    return "QVAPOR" in dataset.variables and any(name in dataset for name in GEOPOTENTIAL_NAMES)


def count_wrf_steps(dataset: xr.Dataset) -> tuple[int, int]:
    """Return the number of time steps, or 0 without a time dimension, and of cells in each."""
    _, edge_dim, column_dims, (time_dim, _) = find_layout(dataset)
    cells = math.prod(dataset.sizes[dim] for dim in (edge_dim, *column_dims) if dim != time_dim)
    return 0 if time_dim is None else dataset.sizes[time_dim], cells


def read_wrf_profiles(
    source: netcdf.Source,
    time: int | slice | None,
    assumptions: SceneAssumptions,
    namelist: NamelistLike | None = None,
    stated: StatedSurface | None = None,
    replaces_snow_sizes: bool = False,
) -> ModelOutput:
    """Read WRF output as Profiles, with the size distributions of its microphysics scheme.

    Parameters
    ----------
    source : str, path-like or xarray.Dataset
        The file.
    time : int, slice or None
        The time steps to read, counted from 0. None reads all.
    assumptions : SceneAssumptions
        The user's surface values. A field that they replace may be missing from the file, without a
        note or a warning. They also say whether the scheme's own ice is wanted.
    namelist : mapping or path-like, optional
        Settings of the run that its output does not record.
    stated : StatedSurface, optional
        The type of surface and the land's temperature, if the caller will replace them.
    replaces_snow_sizes : bool, optional
        Whether the caller will replace the snow's size distribution, which then needs no caveat.

    Returns
    -------
    ModelOutput
        Profiles on WRF's time steps and grid, and the scheme's own ice if it is wanted. A standard
        atmosphere without hydrometeors continues the model's layers up to 50 km.

    Warns
    -----
    AssumptionWarning
        Once, if a setting or a surface field is filled in, or the model's top is low.
    InputWarning
        Once, if the scheme is approximated, or a species or the dates are left out.
    BadValuesWarning
        Once, if values are impossible or missing, or else if mixing ratios are slightly negative.
    """
    settings, label = resolve_namelist(namelist), netcdf.source_name(source)
    with counting_bad_values(label), netcdf.open_source(source, decode_times=False) as dataset:
        choice = choose_scheme(dataset.attrs, settings, has_qhail="QHAIL" in dataset.variables)
        layout = find_layout(dataset)
        wrf = WrfVariables(*select_steps(dataset, layout, time))
        standard_name, upper_air_note, is_top_low = choose_upper_air(wrf.air)
        air = air_variables(
            extend_with_standard_atmosphere(wrf.air, STANDARD_ATMOSPHERES[standard_name]), wrf.dims
        )
        surface, surface_notes = surface_variables(wrf, stated or StatedSurface(assumptions))
        species = choice.scheme.species_variables(wrf, choice.options)
        own_ice = choice.scheme.own_ice(wrf) if assumptions.scheme_particles else {}
        for name, suffix in itertools.product(own_ice, ("n0", "d0", "density")):
            species.pop(f"{name}_{suffix}", None)

        scheme = choice.scheme._replace(sphere_caveat="") if replaces_snow_sizes else choice.scheme
        caveats = [
            *choice.conflicts,
            *_scheme_caveats(scheme, wrf, assumptions.scheme_particles),
            *_undated(wrf, layout),
        ]
        guesses, clipped = choice.version_guess + choice.hail_guess, _undershoot_notes(wrf)
        notes = [
            choice.description,
            *(_own_ice_notes(species, own_ice) if assumptions.scheme_particles else []),
            *guesses,
            upper_air_note,
            *wrf.notes,
            *caveats,
            *clipped,
        ]
        variables = air | {name: array.variable for name, array in species.items()} | surface
        sizes = {
            f"{name}_{key}": array.variable.transpose("layer", *wrf.dims)
            for name, arguments in own_ice.items()
            for key, array in arguments["psd"].parameters().items()
        }
        if (is_lost := lost_columns(variables | sizes, wrf.is_masked)).any():
            wrf.gaps.report(is_lost)
            clipped = []  # The one warning on bad values is for those that cost a column.
        profiles = make_profiles(variables, wrf.coords, notes)
        if choice.hail_guess and not wrf.has_any("QGRAUP"):
            guesses = choice.version_guess
    for sentences, category in (
        (guesses + [upper_air_note] * is_top_low + wrf.notes + surface_notes, AssumptionWarning),
        (caveats, InputWarning),
        (clipped, BadValuesWarning),
    ):
        if sentences:
            warn(f"{label}: {' '.join(sentences)}", category)
    return ModelOutput(profiles, own_ice)


def _own_ice_notes(species: Container[str], own_ice: OwnIce) -> list[str]:
    """Return a sentence on which species have the scheme's own laws, if it has any ice."""
    if "snow" not in species:
        return []
    if "cloud_ice" in own_ice:
        return ["Snow and cloud ice have the scheme's own mass-size laws and size distributions."]
    return ["Snow has the scheme's own mass-size law, but cloud ice is solid spheres of 20 um."]


def _scheme_caveats(scheme: MicrophysicsScheme, wrf: WrfVariables, has_own_ice: bool) -> list[str]:
    """Return sentences on how the scheme is approximated, and on the species that it left out."""
    clauses = list(scheme.caveats)
    if scheme.sphere_caveat and not has_own_ice:
        clauses.insert(0, f"{scheme.sphere_caveat}, which {OPTION} keeps")
    caveats = [f"The {scheme.name} scheme is approximated: {'; '.join(clauses)}."] * bool(clauses)
    if has_own_ice and scheme.has_ice_number and "QNICE" not in wrf:
        caveats.append("QNICE is missing, so cloud ice does not get the scheme's own sizes.")
    if scheme.optional and scheme.optional[0] not in wrf:
        name, consequence = scheme.optional
        caveats.append(f"{name} is missing, so {scheme.name} is approximated: {consequence}.")
    if unused := [name for name in _SPECIES if name not in wrf.used and wrf.has_any(name)]:
        caveats.append(
            f"The water in {', '.join(unused)} is left out, since the {scheme.name} scheme has no "
            "such species."
        )
    return caveats


def _undated(wrf: WrfVariables, layout: WrfLayout) -> list[str]:
    """Return a sentence if the file has a variable of time, but a step has no date."""
    names, times = [name for name in TIME_NAMES if name in wrf], layout.time.times
    if not names or (times is not None and times.notnull().all()):
        return []
    if times is None:
        return [f"No date can be read from {' or '.join(names)}, so the result has none."]
    return [f"Some steps have no date in {' or '.join(names)}, so their time is NaT."]


def _undershoot_notes(wrf: WrfVariables) -> list[str]:
    counts = ", ".join(f"{count:,} in {name}" for name, count in wrf.undershoots.items())
    return [f"Slightly negative mixing ratios are set to zero: {counts}."] if counts else []
