"""What a species keeps when its particles are exchanged."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from microphysics import (
    SSRGA,
    CloudIce,
    Exponential,
    MassSize,
    Monodisperse,
    NormalizedGamma,
    RimedAggregate,
    Snow,
    Sphere,
    Spheroid,
)
from microphysics.particle_swap import describe_swap, swap_particle
from tests.scenes import array_along

pytestmark = pytest.mark.filterwarnings("error::radtran.InputWarning")


@settings(max_examples=10)
@given(st.floats(0.5, 2), st.floats(0, 4), st.floats(50, 300))
def test_a_distribution_of_given_size_keeps_its_number(d0, mu, density):
    psd = NormalizedGamma(d0=f"{d0} mm", mu=mu)
    spheres = Snow("0.3 g/m^3", psd=psd, density=f"{density} kg/m^3")
    flakes = swap_particle(spheres, RimedAggregate([0, 0.05, 0.3]))
    assert flakes.psd.d0.dims == ("rime_mass",)
    assert_allclose(flakes.moment(0), float(spheres.moment(0)), rtol=5e-3)


def test_an_intercept_is_kept_and_the_slope_follows():
    spheres = Snow("1 g/m^3", psd=Exponential("2e6 m^-4"), density="250 kg/m^3")
    flakes = swap_particle(spheres, SSRGA.named("aggregate"))
    slope = (0.015 * 2e6 * math.gamma(3.08) / 1e-3) ** (1 / 3.08)
    assert_allclose(flakes.moment(0), 2e6 / slope, rtol=1e-3)
    assert flakes.bulk().d0 < flakes.max_diameter / 4


def test_single_crystals_keep_their_mass_even_if_they_stay_solid():
    ice = CloudIce("0.1 g/m^3", psd=Monodisperse(array_along("x", [5, 200], "um")))
    diameter = swap_particle(ice, SSRGA()).psd.diameter / 1000
    assert_allclose(diameter, [5e-6, (917 * math.pi / 6 * 2e-4**3 / 0.015) ** (1 / 2.08)])


def test_particles_without_a_mass_law_keep_the_present_one():
    flakes = Snow("1 g/m^3", psd=Exponential(d0="2 mm"), particle=SSRGA(MassSize(0.069, 2)))
    assert swap_particle(flakes, Sphere()) == flakes.replace(particle=Sphere(MassSize(0.069, 2)))


def test_oriented_particles_replace_a_polarization_ratio_and_keep_the_density():
    scaled = Snow("1 g/m^3", density="200 kg/m^3", polarization_ratio=1.4)
    oriented = swap_particle(scaled, Spheroid(0.6))
    assert oriented == Snow("1 g/m^3", density="200 kg/m^3", particle=Spheroid(0.6))
    assert "in place of its polarisation ratio" in describe_swap(scaled, oriented)
