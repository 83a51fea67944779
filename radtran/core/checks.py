"""Checks of arguments that are not physical quantities: choices, types, counts and seeds.

Each raises an `InputError` that gives the argument's `name`, its `value` and the remedy. Physical
quantities are checked by `radtran.core.parameters.Measure`.
"""

import numbers
from typing import cast

import numpy as np

from radtran.core.exceptions import InputError

_accepted_types: set[tuple[type, type]] = set()  # checking a class against a protocol is slow


def require_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    """Refuse a value that equals none of `choices`."""
    if not any(value == choice for choice in choices):
        listing = ", ".join(map(repr, choices))
        raise InputError(f"{name}={value!r} is not known; choose from {listing}.")


def require_kind(name: str, value: object, kind: type, example: str) -> None:
    """Refuse a value that is not an instance of the class or protocol `kind`.

    A class that is given in place of an instance is refused too. The message suggests `example`,
    which is written as the user would type it.
    """
    if (type(value), kind) in _accepted_types:
        return
    if isinstance(value, type) or not isinstance(value, kind):
        text = value.__name__ if isinstance(value, type) else repr(value)
        text = f"<a {type(value).__name__}>" if "\n" in text or len(text) > 200 else text
        raise InputError(f"{name}={text} does not fit here; give one like {example}.")
    _accepted_types.add((type(value), kind))


def require_optional(name: str, value: object, kind: type, example: str) -> None:
    """Refuse a value that is neither None nor accepted by `require_kind`."""
    if value is not None:
        require_kind(name, value, kind, example)


def require_count(name: str, value: object, minimum: int = 1) -> None:
    """Refuse a value that is not an integer, or is smaller than `minimum`."""
    if not (isinstance(value, numbers.Integral) and int(value) >= minimum):
        raise InputError(f"{name}={value!r} must be a whole number above {minimum - 1}.")


def random_generator(seed: object, name: str = "noise_seed") -> np.random.Generator:
    """Return numpy's default generator for a seed, and refuse a seed that numpy cannot use."""
    try:
        return np.random.default_rng(cast(int, seed))
    except (TypeError, ValueError):
        raise InputError(f"{name}={seed!r} must be a whole number, 0 or more.") from None
