"""The particles, size distributions and models of water that ``rainscene simulate`` can name."""

import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from microphysics import (
    SSRGA,
    Exponential,
    Field05,
    Field07,
    Liebe91,
    Particle,
    PermittivityModel,
    RimedAggregate,
    Rosenkranz15,
    SizeDistribution,
    Sphere,
    Spheroid,
    TabulatedHabit,
    Turner16,
)
from radtran import InputError
from radtran.core import prefix_errors_with, require_choice

_HABITS = (
    *("aggregate", "dendrite_aggregate", "column_aggregate"),
    *("mixed_aggregate", "rimed_aggregate"),
)
_DROP_SHAPES = "thurai2007", "brandes2002", "beard1987"
_EXTRAPOLATE = ":extrapolate"  # the suffix of a table whose rules beyond its range are accepted
_TABLE_FORM = f"FILE[:HABIT][{_EXTRAPOLATE}]"
_PARTICLE_FORMS = (
    f"sphere; {', '.join(_HABITS)}; rimed:RIME_MASS, as in rimed:0.1; "
    f"{', '.join(_DROP_SHAPES)} or spheroid:AXIS_RATIO, as in spheroid:0.6, each with "
    f"an optional canting, as in thurai2007:7deg; or a table, as {_TABLE_FORM}"
)
_PSD_FORMS = "field07, field07:midlatitude, field05, or exponential:N0, as in exponential:3e7m^-4"
_WATER_MODELS: dict[str, Callable[[], PermittivityModel]] = {
    "liebe91": Liebe91,
    "turner16": Turner16,
    "rosenkranz15": Rosenkranz15,
}


def parse_particles(items: Sequence[str]) -> dict[str, Particle] | None:
    """Return the particles of ``--particle`` by species, or None if there are none."""
    return _by_species("--particle", items, "snow=aggregate", _particle)


def parse_size_distributions(items: Sequence[str]) -> dict[str, SizeDistribution] | None:
    """Return the distributions of ``--psd`` by species, or None if there are none."""
    return _by_species("--psd", items, "snow=field07", _size_distribution)


def parse_max_diameters(items: Sequence[str]) -> dict[str, str] | None:
    """Return the sizes of ``--max-diameter`` by species, or None if there are none."""
    return _by_species("--max-diameter", items, "hail=20mm", str)


def parse_polarization_ratio(items: Sequence[str]) -> float | dict[str, float] | None:
    """Return the one value of ``--polarization-ratio``, or its values by species, or None."""
    if len(items) == 1 and "=" not in items[0]:
        with prefix_errors_with("--polarization-ratio"):
            return _number(items[0])
    return _by_species("--polarization-ratio", items, "snow=1.4", _number)


def parse_water_model(name: str | None) -> PermittivityModel | None:
    """Return the model that ``--water-permittivity`` names, or None if it was not given."""
    if name is None:
        return None
    require_choice("--water-permittivity", name.lower(), tuple(_WATER_MODELS))
    return _WATER_MODELS[name.lower()]()


def table_paths(items: Sequence[str]) -> list[Path]:
    """Return the files that the values of ``--particle`` name."""
    return [table[0] for item in items if (table := _find_table(item.partition("=")[2]))]


def _by_species(
    option: str, items: Sequence[str], example: str, parse: Callable[[str], Any]
) -> dict[str, Any] | None:
    """Parse the values SPECIES=CHOICE of a repeated option."""
    choices = {}
    for item in items:
        species, equals, choice = (part.strip() for part in item.partition("="))
        species = species.replace("-", "_")
        with prefix_errors_with(f"{option} {item}"):
            if not (equals and species):
                raise InputError(f"name the species too, as in {option} {example}.")
            if species in choices:
                raise InputError(f"{species} is given twice; keep one.")
            choices[species] = parse(choice)
    return choices or None


def _particle(choice: str) -> Particle:
    name, *arguments = choice.split(":")
    name = name.lower().replace("-", "_")
    match name, arguments:
        case "sphere", []:
            return Sphere()
        case _, [] if name in _HABITS:
            return SSRGA.named(name)
        case "rimed", [rime_mass]:
            return RimedAggregate(_number(rime_mass))
        case "spheroid", [shape, *canting] if len(canting) < 2:
            return _spheroid(shape if shape in _DROP_SHAPES else _number(shape), *canting)
        case _, [] | [_] if name in _DROP_SHAPES:
            return _spheroid(name, *arguments)
    if table := _find_table(choice):
        try:
            return TabulatedHabit.from_table(*table, extrapolate=choice.endswith(_EXTRAPOLATE))
        except InputError as error:
            raise InputError(f"{error} This option takes a table as {_TABLE_FORM}.") from None
    raise InputError(f"is neither a known particle nor a file; choose from {_PARTICLE_FORMS}.")


def _spheroid(axis_ratio: float | str, canting: str | None = None) -> Spheroid:
    particle = Spheroid(axis_ratio=axis_ratio)
    return particle if canting is None else particle.replace(canting=canting)


def _find_table(choice: str) -> tuple[Path, str | None] | None:
    """Return the file and the habit of FILE or FILE:HABIT, or None if there is no such file."""
    choice = choice.removesuffix(_EXTRAPOLATE)
    file, _, habit = choice.rpartition(":")
    for path, name in ((choice, None), (file, habit)):
        if os.path.isfile(expanded := os.path.expanduser(path)):  # noqa: PTH111, PTH113 (they never raise)
            return Path(expanded), name
    return None


def _size_distribution(choice: str) -> SizeDistribution:
    name, *arguments = choice.split(":")
    match name.lower(), arguments:
        case "field05", []:
            return Field05()
        case "field07", []:
            return Field07()
        case "field07", [regime]:
            return Field07().replace(regime=regime.lower().replace("-", ""))
        case "exponential", [n0]:
            return Exponential(n0)
    raise InputError(f"is not a known size distribution; choose from {_PSD_FORMS}.")


def _number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{text!r} must be a number.")
    return number
