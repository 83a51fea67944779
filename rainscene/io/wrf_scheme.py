"""The microphysics of a WRF run, from its output's attributes and what the user has stated."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from microphysics.schemes import (
    LATEST_VERSION,
    SCHEMES,
    MicrophysicsScheme,
    SchemeOptions,
    select_scheme,
)
from radtran import InputError
from rainscene.io.wrf_namelist import Namelist, parse_version

_LAST_WITH_3ICE = 4, 0  # the last version in which MP_PHYSICS = 7 has no QHAIL


class SchemeChoice(NamedTuple):
    """A run's scheme, and how it was arrived at.

    Attributes
    ----------
    scheme : MicrophysicsScheme
        The scheme.
    options : SchemeOptions
        Its variant.
    description : str
        A sentence that names both.
    version_guess, hail_guess : list of str
        A sentence on each of the two, if it matters and was neither recorded nor stated.
    conflicts : list of str
        Sentences on what was stated, but does not fit the file.
    """

    scheme: MicrophysicsScheme
    options: SchemeOptions
    description: str
    version_guess: list[str]
    hail_guess: list[str]
    conflicts: list[str]


def choose_scheme(
    attrs: Mapping[Hashable, Any], namelist: Namelist, has_qhail: bool
) -> SchemeChoice:
    """Return the scheme. What is stated precedes what is recorded, and that precedes a default."""
    domain = _recorded(attrs, "grid_id")
    number, conflicts = _scheme_number(attrs, namelist.value("mp_physics", domain))
    known_version = namelist.version or parse_version(str(attrs.get("TITLE", "")), prefix="V")
    could_be_3ice = number == 7 and not has_qhail
    version = known_version or (_LAST_WITH_3ICE if could_be_3ice else LATEST_VERSION)
    scheme, version_guess, hail_guess = select_scheme(number, version), [], []
    if known_version is None and (scheme.varies_by_version or could_be_3ice):
        version_guess.append(
            f"No attribute TITLE gives WRF's version, so the scheme is taken to be {scheme.name} "
            f"as in WRF {version[0]}.{version[1]}; {_how_to_state('wrf_version', '4.3')}."
        )

    description, makes_hail = f"Species follow WRF's {scheme.name} scheme", False
    switches = _hail_switches(scheme, version)
    if switches:
        makes_hail, is_known = _makes_hail(switches, attrs, namelist, version)
        rimed_ice = "hail" if makes_hail else "graupel"
        description += f", with QGRAUP as {rimed_ice}"
        if not is_known:
            hail_guess.append(
                f"WRF does not record {switches[0]}, which chooses between graupel and hail, so "
                f"QGRAUP is taken to be {rimed_ice}, the default of WRF {version[0]}.{version[1]}; "
                f"{_how_to_state(switches[0], int(not makes_hail))}, or give the path of the "
                "run's namelist.input."
            )
    applicable = {"mp_physics", *switches, *["gsfcgce_2ice"] * ("gsfcgce_hail" in switches)}
    if not namelist.is_complete and (idle := sorted(namelist.values.keys() - applicable)):
        conflicts.append(f"The {scheme.name} scheme does not use the stated {' or '.join(idle)}.")
    options = SchemeOptions(version, makes_hail)
    return SchemeChoice(scheme, options, f"{description}.", version_guess, hail_guess, conflicts)


def _scheme_number(attrs: Mapping[Hashable, Any], stated: int | None) -> tuple[int, list[str]]:
    """Return MP_PHYSICS, and a sentence if the stated one replaces another."""
    recorded = _recorded(attrs, "mp_physics")
    number = recorded if stated is None else stated
    if number is None:
        raise InputError(
            "has no attribute MP_PHYSICS that names one microphysics scheme; "
            f"{_how_to_state('mp_physics', 8)}, or give the path of the run's namelist.input."
        )
    if number not in SCHEMES:
        supported = ", ".join(f"{key} ({scheme.name})" for key, scheme in SCHEMES.items())
        raise InputError(
            f"its MP_PHYSICS is {number}, and the schemes that can be read are {supported}."
        )
    if recorded in (None, number):
        return number, []
    return number, [f"The stated mp_physics = {number} replaces the file's own {recorded}."]


def _hail_switches(scheme: MicrophysicsScheme, version: tuple[int, int]) -> list[str]:
    """Return the settings that make hail, with the one that this version of WRF reads first."""
    if scheme.hail_switch == "morr_rimed_ice" and version < (4, 0):
        return ["hail_opt", "morr_rimed_ice"]
    return [scheme.hail_switch] if scheme.hail_switch else []


def _makes_hail(
    switches: list[str], attrs: Mapping[Hashable, Any], namelist: Namelist, version: tuple[int, int]
) -> tuple[bool, bool]:
    """Return whether QGRAUP is hail, and whether that is known rather than only the default."""
    if "gsfcgce_hail" in switches and namelist.value("gsfcgce_2ice"):
        return False, True  # with two classes of ice, WRF ignores gsfcgce_hail
    # WRF writes none of these attributes, but a user may have added one.
    is_morrison = "morr_rimed_ice" in switches
    recorded = [_recorded(attrs, name) for name in {*switches, *["hail_opt"] * is_morrison}]
    for values in ([namelist.value(name) for name in switches], recorded):
        if any(value is not None for value in values):
            return 1 in values, True
    return is_morrison and version >= (4, 0), namelist.is_complete


def _recorded(attrs: Mapping[Hashable, Any], setting: str) -> int | None:
    """Return the attribute of a setting, or None unless it is one number."""
    try:
        return int(float(np.unique(attrs[setting.upper()]).item()))
    except (KeyError, TypeError, ValueError, OverflowError):
        return None


def _how_to_state(name: str, value: object) -> str:
    return f"state it as in namelist={{{name!r}: {value!r}}} or --namelist {name}={value}"
