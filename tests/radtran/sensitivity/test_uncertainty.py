"""Linear and Monte Carlo propagation of errors to brightness temperatures."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from instruments import TMI
from radtran import InputError, InputWarning
from tests.scenes import array_along, storm_scene

SPREADS = {"sst": "1 K", "rain": "5 %", "temperature": "1 K", "emissivity": 0.01}


def test_linear_propagation_gives_k_s_k_transposed():
    result = storm_scene().uncertainty(TMI(), {"temperature": "2 K"}, correlation_length="3 km")
    k = storm_scene().jacobian(TMI(), "temperature").temperature
    prior = 4 * np.exp(-abs(k.height.values - k.height.values[:, None]) / 3000)
    assert_allclose(result.tb_covariance, k.values.T @ prior @ k.values, 1e-9)


def test_monte_carlo_agrees_with_linear_propagation_for_small_errors():
    linear, monte_carlo = (
        storm_scene().uncertainty(TMI(), SPREADS, samples=n) for n in (None, 1500)
    )
    assert_allclose(monte_carlo.tb_std, linear.tb_std, 0.07)
    assert_allclose((linear.tb_std_by_source**2).sum("source"), linear.tb_std**2)


def test_monte_carlo_shows_the_beam_filling_bias_and_repeats_with_its_seed():
    scene = storm_scene(rain=array_along("case", [0.3, 1], "g/m^3"))
    result = scene.uncertainty(TMI(), {"rain": "100 %"}, samples=200, seed=3)
    assert (result.tb_mean < result.tb - 2).sel(channel="19H").all()
    one_column = scene.isel(case=1).uncertainty(TMI(), {"rain": "100 %"}, samples=200, seed=3)
    assert_allclose(one_column.tb_samples, result.tb_samples[1], 1e-14)


def test_draws_beyond_the_range_give_a_warning():
    with pytest.warns(InputWarning, match="draws of rain lie beyond"):
        storm_scene().uncertainty(TMI(), {"rain": "1 g/m^3"}, samples=20)


@pytest.mark.parametrize(
    ("spreads", "message"),
    [
        ({"sst": 1}, "no unit"),
        ({"sst": "1 deg"}, "cannot be converted"),
        ({"sst": "-1 K"}, "outside"),
    ],
)
def test_a_bad_standard_deviation_is_refused(spreads, message):
    with pytest.raises(InputError, match=message):
        storm_scene().uncertainty(TMI(), spreads)
