"""The averaging of a radar's gates onto the 14 layers."""

import numpy as np
from numpy.testing import assert_allclose

from retrievals.common.layer_reflectivity import layer_mean_reflectivity
from retrievals.common.radar_band import RadarBand
from tests.scenes import array_along


def test_weak_echoes_count_as_none_and_clutter_as_missing():
    z = array_along("gate", [np.nan, np.nan, 30, 10, 17, -np.inf], "dBZ")
    means = layer_mean_reflectivity(
        z, array_along("gate", 125 + 250 * np.arange(6), "m"), RadarBand()
    )
    assert_allclose(means[:3], [np.nan, 30 - 10 * np.log10(2), 12])
