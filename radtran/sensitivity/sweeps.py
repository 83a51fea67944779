"""Sweeps over choices that are not numbers, such as models, solvers and mixing rules."""

import collections
import itertools
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
import xarray as xr

from radtran.core.addresses import with_values
from radtran.core.exceptions import InputError
from radtran.core.parts import Part, describe, fields_of
from radtran.core.user_warnings import each_warning_once
from radtran.operators.conditions import SCENE_SURFACE, record_extent, with_surface_coordinate
from radtran.solvers import resolve_solver

Options = Sequence[Any] | Mapping[str, Any]
"""The alternatives for one choice: a list, or a dict of them by label."""

_SOLVER = "solver"


class SweepableScene(Protocol):
    """The members of a scene that a sweep needs, besides the methods that it forwards by name."""

    @property
    def sizes(self) -> Mapping[Hashable, int]:
        """The dimensions that the columns span."""

    def replace(self, **changes: Any) -> Any:
        """Return a copy with some parts replaced."""


class Sweep:
    """A set of scenes, one for each combination of some choices, which `Scene.sweep` makes.

    Its methods take the arguments of the scene's methods of the same names. Their results start
    with one labelled dimension for each choice.

    Parameters
    ----------
    scene : Scene
        The scene to vary.
    choices : mapping of str to list or dict
        The alternatives for each choice.
    parts : mapping of str to object
        The parts of the scene by name, among which the choices are looked up.
    """

    def __init__(
        self, scene: SweepableScene, choices: Mapping[str, Options], parts: Mapping[str, Any]
    ) -> None:
        if not choices:
            raise InputError("Name a choice, as in sweep(gas=[Rosenkranz98(), Liebe85()]).")
        self._options = {name: _label_options(name, options) for name, options in choices.items()}
        self._dims = {name: name.replace(".", "_") for name in choices}
        if clashes := [dim for dim in self._dims.values() if dim in scene.sizes]:
            raise InputError(f"The scene has a dimension {clashes[0]!r} already; rename that one.")
        addresses = {name: _find_addresses(parts, name) for name in choices if name != _SOLVER}
        self._cases = []
        for combination in itertools.product(*(x.values() for x in self._options.values())):
            case = dict(zip(choices, combination, strict=True))
            changes = {address: case[name] for name in addresses for address in addresses[name]}
            solver = {_SOLVER: resolve_solver(case[_SOLVER])} if _SOLVER in case else {}
            self._cases.append((with_values(scene, changes), solver))

    def brightness_temperature(self, *args: Any, **options: Any) -> xr.DataArray:
        """Return `Scene.brightness_temperature` for every combination."""
        return self._call_with_solver("brightness_temperature", args, options)

    def reflectivity(self, *args: Any, **options: Any) -> xr.Dataset:
        """Return `Scene.reflectivity` for every combination; the solver does not affect it."""
        return self._run_cases(lambda scene, _: scene.reflectivity(*args, **options))

    def observe(self, *args: Any, **options: Any) -> xr.Dataset:
        """Return `Scene.observe` for every combination."""
        return self._call_with_solver("observe", args, options)

    def jacobian(self, *args: Any, **options: Any) -> xr.Dataset:
        """Return `Scene.jacobian` for every combination."""
        return self._call_with_solver("jacobian", args, options)

    def weighting_functions(self, *args: Any, **options: Any) -> xr.Dataset:
        """Return `Scene.weighting_functions` for every combination, whatever the solver."""
        return self._run_cases(lambda scene, _: scene.weighting_functions(*args, **options))

    def uncertainty(self, *args: Any, **options: Any) -> xr.Dataset:
        """Return `Scene.uncertainty` for every combination."""
        return self._call_with_solver("uncertainty", args, options)

    def information_content(self, *args: Any, **options: Any) -> xr.Dataset:
        """Return `Scene.information_content` for every combination."""
        return self._call_with_solver("information_content", args, options)

    def __repr__(self) -> str:
        lines = (f"{name}: {', '.join(options)}" for name, options in self._options.items())
        return "\n  ".join([f"Sweep of {len(self._cases)} scenes", *lines])

    def _call_with_solver(self, method: str, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
        """Call a method of every scene, with that case's solver if the solver is swept."""
        if _SOLVER in options and _SOLVER in self._options:
            raise InputError("solver is given twice; leave it to the sweep.")
        return self._run_cases(
            lambda scene, solver: getattr(scene, method)(*args, **options, **solver)
        )

    def _run_cases(self, simulate: Callable[[Any, dict[str, Any]], Any]) -> Any:
        """Simulate every case, and join the results along one dimension for each choice."""
        with each_warning_once():
            results = with_surface_coordinate([simulate(*case) for case in self._cases])
        varying_coords = [
            name
            for name in ("quality", "tb", "z_attenuated", "ze", "pia", SCENE_SURFACE)
            if name in results[0].coords
        ]
        for name, options in reversed(self._options.items()):
            labels, count = xr.Variable(self._dims[name], np.array(list(options))), len(options)
            dataset_options = {"data_vars": "all"} if isinstance(results[0], xr.Dataset) else {}
            results = [
                xr.concat(
                    results[n : n + count],
                    labels,
                    coords=varying_coords,
                    compat="override",
                    join="exact",
                    combine_attrs=_merge_attrs,
                    **dataset_options,
                )  # type: ignore[call-overload]
                for n in range(0, len(results), count)
            ]
        return record_extent(results[0])


def _merge_attrs(attrs: Sequence[Mapping[str, Any]], context: Any = None) -> dict[str, Any]:
    """Merge the cases' attributes, keeping all texts that differ, such as those of the scenes."""
    merged = dict(attrs[0])
    for key, value in merged.items():
        if isinstance(value, str):
            texts = (text for case in attrs for text in case.get(key, value).split("\n\n"))
            merged[key] = "\n\n".join(dict.fromkeys(texts))
    return merged


def _label_options(name: str, options: Options) -> dict[str, Any]:
    """Label options by their keys, or else by their class, or in full if two share a class."""
    if isinstance(options, str) or not isinstance(options, Sequence | Mapping) or not options:
        raise InputError(
            f"{name}={options!r} must be a list of choices, or a dict of them by label."
        )
    if isinstance(options, Mapping):
        return {str(label): option for label, option in options.items()}
    texts = [option if isinstance(option, str) else describe(option) for option in options]
    classes = [text.partition("(")[0] for text in texts]
    counts = collections.Counter(classes)
    labels = [cls if counts[cls] == 1 else text for cls, text in zip(classes, texts, strict=True)]
    if len(set(labels)) < len(labels):
        raise InputError(f"Two choices of {name} look alike; label them, as in {{'mine': ...}}.")
    return dict(zip(labels, options, strict=True))


def _find_addresses(parts: Mapping[str, Any], name: str) -> list[str]:
    """Return the dotted address `name` if it exists, or else every one that ends in `name`.

    "permittivity" and "psd" are refused as ambiguous if their matches are of several classes.
    """
    fields = dict(_walk_fields(parts))
    matches = {path: value for path, value in fields.items() if f".{path}".endswith(f".{name}")}
    matches = {name: matches[name]} if name in matches else matches
    if not matches:
        choices = {
            path.rpartition(".")[2]
            for path, value in fields.items()
            if not isinstance(value, xr.DataArray)
        }
        raise InputError(
            f"The scene has no choice {name!r}; it has solver, {', '.join(sorted(choices))}."
        )
    if name in ("permittivity", "psd") and len({type(value) for value in matches.values()}) > 1:
        raise InputError(
            f"{name!r} may mean any of {', '.join(matches)}; name one, as a key of a dict."
        )
    return list(matches)


def _walk_fields(parts: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Yield every part and every field within it, however deep, with its dotted address."""
    for name, value in parts.items():
        yield name, value
        if isinstance(value, Part):
            yield from ((f"{name}.{path}", field) for path, field in _walk_fields(fields_of(value)))
