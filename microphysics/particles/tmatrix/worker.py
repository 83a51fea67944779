"""The program of a worker process, which calls rustmatrix and can be ended at any moment.

It is run by its path and imports nothing of rainscene, so that it starts quickly and never imports
the user's script. It reads pickled requests from standard input, and answers on standard output.
"""

import math
import os
import pickle
import queue
import signal
import sys
import threading
import time
from typing import Any

IDLE, STALLED, INTERRUPTED = 70, 71, 72  # the exit statuses
_IDLE_SECONDS = 20.0


def _amplitudes(spheroid: dict[str, Any], geometries: list[list[float]]) -> bytes | None:
    """Return the amplitude matrices as complex numbers, or None if rustmatrix gives up."""
    import rustmatrix

    scatterer, matrices = rustmatrix.Scatterer(**spheroid), []
    try:
        for geometry in geometries:
            scatterer.set_geometry(geometry)
            matrices.append(scatterer.get_SZ_single()[0].tobytes())
    except BaseException as error:  # a panic of Rust is no Exception, and its class has no module
        if type(error).__name__ != "PanicException":
            raise
        return None
    return b"".join(matrices)


class _Server:
    """Three threads: one reads requests, one answers them, and the main one watches the clock."""

    def __init__(self) -> None:
        self.requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.cpu_deadline = math.inf

    def run(self) -> None:
        signal.signal(signal.SIGINT, lambda *_: os._exit(INTERRUPTED))
        sys.path[:] = pickle.load(sys.stdin.buffer)
        import rustmatrix  # noqa: F401 (before any deadline runs)

        threading.excepthook = lambda _: os._exit(1)
        for task in (self._read, self._answer):
            threading.Thread(target=task, daemon=True).start()
        while time.process_time() < self.cpu_deadline:
            time.sleep(0.1)
        os._exit(STALLED)

    def _read(self) -> None:
        """Queue the requests; the end of the input, as when the parent dies, ends the process."""
        while True:
            self.requests.put(pickle.load(sys.stdin.buffer))

    def _answer(self) -> None:
        while True:
            try:
                spheroid, geometries, seconds = self.requests.get(timeout=_IDLE_SECONDS)
            except queue.Empty:
                os._exit(IDLE)
            self.cpu_deadline = time.process_time() + seconds
            answer = _amplitudes(spheroid, geometries)
            self.cpu_deadline = math.inf
            pickle.dump(answer, sys.stdout.buffer)
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    _Server().run()
