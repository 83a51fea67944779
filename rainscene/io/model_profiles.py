"""The Profiles of a weather model's layers, species and surface, with every default named."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import xarray as xr

from microphysics.schemes import GLOBAL_SCHEMES, OPTION, OwnIce
from radtran.atmosphere import LayeredLevels
from radtran.core import Array, AssumptionWarning, warn
from rainscene.io.gaps import Gaps, lost_columns
from rainscene.io.model_surface import ModelSurface
from retrievals import make_profiles
from retrievals.common import air_variables

_USUAL_SPECIES = "cloud_water", "cloud_ice", "rain", "snow"


class ModelOutput(NamedTuple):
    """What a reader makes of a model's file.

    Attributes
    ----------
    profiles : xarray.Dataset
        The Profiles.
    own_ice : dict of str to dict
        The scheme's own laws, if they were asked for, as ``species`` of `SceneAssumptions`.
    """

    profiles: xr.Dataset
    own_ice: OwnIce


def describe_sizes(model: str | None, scheme_particles: bool) -> str:
    """Return a note on the size distributions of a global model, whose name may be unknown."""
    if scheme_particles:
        return f"{GLOBAL_SCHEMES[str(model)].note} All fill each grid box evenly."
    remedy = f" {OPTION} gives the snow the model's own." * (model is not None)
    return (
        f"The species have their default size distributions, and fill each grid box evenly.{remedy}"
    )


def model_profiles(
    name: str,
    layers: LayeredLevels,
    amounts: Mapping[str, Array],
    surface: ModelSurface,
    columns: xr.DataArray,
    gaps: Gaps,
    notes: Sequence[str],
    caveats: Sequence[str] = (),
    remedies: Sequence[str] = (),
) -> xr.Dataset:
    """Label a model's columns as Profiles, and warn once of all that was assumed.

    Parameters
    ----------
    name : str
        What the warning calls the source.
    layers : LayeredLevels
        The air.
    amounts : mapping of str to numpy.ndarray
        The amounts (layer, ...), as contents in g m⁻³ under names such as ``"rain"``, or as rates
        in mm h⁻¹ under names such as ``"rain_rate"``.
    surface : ModelSurface
        The surface.
    columns : xarray.DataArray
        An array with the dimensions and coordinates of the columns.
    gaps : Gaps
        The missing values of the file.
    notes, caveats : sequence of str
        The reader's own sentences for the result. The caveats go into the warning too.
    remedies : sequence of str
        Further arguments of `open_scene` that would replace a default.
    """
    variables = air_variables(layers.air, columns.dims)
    for key, values in amounts.items():
        unit = "mm h-1" if key.endswith("_rate") else "g m-3"
        variables[key] = xr.Variable(("layer", *columns.dims), values, {"units": unit})
    variables |= surface.variables(layers.air.temperature_edge[0])
    gaps.report(lost_columns(variables, layers.is_blank))

    defaults = [*layers.defaults, *surface.defaults.values()]
    caveats = list(caveats)
    if absent := [key for key in _USUAL_SPECIES if not {key, f"{key}_rate"} & amounts.keys()]:
        listing = ", ".join(absent).replace("_", " ")
        caveats.append(f"These species are not in the file, and are taken as zero: {listing}.")
    all_notes = [*notes, *layers.notes, *surface.notes, *defaults, *caveats]
    profiles = make_profiles(variables, columns.coords.variables, all_notes)

    sentences = [*defaults, *layers.caveats, *caveats]
    if defaults:
        arguments = ["surface_pressure", "surface_height"] * bool(layers.defaults)
        arguments = list(dict.fromkeys([*remedies, *arguments, *surface.defaults]))
        flags = ("--" + key.removesuffix("_speed").replace("_", "-") for key in arguments)
        sentences.append(
            f"To state what the file lacks, give {'=, '.join(arguments)}= ({', '.join(flags)})."
        )
    if sentences:
        warn(f"{name}: {' '.join(sentences)}", AssumptionWarning)
    return profiles
