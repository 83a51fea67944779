"""The user's particles, size distributions and models, put in place of those of a scene."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from microphysics import Hail, Hydrometeor, Particle, PermittivityModel, SizeDistribution
from microphysics.particle_swap import describe_swap, swap_particle
from radtran import InputError, Scene
from radtran.core import Quantity, describe, require_choice, require_kind, require_optional, warn
from retrievals.common import SPECIES_CLASSES

PolarizationRatio = Quantity | Mapping[str, Quantity]


def check_stated_species(
    particles: Mapping[str, Particle] | None,
    psd: Mapping[str, SizeDistribution] | None,
    max_diameter: Mapping[str, Quantity] | None,
    water_permittivity: PermittivityModel | None,
) -> None:
    """Refuse arguments of `open_scene` that are of the wrong kind, whatever the source."""
    for argument, choices, kind, example in (
        ("particles", particles, Particle, 'SSRGA.named("aggregate")'),
        ("psd", psd, SizeDistribution, "Field07()"),
    ):
        require_optional(argument, choices, Mapping, f'{{"snow": {example}}}')
        for name, choice in (choices or {}).items():
            require_kind(f"{argument}[{name!r}]", choice, kind, example)
    require_optional("max_diameter", max_diameter, Mapping, '{"hail": "20 mm"}')
    require_optional("water_permittivity", water_permittivity, PermittivityModel, "Turner16()")


def with_particles(scene: Scene, particles: Mapping[str, Particle] | None) -> Scene:
    """Return a saved scene with other particles for some of its species."""
    for name, particle in _by_species(scene, "particles", particles or {}).items():
        swapped = swap_particle(scene[name], particle)
        scene = _with_note(scene.replace(**{name: swapped}), describe_swap(scene[name], swapped))
    return scene


def with_size_distributions(scene: Scene, psd: Mapping[str, SizeDistribution] | None) -> Scene:
    """Return a scene with other size distributions for some of its species."""
    changes = _by_species(scene, "psd", psd or {})
    return _with_argument(scene, "psd", changes, "size distribution")


def with_max_diameters(scene: Scene, limits: Mapping[str, Quantity] | None) -> Scene:
    """Return a scene in which the distributions of some species are cut at other sizes."""
    changes = _by_species(scene, "max_diameter", limits or {})
    return _with_argument(scene, "max_diameter", changes, "largest diameter")


def with_polarization_ratio(scene: Scene, ratio: PolarizationRatio | None) -> Scene:
    """Return a scene with a ratio for the named species, or for all ice that may be aligned.

    That leaves out hail, and the species whose particles are oriented already.
    """
    if ratio is None:
        return scene
    if isinstance(ratio, Mapping):
        changes = _by_species(scene, "polarization_ratio", ratio)
        if liquid := [name for name in changes if not _is_frozen(scene[name])]:
            raise InputError(
                f"polarization_ratio is for frozen species, and not for {liquid[0]}; for oblate "
                'drops, give the particle Spheroid(axis_ratio="thurai2007").'
            )
    else:
        changes = {
            name: ratio
            for name, species in _hydrometeors(scene).items()
            if _is_frozen(species) and not isinstance(species, Hail)
            if species.particle is None or not species.particle.is_oriented
        }
        if not changes:
            warn("polarization_ratio has no effect without unoriented snow, cloud ice or graupel.")
    return _with_argument(scene, "polarization_ratio", changes, "polarisation ratio")


def with_water_permittivity(scene: Scene, model: PermittivityModel | None) -> Scene:
    """Return a scene in which all liquid hydrometeors have one model of permittivity."""
    if model is None:
        return scene
    changes = {
        name: model for name, species in _hydrometeors(scene).items() if not _is_frozen(species)
    }
    if not changes:
        warn("water_permittivity has no effect without cloud water or rain.")
    return _with_argument(scene, "permittivity", changes, "permittivity")


def _with_argument(scene: Scene, argument: str, values: Mapping[str, Any], words: str) -> Scene:
    """Set one argument of some species, and note each value."""
    names_by_value = defaultdict(list)
    for name, value in values.items():
        scene = scene.replace(**{name: scene[name].replace(**{argument: value})})
        names_by_value[describe(getattr(scene[name], argument))].append(name.replace("_", " "))
    for value, names in names_by_value.items():
        scene = _with_note(scene, f"The {words} of {' and '.join(names)} is set to {value}.")
    return scene


def _with_note(scene: Scene, note: str) -> Scene:
    return scene.replace(atmosphere=scene.atmosphere.replace(notes=(*scene.atmosphere.notes, note)))


def _by_species(scene: Scene, argument: str, choices: Mapping[str, Any]) -> dict[str, Any]:
    """Match choices to a scene's species: by their own names, or else by those of their classes."""
    members, matched, used = _hydrometeors(scene), {}, set()
    for key in choices:
        require_choice(f"A species in {argument}", key, tuple(SPECIES_CLASSES | members))
    for name, species in members.items():
        kinds = [kind for kind, cls in SPECIES_CLASSES.items() if isinstance(species, cls)]
        if keys := [key for key in (name, *kinds) if key in choices]:
            matched[name] = choices[keys[0]]
            used.update(keys)
    for key in choices:
        if key not in used:
            warn(f"There is no {key}, so {argument}[{key!r}] has no effect.")
    return matched


def _hydrometeors(scene: Scene) -> dict[str, Hydrometeor]:
    """Return a scene's species by name, without any of the user's that have no particles."""
    names = dict.fromkeys(key.partition(".")[0] for key in scene.parameters())
    return {n: scene[n] for n in names if n in scene and isinstance(scene[n], Hydrometeor)}


def _is_frozen(species: Hydrometeor) -> bool:
    return hasattr(species, "density")
