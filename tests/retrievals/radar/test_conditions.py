"""The profiler works at the radar's own frequency, |K|², sensitivity and surface, or says so."""

import warnings

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from instruments import DPR, PR
from microphysics import Exponential, NormalizedGamma, Rain
from radtran import InputError
from radtran.core import AssumptionWarning, Quality, schema
from retrievals import RadarProfiler, Relations
from retrievals.common.radar_band import RadarBand
from surfaces import Land
from tests.radars import (
    FREEZING_LEVEL,
    ku_radar,
    radar_dataset,
    simulate_radar,
    uniform_echo,
    warm_rain_scene,
)
from tests.scenes import array_along

LEVEL = {"freezing_level": f"{FREEZING_LEVEL} m"}
RAIN = warm_rain_scene([5, 20], NormalizedGamma("8e6 m^-4"))


def retrieve(radar, scene=RAIN, relations=None):
    with warnings.catch_warnings(action="error"):
        return RadarProfiler(relations).retrieve(simulate_radar(scene, radar)[1], **LEVEL)


@pytest.mark.parametrize("gigahertz", [12, 15])
def test_the_rain_rate_is_recovered_at_either_end_of_the_band(gigahertz):
    result = retrieve(ku_radar(gigahertz), warm_rain_scene([2, 5, 20], Exponential()))
    assert_allclose(result.surface_rain, [2, 5, 20], rtol=0.1)
    assert f"to {gigahertz} GHz by Mie theory" in result.attrs["comment"]
    assert result.radar_frequency == gigahertz


def test_published_laws_give_the_same_rain_at_another_frequency():
    at_home, elsewhere = (retrieve(ku_radar(f), relations="viltard2000") for f in (13.8, 12))
    assert_allclose(elsewhere.surface_rain, at_home.surface_rain, rtol=0.04)
    assert_allclose(elsewhere.epsilon, at_home.epsilon, rtol=0.04)


def test_transferred_laws_give_the_attenuation_of_mie_theory():
    rain = Rain(rate="20 mm/h", psd=NormalizedGamma("7.42e6 m^-4"))
    ratios = []
    for gigahertz in (12, 13.8):  # the ratio cancels the error of fitting a power law
        optics, wavelength = rain.optics(f"{gigahertz} GHz", "293.15 K"), 0.299792458 / gigahertz
        ze = 10 * np.log10(1e15 * wavelength**4 / np.pi**5 / 0.9255 * float(optics.backscatter))
        laws = Relations.named("2a25").for_frequency(gigahertz).evaluate(f"{ze} dBZ")
        ratios.append(float(laws.specific_attenuation / optics.extinction))
    assert_allclose(*ratios, rtol=0.04)


def test_pr_and_dpr_keep_the_published_laws():
    for gigahertz in (13.6, 13.8, float(np.float32(13.6))):
        assert Relations.named("2a25").for_frequency(gigahertz) is Relations.named("2a25")
    assert "applied as they are" in retrieve(DPR(), relations="2a25").attrs["comment"]
    assert "comment" not in retrieve(PR()).attrs


def test_the_dielectric_factor_shifts_ze_and_leaves_the_rain():
    k_squared = array_along("k", [0.9255, 0.75], "1")
    result = retrieve(PR(k_squared=k_squared))
    assert_allclose(result.surface_rain.isel(k=1), result.surface_rain.isel(k=0), rtol=1e-4)
    assert_allclose(result.ze_near_surface.diff("k"), 10 * np.log10(0.9255 / 0.75), atol=1e-3)


def test_a_sensitive_radar_keeps_its_drizzle():
    drizzle = warm_rain_scene([0.1], NormalizedGamma("8e6 m^-4"))
    assert_allclose(retrieve(PR(sensitivity="0 dBZ"), drizzle).surface_rain, 0.1, rtol=0.35)


@given(st.floats(-40, 40))
def test_the_threshold_keeps_every_detected_echo_and_a_certain_one_is_detected(sensitivity):
    band = RadarBand.from_sensitivity(13.8, sensitivity)
    assert band.floor < band.threshold <= sensitivity <= band.certain_echo + 0.2501


def test_pr_and_dpr_share_one_threshold():
    radars = PR(), PR(boosted=True), DPR("Ku"), DPR("Ku", boosted=True)
    assert {RadarBand.of_radar(radar).threshold for radar in radars} == {15}


