"""The checks of one solution."""

import numpy as np
import pytest

from microphysics.particles.tmatrix import solution

FORWARD = np.array([[90.0, 90, 0, 0, 0, 0]])


def test_a_result_that_is_not_reciprocal_is_solved_again(monkeypatch):
    call, tolerances = solution.call_rustmatrix, []

    def spoil_the_first(spheroid, geometries, seconds):
        tolerances.append(spheroid["ddelt"])
        amplitudes = call(spheroid, geometries, seconds).copy()
        amplitudes[0] *= 1.5 if len(tolerances) == 1 else 1
        return amplitudes

    monkeypatch.setattr(solution, "call_rustmatrix", spoil_the_first)
    solution.solve(1.0, 3 + 1j, 0.6, FORWARD, lambda _: True)
    assert len(set(tolerances)) == len(tolerances) == 2


def test_a_result_that_is_never_physical_is_an_error():
    with pytest.raises(solution.ConvergenceError):
        solution.solve(1.0, 3 + 1j, 0.6, FORWARD, lambda _: False)


@pytest.mark.parametrize(("index", "ratio"), [(1.78 + 0.003j, 0.2), (5 + 2.8j, 0.3)])
def test_the_limit_of_the_stated_range_converges(index, ratio):
    size_parameter = float(solution.max_size_parameter(np.array(index), ratio))
    (forward,) = solution.solve(size_parameter, index, ratio, FORWARD, lambda _: True)
    assert forward[1, 1].imag > 0
