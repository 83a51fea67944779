"""miepython's private routines are used only while they agree with its public ones."""

import miepython
import numpy as np
import pytest
from miepython import mie_jit
from numpy.testing import assert_allclose

from microphysics.particles import mie


@pytest.fixture(autouse=True)
def _load_afresh():
    mie.load_routines.cache_clear()
    yield
    mie.load_routines.cache_clear()


def coefficients():
    spheres = np.array([[20 + 30j], [1.3 + 0.001j]]), np.array([0.008, 0.4, 3])
    efficiencies, series = mie.scattering(*spheres), mie.scattering(*spheres, orders=4)
    weighted_series = efficiencies[..., 1, np.newaxis, np.newaxis] * series  # as the tables hold it
    return np.hstack([efficiencies.ravel(), weighted_series.ravel()])


def test_the_installed_miepython_has_the_fast_routines():
    assert mie.load_routines().efficiencies is not miepython.efficiencies_mx


def test_a_small_sphere_has_rayleighs_efficiencies():
    m, x = 5 - 2.5j, 0.002
    k = (m**2 - 1) / (m**2 + 2)
    scattering = 8 / 3 * x**4 * abs(k) ** 2
    expected = -4 * x * k.imag, scattering, 1.5 * scattering
    assert_allclose(mie.load_routines().efficiencies(m, x)[:3], expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("name", "changed"),
    [
        ("_single_sphere_nb", None),
        ("_single_sphere_nb", lambda m, x, n_pole: (1.0, 1.0, 1.0, 0.0)),
        ("_single_sphere_nb", lambda m, x, *_: miepython.efficiencies_mx(m, x)[::-1]),
        ("_S1_S2_nb", lambda m, x, mu, _: miepython.S1_S2(m, x, mu, "wiscombe")[::-1]),
    ],
    ids=["gone", "other arguments", "other results", "other amplitudes"],
)
def test_the_public_routines_replace_a_private_one_that_has_changed(name, changed, monkeypatch):
    expected = coefficients()
    mie.load_routines.cache_clear()
    if changed is None:
        monkeypatch.delattr(mie_jit, name)
    else:
        monkeypatch.setattr(mie_jit, name, changed)
    assert_allclose(coefficients(), expected, rtol=1e-6, atol=1e-12)
