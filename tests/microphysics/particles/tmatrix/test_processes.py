"""The worker processes, which keep stalls and panics from the user."""

import os
import pickle
import signal
import subprocess
import sys

import numpy as np
import pytest

from microphysics.particles.tmatrix import processes, worker
from microphysics.particles.tmatrix.processes import call_rustmatrix

FORWARD = np.array([[90.0, 90, 0, 0, 0, 0]])
EASY = {"radius": 0.1, "wavelength": 6.0, "m": 1.5 + 0.1j, "axis_ratio": 1.5}
STALLING = EASY | {"radius": 30.0, "axis_ratio": 5.0, "ddelt": 1e-9}


@pytest.mark.parametrize("spheroid", [EASY | {"radius": 500.0}, STALLING], ids=["panic", "stall"])
def test_a_failure_is_silent_and_the_next_call_works(spheroid, capfd):
    assert call_rustmatrix(spheroid, FORWARD, seconds=0.1) is None
    assert call_rustmatrix(EASY, FORWARD, seconds=5)[0, 0, 0].imag > 0
    assert capfd.readouterr() == ("", "")


def test_a_busy_worker_ends_with_its_parent():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-P", worker.__file__], **pipes) as process:
        for message in (sys.path, (EASY, [], 5), (STALLING, [[90, 90, 0, 0, 0, 0]], 60)):
            pickle.dump(message, process.stdin)
        process.stdin.flush()
        pickle.load(process.stdout)
        process.stdin.close()
        assert process.wait(10) != worker.STALLED


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot interrupt one process")
def test_an_interrupt_stops_the_calculation_but_not_a_later_one(monkeypatch):
    pool, request = processes._Pool(), (EASY, [], 5)  # noqa: SLF001
    try:
        pool.ask(request)
        (process,) = pool.idle
        process.send_signal(signal.SIGINT)
        process.wait(10)
        monkeypatch.setattr(processes, "_INTERRUPT_SECONDS", 60)
        with pytest.raises(KeyboardInterrupt):
            pool.ask(request)
        monkeypatch.setattr(processes, "_INTERRUPT_SECONDS", 0)
        assert pool.ask(request) == b""
    finally:
        pool.close()
