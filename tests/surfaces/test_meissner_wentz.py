"""The sea of Meissner and Wentz (2012). Check values come from its authors' Fortran."""

import pickle
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

from radtran import ModelRangeWarning, Scene
from surfaces import (
    Ellison03,
    KleinSwift77,
    MeissnerWentz04,
    MeissnerWentz12,
    MeissnerWentz12Permittivity,
    Ocean,
    Wilheit79,
)
from tests.scenes import array_along, tropical_atmosphere


@pytest.mark.parametrize(
    ("f", "sst", "wind", "expected"),
    [
        (10.65, 278.368, 1.251, (0.54899, 0.25629)),
        (89, 273.385, 9.483, (0.81377, 0.52633)),
        (89, 302.009, 19.702, (0.72896, 0.49289)),
        (36.5, 300.596, 15.305, (0.62867, 0.36632)),
        (18.7, 278.321, 21.256, (0.62795, 0.38022)),
    ],
)
def test_the_emissivity_is_that_of_the_authors_code(f, sst, wind, expected):
    sea = Ocean(f"{sst} K", f"{wind} m/s", roughness=MeissnerWentz12())
    assert_allclose(sea.emissivity_at(f"{f} GHz", "52.84074 deg"), expected, atol=2e-4)


def test_the_revised_permittivity_is_that_of_2004_in_fresh_water_and_continuous_at_30_degrees():
    sst = array_along("sst", [0, 15, 30 - 1e-6, 30 + 1e-6, 34], "degC")
    revised = MeissnerWentz12Permittivity()
    assert_allclose(revised("37 GHz", sst, "0 psu"), MeissnerWentz04()("37 GHz", sst, "0 psu"))
    assert_allclose(*revised("37 GHz", sst)[2:4], rtol=1e-5)


@pytest.mark.parametrize(
    ("f", "wind", "expected"), [(5, 10, 0.029), (50, 10, 0.058), (50, 20, 0.116), (50, 35, 0.116)]
)
def test_the_slope_variance_is_capped_in_wind_and_not_in_frequency(f, wind, expected):
    assert_allclose(MeissnerWentz12().slope_variance(f, np.array([wind])), expected)


def test_the_winds_term_is_held_beyond_65_degrees():
    sea = Ocean("295 K", "12 m/s", roughness=MeissnerWentz12())
    angles = array_along("angle", [60, 65, 75], "degree")
    with warnings.catch_warnings(action="ignore", category=ModelRangeWarning):
        rough = sea.emissivity_at("19 GHz", angles)
    excess = rough - sea.replace(roughness=None).emissivity_at("19 GHz", angles)
    assert_allclose(excess[1], excess[2])
    assert abs(excess[0] - excess[1]).min() > 1e-3


def test_the_roughness_model_brings_its_permittivity_also_into_a_copy():
    expected = Ocean(
        "300 K", permittivity=MeissnerWentz12Permittivity(), roughness=MeissnerWentz12()
    )
    assert Ocean("300 K", roughness=MeissnerWentz12()) == expected
    for sea in Ocean("300 K", roughness=Wilheit79()), pickle.loads(pickle.dumps(Ocean("300 K"))):
        assert sea.permittivity == Ellison03()
        assert sea.replace(roughness=MeissnerWentz12()) == expected


@pytest.mark.parametrize("water", [Ellison03(), KleinSwift77(), MeissnerWentz04()])
def test_a_chosen_permittivity_stays_also_in_a_copy_and_a_saved_scene(water, tmp_path):
    sst = array_along("x", [290, 300], "K")
    sea = Ocean(sst, permittivity=water, roughness=MeissnerWentz12())
    Scene(tropical_atmosphere(), sea).save(tmp_path / "scene.nc")
    for copy in (
        sea,
        sea.isel(x=0),
        sea.replace(roughness=MeissnerWentz12("20 m")),
        Ocean(sst).replace(permittivity=water, roughness=MeissnerWentz12()),
        Scene.load(tmp_path / "scene.nc").surface,
    ):
        assert copy.permittivity == water
