"""The radiometer retrievals use the surface type, incidence and frequencies of their input."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from instruments import AMSRE, GMI, TMI
from microphysics import Rain, Snow
from radtran import Atmosphere, InputError, InputWarning, Scene
from radtran.core import AssumptionWarning, Quality
from rainscene.io.measurements import open_pixels
from rainscene.simulation import simulate_columns
from retrievals import (
    BayesianEstimator,
    BayesianRetrieval,
    Database,
    GaussianError,
    LandRetrieval,
    OceanOE,
    OptimalEstimation,
    Unknown,
    ViltardRetrieval,
    matchup_database,
)
from retrievals.common.incidence import adjust_to_database
from retrievals.common.observations import nominal_radiometer
from retrievals.estimators import as_tb_dataset
from surfaces import Land, LandAndSea, Ocean, Specular
from tests.matchups import land_tb, simulate_ocean_matchups, tmi_observations, write_csv
from tests.scenes import array_along, tropical_atmosphere

SEA, HEAVY = Ocean("300 K"), [30, 40, 60]
TILTED = TMI(incidence="51 deg")
RETUNED = TMI().replace(
    channels=[c.replace(frequency="23.8 GHz") if c.name == "21V" else c for c in TMI().channels]
)
pytestmark = pytest.mark.filterwarnings("error::radtran.InputWarning")


def simulate(rates, radiometer=None, surface=SEA, dim="pixel"):
    rain = Rain(rate=array_along(dim, rates, "mm h-1"), top="4 km")
    return Scene(tropical_atmosphere(), surface, [rain]).brightness_temperature(radiometer or TMI())


def without_record(tb):
    return tb.drop_attrs(deep=False).assign_attrs(units="K")


@pytest.fixture(scope="module")
def database():
    rates = np.concatenate([np.linspace(0, 3, 300), np.linspace(3, 80, 300)])
    rain = array_along("entry", rates, "mm h-1")
    return Database(xr.Dataset({"tb": simulate(rates, dim="entry"), "surface_rain": rain}), "TMI")


@pytest.fixture
def retrieve(database, monkeypatch):
    """Return the default retrieval, with a small database in place of the synthetic storms."""
    monkeypatch.setattr("retrievals.bayesian.retrieval.storm_database", lambda _: database)
    return BayesianRetrieval(error=GaussianError("tb", "1 K")).retrieve


@pytest.mark.parametrize("is_lazy", [False, True])
def test_heavy_rain_over_a_simulated_ocean_is_heavy_rain(retrieve, is_lazy):
    tb = simulate(HEAVY) + 0.1
    assert (tb.sel(channel="10V") > 255).all()
    result = retrieve(tb.chunk(pixel=2) if is_lazy else tb)
    assert_allclose(result.surface_rain, HEAVY, rtol=0.05)
    assert not result.quality.any()


def test_rain_over_a_simulated_cold_ocean_is_not_sea_ice(retrieve):
    assert retrieve(simulate([20]), sst="275 K").surface_type == 0


def test_simulated_land_is_land_however_cold_and_the_sea_is_not(retrieve):
    frozen, sea = simulate([0], surface=Land("260 K", 0.8)), simulate([0])
    assert retrieve(frozen).surface_type == 1
    assert LandRetrieval().retrieve(sea).quality == Quality.OTHER_SURFACE
    assert "incidence" not in retrieve(sea).coords  # it would keep results out of one Dataset


@pytest.mark.parametrize(
    "surface",
    [
        ["ocean", "land", "coast"],
        np.array([0, 1, 2]),
        xr.DataArray(["Sea", "land", "coast"], dims="pixel"),
    ],
)
def test_the_surface_type_can_be_stated_for_each_pixel(retrieve, surface):
    result = retrieve(without_record(simulate(HEAVY)), surface=surface)
    assert_array_equal(result.surface_type, [0, 1, 2])
    assert_allclose(result.surface_rain[0], 30, rtol=0.05)
    assert not (result.quality & Quality.SURFACE_GUESSED).any()
    lazy = retrieve(without_record(simulate(HEAVY)).chunk(pixel=1), surface=surface)
    assert_allclose(lazy.surface_rain, result.surface_rain)


@pytest.mark.parametrize(
    ("surface", "message"),
    [("water", "choose from ocean, land"), (0.4, "0.4 is not known"), ([0, 1], "for each pixel")],
)
def test_a_surface_that_makes_no_sense_is_refused(retrieve, surface, message):
    with pytest.raises(InputError, match=message):
        retrieve(simulate(HEAVY), surface=surface)


def test_a_guess_warns_is_flagged_and_finds_heavy_rain(retrieve):
    table = tmi_observations([*simulate([0, *HEAVY]).values, land_tb()])
    with pytest.warns(AssumptionWarning, match="surface="):
        result = retrieve(table)
    assert_allclose(result.surface_rain[1:], [*HEAVY, 0], rtol=0.05)
    assert_array_equal(result.quality & Quality.SURFACE_GUESSED > 0, [0, 1, 1, 1, 1])
    assert "guessed" in result.comment
    assert "no incidence, so it is taken to be 52.8°" in result.comment


def test_a_surface_of_no_known_type_is_guessed(retrieve):
    with pytest.warns(AssumptionWarning):
        assert retrieve(simulate([0], surface=Specular(0.95, "300 K"))).surface_type == 1


def test_the_land_algorithm_flags_rain_at_sea_that_it_must_take_for_land():
    table = tmi_observations([*simulate([40]).values, land_tb()])
    with pytest.warns(AssumptionWarning):
        flags = LandRetrieval().retrieve(table).quality
    assert_array_equal(flags & Quality.SURFACE_GUESSED > 0, [1, 0])
    assert not (LandRetrieval().retrieve(table, surface="land").quality & 8192).any()


def test_joined_results_do_not_all_get_the_first_surface(retrieve):
    joined = xr.concat([simulate([0], surface=Land("300 K")), simulate([40])], "pixel")
    with pytest.warns(AssumptionWarning) as caught:
        assert_allclose(retrieve(joined).surface_rain, [0, 40], rtol=0.05)
    assert any("first one's incidence of 52.8°" in str(warning.message) for warning in caught)
    retrieve(joined.assign_coords(incidence=52.8), surface=["land", "ocean"])


def rain_free_tb(retrieval, radiometer):
    air = Atmosphere.from_sst("300 K", "40 kg/m^2", latitude="20 deg", gas=retrieval.gas)
    return Scene(air, retrieval.sea.replace(wind_speed="7 m/s")).brightness_temperature(radiometer)


@pytest.mark.parametrize(
    "incidence", ["51 deg", array_along("incidence", [48.3, 51, 55.6], "deg", with_coords=True)]
)
@pytest.mark.parametrize("instrument", [None, TMI(incidence="53 deg")])
def test_wind_and_vapour_come_back_at_any_incidence(incidence, instrument):
    retrieval = OceanOE.as_published(instrument)
    result = retrieval.retrieve(rain_free_tb(retrieval, TMI(incidence=incidence)), sst="300 K")
    assert_allclose(result.wind_speed, 7, atol=0.3)
    assert_allclose(result.tpw, 40, atol=0.4)
    assert not result.comment


def test_the_offsets_of_real_data_are_named_where_the_tb_may_be_simulated():
    tb = simulate([0])
    assert "offsets=False" in OceanOE().retrieve(tb).comment
    assert "offsets" not in OceanOE(offsets=False).retrieve(tb).comment
    assert "offsets" not in OceanOE().retrieve(tb.assign_attrs(files="1C.HDF5")).comment


@pytest.mark.parametrize("is_lazy", [False, True])
def test_a_result_holds_the_conditions_that_it_used(retrieve, is_lazy):
    coast = LandAndSea(Land("300 K"), SEA, xr.DataArray([False, True], dims="pixel"))
    tb = simulate([0, 0], TMI(incidence=array_along("pixel", [51, 54], "deg")), coast)
    for method in (retrieve, OceanOE.as_published().retrieve, LandRetrieval().retrieve):
        result = method(tb.chunk(pixel=1) if is_lazy else tb)
        assert_array_equal(result.earth_incidence_angle, [51, 54])
        assert_array_equal(result.surface_type, [0, 1])
        assert json.loads(result.channel_frequency)["21V"] == 21.3
        result["tb"] = tb.sel(channel="10V", drop=True)  # no name of the two may clash


def test_a_result_holds_the_incidence_that_it_assumed(database):
    table = without_record(simulate([1]))
    entries = database.entries.drop_attrs(deep=False)
    tilted = Database(entries.assign(tb=without_record(entries.tb)), TILTED)
    retrieval = BayesianRetrieval(tilted, error=GaussianError("tb", "1 K"))
    assert retrieval.retrieve(table).earth_incidence_angle == 51
    assert LandRetrieval().retrieve(table, surface="land").earth_incidence_angle == 52.8


def test_a_file_that_xarray_wrote_is_opened_with_its_record(tmp_path):
    simulate([40], TILTED).to_netcdf(tmp_path / "tb.nc")
    observed = open_pixels(tmp_path / "tb.nc")
    assert (observed.incidence, observed.surface_type) == (51, 0)


def test_any_radiometer_of_a_simulation_can_be_chosen(tmp_path):
    scene, gmi = Scene(tropical_atmosphere(), SEA), GMI(incidence="55 deg")
    simulate_columns(scene, {"tmi": TILTED, "gmi": gmi}).to_netcdf(tmp_path / "both.nc")
    observed = open_pixels(tmp_path / "both.nc", GMI())
    assert_allclose(observed.tb, scene.brightness_temperature(gmi))
    assert (observed.sensor, observed.incidence, observed.frequency[2]) == ("GMI", 55, 18.7)
    assert open_pixels(tmp_path / "both.nc", TMI()).incidence == 51


def test_a_table_has_the_incidence_of_its_column_or_names_the_nominal_one():
    retrieval = OceanOE.as_published()
    table = tmi_observations([rain_free_tb(retrieval, TILTED).values])
    assert "taken to be 52.8°" in retrieval.retrieve(table, sst="300 K").comment
    table.coords["incidence"] = array_along("pixel", np.radians([51]), "rad")
    assert_allclose(retrieval.retrieve(table, sst="300 K").tpw, 40, atol=0.4)


def test_an_incidence_that_was_dropped_is_missed():
    tb = simulate([0, 0], TMI(incidence=array_along("pixel", [50, 51], "deg")))
    with pytest.warns(AssumptionWarning, match="lost the coordinate"):
        as_tb_dataset(tb.reset_coords(drop=True))


@pytest.mark.parametrize("degrees", [48, 51, 53.4, 57])
def test_the_adjustment_removes_most_of_the_effect_of_incidence(database, degrees):
    snow = Snow("0.3 g/m^3", bottom="4 km", top="9 km")
    rain = Rain(rate=array_along("pixel", [0, 0.5, 2, 8, 30], "mm/h"), top="4 km")
    scene = Scene(tropical_atmosphere(), SEA, [rain, snow])
    tilted = scene.brightness_temperature(TMI(incidence=f"{degrees} deg"))
    tilted[0, -1] = np.nan
    expected = scene.brightness_temperature(TMI()).values
    adjusted, notes = adjust_to_database(as_tb_dataset(tilted), database)
    before, after = (np.nanmean((tb.values - expected) ** 2) ** 0.5 for tb in (tilted, adjusted.tb))
    assert after < 0.25 * before
    assert_array_equal(adjusted.tb.isnull(), tilted.isnull())
    assert "52.8°" in notes[0]


def test_light_rain_at_another_incidence_matches_the_database(database):
    retrieval = BayesianRetrieval(database, error=GaussianError("tb", "0.5 K"))
    result = retrieval.retrieve(simulate([0.5, 2], TILTED))
    assert_allclose(result.surface_rain, [0.5, 2], atol=0.06)
    assert not result.quality.any()
    with pytest.raises(InputError, match=r"7.8° from the database's 52.8°"):
        retrieval.retrieve(simulate([2], TMI(incidence="45 deg")))


def test_a_database_records_its_incidence_through_files_and_selection(tmp_path):
    entries = xr.Dataset({"tb": simulate([0, 1], TILTED, dim="entry")})
    plain = entries.assign(tb=without_record(entries.tb))
    for database in (Database(entries), Database(entries, TMI()), Database(plain, TILTED)):
        database.select([0]).save(tmp_path / "db.nc")
        assert set(Database.load(tmp_path / "db.nc").incidence.values()) == {51}
    assert Database(plain, "TMI").incidence == {}
    matchups = simulate_ocean_matchups(40, 0).assign_coords(incidence=("pixel", np.full(40, 53.4)))
    assert set(matchup_database(matchups.assign(surface_type=0)).incidence.values()) == {53.4}


def test_a_database_without_a_record_serves_ordinary_angles_and_warns_of_others(database):
    entries = database.entries.drop_attrs(deep=False)
    old = Database(entries.assign(tb=without_record(entries.tb)), "TMI")
    boosted = as_tb_dataset(simulate([1], TMI(boosted=True)))
    assert_array_equal(adjust_to_database(boosted, old)[0].tb, boosted.tb)
    with pytest.warns(AssumptionWarning, match="nominal 52.8°"):
        adjusted, _ = adjust_to_database(as_tb_dataset(simulate([1], TILTED)), old)
    assert_allclose(adjusted.tb, simulate([1]), atol=0.7)


def test_viltard_refuses_another_incidence_and_takes_a_surface():
    indices = {"indices": (("entry", "index"), [[1.0]]), "surface_rain": ("entry", [1.0])}
    database = Database(xr.Dataset(indices, {"index": ["P19"]}), TMI())
    swath = tmi_observations(np.tile(simulate([0]).values, (4, 4, 1)))
    with pytest.raises(InputError, match=r"from the database's 52.8°"):
        ViltardRetrieval(database).retrieve(swath.assign_coords(incidence=45.0))
    result = ViltardRetrieval(database).retrieve(swath, surface="land")
    assert (result.quality == Quality.OTHER_SURFACE).all()


def test_the_estimators_warn_of_a_near_incidence_and_refuse_a_far_one(database):
    estimator = BayesianEstimator(database, [GaussianError("tb", "2 K")])
    clear, unknowns = (
        Scene(tropical_atmosphere(), SEA),
        {"surface.wind_speed": Unknown("7 m/s", "3 m/s")},
    )
    for estimate in (
        lambda tb: estimator.estimate(tb.to_dataset(), "surface_rain"),
        OptimalEstimation(clear, TMI(), unknowns, "1 K").retrieve,
    ):
        with pytest.warns(InputWarning, match="0.6° from the 52.8°"):
            estimate(simulate([0], TMI(boosted=True)))
        with pytest.raises(InputError, match=r"1.8° from the 52.8°"):
            estimate(simulate([0], TILTED))


def test_other_frequencies_under_the_same_names_are_refused(database):
    tb = simulate([1], RETUNED)
    for retrieve in (
        OceanOE().retrieve,
        OceanOE(TMI()).retrieve,
        LandRetrieval().retrieve,
        BayesianRetrieval().retrieve,
        BayesianRetrieval(database, RETUNED).retrieve,
    ):
        with pytest.raises(InputError, match=r"21V is at 23.8 GHz, and that of .* at 21.3 GHz"):
            retrieve(tb)


def test_views_that_a_method_cannot_serve_are_refused():
    with pytest.raises(InputError, match="look up"):
        OceanOE().retrieve(simulate([0], TMI(looking="up")))
    with pytest.raises(InputError, match="only within 5°"):
        LandRetrieval().retrieve(simulate([0], TMI(incidence="30 deg"), Land("300 K")))


def test_the_boost_is_known_by_a_measured_date_and_not_by_a_simulated_one():
    tb = simulate([0], GMI()).assign_coords(time=np.datetime64("2025-01-01"))
    assert nominal_radiometer(as_tb_dataset(tb)) == GMI()
    assert nominal_radiometer(as_tb_dataset(without_record(tb))) == GMI(boosted=True)


def test_the_second_horn_stands_in_for_a_first_that_is_dead_or_absent():
    tb = simulate([0, 5], AMSRE())
    dead = tb.copy().assign_coords(incidence=xr.zeros_like(tb).drop_attrs() + np.arange(14))
    dead.loc[{"pixel": 1, "channel": "89V"}] = np.nan
    filled = as_tb_dataset(dead).sel(channel="89V")
    assert_array_equal(filled.tb, [tb.sel(channel="89V")[0], tb.sel(channel="89VB")[1]])
    assert_array_equal(filled.incidence, [10, 12])
    absent = as_tb_dataset(tb.drop_sel(channel=["89V", "89H"])).sel(channel="89H")
    assert absent.incidence == 54.5
    assert_array_equal(absent.tb, tb.sel(channel="89HB"))


def test_the_command_takes_a_surface_and_prints_its_notes_as_notes(run, retrieve, capsys):
    table = tmi_observations(simulate(HEAVY).values, surface_rain=("pixel", HEAVY))
    write_csv(table, "pixels.csv")
    lines = Path("pixels.csv").read_text().splitlines()
    Path("pixels.csv").write_text("\n".join([f"{lines[0]},zz", *(f"{x},a" for x in lines[1:])]))
    with warnings.catch_warnings(action="default"):
        printed = run("retrieve bayesian pixels.csv --surface ocean -o rain.nc")
    assert (xr.load_dataset("rain.nc").surface_rain > 25).all()
    assert "note: pixels.csv: these columns are not read: zz" in printed.stderr
    assert "note: The observations record no incidence" in printed.stderr
    assert "warning" not in printed.stderr
    open_pixels("pixels.csv")
    assert not capsys.readouterr().out
