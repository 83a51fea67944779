"""Worker processes, which keep the stalls, panics and messages of rustmatrix from the user.

A call into Rust cannot be interrupted, and a panic writes straight to standard error. The workers
are plain subprocesses, since those of `multiprocessing` import the user's script again, and cannot
be started by a daemonic process such as a worker of dask. Each ends by itself when it is idle, when
its parent dies, and on Ctrl-C.
"""

import atexit
import contextlib
import math
import os
import pickle
import subprocess
import sys
import threading
import time
from typing import IO, Any, cast

import numba
import numpy as np

from microphysics.particles.tmatrix import worker
from radtran.core import Array, ComplexArray

_MAX_WORKERS = 8
# Ctrl-C reaches only the main thread. For so long, it also stops the others when they ask for work.
_INTERRUPT_SECONDS = 1.0


class _Pool:
    """The workers of this process, each of which serves one thread at a time."""

    def __init__(self) -> None:
        self.running: set[subprocess.Popen[bytes]] = set()
        self.idle: list[subprocess.Popen[bytes]] = []
        self.answered_at = self.interrupted_at = -math.inf
        self.slots = threading.Semaphore(min(numba.config.NUMBA_NUM_THREADS, _MAX_WORKERS))

    def ask(self, request: tuple[Any, ...]) -> bytes | None:
        """Return a worker's answer, or None if it stalled."""
        with self.slots:
            while time.monotonic() > self.interrupted_at + _INTERRUPT_SECONDS:
                try:
                    process, is_new = self.idle.pop(), False
                except IndexError:
                    process, is_new = self._start(), True
                is_current = process.poll() is None or (
                    time.monotonic() < self.answered_at + _INTERRUPT_SECONDS
                )
                try:
                    answer = _exchange(process, [sys.path, request] if is_new else [request])
                except (EOFError, OSError, pickle.UnpicklingError):
                    status = self._end(process, grace=5)
                except BaseException:
                    self._end(process)
                    raise
                else:
                    self.answered_at = time.monotonic()
                    self.idle.append(process)
                    return answer
                if status == worker.STALLED:
                    return None
                if status == worker.INTERRUPTED and is_current:
                    self.interrupted_at = time.monotonic()
                elif is_new:
                    raise OSError(
                        f"The process that computes T-matrices ended with status {status}. Check "
                        f"that this works: {sys.executable} -c 'import rustmatrix'"
                    )
        raise KeyboardInterrupt

    def close(self) -> None:
        """End all workers."""
        for process in list(self.running):
            self._end(process)

    def forget(self) -> None:
        """Leave the workers to the parent, in a process that was forked from it."""
        for process in self.running:
            process.returncode = 0
            _close_pipes(process)
        self.__init__()  # type: ignore[misc]

    def _start(self) -> subprocess.Popen[bytes]:
        process = subprocess.Popen(
            [sys.executable, "-P", worker.__file__],
            bufsize=0,  # a forked process must find no lock held and nothing to flush
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "RUST_BACKTRACE": "0"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self.running.add(process)
        return process

    def _end(self, process: subprocess.Popen[bytes], grace: float = 0) -> int:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(grace)
        process.kill()
        _close_pipes(process)
        self.running.discard(process)
        return process.wait()


def _exchange(process: subprocess.Popen[bytes], messages: list[Any]) -> bytes | None:
    """Send messages and read the answer, through pipes that may take or give only part at once."""
    stdin, stdout = cast(IO[bytes], process.stdin), cast(IO[bytes], process.stdout)
    unsent = memoryview(b"".join(map(pickle.dumps, messages)))
    while unsent:
        unsent = unsent[stdin.write(unsent) :]
    with open(stdout.fileno(), "rb", closefd=False) as answers:
        return pickle.load(answers)


def _close_pipes(process: subprocess.Popen[bytes]) -> None:
    for pipe in (process.stdin, process.stdout):
        cast(IO[bytes], pipe).close()


_POOL = _Pool()
atexit.register(_POOL.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_POOL.forget)


def call_rustmatrix(
    spheroid: dict[str, Any], geometries: Array, seconds: float
) -> ComplexArray | None:
    """Return the amplitude matrices (geometry, 2, 2), or None after a panic or a stall.

    `spheroid` holds the arguments of ``rustmatrix.Scatterer``, and each row of `geometries` those
    of its ``set_geometry``. A stall is a call that takes more than `seconds` of processor time.
    """
    answer = _POOL.ask((spheroid, geometries.tolist(), seconds))
    return None if answer is None else np.frombuffer(answer, complex).reshape(-1, 2, 2)
