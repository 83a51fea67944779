"""The running of a command's jobs, in this process or on the workers of dask.distributed."""

import collections
import contextlib
import io
import logging
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import typer

from rainscene.cli import outputs
from rainscene.cli.messages import one_line_messages

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]
"""A function like the built-in `map`, which gives the results in the order of the items."""

_LOOPBACK = "127.0.0.1"
# A worker runs one job at a time: a job has threads of its own, and redirects the standard streams.
_job_lock = threading.Lock()


@contextlib.contextmanager
def job_mapper(scheduler: str | None, workers: int | None) -> Iterator[Mapper]:
    """Provide a `Mapper` that runs jobs where ``--scheduler`` or ``--workers`` asks.

    With neither, it is the built-in `map`. Otherwise, what a job prints on a worker is printed
    here, and the job of a worker that dies is run again.
    """
    from radtran import InputError
    from radtran.core import require_package

    if scheduler is None and workers is None:
        yield map
        return
    if scheduler is not None and workers is not None:
        raise InputError("Give either --scheduler or --workers, not both.")
    require_package("distributed", "--workers" if workers else "--scheduler")
    import distributed

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with contextlib.ExitStack() as stack:
        address = scheduler if workers is None else stack.enter_context(_local_cluster(workers))
        try:
            client = stack.enter_context(distributed.Client(address, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {scheduler}: cannot be reached ({error}).") from None
        try:
            yield lambda job, items: _map_on_workers(client, job, items)
        except distributed.KilledWorker:
            raise InputError(
                "Every worker that took one of the jobs died; they may have run out of memory."
            ) from None


def _local_cluster(workers: int) -> Any:
    """Start worker processes that divide the cores among them, and listen on loopback only."""
    import distributed
    import numba

    threads_per_process = str(max(1, numba.get_num_threads() // workers))
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host=_LOOPBACK,
        memory_limit=None,
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0"},
        silence_logs=logging.CRITICAL,
        env={"NUMBA_NUM_THREADS": threads_per_process},
    )


def _map_on_workers(client: Any, job: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    """Yield the results in order, submitting few jobs ahead so that results do not pile up."""
    printed_lines: set[str] = set()

    def collect(future: Any) -> Any:
        result, stdout, stderr = future.result()
        print(stdout, end="")
        for line in stderr.splitlines():
            if line not in printed_lines:
                printed_lines.add(line)
                print(line, file=sys.stderr)
        if isinstance(result, _Failure):
            raise typer.Exit(1)
        return result

    pending: collections.deque[Any] = collections.deque()
    for item in items:
        call = _RemoteCall(job, item, Path.cwd(), outputs.command_line())
        pending.append(client.submit(_run_and_capture, call, pure=False))
        if len(pending) > 2 * max(len(client.nthreads()), 1):
            yield collect(pending.popleft())
    while pending:
        yield collect(pending.popleft())


class _Failure:
    """The marker that a refused job returns in place of a result, having printed the reason."""


class _RemoteCall:
    """A job and its item, with the working folder and the command line of the user's process.

    It is a plain class, because dask would look for tasks inside a tuple or a dataclass.
    """

    def __init__(self, job: Callable[[Any], Any], item: Any, folder: Path, command: str) -> None:
        self.job, self.item, self.folder, self.command = job, item, folder, command


def _run_and_capture(call: _RemoteCall) -> tuple[Any, str, str]:
    """Run a job on a worker, and return its result, standard output and standard error."""
    from radtran.core import hide_progress_bars, set_temporarily

    stdout, stderr = io.StringIO(), io.StringIO()
    with (
        _job_lock,
        contextlib.redirect_stdout(stdout),
        contextlib.redirect_stderr(stderr),
        set_temporarily(outputs.USER_COMMAND_LINE, call.command),
        hide_progress_bars(),
    ):
        try:
            with one_line_messages(), contextlib.chdir(os.fspath(call.folder)):
                result = call.job(call.item)
        except typer.Exit:
            result = _Failure()
    return result, stdout.getvalue(), stderr.getvalue()
