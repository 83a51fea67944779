"""WRF output as a scene: the air, the surface, and what is missing or bad in them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from instruments import TMI
from radtran import InputError, InputWarning
from radtran.core import AssumptionWarning, BadValuesWarning
from rainscene import open_scene
from tests.wrf_files import DRY_DENSITY, EDGES, TEMPERATURE, VAPOR, sea_column, wrf_dataset


@pytest.fixture
def open_wrf(tmp_path):
    def write_and_open(dataset, **options):
        dataset.to_netcdf(tmp_path / "wrfout", format="NETCDF3_64BIT")
        return open_scene(tmp_path / "wrfout", **options)

    return write_and_open


def test_air_and_surface_match_the_true_state(open_wrf):
    scene = open_wrf(wrf_dataset())
    assert scene.sizes == {"time": 2, "south_north": 2, "west_east": 3}
    column = sea_column(scene)
    assert_allclose(column.atmosphere.height_edge[:9], EDGES, rtol=1e-6)
    assert_allclose(column.atmosphere.temperature[:8], TEMPERATURE, rtol=1e-6)
    assert column.atmosphere.height_edge[-1] == 50_000
    assert_allclose([column.surface.sea.temperature, column.surface.sea.wind_speed], [301, 5])
    polarization = scene.brightness_temperature(TMI().select("10V", "10H")).diff("channel")
    assert (polarization.values[0, ..., 0] == 0).tolist() == [[1, 0, 0], [0, 0, 0]]


def test_missing_fields_are_filled_with_one_warning(open_wrf):
    low_top = wrf_dataset().isel(bottom_top=slice(3), bottom_top_stag=slice(4))
    with pytest.warns(InputWarning, match="top at 6.0 km.*no land mask.*at 2 m") as caught:
        scene = open_wrf(low_top.drop_vars(["TSK", "LANDMASK"]))
    assert len(caught) == 1
    assert (scene.surface.temperature == 299).all()
    assert "at 2 m" in scene.brightness_temperature(TMI()).attrs["comment"]


def test_stated_sst_wind_and_time_override_the_file(open_wrf):
    scene = open_wrf(wrf_dataset().drop_vars("U10"), sst="295 K", wind_speed="9 m/s", time=1)
    assert scene.surface.sea.temperature == 295
    assert scene.atmosphere.tpw.time == np.datetime64("2020-03-01T06")


@pytest.mark.parametrize(
    ("dataset", "options", "message"),
    [
        (wrf_dataset(50), {}, r"MP_PHYSICS is 50.*6 \(WSM6\)"),
        (wrf_dataset().drop_vars("QSNOW"), {}, "lacks the WRF variable QSNOW"),
        (wrf_dataset().drop_vars(["PH", "PHB"]), {}, "lacks the WRF variables PH and PHB"),
        (wrf_dataset().isel(bottom_top=0), {}, "vertical dimension cannot be told"),
        (wrf_dataset().isel(Time=slice(0)), {}, "holds no time step"),
        (wrf_dataset().assign(QVAPOR=lambda ds: 1000 * ds.QVAPOR), {}, "QVAPOR.*in g/kg"),
        (wrf_dataset().assign(QRAIN=lambda ds: ds.PH), {}, "has QRAIN on"),
        (wrf_dataset(), {"time": 0.5}, "time=0.5"),
        (wrf_dataset().isel(bottom_top=slice(3)), {}, "9 staggered levels for 3 layers"),
        (wrf_dataset(), {"time": 2}, "not among its 2 time steps"),
    ],
)
def test_unsupported_or_incomplete_file_is_refused(open_wrf, dataset, options, message):
    with pytest.raises(InputError, match=f"wrfout: .*{message}"):
        open_wrf(dataset, **options)


def test_truncated_netcdf3_file_is_not_read_as_zeros(open_wrf, tmp_path):
    open_wrf(wrf_dataset())
    path = tmp_path / "wrfout"
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match="is truncated"):
        open_scene(path)


def test_missing_wind_is_the_default_with_a_warning(open_wrf):
    with pytest.warns(AssumptionWarning, match="7 m/s; state it with wind_speed="):
        scene = open_wrf(wrf_dataset().drop_vars("V10"))
    assert scene.surface.sea.wind_speed == 7
    assert "7 m/s" in " ".join(scene.atmosphere.notes)


def test_stated_sst_leaves_the_note_on_the_temperature_of_land(open_wrf):
    with pytest.warns(AssumptionWarning, match="on land it is the air temperature at 2 m"):
        scene = open_wrf(wrf_dataset().drop_vars("TSK"), sst="295 K")
    assert "on land it is the air temperature at 2 m" in " ".join(scene.atmosphere.notes)
    assert scene.surface.land.temperature[0, 0, 0] == 299


def test_sst_of_zero_is_no_temperature(open_wrf):
    dataset = wrf_dataset().rename(TSK="SST")
    dataset["SST"][:, 0, :2] = 0  # land, and a lake that the analysis does not cover
    with pytest.warns(AssumptionWarning, match="without an SST it is the air temperature"):
        scene = open_wrf(dataset)
    assert scene.surface.land.temperature[0].values.tolist() == [[299, 299, 301], [301] * 3]


@pytest.mark.parametrize(
    ("skin", "ice_fraction", "is_solid"),
    [(255, None, True), (265, 0, True), (258, 0.03, True), (272, 0.9, True), (272, 0.03, False)],
)
def test_frozen_water_is_a_solid_surface_at_its_own_temperature(
    open_wrf, skin, ice_fraction, is_solid
):
    dataset = wrf_dataset()
    dataset["TSK"][:, 1, 1] = skin
    if ice_fraction is not None:
        dataset["SEAICE"] = ice_fraction * (dataset["TSK"] == skin)
    with pytest.warns(AssumptionWarning, match="Sea ice.* in 2 of the columns"):
        scene = open_wrf(dataset)
    assert scene.surface.is_land[0].values.tolist() == [[1, 0, 0], [0, is_solid, 0]]
    assert (scene.surface.land if is_solid else scene.surface.sea).temperature[0, 1, 1] == skin
    assert "Sea ice" in " ".join(scene.atmosphere.notes)


def test_slightly_negative_mixing_ratios_are_zero(open_wrf):
    dataset = wrf_dataset()
    dataset["QVAPOR"][0, 7, 1, 1] = -2e-6
    dataset["QRAIN"][:, 5] = -3e-5  # a whole level
    with pytest.warns(BadValuesWarning, match="1 in QVAPOR, 12 in QRAIN"):
        column = sea_column(open_wrf(dataset))
    expected = 1000 * VAPOR * DRY_DENSITY * (np.arange(8) < 7)
    assert_allclose(column.atmosphere.vapor_density[:8], expected, rtol=1e-3)
    assert column["rain"].content[5] == 0


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("QRAIN", -0.5),
        ("QVAPOR", np.inf),
        ("T", 1e4),
        ("P", -1e6),
        ("PH", 1e20),
        ("TSK", 0),
        ("U10", 1e4),
        ("PB", 10),
        ("QNRAIN", 1e30),
        ("QVAPOR", -9999),
        ("QSNOW", np.nan),
        ("LANDMASK", np.nan),
    ],
)
def test_an_impossible_cell_costs_only_its_column(open_wrf, name, value):
    dataset = wrf_dataset(14)
    dataset["QCLOUD"][1, 6, 0, 2] = -2e-6  # which is clipped, without a second warning
    dataset[name][0, ..., 1, 1].values.flat[0] = value
    with pytest.warns(BadValuesWarning, match="1 impossible value") as caught:
        scene = open_wrf(dataset)
    assert len(caught) == 1
    tb = scene.brightness_temperature(TMI().select("19H"))
    assert np.argwhere(tb.isnull().values).tolist() == [[0, 1, 1, 0]]


def test_stated_surface_and_land_temperature_need_no_warning(open_wrf):
    bare = wrf_dataset().drop_vars(["TSK", "LANDMASK", "U10"])
    assert open_wrf(bare, surface="land", land_temperature="290 K").surface.temperature == 290
