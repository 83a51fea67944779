"""Every width, offset, error and lapse rate is a difference: 1 °C and 1.8 °F are 1 K."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import rainscene as rs
from tests.scenes import storm_scene

DIFFERENCES = ["1 degC", "1.8 deg F", rs.units.Quantity(1, "delta_degC")]
SST = np.repeat([290.0, 291, 292, 295], 150)


def estimate_sst(std, width, database_unit="K"):
    def pixels(dim, sst):
        tb = (dim, "channel"), np.array(sst)[:, np.newaxis] - 50, {"units": "K"}
        in_unit = np.array(sst) - 273.15 * (database_unit != "K")
        variables = {"tb": tb, "sst": (dim, in_unit, {"units": database_unit})}
        return xr.Dataset(variables, {"channel": ["19V"]})

    database, errors = rs.Database(pixels("entry", SST)), [rs.GaussianError("tb", std)]
    estimator = rs.BayesianEstimator(database, errors, bins={"sst": width})
    return float(estimator.estimate(pixels("pixel", [291.2]), ["sst"]).sst[0])


@pytest.mark.parametrize("one_kelvin", DIFFERENCES)
def test_a_bin_width_selects_only_the_entries_in_its_bin(one_kelvin):
    assert estimate_sst("50 K", one_kelvin) == pytest.approx(291)


def test_a_bin_width_in_kelvin_suits_a_database_in_celsius():
    assert estimate_sst("50 K", "1 K", "degC") == pytest.approx(291 - 273.15)


@pytest.mark.parametrize("one_kelvin", DIFFERENCES)
def test_an_error_gives_gaussian_weights(one_kelvin):
    expected = np.average(SST, weights=np.exp(-((SST - 291.2) ** 2) / 2))
    assert estimate_sst(one_kelvin, "1000 K") == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("one_kelvin", DIFFERENCES)
def test_noise_and_the_errors_of_a_sensitivity_study(one_kelvin):
    assert float(rs.Channel("19V", "19 GHz", "V", noise=one_kelvin).noise) == pytest.approx(1)
    scene, radiometer = storm_scene(), rs.TMI().select("10V")
    jacobian = scene.jacobian(radiometer, "sst").sst.item()
    assert_allclose(scene.uncertainty(radiometer, {"sst": one_kelvin}).tb_std, abs(jacobian))
    information = scene.information_content(radiometer, {"sst": "1 K"}, error=one_kelvin)
    assert_allclose(information.degrees_of_freedom.sum(), jacobian**2 / (1 + jacobian**2))


@pytest.mark.parametrize("lapse_rate", ["6 degC/km", "6 deg C/km", "10.8 °F km-1"])
def test_a_lapse_rate(lapse_rate):
    air = rs.Atmosphere.from_sst("300 K", "40 mm", lapse_rate=lapse_rate)
    assert_allclose(np.diff(air.temperature[:3]) / np.diff(air.height[:3]), -6e-3)


def test_an_a_priori_error_and_offsets():
    def retrieve(std, error):
        unknowns = {"surface.temperature": rs.Unknown("298 K", std)}
        estimation = rs.OptimalEstimation(storm_scene(), rs.TMI().select("10V"), unknowns, error)
        return estimation.retrieve(storm_scene().brightness_temperature(rs.TMI().select("10V")))

    xr.testing.assert_allclose(retrieve("2 degC", "1.8 degF"), retrieve("2 K", "1 K"))
    assert_allclose(rs.OceanOE(offsets="1 degC")._tb_offsets(rs.TMI()), 1)  # noqa: SLF001
