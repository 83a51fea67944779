import math
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from microphysics import SSRGA, Binned, Field07, MassSize, Snow, Sphere
from microphysics.psd.field07 import characteristic_size
from radtran import InputError, ModelRangeWarning, Scene
from radtran import units as u
from surfaces import Ocean
from tests.scenes import array_along, dual_polarized_radiometer, tropical_atmosphere

FLAKE = Sphere(MassSize(0.015, 2.08))
COLD = {"temperature": "258.15 K"}
RADIOMETER = dual_polarized_radiometer("89 GHz")


def snow_scene(content="0.3 g/m^3", bottom="5 km", top="11 km", atmosphere=None):
    snow = Snow(content, bottom=bottom, top=top, psd=Field07(), particle=SSRGA())
    return Scene(atmosphere or tropical_atmosphere(), Ocean("300 K"), [snow])


def test_the_characteristic_size_has_the_check_value_of_arts():
    size = characteristic_size(np.array(1e-4 / 0.015), 2.08, np.array(-15))
    assert_allclose(size, 1.3724e-5 / 0.011781, rtol=1e-4)


@pytest.mark.parametrize(("regime", "at_1_mm"), [("tropical", 5.2345e6), ("midlatitude", 8.8459e6)])
def test_the_distribution_has_the_check_values_of_arts_but_for_rescaling(regime, at_1_mm):
    snow = Snow("0.1 g/m^3", psd=Field07(regime), particle=FLAKE)
    ratios = [
        snow.moment(2, **COLD) / 11781,
        snow.moment(3, **COLD) / 13724,
        snow.number_density("1 mm", **COLD) / at_1_mm,
    ]
    assert_allclose(ratios, 1, rtol=0.02)
    assert_allclose(ratios, ratios[0], rtol=0.004)  # the fitted Φ has unit moments only so nearly


def test_the_tropical_shape_has_more_of_the_smallest_and_of_the_largest_particles():
    tropical, midlatitude = (
        Snow("0.1 g/m^3", psd=Field07(regime), particle=FLAKE).number_density(
            [0.05, 1, 6] * u.mm, **COLD
        )
        for regime in ("tropical", "midlatitude")
    )
    assert (tropical > midlatitude).values.tolist() == [True, False, True]


def test_spheres_of_one_density_have_the_third_moment_of_their_content():
    spheres = Snow("0.3 g/m^3", psd=Field07(), density="150 kg/m^3")
    m3 = 3e-4 / (math.pi / 6 * 150)
    m2 = (m3 / math.exp(-5.369 - 15 * 0.02261)) ** (1 / 1.23573)
    assert_allclose(spheres.moment(3, **COLD), 1e9 * m3)
    assert_allclose(spheres.moment(2, **COLD), 1e6 * m2, rtol=0.005)


def test_the_sizes_are_continuous_in_the_exponent_at_two():
    law = MassSize(0.03, [2 - 1e-7, 2, 2 + 1e-7])
    d0 = Snow("0.1 g/m^3", psd=Field07(), particle=Sphere(law)).bulk(**COLD).d0
    assert_allclose(d0, float(d0[1]), rtol=1e-6)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(-12, 0.5), st.floats(215, 270), st.floats(1.7, 3))
def test_sizes_grow_with_content_and_temperature(log_content, kelvin, exponent):
    content = array_along("content", [10**log_content, 10 ** (log_content + 0.1)], "g m-3")
    particle = Sphere(MassSize(2e-8 * 1000**exponent, exponent))
    d0 = (
        Snow(content, psd=Field07(), particle=particle)
        .bulk(temperature=array_along("air", [kelvin, kelvin + 2], "K"))
        .d0
    )
    assert (d0.diff("content") > 0).all()
    assert (d0.diff("air") > 0).all()


def test_no_snow_and_traces_of_it_give_finite_results():
    snow = Snow([0, 1e-20, 1e-9] * u("g/m^3"), psd=Field07(), particle=SSRGA())
    bulk, optics = snow.bulk(**COLD), snow.optics("89 GHz", "258 K")
    assert bulk.rate[0] == optics.extinction[0] == snow.moment(0, **COLD)[0] == 0
    assert np.isfinite(bulk.isel(layer=[1, 2]).to_array()).all()
    per_mass = optics.extinction[1:] / snow.content[1:]
    assert_allclose(per_mass[0], per_mass[1], rtol=0.01)  # both only absorb


@pytest.mark.parametrize("regime", ["tropical", "midlatitude"])
def test_the_tables_agree_with_a_sum_over_bins(regime):
    snow = Snow("0.4 g/m^3", psd=Field07(regime), particle=SSRGA())
    edges = np.geomspace(1e-3, 20, 201)
    centers = array_along("bin", (edges[1:] + edges[:-1]) / 2, "mm")
    bins = Binned(snow.number_density(centers, **COLD), edges * u.mm)
    expected = Snow(psd=bins, particle=SSRGA()).optics("89 GHz", **COLD)
    assert_allclose(snow.optics("89 GHz", **COLD).to_array(), expected.to_array(), rtol=2e-3)


def test_air_above_freezing_gives_the_sizes_of_zero_degrees():
    snow = Snow("0.1 g/m^3", psd=Field07(), particle=FLAKE)
    d0 = snow.bulk(temperature=[273.15, 277] * u.K).d0
    assert d0[0] == d0[1]
    with pytest.warns(ModelRangeWarning, match="sizes of 0 °C"):
        assert snow.bulk(temperature="290 K").d0 == d0[0]


def test_only_more_than_a_trace_in_very_cold_air_gives_a_warning():
    atmosphere = tropical_atmosphere(np.arange(0, 18_001, 1000))
    with warnings.catch_warnings(action="error"):
        snow_scene(atmosphere=atmosphere).brightness_temperature(RADIOMETER)
        snow_scene("0.005 g/m^3", "0 km", "17 km", atmosphere)["snow"].bulk(temperature="195 K")
    with pytest.warns(ModelRangeWarning, match="extrapolated") as caught:
        snow_scene(top="17 km", atmosphere=atmosphere).brightness_temperature(RADIOMETER)
    assert len(caught) == 1


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="midlatitude"):
        Field07("polar")
    with pytest.raises(InputError, match="temperature="):
        Snow("0.1 g/m^3", psd=Field07()).bulk()


def test_jacobians_include_the_change_of_the_sizes():
    layer = np.arange(12)
    content = array_along("layer", 0.5 * (layer >= 5), "g m-3")
    scene = snow_scene(content, None, None)
    air = scene.atmosphere
    jacobian = scene.jacobian(RADIOMETER, ["snow", "atmosphere.temperature"]).isel(layer=6)
    step = array_along("side", [-1, 1]) * array_along("layer", layer == 6)
    wetter = snow_scene((content + 0.001 * step).assign_attrs(units="g m-3"), None, None)
    warmer_air = air.replace(temperature=(air.temperature + 0.01 * step).assign_attrs(units="K"))
    warmer = snow_scene(content, None, None, warmer_air)
    for name, changed, width in ("snow", wetter, 0.002), ("atmosphere.temperature", warmer, 0.02):
        difference = changed.brightness_temperature(RADIOMETER).diff("side").squeeze()
        assert_allclose(jacobian[name], difference / width, rtol=1e-3)
    assert (jacobian["atmosphere.temperature"] < 0).all()  # larger flakes outweigh more emission
