"""Beside other polarised solvers. Its physical laws are in `test_laws`."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from instruments import TMI
from radtran import InputError, Multistream, Scene, phase
from radtran.solvers import matrices
from surfaces import Specular
from tests.radtran.test_laws import slab
from tests.scenes import Grey, along, both_polarizations, planck, storm
from validation import pamtra, rt4
from validation.pamtra_scene import reference_columns, scene_of


def test_evans_rain_from_our_own_mie_tables():
    assert rt4.worst_error(rt4.drops(), Multistream(8, "sphere")) < 0.1


def test_pamtras_columns():
    columns = reference_columns().isel(column=slice(8))
    assert abs(pamtra.errors(scene_of(columns), columns, Multistream())).values.max() < 0.3


@pytest.mark.parametrize(
    ("albedo", "mu", "h"),  # Chandrasekhar's H function for isotropic scattering
    [(0.5, 1.0, 1.25126), (0.9, 1.0, 1.85010), (0.9, 0.5, 1.55603), (0.9, 0.1, 1.17214)],
)
def test_a_half_space_of_isotropic_scatterers_has_chandrasekhars_emissivity(albedo, mu, h):
    scene = Scene(slab(), Specular(1, "300 K"), [Grey("1000/km", albedo)])
    radiometer = both_polarizations(incidence=f"{np.arccos(mu)} rad")
    tb = scene.brightness_temperature(radiometer, solver=Multistream(12)).values
    emissivity = (planck(37, tb) - planck(37, 2.73)) / (planck(37, 250) - planck(37, 2.73))
    assert_allclose(emissivity, np.sqrt(1 - albedo) * h, atol=2e-5)


class Rayleigh(Grey):
    def add_optics(self, optics, air, values):
        optics.add(values["extinction"], 1, phase=[[1, 0, 0], [0, 0, 0], [0.5, 3, -(1.5**0.5)]])


def test_a_deep_rayleigh_atmosphere_has_chandrasekhars_polarisation():
    """His constant-flux problem: H exceeds V by 5.4% of their sum at μ = 0.2, and 2.25% at 0.5."""
    scene = Scene(slab(), Specular(1, "300 K"), [Rayleigh("20/km")])
    radiometer = both_polarizations(incidence=along("mu", np.arccos([0.2, 0.5]), "rad"))
    tb = scene.brightness_temperature(radiometer, solver=Multistream(12)).values
    v, h = (planck(37, tb) - planck(37, 2.73)).T
    assert_allclose((h - v) / (h + v), [0.0541, 0.0225], atol=1e-4)


def test_more_streams_converge():
    few, default, many = (
        storm().brightness_temperature(TMI(), solver=Multistream(n)) for n in (3, 6, 14)
    )
    assert abs(default - many).max() < min(0.02, abs(few - many).max() / 3)


@given(st.floats(-0.9, 0.97), st.floats(0, 1), st.floats(-3, 5), st.integers(6, 12))
def test_peaked_scattering_stays_within_bounds(asymmetry, albedo, log_depth, streams):
    scene = Scene(slab(), Specular(0.5, "300 K"), [Grey(f"{10**log_depth}/km", albedo, asymmetry)])
    tb = scene.brightness_temperature(both_polarizations(), solver=Multistream(streams)).values
    assert 2.7 < tb.min() <= tb.max() < 300


def test_rayleighs_series():
    mu = np.polynomial.legendre.leggauss(6)[0]
    expected = [[1, 0, 0], [0, 0, 0], [0.5, 3, -(1.5**0.5)], [0, 0, 0]]
    assert_allclose(phase.series_of(1 + mu**2, mu**2 - 1, 2 * mu, 4), expected, atol=1e-12)


@pytest.mark.parametrize(("m", "n"), [(0, 0), (0, 2), (2, 2), (2, -2)])
def test_wigners_functions_are_orthogonal(m, n):
    mu, weight = np.polynomial.legendre.leggauss(70)
    d = phase.wigner(m, n, 65, mu)[:, 2:]
    assert_allclose((d.T * weight) @ d, np.diag(2 / (2 * np.arange(2, 65) + 1)), atol=1e-12)


@given(st.integers(1, 17), st.integers(0, 99))
def test_small_matrices_agree_with_lapack(pairs, seed):
    a, b = np.random.default_rng(seed).uniform(-1, 1, (2, 2 * pairs, 2 * pairs))
    for matrix in (a, b):
        matrix[:, -2:] *= np.eye(2 * pairs)[:, -2:]
    assert_allclose(matrices.product(a, b), a @ b, atol=1e-13)
    expected = np.linalg.inv(40 * np.eye(len(a)) - a)
    assert_allclose(matrices.inverse(a, 40.0, -1.0), expected, atol=1e-15)


@pytest.mark.parametrize("streams", [1, 64, 6.5, "8"])
def test_a_senseless_stream_count_is_refused(streams):
    with pytest.raises(InputError, match="from 2 to 32"):
        Multistream(streams)
