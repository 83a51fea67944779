"""The recording, in a retrieval's result, of what was assumed in reading a map of SST."""

import functools
from collections.abc import Callable
from contextvars import ContextVar
from typing import ParamSpec

import xarray as xr

from radtran import InputWarning
from radtran.core import set_temporarily, warn

_Arguments = ParamSpec("_Arguments")

_notes: ContextVar[list[str] | None] = ContextVar("sst_notes", default=None)


def warn_and_note(message: str, category: type[InputWarning]) -> None:
    """Warn, and keep the message for the result. Within `with_sst_notes`, it is given only once."""
    notes = _notes.get()
    if notes is None or message not in notes:
        warn(message, category)
        if notes is not None:
            notes.append(message)


def with_sst_notes(retrieve: Callable[_Arguments, xr.Dataset]) -> Callable[_Arguments, xr.Dataset]:
    """Make a retrieval add the messages of `warn_and_note` to its result's ``comment``."""

    @functools.wraps(retrieve)
    def retrieve_and_note(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> xr.Dataset:
        notes = _notes.get()
        notes = [] if notes is None else notes
        with set_temporarily(_notes, notes):
            result = retrieve(*arguments, **options)
        lines = result.attrs.get("comment", "").splitlines()
        new_lines = [note for note in notes if note not in lines]
        return result.assign_attrs(comment="\n".join(lines + new_lines)) if new_lines else result

    return retrieve_and_note