def test_a_missing_frequency_warns_and_can_be_stated():
    measured = simulate_radar(RAIN, ku_radar(12))[1]
    bare = measured.drop_vars("radar_frequency")
    with pytest.warns(AssumptionWarning, match="13.8 GHz is assumed"):
        assert "13.8 GHz is assumed" in RadarProfiler().retrieve(bare, **LEVEL).attrs["comment"]
    expected = RadarProfiler().retrieve(measured, **LEVEL)
    with warnings.catch_warnings(action="error"):
        xr.testing.assert_equal(RadarProfiler(frequency="12 GHz").retrieve(bare, **LEVEL), expected)
    in_hertz = bare.assign(radar_frequency=((), 12e9, {"units": "Hz"}))
    assert_allclose(RadarProfiler().retrieve(in_hertz, **LEVEL).surface_rain, expected.surface_rain)


@pytest.mark.parametrize(
    ("frequency", "change", "message"),
    [
        ("12 GHz", lambda r: r, "its data are at 13.8 GHz"),
        (None, lambda r: r.assign_coords(radar_frequency=("ray", [12, 15])), "mix frequencies"),
        (None, lambda r: r.drop_vars("radar_frequency").assign_coords(band="Ka"), "the Ka band"),
        (None, lambda r: r.drop_vars("radar_frequency").expand_dims(band=2), "select the Ku"),
    ],
)
def test_a_doubtful_frequency_is_refused(frequency, change, message):
    with pytest.raises(InputError, match=message):
        RadarProfiler(frequency=frequency).retrieve(change(radar_dataset(uniform_echo([30, 30]))))


def test_the_surface_is_recorded_looked_up_stated_or_assumed_aloud():
    profiler, swath = RadarProfiler(), radar_dataset(uniform_echo(np.full((2, 2), 30.0)))
    in_congo = swath.assign_coords(longitude=swath.longitude - 157)
    looked_up, at_sea = profiler.retrieve(in_congo), profiler.retrieve(in_congo, surface="ocean")
    assert (looked_up.surface_type == schema.LAND).all()
    assert "land mask" in looked_up.attrs["comment"]
    assert_array_equal(
        looked_up.surface_rain, profiler.retrieve(swath, surface="land").surface_rain
    )
    assert_array_equal(at_sea.surface_rain, profiler.retrieve(swath).surface_rain)
    unlocated = swath.drop_vars(["latitude", "longitude"])
    assert "over the sea" in profiler.retrieve(unlocated).attrs["comment"]  # it has no effect here
    for sensitive in (
        unlocated.assign(pia_reference=((), 1.0, {"units": "dB"})),
        unlocated.where(unlocated.height > 1000).assign(rain_type=schema.STRATIFORM),
    ):
        with pytest.warns(AssumptionWarning, match="give surface"):
            profiler.retrieve(sensitive.assign(freezing_level=swath.freezing_level.variable))
    assert (retrieve(PR(), RAIN.replace(surface=Land("300 K"))).surface_type == schema.LAND).all()


def test_sea_ice_is_no_surface_reference_for_land():
    dbz, surface = np.full((40, 1), -np.inf), np.full((40, 1), schema.LAND)
    dbz[18:20], surface[20:] = 38, schema.SEA_ICE
    sigma0 = np.where(surface == schema.LAND, -3.0, 9) - 2.5 * np.isfinite(dbz)
    radar = radar_dataset(uniform_echo(dbz), sigma0_attenuated=sigma0, surface_type=surface)
    assert_allclose(RadarProfiler().retrieve(radar).pia_reference[18:20], 2.5)


def test_results_of_two_radars_fit_in_one_dataset():
    xr.Dataset({angle: retrieve(PR(incidence=angle)).surface_rain for angle in ("0 deg", "9 deg")})


@pytest.mark.parametrize("dim", ["incidence", "k_squared", "sensitivity"])
def test_results_keep_their_incidence_when_joined_along_the_name_of_a_setting(dim):
    results = [retrieve(PR(incidence=f"{angle} deg")) for angle in (0, 9)]
    joined = xr.concat(results, xr.Variable(dim, [1, 2]), coords="minimal", compat="override")
    assert_array_equal(joined.earth_incidence_angle, [0, 9])


def test_gates_that_end_inside_the_storm_are_flagged():
    assert (retrieve(PR(gate_count=12)).quality == Quality.SUSPECT).all()
