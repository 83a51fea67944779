"""Progress on standard error: a line for slow one-off work, a bar for long runs."""

import contextlib
import functools
import itertools
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from contextvars import ContextVar
from typing import Any, TypeVar

from radtran.core.context import set_temporarily

Item = TypeVar("Item")
_bars_are_shown = ContextVar("bars_are_shown", default=True)
_live_displays: dict[int, Any] = {}  # by process, since a forked one must not use its parent's


@functools.cache
def announce(activity: str) -> None:
    """Say once per process why the user is waiting, unless ``RAINSCENE_QUIET`` is set."""
    if not os.environ.get("RAINSCENE_QUIET"):
        print(f"rainscene: {activity}\n", end="", file=sys.stderr, flush=True)  # whole, for threads


def hide_progress_bars() -> AbstractContextManager[None]:
    """Hide progress bars inside the block."""
    return set_temporarily(_bars_are_shown, False)


def with_progress_bar(
    items: Iterable[Item], total: int | None, label: str, *, delay: float | None = None
) -> Iterator[Item]:
    """Yield the items, while a bar named `label` shows how many of `total` have passed.

    A `delay` is for work that the user did not ask for, and that may turn out quick. Its bar shows
    only after so many seconds, and never if ``RAINSCENE_QUIET`` is set. It vanishes at the end, so
    a file or a pipe gets one line with its label instead.
    """
    if not _bars_are_shown.get() or (delay is not None and os.environ.get("RAINSCENE_QUIET")):
        yield from items
        return
    remaining, completed, start = iter(items), 0, time.monotonic()
    if delay is not None:
        for item in remaining:
            if time.monotonic() - start > delay:
                remaining = itertools.chain([item], remaining)
                break
            yield item
            completed += 1
        else:
            return
    with _bar(label, total, completed, is_transient=delay is not None) as advance:
        for item in remaining:
            yield item
            advance()


@contextlib.contextmanager
def _bar(
    label: str, total: int | None, completed: int, is_transient: bool
) -> Iterator[Callable[[], None]]:
    """Show a bar, as a further line of the display if one is live, since two would garble."""
    from rich import progress
    from rich.console import Console
    from rich.markup import escape

    console, display = Console(stderr=True), _live_displays.get(os.getpid())
    if is_transient and display is None and not (console.is_interactive or console.is_jupyter):
        announce(label)
        yield lambda: None
        return
    with contextlib.ExitStack() as stack:
        if display is None:
            columns = progress.Progress.get_default_columns()[:-1]
            remaining_time = progress.TimeRemainingColumn(elapsed_when_finished=True)
            display = progress.Progress(
                *columns, remaining_time, console=console, transient=is_transient
            )
            _live_displays[os.getpid()] = stack.enter_context(display)
            stack.callback(_live_displays.pop, os.getpid(), None)
        task = display.add_task(escape(label), total=total, completed=completed)
        if is_transient:
            stack.callback(display.remove_task, task)
        yield functools.partial(display.advance, task)
