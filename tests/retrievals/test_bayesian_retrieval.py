from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from instruments import GMI
from microphysics import Storm
from radtran import InputError
from radtran.core.schema import Quality
from retrievals import (
    BayesianRetrieval,
    GaussianError,
    ViltardRetrieval,
    matchup_database,
    scores,
    storm_database,
)
from retrievals.common import database_cache
from tests.matchups import land_tb, simulate_ocean_matchups, tmi_observations
from tests.scenes import array_along


@pytest.fixture(scope="module")
def database():
    return matchup_database(simulate_ocean_matchups(600, 0))


def test_fitted_errors_beat_wide_ones_and_cover_two_thirds_of_unseen_truths(database):
    unseen = simulate_ocean_matchups(600, 1)
    fitted_scores, wide_scores = (
        scores(BayesianRetrieval(database, error=error).retrieve(unseen), unseen).iloc[0]
        for error in (None, GaussianError("tb", "15 K"))
    )
    assert abs(fitted_scores.bias) < 0.03 * fitted_scores.reference
    assert fitted_scores.rms < 0.6 * wide_scores.rms
    assert 0.55 < fitted_scores.within_std < 0.8


def test_each_pixel_of_a_swath_is_retrieved_by_the_method_for_its_surface_type(database):
    ocean_pixel, storm = database.entries.isel(entry=0), land_tb(t37V=250, t85V=200, t85H=198)
    tb = [[ocean_pixel.tb, storm, storm], [ocean_pixel.tb, [np.nan] * 9, land_tb()]]
    swath = tmi_observations(tb, surface_type=(("scan", "pixel"), [[0, 1, 2], [4, 0, 1]]))
    result = BayesianRetrieval(database).retrieve(swath)
    assert_allclose(result.surface_rain[0, 0], ocean_pixel.surface_rain, rtol=0.15)
    assert (result.surface_rain[0, 1:] > 5).all()
    assert_allclose(result.surface_rain[1], [np.nan, np.nan, 0])
    assert list(result.quality[1, :2]) == [Quality.OTHER_SURFACE, Quality.MISSING_INPUT]


def test_a_database_of_another_instrument_or_kind_is_refused(database):
    with pytest.raises(InputError, match=r"made for TMI.*from GMI"):
        BayesianRetrieval(database).retrieve(
            tmi_observations([land_tb()]).assign_attrs(sensor="GMI")
        )
    with pytest.raises(InputError, match="holds no indices"):
        ViltardRetrieval(database)
    with pytest.raises(InputError, match="needs 30 or more"):
        matchup_database(simulate_ocean_matchups(5, 0))


def test_the_default_database_is_built_once_and_again_if_damaged(monkeypatch, tmp_path):
    generated_storms = []

    def storms():
        generated_storms.append(Storm("squall_line", "299 K", size="140 km", spacing="5 km"))
        return generated_storms[-1:]

    monkeypatch.setattr("retrievals.common.storm_database.default_storms", storms)
    monkeypatch.setattr(database_cache, "cache", SimpleNamespace(cache_folder=lambda: tmp_path))
    radiometer = GMI().select("18V", "36V", "166V")
    first = storm_database(radiometer)
    assert (storm_database(radiometer), len(generated_storms)) == (first, 1)
    entries = first.entries
    assert list(entries.channel) == ["18V", "36V"]
    observed = entries.tb.rename(entry="pixel")
    result = BayesianRetrieval(instrument=radiometer).retrieve(observed, sst="299 K", profiles=True)
    assert np.corrcoef(result.surface_rain, entries.surface_rain)[0, 1] > 0.8
    assert result.rain.dims == ("pixel", "layer")
    assert "synthetic" in result.comment
    next(tmp_path.glob("storms-*.nc")).write_text("damaged")
    database_cache._load_or_build.cache_clear()  # noqa: SLF001
    assert (storm_database(radiometer), len(generated_storms)) == (first, 2)


def test_the_scale_of_the_weights_changes_nothing_and_sparse_bins_can_be_refused():
    table = simulate_ocean_matchups(200, 0).assign(
        tpw=array_along("pixel", np.linspace(20, 60, 200), "kg m-2")
    )
    unit_weights, large_weights = (
        matchup_database(table.assign(weight=0 * table.tpw + x)) for x in (1, 1000)
    )
    unit_rain, large_rain = (
        BayesianRetrieval(x).retrieve(table).surface_rain for x in (unit_weights, large_weights)
    )
    assert_allclose(unit_rain, large_rain, rtol=0.02)
    strict = BayesianRetrieval(unit_weights, fewest=8, widen=False).retrieve(table)
    is_in_outer_bin = abs(table.tpw - 40) > 19
    assert (strict.surface_rain.isnull() == is_in_outer_bin).all()
    assert ((strict.quality & Quality.SPARSE > 0) == is_in_outer_bin).all()
