"""The one builder that turns the Profiles of any source into a `Scene`."""

from typing import Any

import xarray as xr

from microphysics import SSRGA, Exponential, MeltingLayer, NormalizedGamma, Snow
from microphysics.particle_swap import describe_swap, swap_particle
from microphysics.schemes import flakes_of_density
from radtran import Atmosphere, InputError, Measure, Scene
from radtran.core import counting_bad_values, describe, require_kind, warn, warn_about_whole_input
from retrievals.common.profiles import (
    AIR_VARIABLES,
    AMOUNT_SUFFIXES,
    SPECIES_CLASSES,
    SceneAssumptions,
    check_profiles,
)
from surfaces import LandAndSea, Specular

_LAND_FRACTION = Measure("1", 0, 1, hint='A percentage needs its unit, "%".')
_FLAKE_NOTE = "Snow scatters by SSRGA, with its own mass and the structure of aggregates."
# For each variable that can hold an amount: the species, and the argument of its class.
_AMOUNT_VARIABLES = {
    species + suffix: (species, argument)
    for species in SPECIES_CLASSES
    for suffix, argument in AMOUNT_SUFFIXES.items()
}


def scene_from_profiles(profiles: xr.Dataset, assumptions: SceneAssumptions | None = None) -> Scene:
    """Build the scene that a source's profiles describe.

    Scenes of weather models, of soundings and of a radar's swath are all built here. To simulate
    another source, write a function that reads it into Profiles.

    Parameters
    ----------
    profiles : xarray.Dataset
        The air, the species and the surface of each column, as `make_profiles` defines them.
    assumptions : SceneAssumptions, optional
        The models and values that the profiles do not provide, and surface values that override
        theirs. By default every part has its own default models.

    Returns
    -------
    Scene
        A scene with the profiles' dimensions and coordinates. Its surface is `Ocean` if no column
        is land, `Land` if all are and there is no separate ``land_temperature``, and otherwise
        `LandAndSea`. Its ``atmosphere.notes`` hold the profiles' notes, and name a default wind
        speed and the land's emissivity where these are used.

    Raises
    ------
    InputError
        If a variable is missing or unknown, or has the wrong dimensions or unit, or values that
        are out of range.

    See Also
    --------
    open_scene : Read the files for which the package has readers.

    Examples
    --------
    A reader for a model of three layers, which gives neither a wind nor drop sizes:

    >>> import rainscene as rs
    >>> def read_my_model():
    ...     variables = {
    ...         "height_edge": ("edge", [0, 2, 4, 8], {"units": "km"}),
    ...         "temperature": ("layer", [294, 282, 264], {"units": "K"}),
    ...         "pressure": ("layer", [900, 710, 490], {"units": "hPa"}),
    ...         "relative_humidity": ("layer", [90, 80, 60], {"units": "%"}),
    ...         "rain": (("x", "layer"), [[0, 0, 0], [0.5, 0.4, 0]], {"units": "g m-3"}),
    ...         "surface_temperature": ((), 300, {"units": "K"}),
    ...     }
    ...     return rs.make_profiles(variables, notes=["There is no air above 8 km."])
    >>> assumptions = rs.SceneAssumptions(species={"rain": {"psd": rs.NormalizedGamma(mu=2)}})
    >>> scene = rs.scene_from_profiles(read_my_model(), assumptions)
    >>> scene.sizes, float(scene["rain"].psd.mu)
    ({'x': 2}, 2.0)
    >>> scene.atmosphere.notes
    ('There is no air above 8 km.', 'The surface is sea, under a wind of 7 m/s.')
    """
    check_profiles(profiles)
    assumptions = SceneAssumptions() if assumptions is None else assumptions
    require_kind("assumptions", assumptions, SceneAssumptions, 'SceneAssumptions(sst="300 K")')
    with counting_bad_values():
        is_land = _land_mask(profiles)
        notes = str(profiles.attrs.get("comment", "")).splitlines()
        notes += [
            note for note in _surface_notes(profiles, is_land, assumptions) if note not in notes
        ]
        amounts = [str(name) for name in profiles.data_vars if name in _AMOUNT_VARIABLES]
        for name in sorted(
            assumptions.particles.keys() - {_AMOUNT_VARIABLES[a][0] for a in amounts}
        ):
            warn(f"There is no {name}, so particles[{name!r}] has no effect.")
        built = [_species(profiles, name, assumptions) for name in amounts]
        species = [member for member, _ in built]
        notes += [note for _, note in built if note]
        air: dict[str, Any] = {name: profiles[name] for name in AIR_VARIABLES if name in profiles}
        atmosphere = Atmosphere(**air, gas=assumptions.gas, notes=notes)
        surface = _surface(profiles, is_land, assumptions)
        return Scene(
            atmosphere, surface, species, melting_layer=_melting_layer(profiles, assumptions)
        )


def _species(
    profiles: xr.Dataset, amount_name: str, assumptions: SceneAssumptions
) -> tuple[Any, str]:
    """Return the species whose amount is in the variable `amount_name`, and any note on it."""
    name, amount_argument = _AMOUNT_VARIABLES[amount_name]
    arguments = {**assumptions.species.get(name, {}), amount_argument: profiles[amount_name]}
    arguments |= _species_parameters(profiles, name, "density", "max_diameter", "bottom", "top")
    if psd_parameters := _species_parameters(profiles, name, "n0", "d0", "mu"):
        assumed_psd = arguments.get("psd", SPECIES_CLASSES[name].psd)
        arguments["psd"] = _size_distribution(name, assumed_psd, psd_parameters)
    particle = assumptions.particles.get(name)
    if f"{name}_density" in profiles:  # the profiles' sizes are then those of spheres
        assumed = arguments.pop("particle", None)
        particle = particle or assumed
    species = SPECIES_CLASSES[name](**arguments)
    if particle is not None:
        has_mass = "density" in arguments or species.particle is not None
        swapped = swap_particle(species, particle, keep_sizes=not has_mass)
        if "max_diameter" in arguments:
            swapped = swapped.replace(max_diameter=species.max_diameter)
        return swapped, describe_swap(species, swapped)
    if not (name == "snow" and assumptions.scheme_particles):
        return species, ""
    if species.particle is None:
        species = species.replace(particle=flakes_of_density(species.density), density=Snow.density)
    return species, _FLAKE_NOTE * isinstance(species.particle, SSRGA)


