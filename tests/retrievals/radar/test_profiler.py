"""The radar profiler recovers simulated rain, and copes with clutter, noise and gaps."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal

from instruments import DPR, PR, TMI, open_granule
from microphysics import Exponential, NormalizedGamma
from radtran import InputError, InputWarning
from radtran.core.schema import Quality
from retrievals import RadarProfiler, Relations
from retrievals.radar import rain_type
from tests.granule_files import file_header, radar_group, write_hdf5, write_trmm_v7_pair
from tests.radars import (
    FREEZING_LEVEL,
    GATE_HEIGHTS,
    radar_dataset,
    simulate_radar,
    stratiform_scene,
    uniform_echo,
    warm_rain_scene,
)
from tests.scenes import array_along

PRECISE_SRT, NO_GAS = RadarProfiler(reference_error="0.05 dB"), RadarProfiler(gas=None)
FREEZING_LEVEL_OPTION = {"freezing_level": f"{FREEZING_LEVEL} m"}


@pytest.mark.parametrize(
    "psd", [Exponential(), NormalizedGamma("3e7 m^-4", mu=5), NormalizedGamma("2e6 m^-4", mu=1)]
)
@pytest.mark.parametrize("incidence", ["0 deg", "17 deg"])
def test_simulated_ze_is_recovered_up_to_fifteen_db_of_pia(psd, incidence):
    truth, radar = simulate_radar(
        warm_rain_scene([1, *range(5, 70, 3)], psd), PR(incidence=incidence)
    )
    result, is_moderate = (
        PRECISE_SRT.retrieve(radar, **FREEZING_LEVEL_OPTION),
        (truth.pia <= 15).values,
    )
    assert truth.pia[is_moderate].max() > 13.5
    error = (result.ze.where(np.isfinite) - truth.ze.where(np.isfinite))[is_moderate]
    assert error.count() >= 16 * is_moderate.sum()
    assert abs(error).max() < 0.5
    assert_allclose(result.pia[2:], truth.pia[2:], atol=0.15)


def test_epsilon_recovers_n0():
    n0 = array_along("n0", [3e6, 1.2e7, 4e7], "m-4")
    _, radar = simulate_radar(warm_rain_scene([25], NormalizedGamma(n0)).isel(rate=0))
    result = PRECISE_SRT.replace(relations=Relations.from_microphysics()).retrieve(
        radar, **FREEZING_LEVEL_OPTION
    )
    assert_allclose(np.log(result.n0 / n0), 0, atol=0.5)
    assert_allclose(result.surface_rain, 25, rtol=0.15)


def test_a_bright_band_is_found_and_gives_the_freezing_level():
    truth, radar = simulate_radar(stratiform_scene(array_along("rate", [1, 3, 6], "mm/h")))
    result = PRECISE_SRT.retrieve(radar)
    assert_allclose(result.freezing_level, FREEZING_LEVEL, atol=260)
    assert (result.rain_type == 1).all()
    assert abs(result.ze.where(np.isfinite) - truth.ze.where(np.isfinite)).max() < 0.5
    assert_allclose(result.surface_rain, [1, 3, 6], rtol=0.25)


def test_the_top_of_heavy_rain_is_no_bright_band():
    _, radar = simulate_radar(warm_rain_scene([30, 60], Exponential()))
    result = PRECISE_SRT.retrieve(radar, **FREEZING_LEVEL_OPTION)
    assert result.bright_band_height.isnull().all()
    assert (result.rain_type == 2).all()


@pytest.mark.parametrize("correction", ["hybrid_mean", "hybrid_mode", "surface_reference"])
def test_heavy_rain_without_a_reference_stays_finite_and_is_flagged(correction):
    radar = radar_dataset(uniform_echo([30, 45, 55], top=6000))
    result = RadarProfiler(correction=correction).retrieve(radar)
    assert (result.pia < 25).all()
    assert np.isfinite(result.surface_rain).all()
    assert_array_equal(result.quality & Quality.UNCONSTRAINED > 0, [False, True, True])
    unadjusted = RadarProfiler(correction="hitschfeld_bordan").retrieve(radar)
    assert_array_equal(unadjusted.surface_rain.isnull(), [False, True, True])


@pytest.mark.parametrize("relations", ["2a25", "dpr"])
def test_without_srt_the_slope_constraint_recovers_heavy_rain(relations):
    truth, _ = simulate_radar(warm_rain_scene([20, 40, 60, 80, 100], Exponential()))
    result = RadarProfiler(relations).retrieve(truth[["z_attenuated"]], **FREEZING_LEVEL_OPTION)
    assert_allclose(np.log(result.surface_rain / [20, 40, 60, 80, 100]), 0, atol=np.log(2.5))


def test_gaps_stray_gates_and_echoes_under_ground_change_little():
    z = uniform_echo(np.full(5, 38.0), top=4000)
    z[1, 6:10], z[2, 0], z[3, :14] = np.nan, -np.inf, np.nan
    z[4, :4] = 60
    result = NO_GAS.retrieve(radar_dataset(z, pia_reference=3.0, surface_height=[0, 0, 0, 0, 1000]))
    assert_allclose(result.surface_rain[[1, 2]], result.surface_rain[0], rtol=0.05)
    assert_array_equal(result.quality, [0, Quality.SUSPECT, 0, Quality.SUSPECT, 0])
    assert_allclose(result.ze_near_surface[4], 38 + result.pia[4], atol=0.3)


def test_an_srt_pia_that_no_dsd_explains_is_flagged():
    result = NO_GAS.replace(correction="surface_reference").retrieve(
        radar_dataset(uniform_echo(32), pia_reference=10.0)
    )
    assert result.quality == Quality.SUSPECT


def test_a_leading_time_masks_and_thinned_gates_change_nothing():
    dbz = np.where(np.arange(30)[:, np.newaxis] // 10 == 1, 40.0, [-np.inf] * 3)
    radar = radar_dataset(uniform_echo(dbz), sigma0_attenuated=10 - 3 * np.isfinite(dbz))
    expected = NO_GAS.retrieve(radar).surface_rain
    timed = radar.expand_dims(time=2).assign_coords(latitude=radar.latitude.expand_dims(time=2))
    assert_allclose(NO_GAS.retrieve(timed).surface_rain[1], expected)
    flagged = radar.assign(echo_type=np.isfinite(radar.z_attenuated).astype("i1"))
    assert_allclose(NO_GAS.retrieve(flagged.where(radar.latitude < 0)).surface_rain, expected)
    thinned = radar.assign_coords(gate_length=((), 250, {"units": "m"})).isel(
        gate=slice(0, None, 2)
    )
    assert_allclose(NO_GAS.retrieve(thinned).surface_rain, expected, rtol=0.1)


def test_the_hybrid_pia_lies_between_srt_and_hitschfeld_bordan():
    radar = radar_dataset(uniform_echo(39), pia_reference=2.0, rain_type=2)
    pia = {
        name: float(NO_GAS.replace(correction=name).retrieve(radar).pia)
        for name in ("surface_reference", "hybrid_mean", "hybrid_mode", "hitschfeld_bordan")
    }
    assert_allclose(pia["surface_reference"], 2)
    assert 2.1 < pia["hybrid_mean"] < pia["hitschfeld_bordan"] - 0.5
    assert abs(pia["hybrid_mode"] - pia["hybrid_mean"]) < 0.1
    on_land = NO_GAS.retrieve(radar.assign(surface_type=1))
    assert on_land.pia > pia["hybrid_mean"] + 0.3
    assert on_land.surface_rain_std > NO_GAS.retrieve(radar).surface_rain_std > 0
    assert_allclose(NO_GAS.replace(epsilon_std=0.001).retrieve(radar).epsilon, 1, atol=2e-3)


@given(arrays(float, (3, 24), elements=st.sampled_from([-np.inf, np.nan, 10, 18, 30, 45, 60])))
def test_any_reflectivity_gives_finite_rain_and_no_negative_correction(z):
    result = RadarProfiler().retrieve(radar_dataset(z))
    has_data = ~np.isnan(z).all(axis=1)
    assert_array_equal(np.isfinite(result.surface_rain + result.pia), has_data)
    assert not (result.ze.values < np.where(np.isfinite(result.ze), z, -np.inf) - 1e-4).any()
    assert not (result.rain_rate < 0).any()


def test_rain_is_carried_through_the_clutter_and_stops_at_the_terrain():
    z = np.where(GATE_HEIGHTS < 1500, np.nan, uniform_echo([33, 33, 33]))
    radar = radar_dataset(z, surface_height=[0, 0, 800], surface_type=[0, 1, 0], rain_type=1)
    result = NO_GAS.retrieve(radar)
    sea, land, hill = result.ze.values[:, :7]
    assert_allclose(sea, result.ze_near_surface[0])
    assert_allclose(np.diff(land), 0.125, atol=1e-5)  # 0.5 dB a km
    assert_array_equal(np.isnan(hill), GATE_HEIGHTS[:7] < 700)
    k = Relations.named("2a25").evaluate(
        result.ze_near_surface[0], epsilon=float(result.epsilon[0])
    )
    assert_allclose(result.pia[0] - result.pia[2], 2 * 0.8 * k.specific_attenuation, rtol=0.03)


def test_viltards_surface_rain_is_a_tenth_more_than_at_two_km():
    result = RadarProfiler(extension="linear").retrieve(
        radar_dataset(uniform_echo(np.array([30, 30]), top=np.array([[3500], [1500]])))
    )
    assert_allclose(
        result.surface_rain[0], (1.1 - 0.1 * 125 / 1875) * result.rain_rate[0, 7], rtol=1e-3
    )
    assert result.surface_rain[1] > 1  # shallow rain is kept


def test_clutter_is_cut_by_geometry_where_the_file_does_not_mark_it():
    z = uniform_echo(30)
    z[:3] = 75, 60, 45
    assert_allclose(NO_GAS.retrieve(radar_dataset(z, "z_received")).ze_near_surface, 30.3, atol=0.2)


def test_noise_side_lobes_and_virga_make_no_rain():
    noise = np.random.default_rng(0).normal(8, 2.5, (200, GATE_HEIGHTS.size))
    noise[:, 26] = 30
    result = NO_GAS.retrieve(radar_dataset(noise))
    assert (result.rain_type == 0).all()
    assert (result.pia == 0).all()
    aloft = NO_GAS.retrieve(
        radar_dataset(uniform_echo([35, 18], top=8000, bottom=np.array([[2000], [5000]])))
    )
    assert_array_equal(aloft.surface_rain, 0)
    assert_array_equal(aloft.rain_type, [1, 3])


def test_rain_that_fades_into_the_noise_goes_on_to_the_ground():
    truth, radar = simulate_radar(warm_rain_scene([110], Exponential()))
    assert np.isinf(truth.z_attenuated[0, 0])
    assert_allclose(
        PRECISE_SRT.retrieve(radar, **FREEZING_LEVEL_OPTION).ze[0, 0], truth.ze[0, 0], atol=3
    )


def test_steiners_peakedness_and_radius():
    assert_allclose(
        rain_type.peakedness(np.array([-5, 20, 30, 40, 45])), [10, 7.78, 5, 1.11, 0], atol=0.01
    )
    assert_array_equal(rain_type.convective_radius(np.array([24, 25, 31, 39, 44])), [1, 2, 3, 4, 5])


def test_a_core_and_its_neighbors_are_convective_but_uniform_rain_is_not():
    dbz = np.full((15, 9), 27.0)
    dbz[3, 4], dbz[11, 4] = 37, 31
    result = NO_GAS.retrieve(radar_dataset(uniform_echo(dbz))).rain_type.values
    assert sorted(map(tuple, np.argwhere(result == 2))) == [(2, 4), (3, 3), (3, 4), (3, 5), (4, 4)]
    stated = radar_dataset(uniform_echo(dbz), rain_type=1)
    assert (NO_GAS.retrieve(stated).rain_type == 1).all()
    assert_array_equal(NO_GAS.replace(rain_types="own").retrieve(stated).rain_type, result)


def test_the_surface_reference_is_taken_along_the_track_over_the_same_surface():
    dbz, land = np.full((60, 3), -np.inf), np.zeros((60, 3), int)
    dbz[28:32], land[32:] = 38, 1
    rain_free_sigma0 = np.where(land, -3.0, [12, 9, 5]) + np.random.default_rng(1).normal(
        0, 0.05, land.shape
    )
    radar = radar_dataset(
        uniform_echo(dbz),
        sigma0_attenuated=rain_free_sigma0 - 2.5 * np.isfinite(dbz),
        surface_type=land,
    )
    result = NO_GAS.retrieve(radar)
    assert_allclose(result.pia_reference[28:32], 2.5, atol=0.2)
    assert result.pia_reference[:28].isnull().all()


def test_corrected_reflectivity_is_taken_as_it_is(tmp_path):
    result = RadarProfiler().retrieve(
        open_granule(write_trmm_v7_pair(tmp_path)[0]), **FREEZING_LEVEL_OPTION
    )
    ray = result.isel(scan=2, ray=1)
    assert_allclose(ray.ze_near_surface, 34.56)
    assert_allclose(ray.surface_rain, 0.02463 * 10 ** (3.456 * 0.668), rtol=0.01)
    assert (result.surface_rain[0] == 0).all()
    flat = NO_GAS.retrieve(
        radar_dataset(uniform_echo(40, top=1000), "ze", rain_type=2, epsilon=1.3)
    )
    assert_allclose(flat.pia, 2 * 1.3 * 0.4695, rtol=0.01)


def test_a_granule_is_profiled_at_ku_band_independently_of_the_products_solution(tmp_path):
    group = radar_group(bands=2)
    write_hdf5(tmp_path / "a.h5", file_header("2ADPR", "DPR"), {"FS": group})
    without_solution = {name: array for name, array in group.items() if "SLV" not in name}
    write_hdf5(tmp_path / "b.h5", file_header("2ADPR", "DPR"), {"FS": without_solution})
    with_solution, result = (
        RadarProfiler().retrieve(open_granule(tmp_path / n), **FREEZING_LEVEL_OPTION)
        for n in ("a.h5", "b.h5")
    )
    xr.testing.assert_equal(with_solution, result)
    assert "'dpr'" in result.attrs["retrieval"]
    assert (result.ze_near_surface[1] > 30.3).all()
    assert result.surface_rain[-1].isnull().all()
    assert (result.quality[-1] == Quality.MISSING_INPUT).all()
    assert (result.rain_type[-1] == -1).all()


def test_order_units_fills_and_blocks_change_nothing(monkeypatch):
    radar = radar_dataset(
        uniform_echo(np.random.default_rng(0).uniform(18, 44, (12, 5))), pia_reference=2.0
    )
    expected = RadarProfiler().retrieve(radar)
    rearranged = radar.isel(gate=slice(None, None, -1)).transpose("gate", "ray", "scan")
    rearranged["height"] = (rearranged.height / 1000).assign_attrs(units="km")
    rearranged["z_attenuated"] = rearranged.z_attenuated.where(np.isfinite, -28888)
    monkeypatch.setattr("retrievals.radar.solution._RAYS_PER_BLOCK", 7)
    monkeypatch.setattr("retrievals.radar.rays._GATES_PER_BLOCK", 1)
    result = RadarProfiler().retrieve(rearranged).isel(gate=slice(None, None, -1))
    for name in ("ze", "surface_rain", "rain_type"):
        assert_allclose(result[name].transpose(*expected[name].dims), expected[name], rtol=1e-6)


def test_a_freezing_level_far_from_the_bright_bands_warns():
    with pytest.warns(InputWarning, match="bright bands put it near 4,450 m"):
        NO_GAS.retrieve(
            radar_dataset(uniform_echo(30), bright_band_height=4200), freezing_level="4.5 m"
        )


def test_a_missing_freezing_level_warns():
    with pytest.warns(InputWarning, match="give freezing_level"):
        assert (
            NO_GAS.retrieve(radar_dataset(uniform_echo(30), freezing_level=None)).freezing_level
            == 4800
        )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda r: r.z_attenuated, "must be a Dataset"),
        (lambda r: r.drop_vars("height"), "'height'"),
        (lambda r: r.assign(z_attenuated=r.z_attenuated.drop_attrs()), "dBZ"),
        (lambda r: r.assign(z_attenuated=r.z_attenuated.copy(data=100 * r.z_attenuated)), "scaled"),
        (lambda r: r.assign_coords(height=r.height.copy(data=GATE_HEIGHTS**1.1)), "evenly"),
        (lambda r: r.assign(freezing_level=4.5), "no units"),
        (lambda r: stratiform_scene("1 mm/h").reflectivity(DPR("Ka")), "Ku band"),
        (lambda r: stratiform_scene("1 mm/h").reflectivity(PR(), gates="layers"), "range gates"),
        (
            lambda r: stratiform_scene("1 mm/h").brightness_temperature(TMI()).to_dataset(),
            "no reflectivity",
        ),
    ],
)
def test_bad_radar_data_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        RadarProfiler().retrieve(change(radar_dataset(uniform_echo(30))))


def test_a_side_lobe_in_light_rain_is_not_taken_for_attenuation():
    z = uniform_echo([19, 19], top=4000)
    z[1, 4] = 49
    result = RadarProfiler("dpr").retrieve(radar_dataset(z))
    assert result.surface_rain[1] < 2 * result.surface_rain[0]
    assert_array_equal(result.quality, [0, Quality.SUSPECT])
