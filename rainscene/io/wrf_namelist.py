"""The settings of a WRF run that its output does not record, as the user states them."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from radtran import InputError
from radtran.core import UnknownFormatError, prefix_errors_with

# The settings that bear on scattering, and the values that WRF accepts. None stands for any number.
SETTINGS: dict[str, tuple[int, ...] | None] = {
    "mp_physics": None,
    "hail_opt": (0, 1),
    "morr_rimed_ice": (0, 1),
    "gsfcgce_hail": (0, 1),
    "gsfcgce_2ice": (0, 1, 2),
}

_COMMENT = re.compile(r"!.*")
_PHYSICS_GROUP = re.compile(r"[&$]physics\b((?:'[^']*'|\"[^\"]*\"|[^/&$])*)", re.IGNORECASE)
_ASSIGNMENT = re.compile(r"([A-Za-z]\w*)\s*(?:\(\s*(\d+)\s*(?::\s*\d*\s*)?\))?\s*=")
_REPEATED_INTEGER = re.compile(r"(?:(\d{1,3})\*)?([-+]?\d+)")


class Namelist(NamedTuple):
    """What the user has stated of a run's namelist.

    Attributes
    ----------
    values : dict of str to dict of int to int
        For each setting, its values by domain, counted from 1. The domain 0 stands for all.
    is_complete : bool
        Whether the run's own file was read, so that a setting left out is known to be the default.
    version : tuple of int, or None
        WRF's major and minor version, for a file that has lost the attribute ``TITLE``.
    """

    values: dict[str, dict[int, int]]
    is_complete: bool = False
    version: tuple[int, int] | None = None

    def value(self, name: str, domain: int | None = None) -> int | None:
        """Return a setting in one domain, or None if it is not stated for that domain.

        In an unknown domain, a setting is known only if all domains agree.
        """
        by_domain = self.values.get(name, {})
        candidates = {n for key, n in by_domain.items() if domain is None or key in (0, domain)}
        # With a physics suite, mp_physics is -1, and only the output records the scheme.
        return min(candidates) if len(candidates) == 1 and min(candidates) >= 0 else None


NamelistLike: TypeAlias = Mapping[str, Any] | str | os.PathLike[str] | Namelist


def resolve_namelist(namelist: NamelistLike | None) -> Namelist:
    """Return the settings in a mapping, or in the ``namelist.input`` at a path."""
    if isinstance(namelist, Namelist):
        return namelist
    if isinstance(namelist, str | os.PathLike):
        return _read_namelist_file(Path(namelist))
    if not isinstance(namelist, Mapping | None):
        raise InputError(
            f"namelist={namelist!r} must be a mapping, such as {{'morr_rimed_ice': 0}}, or the "
            "path of the run's namelist.input."
        )
    values, version = {}, None
    for key, value in (namelist or {}).items():
        name = str(key).strip().lower()
        if name == "wrf_version":
            if not (version := parse_version(str(value))):
                raise InputError(f"The namelist's {name} is {value!r}, and must be like '4.5'.")
        elif name in SETTINGS:
            values[name] = {0: _checked_value(name, value)}
        else:
            raise InputError(
                f"namelist has the setting {key!r}, and those that can be stated are "
                f"{', '.join(SETTINGS)} and wrf_version. The path of a whole namelist.input is "
                "accepted too."
            )
    return Namelist(values, version=version)


def parse_version(text: str, prefix: str = "") -> tuple[int, int] | None:
    """Return the major and minor version that follow the `prefix` in a text, if any do."""
    match = re.search(rf"{prefix}(\d+)\.(\d+)", text, re.IGNORECASE)
    return (int(match[1]), int(match[2])) if match else None


def parse_namelist_options(options: Iterable[str]) -> Namelist | None:
    """Return what ``--namelist`` states, if anything. A ``name=value`` overrides a file."""
    files: list[str] = []
    pairs: dict[str, str] = {}
    for option in options:
        if "=" in option and not os.path.isfile(option):  # noqa: PTH113 (no error for a long name)
            pairs |= dict(pair.partition("=")[::2] for pair in option.split(",") if pair.strip())
        else:
            files.append(option)
    if len(files) > 1:
        raise InputError(f"--namelist names {' and '.join(files)}; a run has only one such file.")
    if not files:
        return resolve_namelist(pairs) if pairs else None
    stated = resolve_namelist(pairs)
    return Namelist(resolve_namelist(files[0]).values | stated.values, True, stated.version)


def _checked_value(name: str, value: Any) -> int:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = float("nan")
    choices = SETTINGS[name]
    if not number.is_integer() or (choices and number not in choices):
        accepted = " or ".join(map(str, choices)) if choices else "one whole number"
        raise InputError(f"The namelist's {name} is {value!r}, and must be {accepted}.")
    return int(number)


def _read_namelist_file(path: Path) -> Namelist:
    """Read the group ``&physics`` of a Fortran namelist, such as namelist.input or its echo."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path}: the namelist cannot be read ({error.strerror}). Give the path of the run's "
            "namelist.input, or settings, as in namelist={'hail_opt': 1} or --namelist hail_opt=1."
        ) from None
    text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "latin-1", "replace")
    with prefix_errors_with(path):
        if not (group := _PHYSICS_GROUP.search(_COMMENT.sub("", "\n".join(text.splitlines())))):
            raise UnknownFormatError(
                "has no group &physics, so it is not WRF's namelist.input or namelist.output."
            )
        values: dict[str, dict[int, int]] = {}
        parts = _ASSIGNMENT.split(group[1])
        for key, first, items in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
            if (name := key.lower()) in SETTINGS:
                by_domain = dict(enumerate(_integers(name, items), start=int(first or 1)))
                values[name] = values.get(name, {}) | by_domain
    return Namelist(values, is_complete=True)


def _integers(name: str, items: str) -> list[int]:
    """Return the numbers of a Fortran list, in which ``3*8`` is three times 8."""
    numbers = []
    for item in items.replace(",", " ").split():
        match = _REPEATED_INTEGER.fullmatch(item)
        numbers += [_checked_value(name, match[2] if match else item)] * int(
            (match and match[1]) or 1
        )
    return numbers
