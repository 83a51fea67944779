"""The Bayesian estimator agrees with closed forms, and with the plain sums of the papers."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from radtran import InputError
from radtran.core.schema import Quality
from retrievals import BayesianEstimator, Database, ErrorModel, GaussianError, RelativeError
from retrievals.estimators.bayesian import equations
from tests.scenes import array_along

STORED = Path(__file__).parents[2] / "stored"
CHANNELS = {"channel": ["19V", "37V", "85V"]}
GAIN = np.array([6.0, 3, -9])
CORRELATION = np.array([[1, 0.6, -0.2], [0.6, 1, 0.1], [-0.2, 0.1, 1]])


def linear_database(count=3000, seed=0, **extra_variables):
    """Tb is linear in a state of unit variance."""
    x = np.random.default_rng(seed).normal(size=count)
    tb = ("entry", "channel"), 240 + np.outer(x, GAIN), {"units": "K"}
    variables = {"tb": tb, "x": ("entry", x)} | {
        k: ("entry", v) for k, v in extra_variables.items()
    }
    return Database(xr.Dataset(variables, CHANNELS), "TMI")


def observations(tb, **extra_variables):
    variables = {"tb": (("pixel", "channel"), np.atleast_2d(tb), {"units": "K"})}
    return xr.Dataset(variables | {k: ("pixel", v) for k, v in extra_variables.items()}, CHANNELS)


def test_a_linear_gaussian_problem_gives_the_closed_form_posterior():
    std = np.array([4.0, 5, 8])
    error = GaussianError(
        "tb", array_along("channel", std, "K").drop_vars("channel", errors="ignore"), CORRELATION
    )
    y = np.array([245.0, 241, 230])
    result = BayesianEstimator(linear_database(200_000), [error]).estimate(
        observations(y), ["x"], mode=True, quantiles=[0.1587, 0.5]
    )
    inverse = np.linalg.inv(CORRELATION * np.outer(std, std))
    variance = 1 / (1 + GAIN @ inverse @ GAIN)
    mean = variance * GAIN @ inverse @ (y - 240)
    assert_allclose([result.x[0], result.x_std[0]], [mean, variance**0.5], atol=0.01)
    assert_allclose(result.x_quantile[0], [mean - variance**0.5, mean], atol=0.01)
    assert_allclose(result.x_mode, mean / (1 - variance), atol=0.01)  # the likeliest entry


@given(
    st.integers(1, 700), st.integers(0, 99), st.sampled_from(["plain", "correlated", "by entry"])
)
def test_the_estimate_is_the_sum_over_all_entries_with_weights_and_missing_channels(
    count, seed, kind
):
    random = np.random.default_rng(seed)
    entries = linear_database(count, seed, weight=random.integers(1, 500, count)).entries
    entries["tb"] = entries.tb + random.normal(0, 3, entries.tb.shape)
    y = entries.tb.values[random.integers(count, size=6)] + random.normal(0, 1, (6, 3))
    y[1, 0] = y[2, 1:] = np.nan
    std = random.uniform(2, 4, (count if kind == "by entry" else 1, 3))
    correlation = CORRELATION if kind == "correlated" else None
    labeled_std = xr.DataArray(std, dims=("entry", "channel"), attrs={"units": "K"})
    error = GaussianError("tb", labeled_std if kind == "by entry" else labeled_std[0], correlation)
    result = BayesianEstimator(Database(entries), [error]).estimate(
        observations(y), ["x"], quantiles=[0.3]
    )
    for n, is_observed in enumerate(np.isfinite(y)):
        residual = ((entries.tb.values - y[n]) / std)[:, is_observed]
        inverse = np.linalg.inv(
            (np.eye(3) if correlation is None else correlation)[np.ix_(is_observed, is_observed)]
        )
        chi_squared = np.einsum("ek,kj,ej->e", residual, inverse, residual)
        p = entries.weight.values * np.exp(-chi_squared / 2) / std[:, is_observed].prod(axis=1)
        mean = np.average(entries.x, weights=p)
        posterior_std = np.average((entries.x - mean) ** 2, weights=p) ** 0.5
        assert_allclose(
            [result.x[n], result.x_std[n], result.chi_squared[n]],
            [mean, posterior_std, chi_squared.min()],
            atol=3e-3,
        )
        assert result.x_quantile[n] == np.quantile(
            entries.x.values, 0.3, weights=p, method="inverted_cdf"
        )


def test_relative_errors_follow_eq_3_6_of_viltard_2000():
    random = np.random.default_rng(0)
    water, ice = random.lognormal(-1, 0.3, (500, 4)), random.uniform(size=(500, 4))
    water[:, 3] = 0
    by_layer = {"water": (("entry", "layer"), water), "ice": (("entry", "layer"), ice)}
    observed, eta = (
        np.array([[0.3, 0.4, 0.35, 0], [0.4, 0.3, 9, 0]]),
        np.array([[0.5, 1, 1, 1], [0.5, 1, 0, 0]]),
    )
    error = RelativeError("water", 0.1, xr.DataArray(eta, dims=("ray", "layer")))
    result = BayesianEstimator(Database(xr.Dataset(by_layer)), [error]).estimate(
        xr.Dataset({"water": (("ray", "layer"), observed)}), ["ice"]
    )
    for n in range(2):
        ratio = ((observed[n] - water) / (observed[n] + water + 1e-99)) ** 2
        p = np.exp(-0.5 / (0.01 * (eta[n] ** 2).sum()) * ratio @ eta[n] ** 2)
        assert_allclose(result.ice[n], p @ ice / p.sum(), rtol=1e-4)


@pytest.mark.parametrize("kind", ["correlated", "uncorrelated", "relative"])
def test_the_tree_search_gives_the_plain_equations_of_the_papers(kind):
    random = np.random.default_rng(3)
    entries = linear_database(5000, weight=random.integers(1, 50, 5000)).entries
    entries["tb"] = entries.tb + random.normal(0, 3, entries.tb.shape)
    simulated, states = entries.tb.values, entries.x.values
    std, eta = np.array([2.0, 3, 4]), np.array([0.5, 1, 0.8])
    labeled_std = xr.DataArray(std, CHANNELS, attrs={"units": "K"})
    error, cost = {
        "correlated": (
            GaussianError("tb", labeled_std, CORRELATION),
            lambda y: equations.gaussian_cost(y, simulated, CORRELATION * np.outer(std, std)),
        ),
        "uncorrelated": (
            GaussianError("tb", labeled_std),
            lambda y: equations.uncorrelated_cost(y, simulated, std),
        ),
        "relative": (
            RelativeError("tb", 0.004, xr.DataArray(eta, CHANNELS)),
            lambda y: equations.relative_cost(y, simulated, eta, 0.004),
        ),
    }[kind]
    observed = simulated[:20] + random.normal(0, 1, (20, 3))
    estimator = BayesianEstimator(Database(entries), error)
    result = estimator.estimate(observations(observed), "x", mode=True)
    prior = equations.prior_probability(entries.weight.values)
    for n, y in enumerate(observed):
        weights = equations.posterior_weights(equations.gaussian_likelihood(cost(y)), prior)
        assert_allclose(weights.sum(), 1)
        assert_allclose(result.chi_squared[n], cost(y).min(), rtol=1e-9)
        assert_allclose(result.x[n], equations.posterior_mean(states, weights), atol=2e-4)
        variance = equations.posterior_variance(states, weights)
        assert_allclose(result.x_std[n] ** 2, variance, rtol=2e-3)
        assert result.x_mode[n] == equations.maximum_a_posteriori(states, weights)
        assert_allclose(result.effective_entries[n], 1 / (weights**2).sum(), rtol=1e-3)


def test_an_error_model_can_be_derived_from_the_base_class():
    class DoubledError(ErrorModel):
        def likelihood(self, feature, observed, sizes):
            std = 2 * feature.to_table(feature.align_std(self.std), sizes)
            precision = np.where(np.isnan(observed), 0, std**-2)
            return self.uncorrelated_likelihood(observed, precision, feature.entries)

    observed = observations([[246, 243, 231], [238, np.nan, 244]])
    derived, builtin = (
        BayesianEstimator(linear_database(), error).estimate(observed, "x")
        for error in (DoubledError("tb", "1.5 K"), GaussianError("tb", "3 K"))
    )
    xr.testing.assert_allclose(derived, builtin)


def test_reflectivities_below_the_floor_count_as_equal():
    z = ("entry", [-np.inf, 5, 17, 30], {"units": "dBZ"})
    database = Database(xr.Dataset({"z": z, "x": ("entry", [1, 3, 5, 50])}))
    estimator = BayesianEstimator(database, GaussianError("z", "1 dB", floor="17 dBZ"))
    assert_allclose(
        estimator.estimate(xr.Dataset({"z": ((), -np.inf, {"units": "dBZ"})}), "x").x, 3
    )


def test_unmatched_and_missing_observations_are_flagged_and_affect_no_other():
    estimator = BayesianEstimator(linear_database(), [GaussianError("tb", "0.5 K")])
    y = [[246, 243, 231], [30, 400, 100], [np.nan] * 3, [-9999.9] * 3]
    result = estimator.estimate(observations(y), ["x"])
    assert_array_equal(result.quality, [0, Quality.UNMATCHED, 1, 1])
    assert_array_equal(result.x.isnull(), [False, False, True, True])
    assert result.x_std[0] < 0.1 < 0.9 < result.x_std[1]
    assert_allclose(result.x[0], estimator.estimate(observations(y[0]), ["x"]).x[0], rtol=1e-12)


def test_bins_choose_the_entries_and_widen_until_there_are_enough():
    sst = np.repeat([290.0, 291, 292, 295], [150, 30, 30, 150])
    entries = linear_database(sst.size, sst=sst).entries
    entries["tb"] = entries.tb * 0 + 240
    estimator = BayesianEstimator(Database(entries), [GaussianError("tb", "2 K")], bins={"sst": 1})
    result = estimator.estimate(
        observations(np.full((4, 3), 240), sst=[290.3, 291, np.nan, 299]), ["sst"]
    )
    assert_allclose(result.sst, [290, sst[:210].mean(), sst.mean(), 295])
    assert_allclose(result.effective_entries, [150, 210, 360, 150])
    assert_array_equal(result.quality, [0, 0, 0, Quality.UNMATCHED])


def test_channels_are_matched_by_name_and_units_converted():
    estimator = BayesianEstimator(linear_database(), [GaussianError("tb", "3 K")])
    expected = estimator.estimate(observations([246, np.nan, 231]), ["x"])
    other = observations([246, 243, 231]).sel(channel=["85V", "19V"])
    other["tb"] = (other.tb - 273.15).assign_attrs(units="degC")
    assert_allclose(estimator.estimate(other, ["x"]).x, expected.x)


def test_a_fill_value_in_an_estimated_variable_is_refused():
    database = linear_database(3, rain=[1, -9999.9, 2])
    with pytest.raises(InputError, match="rain has gaps"):
        BayesianEstimator(database, GaussianError("tb", "2 K")).estimate(
            observations([1, 2, 3]), "rain"
        )


def database_to_store():
    entries = linear_database(40, weight=np.arange(1, 41)).entries
    entries["note"] = "entry", ["=1+1", "é"] * 20
    entries["tb_std"] = "channel", [1.0, 2, 3], {"units": "K"}
    return Database(entries.assign_attrs(title="Forty entries"), "TMI")


def test_a_database_is_saved_whole_and_those_of_version_1_open(tmp_path):
    database_to_store().save(tmp_path / "db.nc")
    for path in (tmp_path / "db.nc", STORED / "database_v1.nc"):
        loaded = Database.load(path)
        assert loaded == database_to_store()
        assert loaded.entries.attrs == {"title": "Forty entries"}
        assert loaded.entries.tb.attrs == {"units": "K"}
    assert len(loaded.select(loaded.entries.x > 0)) == (loaded.entries.x > 0).sum()
    with pytest.raises(InputError, match="not a rainscene database"):
        Database.load(STORED / "swath_v1.nc")


@pytest.mark.parametrize(
    ("error", "observed", "message"),
    [
        (GaussianError("tb", 2), observations([1, 2, 3]), "no unit"),
        (GaussianError("tb", "0 K"), observations([1, 2, 3]), "above 0"),
        (
            GaussianError("tb", "1 K"),
            observations([1, 2, 3]).assign_coords(channel=["19V", "22V", "85V"]),
            "TMI.*22V",
        ),
        (GaussianError("z", "1 K"), observations([1, 2, 3]), "has no 'z'"),
        (GaussianError("tb", "1 K", np.ones((3, 3))), observations([1, 2, 3]), "positive definite"),
        (
            GaussianError("tb", "1 K"),
            observations([1, 2, 3]).assign_attrs(sensor="GMI"),
            "TMI.*GMI",
        ),
        (
            GaussianError("tb", "1 K"),
            observations([1, 2, 3]).assign_coords(channel=list("abc")),
            "a b c",
        ),
        (GaussianError("tb", "1 K"), observations([1, 2, 3]).tb, "to_dataset"),
    ],
)
def test_bad_errors_and_observations_are_refused(error, observed, message):
    with pytest.raises(InputError, match=message):
        BayesianEstimator(linear_database(10), [error]).estimate(observed, ["x"])
