"""The phase matrix of a particle that is known only by its asymmetry parameter."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from microphysics.particles.default_phase import default_phase_series
from radtran.phase import expand_phase_matrix


def test_a_symmetric_scatterer_is_a_dipole():
    expected = np.zeros((6, 3))
    expected[0, 0], expected[2] = 1, (0.5, 3, -math.sqrt(6) / 2)
    np.testing.assert_allclose(default_phase_series(0, 6), expected, atol=1e-10)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.floats(-1, 1), st.integers(2, 40))
def test_the_asymmetry_is_exact_and_no_moment_exceeds_one(asymmetry, orders):
    moments = default_phase_series(asymmetry, orders)[:, 0] / (2 * np.arange(orders) + 1)
    assert moments[1] == pytest.approx(asymmetry, abs=1e-10)
    assert (abs(moments) <= 1 + 1e-4).all()


@pytest.mark.parametrize("h", [-0.1037, 0.4012, 0.8522])
def test_the_series_is_that_of_the_closed_form(h):
    cosine, _ = np.polynomial.legendre.leggauss(150)
    peak = (1 + h**2 - 2 * h * cosine) ** -2
    exact = expand_phase_matrix(
        peak * (1 + cosine**2), peak * (cosine**2 - 1), 2 * peak * cosine, 17
    )
    series = default_phase_series(np.full((2, 1), exact[1, 0] / 3), 17)
    np.testing.assert_allclose(series, np.broadcast_to(exact, (2, 1, 17, 3)), rtol=1e-3, atol=1e-3)
