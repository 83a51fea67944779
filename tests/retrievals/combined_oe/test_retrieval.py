"""The combined retrieval is tested on truths whose DSD and ice differ from those it assumes."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from instruments import TMI, collocate
from microphysics import CloudWater, Graupel, NormalizedGamma, Rain
from radtran import InputError, Scene
from radtran.core.schema import Quality
from retrievals import CombinedOE
from retrievals.combined_oe import state
from retrievals.combined_oe.forward_model import Ancillary, CombinedModel
from retrievals.common import water_contents
from retrievals.common.radar_band import RadarBand
from surfaces import Ocean
from tests.overpasses import overpass, overpass_scene
from tests.radars import AIR, FREEZING_LEVEL, simulate_radar
from tests.scenes import array_along


@pytest.fixture(scope="module")
def columns():
    """The same reflectivity could be few large drops or many small ones. One column is clear."""
    water, n0 = (
        array_along("x", [0, 0.4, 0.8, 1.6], "g/m^3"),
        array_along("x", [8e6, 1.5e6, 8e6, 2e7], "m-4"),
    )
    species = [
        Rain(water, top=f"{FREEZING_LEVEL} m", psd=NormalizedGamma(n0, mu=1)),
        Graupel(water, bottom=f"{FREEZING_LEVEL} m", top="8 km", density="300 kg/m^3"),
        CloudWater("0.1 g/m^3", bottom="1 km", top="4 km"),
    ]
    truth = Scene(AIR, Ocean("300 K"), species)
    radar = simulate_radar(truth)[1].assign(
        freezing_level=xr.DataArray(FREEZING_LEVEL, attrs={"units": "m"})
    )
    return truth, truth.brightness_temperature(TMI()), radar


def test_n0_and_the_rain_water_path_are_recovered(columns):
    truth, tb, radar = columns
    result = CombinedOE().retrieve(tb, radar, sst="300 K")
    assert (result.quality == 0).all()
    water = truth["rain"].content * FREEZING_LEVEL / 1000
    assert_allclose(result.rain_water_path[:3], water[:3], 0.2)
    assert_allclose(
        result.rain_water_path[3], water[3], 0.3
    )  # Tb saturates, and N0* stays near 8e6
    assert (result.n0[1:].diff("x") > 0).all()
    assert abs(result.tb_residual[1:]).max() < 8
    assert result.rain_water_path_std[0] == 0


def test_each_further_measurement_narrows_the_posterior(columns):
    _, tb, radar = columns
    cases = (
        (tb, radar),
        (tb.where(False), radar),
        (tb.where(False), radar.drop_vars("pia_reference")),
    )
    result = [CombinedOE().retrieve(*case).isel(x=2) for case in cases]
    variances = [x.covariance.sel(state="ln n0", other_state="ln n0") for x in result]
    assert variances[0] < variances[1] < variances[2] < state.PRIOR_STD[state.N0] ** 2
    assert [int(x.quality) for x in result] == [0, Quality.FALLBACK, Quality.FALLBACK]
    assert np.linalg.eigvalsh(result[0].covariance).min() > 0
    assert float(result[0].n0_std / result[0].n0) ** 2 == pytest.approx(float(variances[0]), 1e-5)


def test_the_jacobian_agrees_with_finite_differences():
    ancillary = Ancillary(*np.array([[4300.0], [300], [299], [10]]))
    ze, is_convective, wind_speed = np.linspace(42, 5, 14)[None], np.ones(1, bool), np.full(1, 9.0)
    prior = state.prior_from_reflectivity(
        ze, ancillary.freezing_level, is_convective, wind_speed, RadarBand()
    )
    steps = 1e-4 * np.eye(prior.mean.size)
    states = np.vstack([prior.mean, prior.mean + steps, prior.mean - steps])
    model = CombinedModel(RadarBand(), "z_attenuated", TMI(), ancillary, None)
    simulated, jacobian = model.linearize(np.zeros(len(states), int), states)
    above, below = np.split(np.nan_to_num(simulated[1:]), 2)
    assert_allclose(jacobian[0], (above - below).T / 2e-4, rtol=1e-3, atol=1e-4)


def test_two_swaths_are_combined_through_the_footprints():
    observed, radar = overpass()
    radar = radar.isel(scan=slice(15, 45), ray=slice(12, 36))
    result = CombinedOE().retrieve(observed, radar, covariance=False)
    fields = water_contents.add_water_paths(water_contents.scene_water_contents(overpass_scene()))
    geolocation = overpass_scene().parameters()["surface.wind_speed"].coords
    true_path = collocate(fields["rain_water_path"].assign_coords(geolocation), radar, "nearest")
    assert "covariance" not in result
    assert xr.corr(result.rain_water_path, true_path) > 0.7
    warmer = observed.assign(tb=observed.tb.copy(data=observed.tb + 10 * (observed.frequency < 40)))
    wetter = CombinedOE().retrieve(warmer, radar)
    assert wetter.rain_water_path.sum() > 1.05 * result.rain_water_path.sum()
    assert (result.tb_residual.notnull().any("channel") & (result.quality == 0)).sum() > 50


def test_a_radar_without_echoes_gives_no_rain_and_a_table_elsewhere_is_refused(columns):
    _, tb, radar = columns
    assert CombinedOE().retrieve(tb.isel(x=[0]), radar.isel(x=[0])).surface_rain == 0
    with pytest.raises(InputError, match="own columns, or else both must be swaths"):
        CombinedOE().retrieve(tb.isel(x=[0, 1]), radar)
