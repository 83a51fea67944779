"""`SSRGA` as a particle of a species: its habits, its sweeps and its refusals."""

import pickle

import numpy as np
import pytest
import xarray as xr
from scipy.special import gamma

from microphysics import SSRGA, AreaSize, Exponential, MassSize, NormalizedGamma, Snow
from radtran import InputError

HABITS = [
    "aggregate",
    "dendrite_aggregate",
    "column_aggregate",
    "mixed_aggregate",
    "rimed_aggregate",
]


def backscatter(particle):
    return Snow("0.1 g/m^3", particle=particle).optics("35 GHz", "260 K").backscatter


def test_the_aggregate_is_the_default_and_that_of_hogan_and_westbrook():
    explicit = SSRGA(MassSize(0.015, 2.08), 0.19, 0.23, 5 / 3, 1, 0.6)
    assert SSRGA.named("aggregate") == SSRGA() == explicit == pickle.loads(pickle.dumps(explicit))


def test_only_the_default_mass_has_a_default_area():
    assert SSRGA(beta=1).area == SSRGA.named("aggregate").area is not None
    assert SSRGA(MassSize(0.069, 2)).area is None
    assert SSRGA(area=AreaSize(0.1315, 1.88)).area == AreaSize(0.1315, 1.88)


@pytest.mark.parametrize("name", HABITS)
def test_at_long_wavelength_a_habit_reflects_as_the_square_of_its_mass(name):
    habit = SSRGA.named(name)
    a, b = float(habit.mass.coefficient), float(habit.mass.exponent)
    slope = (a * 1e6 * gamma(b + 1) / 2e-5) ** (1 / (b + 1))
    squared_volume = (a / 917) ** 2 * 1e6 * gamma(2 * b + 1) / slope ** (2 * b + 1)
    expected = 9 * (2 * np.pi / 0.29979) ** 4 * 0.1768 * squared_volume / (4 * np.pi)
    snow = Snow("0.02 g/m^3", psd=Exponential("1e6 m^-4"), max_diameter="40 mm", particle=habit)
    assert snow.optics("1 GHz", "260 K").backscatter / 1000 == pytest.approx(
        expected, rel=0.01, abs=0
    )


@pytest.mark.parametrize("name", ["kappa", "beta", "gamma", "zeta1", "aspect_ratio"])
def test_each_coefficient_can_be_swept(name):
    swept = backscatter(SSRGA(**{name: [0.5, 0.7]}))
    assert swept.dims == (name,)
    assert abs(swept[0] / swept[1] - 1) > 1e-3
    np.testing.assert_allclose(swept[1], backscatter(SSRGA(**{name: 0.7})), rtol=1e-12)


def test_the_mass_law_can_be_swept():
    swept = backscatter(SSRGA(MassSize([0.015, 0.03], 2.08)))
    np.testing.assert_allclose(swept[0], backscatter(SSRGA()), rtol=1e-12)
    assert swept[1] > 1.1 * swept[0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: SSRGA.named("aggregates"), "choose from 'aggregate'"),
        (lambda: SSRGA(mass=(0.015, 2.08)), r"MassSize\(0.015, 2.08\)"),
        (lambda: SSRGA(mass=None), r"MassSize\(0.015, 2.08\)"),
        (lambda: SSRGA("aggregate"), r"SSRGA.named\('aggregate'\)"),
        (lambda: SSRGA(gamma=-5 / 3), "positive"),
        (lambda: SSRGA(aspect_ratio=1 / 0.6), "over the maximum dimension"),
    ],
)
def test_bad_arguments_are_refused_with_a_remedy(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_the_coarse_integral_over_size_agrees_with_one_that_resolves_resonances():
    class FinelyIntegrated(SSRGA):
        size_resolution = 0.15

    psd = NormalizedGamma(d0="5 mm", mu=10)
    coarse, fine = (
        Snow("0.1 g/m^3", psd=psd, particle=cls(beta=0, aspect_ratio=1)).optics("183 GHz", "260 K")
        for cls in (SSRGA, FinelyIntegrated)
    )
    xr.testing.assert_allclose(coarse, fine, rtol=1e-5, atol=0)