def _species_parameters(profiles: xr.Dataset, species: str, *names: str) -> dict[str, xr.DataArray]:
    """Return those of these parameters that the profiles hold. A constant has no coordinates."""
    arrays = {
        name: profiles[f"{species}_{name}"] for name in names if f"{species}_{name}" in profiles
    }
    return {
        name: array if array.dims else array.reset_coords(drop=True)
        for name, array in arrays.items()
    }


def _size_distribution(
    species: str, assumed_psd: object, parameters: dict[str, xr.DataArray]
) -> Exponential | NormalizedGamma:
    """Return the assumed distribution with the profiles' parameters in place of its own."""
    if not isinstance(assumed_psd, Exponential | NormalizedGamma):
        raise InputError(
            f"The profiles' {species}_{next(iter(parameters))} does not apply to {assumed_psd!r}; "
            f"assume a gamma distribution, as in species={{{species!r}: {{'psd': Exponential()}}}}."
        )
    # The amount fixes one of N0 and D0, so either of the profiles' replaces both assumed ones.
    n0, d0 = parameters.get("n0"), parameters.get("d0")
    if n0 is None and d0 is None:
        n0, d0 = assumed_psd.n0, assumed_psd.d0
    mu = parameters.get("mu", getattr(assumed_psd, "mu", None))
    return Exponential(n0=n0, d0=d0) if mu is None else NormalizedGamma(n0=n0, mu=mu, d0=d0)


def _melting_layer(profiles: xr.Dataset, assumptions: SceneAssumptions) -> MeltingLayer | None:
    if assumptions.melting_layer is None or "melting_layer_depth" not in profiles:
        return assumptions.melting_layer
    return assumptions.melting_layer.replace(depth=profiles["melting_layer_depth"])


def _land_mask(profiles: xr.Dataset) -> xr.DataArray | None:
    """Return whether each column is land, or None if no column is."""
    if "land_fraction" not in profiles:
        return None
    is_land = _LAND_FRACTION.take(profiles["land_fraction"], "land_fraction") > 0.5
    return is_land.drop_attrs(deep=False) if is_land.any() else None


def _surface(
    profiles: xr.Dataset, is_land: xr.DataArray | None, assumptions: SceneAssumptions
) -> Any:
    """Return a specular surface, the sea, land, or both land and sea."""
    temperature, sst = profiles["surface_temperature"], assumptions.sst
    land_temperature = profiles.get("land_temperature", temperature)
    if assumptions.emissivity is not None:
        if sst is None and is_land is not None and "land_temperature" in profiles:
            on_land, at_sea = (
                assumptions.land.replace(temperature=array).temperature  # both in K
                for array in (land_temperature, temperature)
            )
            temperature = on_land.where(is_land, at_sea).assign_attrs(units="K")
        return Specular(assumptions.emissivity, temperature if sst is None else sst)
    if is_land is not None and is_land.all() and "land_temperature" not in profiles:
        unused = {"temperature": sst, "wind_speed": assumptions.wind_speed}
        if unused := {name: value for name, value in unused.items() if value is not None}:
            assumptions.sea.replace(**unused)  # refuses an impossible value
            warn_about_whole_input(
                "Every column is land, so the stated SST or wind speed has no effect; "
                'surface="ocean" makes them sea.'
            )
        return assumptions.land.replace(temperature=temperature)

    if sst is None:  # land may be warmer or colder than any sea
        sst = temperature if is_land is None else temperature.where(~is_land)
    wind_speed = assumptions.wind_speed
    if wind_speed is None:
        wind_speed = profiles.get("wind_speed", assumptions.sea.wind_speed)
    sea = assumptions.sea.replace(temperature=sst, wind_speed=wind_speed)
    if is_land is None:
        return sea
    return LandAndSea(assumptions.land.replace(temperature=land_temperature), sea, is_land)


def _surface_notes(
    profiles: xr.Dataset, is_land: xr.DataArray | None, assumptions: SceneAssumptions
) -> list[str]:
    """Return sentences on those filled-in and default values that the surface uses."""

    def reader_note(name: str) -> str:
        return str(profiles.variables[name].attrs.get("note", "")) if name in profiles else ""

    notes = []
    is_specular = assumptions.emissivity is not None
    has_sea = not is_specular and (is_land is None or not is_land.all())
    has_land = not is_specular and is_land is not None
    if assumptions.sst is None or (has_land and "land_temperature" not in profiles):
        notes.append(reader_note("surface_temperature"))
    if has_sea and assumptions.wind_speed is None:
        if "wind_speed" in profiles:
            notes.append(reader_note("wind_speed"))
        else:
            wind = describe(assumptions.sea.wind_speed).strip("'").replace("m s-1", "m/s")
            notes.append(f"The surface is sea, under a wind of {wind}.")
    if not is_specular:
        notes.append(reader_note("land_fraction"))
    if has_land:
        emissivity = assumptions.land.emissivity
        channels = "" if "channel" in emissivity.dims else " in every channel"
        notes.append(f"Land has an emissivity of {describe(emissivity)}{channels}.")
    return [note for note in notes if note]
