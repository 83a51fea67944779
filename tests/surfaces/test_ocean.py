"""Check values were computed independently from the published formulas."""

import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from instruments import PR
from radtran import InputWarning, ModelRangeWarning, Scene
from surfaces import (
    Ellison03,
    KleinSwift77,
    Kohn95,
    MeissnerWentz04,
    MeissnerWentz12,
    Ocean,
    QuasiSpecular,
    Wilheit79,
)
from tests.scenes import array_along, tropical_atmosphere

PERMITTIVITY_MODELS = Ellison03(), KleinSwift77(), MeissnerWentz04()


@pytest.mark.parametrize("roughness", [Kohn95(), Wilheit79(), None])
@pytest.mark.parametrize("water", PERMITTIVITY_MODELS)
@given(st.floats(5, 190), st.floats(0, 89), st.floats(272, 304), st.floats(0, 25))
def test_emissivity_is_a_fraction_and_unpolarized_at_nadir(roughness, water, f, angle, sst, wind):
    sea = Ocean(f"{sst} K", f"{wind} m/s", permittivity=water, roughness=roughness)
    nadir, slant = sea.emissivity_at(f"{f} GHz", array_along("angle", [0, angle], "degree")).values
    assert 0 < slant.min() <= slant.max() < 1
    assert_allclose(*nadir, atol=1e-12)


def sigma0(sea, degrees):
    radar = PR(incidence=array_along("angle", degrees, "degree"))
    return Scene(tropical_atmosphere(), sea).reflectivity(radar).sigma0


def test_sigma0_of_a_stated_slope_variance_has_its_check_values():
    sea = Ocean("27 degC", backscatter=QuasiSpecular(slope_variance=0.0344))
    assert_allclose(sigma0(sea, [0, 9, 18]), [12.40, 9.45, -0.06], atol=0.03)


def test_wind_lowers_sigma0_at_nadir_and_raises_it_at_the_swath_edge():
    change = sigma0(Ocean("300 K", array_along("wind", [2, 6, 10, 18], "m/s")), [0, 18]).diff(
        "wind"
    )
    assert (change.isel(angle=0) < 0).all()
    assert (change.isel(angle=1) > 0).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Ellison03()("19 GHz", "20 degC", "8 psu"), "ignores salinity"),
        (lambda: Ocean("300 K", "40 m/s").emissivity_at("19 GHz", "53 deg"), "exceeds 25 m/s"),
        (lambda: sigma0(Ocean("300 K", "0 m/s"), [0]), "outside 1 to 20 m/s"),
    ],
)
def test_leaving_a_models_range_gives_one_warning(call, message):
    with pytest.warns(InputWarning, match=message) as caught:
        call()
    assert len(caught) == 1


EMPIRICAL_SEA = Ocean("300 K", roughness=MeissnerWentz12())


@pytest.mark.parametrize(
    ("call", "limit", "outward"),
    [
        (lambda x: Ellison03()("19 GHz", f"{x} degC"), -2.5, -0.01),
        (lambda x: Ellison03()("19 GHz", f"{x} degC"), 32, 0.01),
        (lambda x: EMPIRICAL_SEA.emissivity_at(f"{x} GHz", "53 deg"), 6, -0.01),
        (lambda x: EMPIRICAL_SEA.emissivity_at(f"{x} GHz", "53 deg"), 92, 0.01),
        (lambda x: sigma0(Ocean("300 K"), [x]), 18.5, 0.01),
    ],
)
def test_a_range_warning_names_the_limit_at_which_it_begins(call, limit, outward):
    with warnings.catch_warnings(action="error", category=ModelRangeWarning):
        call(limit)
    with pytest.warns(ModelRangeWarning, match=rf" {limit}[ °]") as caught:
        call(limit + outward)
    assert len(caught) == 1
