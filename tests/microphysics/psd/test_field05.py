"""Thompson's snow, against the formulas of WRF's ``module_mp_thompson.F``."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from microphysics import Field05, MassSize, Snow, Sphere
from radtran import units

SA = 5.065339, -0.062659, -3.032362, 0.029469, -0.000285, 0.31255, 0.000204, 0.003199, 0, -0.015952
SB = 0.476221, -0.015896, 0.165977, 0.007468, -0.000141, 0.060366, 0.000079, 0.000594, 0, -0.003577


def wrf_moment(n, m2, t):
    """Return the moment of order n, in SI units, from the second and the temperature in °C."""
    terms = 1, t, n, t * n, t * t, n * n, t * t * n, t * n * n, t**3, n**3
    log_a, b = (sum(c * term for c, term in zip(s, terms, strict=True)) for s in (SA, SB))
    return 10**log_a * m2**b


def snow_of(content, a=0.069, b=2):
    flake = Sphere(MassSize(a, b))
    return Snow(f"{content} g/m^3", psd=Field05(), particle=flake, max_diameter="100 mm")


@settings(max_examples=10)
@given(st.floats(0.1, 3), st.floats(-15, 4))
def test_number_density_is_wrfs(content, celsius):
    m2 = content / 1000 / 0.069
    m3 = wrf_moment(3, m2, min(celsius, -0.1))
    x = np.array([0.05, 0.3, 1, 4])
    expected = m2**4 / m3**3 * (490.6 * np.exp(-20.78 * x) + 17.46 * x**0.6357 * np.exp(-3.29 * x))
    snow, kelvin = snow_of(content), f"{273.15 + celsius} K"
    number_density = snow.number_density(x * m3 / m2 * units.m, temperature=kelvin)
    assert_allclose(number_density, expected, rtol=0.015)  # the smallest flakes are solid


@pytest.mark.parametrize(("a", "b"), [(0.015, 2.08), (22.2, 2.85)])
def test_another_mass_law_enters_by_its_own_moment(a, b):
    m2 = 0.01
    snow = snow_of(1000 * a * wrf_moment(b, m2, -10), a, b)
    third, second = (snow.moment(n, temperature="263.15 K") for n in (3, 2))
    assert_allclose(third / second / 1000, wrf_moment(3, m2, -10) / m2, rtol=2e-3)


def test_empty_cells_and_the_coldest_air_give_finite_sizes():
    snow = Snow([0, 1e-20, 5] * units("g/m^3"), psd=Field05())
    sixth_moment = snow.moment(6, temperature="170 K").values
    assert sixth_moment[0] == 0 < sixth_moment[1] < sixth_moment[2] < np.inf
