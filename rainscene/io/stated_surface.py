"""The user's surface, put in place of that of a source's Profiles or of a saved scene."""

from typing import Any

import numpy as np
import xarray as xr

from radtran import InputError, Scene
from radtran.core import SURFACE_TEMPERATURE, Quantity, warn_about_whole_input
from retrievals import SceneAssumptions
from surfaces import Land, LandAndSea, Ocean, Specular

# How the notes of `scene_from_profiles` begin, by the arguments that make each untrue.
_NOTES_ON_DEFAULTS = {
    "Land has an emissivity of": {"emissivity"},
    "The surface is sea, under a wind of": {"emissivity", "wind_speed"},
}


def with_stated_land(
    profiles: xr.Dataset, surface: str | None, land_temperature: Quantity | None
) -> xr.Dataset:
    """Return Profiles with the stated type of surface and temperature of the land."""
    if surface is not None:
        profiles = profiles.assign(land_fraction=float(surface == "land"))
        if surface == "land" and "land_temperature" in profiles:
            profiles["surface_temperature"] = profiles["land_temperature"]
        profiles = profiles.drop_vars("land_temperature", errors="ignore")
        profiles = _with_note(profiles, f"The surface is {surface} in every column, as stated.")
    if land_temperature is None:
        return profiles
    temperature = SURFACE_TEMPERATURE.take(land_temperature, "land_temperature")
    is_land = profiles.get("land_fraction", xr.DataArray(0)) > 0.5
    if not is_land.any():
        warn_about_whole_input(
            'No column is land, so land_temperature has no effect; surface="land" makes them so.'
        )
        return profiles
    profiles = _with_note(profiles, "The land's temperature is as stated.")
    if is_land.all():
        profiles = profiles.drop_vars("land_temperature", errors="ignore")
        return profiles.assign(surface_temperature=temperature)
    return profiles.assign(land_temperature=temperature)


def _with_note(profiles: xr.Dataset, note: str) -> xr.Dataset:
    return profiles.assign_attrs(comment=f"{profiles.attrs.get('comment', '')}\n{note}".strip())


def with_type_by_column(scene: Scene) -> Scene:
    """Return a scene of only land or only sea as one of both, with the same results.

    Results record a uniform surface unlike a mixed one, and all pieces of a file must agree.
    """
    surface = scene.surface
    if not isinstance(surface, Land | Ocean):
        return scene
    shape = tuple(scene.sizes.values())
    is_land = xr.DataArray(np.full(shape, isinstance(surface, Land)), dims=tuple(scene.sizes))
    unused = SceneAssumptions()
    land, sea = (surface, unused.sea) if isinstance(surface, Land) else (unused.land, surface)
    return scene.replace(surface=LandAndSea(land, sea, is_land))


def with_stated_surface(scene: Scene, assumptions: SceneAssumptions) -> Scene:
    """Return a scene with the stated SST, wind speed or emissivity, and notes that agree."""
    values = {name: getattr(assumptions, name) for name in ("sst", "wind_speed", "emissivity")}
    stated = {name: value for name, value in values.items() if value is not None}
    if not stated:
        return scene
    scene = scene.replace(surface=override_surface(scene.surface, **values))
    if not scene.atmosphere.notes:
        return scene
    untrue = tuple(start for start, names in _NOTES_ON_DEFAULTS.items() if names & stated.keys())
    notes = [note for note in scene.atmosphere.notes if not note.startswith(untrue)]
    notes.append(f"The saved scene's surface is changed by the stated {' and '.join(stated)}.")
    return scene.replace(atmosphere=scene.atmosphere.replace(notes=notes))


def override_surface(surface: Any, sst: Any, wind_speed: Any, emissivity: Any) -> Any:
    """Return the surface with its SST, wind speed or emissivity replaced, where one is given."""
    if emissivity is not None:
        temperature = surface.parameters()["temperature"].assign_attrs(
            units=SURFACE_TEMPERATURE.unit
        )
        return Specular(emissivity, temperature if sst is None else sst)
    changes = {"temperature": sst, "wind_speed": wind_speed}
    changes = {name: value for name, value in changes.items() if value is not None}
    if isinstance(surface, LandAndSea):
        return surface.replace(sea=surface.sea.replace(**changes))
    if changes and isinstance(surface, Land):
        raise InputError("The scene's surface is land, so sst and wind_speed do not apply to it.")
    return surface.replace(**changes)
