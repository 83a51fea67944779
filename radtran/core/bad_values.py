"""Telling a few bad values of a field from a field in a wrong unit, and warning of them once."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from radtran.core.arrays import Array
from radtran.core.context import set_temporarily
from radtran.core.exceptions import BadValuesWarning
from radtran.core.user_warnings import warn

_FEW_FRACTION, _FEW_COUNT = 0.05, 10
_MAX_FIELDS_NAMED = 4


class BadValues(NamedTuple):
    """The bad values of one field."""

    label: str
    number: int
    detail: str  # an example, and what is wrong with it


_counted: ContextVar[list[BadValues] | None] = ContextVar("counted_bad_values", default=None)


def are_few(bad_count: int | np.integer, total: int | np.integer) -> bool:
    """Return whether so many are few: 5 % of the total, or ten if that is at most a quarter."""
    return int(bad_count) <= max(_FEW_FRACTION * int(total), min(_FEW_COUNT, int(total) / 4))


def is_amount_in_wrong_unit(amount: Array, limit: float) -> bool:
    """Return whether the values of a water amount that exceed its limit suggest a wrong unit.

    Most cells of such a field are near zero in any unit, so few exceed the limit even if it is in
    g/kg and labelled kg/kg. The other values then reach up towards the limit, which is far beyond
    nature, or else those that exceed it form a cloud and are not scattered.
    """
    is_excessive = (amount > limit) & (amount < 1e4 * limit)  # larger ones are overflows or fills
    if not is_excessive.any():
        return False
    if ((amount > 0.4 * limit) & (amount <= limit)).any():
        return True
    has_excessive_neighbor = np.zeros_like(is_excessive)
    for axis in range(amount.ndim):
        source, target = (np.moveaxis(a, axis, 0) for a in (is_excessive, has_excessive_neighbor))
        target[1:] |= source[:-1]
        target[:-1] |= source[1:]
    clustered_count = np.count_nonzero(is_excessive & has_excessive_neighbor)
    return bool(clustered_count > max(2, _FEW_FRACTION * np.count_nonzero(amount > 1e-3 * limit)))


def report_bad_values(label: str, count: int, detail: str) -> None:
    """Warn that `count` values of the field `label` are bad, or add them to the present count.

    The `detail` gives an example, and says what is wrong with it.
    """
    bad_values = BadValues(label, int(count), detail)
    if (counted := _counted.get()) is None:
        warn(_message([bad_values]), BadValuesWarning)
    else:
        counted.append(bad_values)


@contextmanager
def counting_bad_values(source: object = None) -> Iterator[None]:
    """Gather the bad values that are reported inside the block into one `BadValuesWarning`.

    The message begins with `source`, such as a file's name. In nested blocks the outermost warns.
    """
    if _counted.get() is not None:
        yield
        return
    counted: list[BadValues] = []
    with set_temporarily(_counted, counted):
        yield
    if counted:
        prefix = "" if source is None else f"{source}: "
        warn(prefix + _message(list(dict.fromkeys(counted))), BadValuesWarning)


def _message(fields: list[BadValues]) -> str:
    total = sum(field.number for field in fields)
    details = [f"{number:,} in {label} ({detail})" for label, number, detail in fields]
    if len(details) > _MAX_FIELDS_NAMED:
        details[_MAX_FIELDS_NAMED:] = [f"and more in {len(details) - _MAX_FIELDS_NAMED} others"]
    subject = "1 impossible value is" if total == 1 else f"{total:,} impossible values are"
    return (
        f"{subject} taken as missing: {'; '.join(details)}. "
        "Each column or pixel that needs one is NaN and flagged."
    )
