"""The form factor, and its tables against the published equations and brute-force integrals."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from microphysics import SSRGA, Maetzler06, MaxwellGarnett, RimedAggregate, Snow
from microphysics.particles.materials import PorousIce
from microphysics.particles.scattering import ParticleSample
from microphysics.particles.ssrga_theory import Structure, form_factor
from radtran import ModelRangeWarning
from radtran.phase import wigner_d
from tests.scenes import array_along

ROSETTES, RIMED = Structure(0.19, 0.23, 5 / 3, 1), Structure(0.206, 3.31, 3.23, 0.0507)


def flake_sample(millimeters, frequency):
    """Return flakes of m = 0.015 D^2.08 at 260 K."""
    diameter = np.atleast_1d(millimeters) / 1000
    density = 0.015 * diameter**2.08 / (np.pi / 6 * diameter**3)
    ice = PorousIce(Maetzler06(), MaxwellGarnett())
    return ParticleSample(diameter, density, frequency, np.array([260.0]), ice)


def published_form_factor(x, kappa, beta, gamma, zeta1, terms=400):
    """Return F as Hogan et al. (2017) print it, with its poles."""
    mean = np.cos(x) * (
        (1 + kappa / 3) * (1 / (2 * x + np.pi) - 1 / (2 * x - np.pi))
        - kappa * (1 / (2 * x + 3 * np.pi) - 1 / (2 * x - 3 * np.pi))
    )
    j = np.arange(1.0, terms + 1)[:, np.newaxis]
    quotients = 1 / (2 * x + 2 * np.pi * j) ** 2 + 1 / (2 * x - 2 * np.pi * j) ** 2
    series = (np.where(j == 1, zeta1, 1) * (2 * j) ** -gamma * quotients).sum(axis=0)
    return np.pi**2 / 4 * (mean**2 + beta * np.sin(x) ** 2 * series)


def rayleigh_backscatter(sample):
    factor = (sample.solid_permittivity - 1) / (sample.solid_permittivity + 2)
    return 9 * sample.wavenumber**4 * abs(factor * sample.mass / 917) ** 2 / (4 * np.pi)


@pytest.mark.parametrize(
    ("frequency", "diameter", "expected"),
    [
        (94, 1, (4.1473e-11, 1.0277e-10, 0.0374, 1.4014e-10)),
        (94, 3, (4.0755e-10, 5.3631e-9, 0.3190, 2.9676e-9)),
        (94, 10, (4.9861e-9, 1.2646e-7, 0.8224, 1.2252e-8)),
        (166, 3, (1.2746e-9, 2.2877e-8, 0.6796, 2.2545e-9)),
    ],
)
def test_cross_sections_are_those_of_snowscatt(frequency, diameter, expected):
    cross_sections = SSRGA().cross_sections(flake_sample(diameter, frequency))
    np.testing.assert_allclose(np.ravel(cross_sections), expected, rtol=2e-3)


@pytest.mark.parametrize("structure", [ROSETTES, RIMED])
def test_the_form_factor_is_the_published_one_and_finite_at_its_poles(structure):
    poles = np.pi * np.array([0.5, 1, 1.5, 2, 7])
    x = np.r_[0, np.linspace(0.1, 40, 50), poles]
    published = published_form_factor(x + 1e-7, *structure, terms=60)
    np.testing.assert_allclose(form_factor(x, structure, 60), published, rtol=1e-5)


def test_small_flakes_scatter_as_rayleigh_spheres_of_their_mass():
    sample = flake_sample([1e-6, 0.02], 10)
    _, scattering, asymmetry, backscatter = SSRGA().cross_sections(sample)
    np.testing.assert_allclose(backscatter, rayleigh_backscatter(sample), rtol=1e-5)
    np.testing.assert_allclose(backscatter / scattering, 1.5, rtol=1e-5)
    np.testing.assert_allclose(asymmetry, 0, atol=1e-6)
    rayleigh = [[1, 0, 0], [0, 0, 0], [0.5, 3, -np.sqrt(6) / 2], [0, 0, 0]]
    np.testing.assert_allclose(SSRGA().phase_series(sample, 4), [rayleigh] * 2, atol=1e-5)


@settings(max_examples=10)
@given(
    st.builds(Structure, st.floats(0, 0.4), st.floats(0, 10), st.floats(1, 4), st.floats(0, 2)),
    st.floats(0.2, 1),
    st.floats(0.1, 40),
)
def test_the_tables_agree_with_integrals_over_angle(structure, aspect_ratio, diameter):
    sample = flake_sample(diameter, 183)
    size = sample.wavenumber * aspect_ratio * sample.diameter
    angle = (np.arange(2000) + 0.5) * np.pi / 2000
    factor = published_form_factor(size * np.sin(angle / 2), *structure, terms=200)
    weight = factor * (1 + np.cos(angle) ** 2) / 4 * np.sin(angle) * np.pi / 2000
    flakes = SSRGA(aspect_ratio=aspect_ratio, **structure._asdict())
    _, scattering, asymmetry, backscatter = flakes.cross_sections(sample)
    rayleigh = rayleigh_backscatter(sample)
    assert scattering / rayleigh == pytest.approx(weight.sum(), rel=5e-4)
    assert asymmetry == pytest.approx(weight @ np.cos(angle) / weight.sum(), abs=2e-4)
    backward = published_form_factor(size, *structure)
    assert backscatter / rayleigh == pytest.approx(backward, rel=2e-4, abs=1e-10)


def test_the_phase_series_adds_up_to_rayleighs_matrix_times_the_form_factor():
    sample, cosine = flake_sample(5, 166), np.linspace(-0.99, 0.99, 30)
    x = sample.wavenumber * 0.6 * sample.diameter * np.sqrt((1 - cosine) / 2)
    scale = rayleigh_backscatter(sample) / SSRGA().cross_sections(sample).scattering
    factor = scale * published_form_factor(x, *ROSETTES)
    alpha_1, _, beta_1 = SSRGA().phase_series(sample, 33)[0].T
    f11, f12 = wigner_d(0, 0, 33, cosine) @ alpha_1, wigner_d(0, 2, 33, cosine) @ beta_1
    np.testing.assert_allclose(f11, factor * (1 + cosine**2) / 2, rtol=1e-4)
    np.testing.assert_allclose(f12, -factor * (1 - cosine**2) / 2, rtol=1e-4)


def test_a_flake_far_larger_than_the_wavelength_does_not_change_the_others():
    alone, together = (SSRGA().cross_sections(flake_sample(d, 1000)) for d in ([2], [2, 20]))
    np.testing.assert_array_equal(np.ravel(alone), np.array(together)[:, 0])
    sample = flake_sample(20, 1000)
    factor = published_form_factor(sample.wavenumber * 0.6 * sample.diameter, *ROSETTES, 2000)
    assert together.backscatter[1] / rayleigh_backscatter(sample) == pytest.approx(factor, rel=1e-4)


def test_large_dense_particles_are_beyond_the_theory_only_where_they_occur():
    rime_mass = array_along("column", [0, 0.8155])
    snow = Snow(array_along("column", [0.5, 0.01], "g/m^3"), particle=RimedAggregate(rime_mass))
    snow.optics("166 GHz", "260 K")
    with pytest.warns(ModelRangeWarning):
        snow.replace(content="1 g/m^3").optics("166 GHz", "260 K")
