"""WRF's microphysics schemes, against the constants and the laws of WRF's source."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from microphysics.schemes import SCHEMES
from radtran import InputWarning
from rainscene import open_scene
from tests.wrf_files import (
    DRY_DENSITY,
    SCHEME_VARIABLES,
    TEMPERATURE,
    WARM,
    open_quietly,
    sea_column,
    wrf_dataset,
)

COLD = slice(2, 8)


def column_of(dataset, **namelist):
    return sea_column(open_quietly(dataset, namelist=namelist))


def slope(species):
    """Return Λ of an exponential distribution in m⁻¹."""
    return 3670 / species.psd.d0.values[:8]


def number(species):
    """Return the number concentration in m⁻³ of an exponential distribution, without truncation."""
    return (
        species.content.values[:8] / 1000 * slope(species) ** 3 / (math.pi * float(species.density))
    )


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_conserves_the_water_content(scheme):
    scene = column_of(wrf_dataset(scheme, rimed_ice=5e-4))
    ice_count = len({"QICE", "QSNOW", "QGRAUP", "QHAIL"} & {*SCHEME_VARIABLES[scheme]})
    total = sum((species.content[:8] for species in scene.hydrometeors), np.zeros(8))
    expected = np.where(WARM, 2 * (scheme > 0), 0.5 * ice_count) * DRY_DENSITY
    assert_allclose(total, expected, rtol=1e-4)


@pytest.mark.parametrize(("scheme", "version"), [(7, "4.7"), (8, "3.9"), (26, "4.7"), (38, "4.7")])
def test_masked_columns_leave_the_others_as_they_were(scheme, version):
    dataset = wrf_dataset(scheme, version, rimed_ice=1e-3)
    whole, masked = column_of(dataset), column_of(dataset.where(dataset.XLAT > 10.05))
    for species in whole.hydrometeors:
        assert_allclose(masked[species.name].bulk().reflectivity, species.bulk().reflectivity)


def test_wsm3_qrain_is_snow_below_freezing():
    dataset = wrf_dataset(3)
    dataset["QRAIN"][:] = 1e-3
    scene = column_of(dataset)
    assert (scene["rain"].content[:8] > 0).values.tolist() == WARM.tolist()
    assert (scene["snow"].content[:8] > 0).values.tolist() == (~WARM).tolist()
    assert_allclose(scene["snow"].psd.n0[2], 2e6 * np.exp(0.12 * 3.15), rtol=1e-4)


@pytest.mark.parametrize(
    ("scheme", "version", "namelist", "species", "n0", "density"),
    [
        (2, "4.7", {}, "snow", 3e6, 100),
        (2, "4.7", {}, "graupel", 4e6, 400),
        (6, "4.7", {}, "graupel", 4e6, 500),
        (6, "4.7", {"hail_opt": 1}, "hail", 4e4, 700),
        (16, "4.7", {"hail_opt": 1}, "hail", 4e4, 700),
        (7, "4.1", {}, "hail", 1e6, 900),
        (7, "4.0.3", {}, "snow", 1.6e7, 100),
        (97, "4.7", {}, "graupel", 4e6, 400),
        (97, "4.7", {"gsfcgce_hail": 1}, "hail", 2e5, 917),
        (97, "4.7", {"gsfcgce_hail": 1, "gsfcgce_2ice": 2}, "graupel", 4e6, 400),
        (24, "4.7", {}, "graupel", 4e6, 500),
        (24, "4.7", {}, "hail", 4e4, 912),
        (26, "4.7", {}, "hail", 4e4, 912),
    ],
)
def test_fixed_intercepts_and_densities(scheme, version, namelist, species, n0, density):
    found = column_of(wrf_dataset(scheme, version, 1e-3), **namelist)[species]
    assert (float(found.psd.n0), float(found.density)) == (n0, density)


@pytest.mark.parametrize("scheme", [10, 40])
def test_morrison_conserves_number_concentration(scheme):
    scene = column_of(wrf_dataset(scheme, rimed_ice=5e-4))
    assert_allclose(scene["rain"].moment(0)[:2], 5e3 * DRY_DENSITY[:2], rtol=1e-3)
    assert_allclose(scene["hail"].moment(0)[COLD], 5e3 * DRY_DENSITY[COLD], rtol=1e-3)
    assert scene["hail"].density == 900


@pytest.mark.parametrize(
    ("scheme", "per_kg", "d0"),
    [
        (10, 1e-3, 3.67 * 2.8),
        (10, 1e12, 3.67 * 0.02),
        (8, 0, 2.5),
        (8, 1e12, 0.0375),
        (16, -1, 4.67 / 2),
    ],
)
def test_predicted_size_of_rain_stays_within_the_schemes_limits(scheme, per_kg, d0):
    dataset = wrf_dataset(scheme)
    dataset["QNRAIN"][:] = per_kg
    assert_allclose(column_of(dataset)["rain"].psd.d0[:2], d0)


@pytest.mark.parametrize("scheme", [14, 16, 26])
def test_wdm_rain_has_mu_of_one_and_qnrain_drops_in_a_cubic_metre(scheme):
    rain = column_of(wrf_dataset(scheme))["rain"]
    assert rain.psd.mu == 1
    assert_allclose(rain.moment(0)[:2], 5e3, rtol=1e-3)


@pytest.mark.parametrize(("scheme", "name"), [(16, "QNRAIN"), (7, "QHAIL")])
def test_subset_without_an_optional_variable_opens_with_a_warning(scheme, name):
    with pytest.warns(InputWarning, match=f"{name} is missing"):
        open_scene(wrf_dataset(scheme).drop_vars(name))


@pytest.mark.parametrize(
    ("scheme", "version", "density"), [(8, "4.3", 500), (8, "4.4.2", 500), (28, "4.7.1", 400)]
)
def test_thompson_graupel_follows_its_intercept_law(scheme, version, density):
    dataset = wrf_dataset(scheme, version)
    dataset["QGRAUP"][0, :, 1, 1] = mixing_ratio = np.geomspace(1e-10, 1e-2, 8)
    graupel = column_of(dataset)["graupel"]
    expected = 3 + 2 / 7 * (np.log10(np.maximum(DRY_DENSITY * mixing_ratio, 1e-9)) + 8)
    assert_allclose(np.log10(graupel.psd.n0[:8]), expected, atol=1e-4)
    assert graupel.density == density
    assert graupel.bulk().d0.max() < graupel.max_diameter / 4


def test_thompson_graupel_before_version_4_2_grows_below_supercooled_rain():
    dataset = wrf_dataset(8, "3.9.1", rimed_ice=1e-3)
    dataset["QRAIN"][:, 3], dataset["QNRAIN"][:, 3] = 1e-3, 0  # drops of 2.5 mm at 258 K
    expected, lowest = [], 3e6
    for level in reversed(range(8)):
        x = 4.01 + math.log10(2.5e-3) if level == 3 else 0.01
        y = 4.31 + math.log10(max(5e-5, 1e-3 * DRY_DENSITY[level] * (level > 1)))
        n0 = 10 ** (3.1 + 100 / (300 * x * y / (10 / x + 1 + 0.25 * y) + 30 + 10 * y))
        expected.insert(0, lowest := min(lowest, max(n0, 1e4)))
    graupel = column_of(dataset)["graupel"]
    assert_allclose(graupel.psd.n0[:8], expected, rtol=1e-3)
    assert graupel.psd.n0[2] < graupel.psd.n0[4] / 5
    assert graupel.density == 500


def test_thompson_with_hail_keeps_the_number_and_sorts_by_density():
    dataset = wrf_dataset(38, rimed_ice=1e-3)
    density = np.array([1, 1, 900, 800, 400, 200, 200, 200])
    dataset["QVGRAUPEL"][0, :, 1, 1] = 1e-3 / density
    scene = column_of(dataset)
    assert (float(scene["hail"].density), float(scene["graupel"].density)) == (800, 300)
    assert_allclose(number(scene["hail"])[2:4], 5e3 * DRY_DENSITY[2:4], rtol=1e-3)
    assert_allclose(number(scene["graupel"])[4:], 5e3 * DRY_DENSITY[4:], rtol=1e-3)


def test_goddard_4ice_maps_the_sizes_of_snow_and_graupel():
    """In the scheme's own cgs units, below −35 °C, where its coefficients are constant."""
    dataset = wrf_dataset(7, rimed_ice=2e-3)
    dataset["QSNOW"][:] = 6e-3
    dataset["QHAIL"][:, 6], dataset["QGRAUP"][:, 6] = 0, 1e-5
    scene, air = column_of(dataset), DRY_DENSITY
    assert TEMPERATURE[5] < 238

    snow = 6 * air[6]  # g m-3
    exponent = 0.97 * (1 - ((snow - 0.7) / 3.25) ** 1.5)
    n0 = 0.1 * (50 * snow / 0.04) ** exponent  # cm-4
    density = 0.001996 * (n0 / (1e-6 * snow)) ** 0.2995
    per_cm3 = n0 / (math.pi * density * n0 / (1e-6 * snow)) ** 0.25
    assert_allclose(number(scene["snow"])[6], 1e6 * per_cm3, rtol=2e-3)

    graupel = 2 * air[5]
    n0 = 0.04 * (7.5 * graupel / 0.013) ** (0.98 * (1 - ((graupel - 0.3) / 2.7) ** 0.2))
    per_cm3 = n0 / (math.pi * 0.3 * n0 / (1e-6 * graupel)) ** 0.25
    assert_allclose(number(scene["graupel"])[5], 1e6 * per_cm3, rtol=2e-3)
    # Among so much rimed ice, the flakes are broken down to the least size, 1/Λ = 0.1 mm if solid.
    mean_mass = 6e-3 * air[5] / number(scene["snow"])[5]
    assert mean_mass < 2 * math.pi * 900 * 1e-12
