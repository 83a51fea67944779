"""The reader of Cloudnet's model files, against an atmosphere with closed forms."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from instruments import TMI
from radtran import AssumptionWarning, BadValuesWarning, InputError
from rainscene import open_scene
from surfaces import Land, Ocean
from tests import model_files as model
from tests.model_files import CLOUDNET_PRESSURE, cloudnet_day

pytestmark = pytest.mark.filterwarnings("error::radtran.InputWarning")

GROUND = model.height(CLOUDNET_PRESSURE)
FLIPPED = {"level": slice(None, None, -1), "flux_level": slice(None, None, -1)}


def between(scene, values, low, high):
    """Return the values of the first hour between two heights above the ground."""
    height = scene.atmosphere.height.values[0] - GROUND
    return values.values[0, (height > low) & (height < high)]


@pytest.mark.parametrize("order", [{}, FLIPPED])
def test_contents_give_the_closed_forms(tmp_path, order):
    cloudnet_day().isel(order).to_netcdf(tmp_path / "icon.nc")
    scene = open_scene(tmp_path / "icon.nc")
    air = scene.atmosphere
    assert_allclose(air.tpw, model.vapor_path(CLOUDNET_PRESSURE), rtol=0.003)
    assert_allclose(air.height_edge[:, 0], GROUND)
    for species in model.TRIANGLES:
        expected = model.water_path(species, CLOUDNET_PRESSURE)
        assert_allclose(model.scene_path(scene, species), expected, rtol=0.02)
    assert (type(scene.surface), float(scene.surface.temperature[0])) == (Land, 297)
    assert (air.tpw.time[2], air.tpw.latitude) == (np.datetime64("2020-07-01T02"), 50.9)


@pytest.mark.parametrize("order", [{}, FLIPPED])
@pytest.mark.parametrize("dropped", [[], ["flx_height"]])
def test_fluxes_become_rates_of_their_own_phase(order, dropped):
    scene = open_scene(cloudnet_day(fluxes=True).isel(order).drop_vars(dropped))
    rain, snow = scene["rain"].rate, scene["snow"].rate
    assert_allclose(between(scene, rain, 0, 2700), 2 + 3)
    assert_allclose(between(scene, snow, 3300, 5600), 1.5)
    assert not between(scene, rain, 3300, 1e5).any()
    assert not between(scene, snow, 0, 2700).any()
    assert "large-scale and convective flux of rain falls at" in scene.atmosphere.notes[0]


def test_a_content_gains_only_the_convective_flux():
    day = cloudnet_day(fluxes=True)
    day["qr"] = xr.full_like(day["q"], 1e-4)
    scene = open_scene(day)
    density = CLOUDNET_PRESSURE / (model.R_DRY * model.virtual_temperature(CLOUDNET_PRESSURE))
    content = float(scene["rain"].content[0, 0]) - 0.1 * density
    # The flux of an exponential spectrum with N0 = 8000 m⁻³ mm⁻¹, at the speeds of Atlas et al.
    slope = (8 * np.pi / content) ** 0.25
    rate = 36e-4 * np.pi * 8000 * (9.65 / slope**4 - 10.3 / (slope + 0.6) ** 4)
    assert_allclose(rate * (1.2 / density) ** 0.4, 3, rtol=0.02)


def test_a_masked_hour_is_nan_and_a_masked_variable_is_absent(tmp_path):
    day = cloudnet_day(fluxes=True).assign(qs=lambda d: d["q"] * np.nan)
    masked = day.map(
        lambda field: field.where(day.time != 1) if field.ndim else field, keep_attrs=True
    )
    encoding = {name: {"_FillValue": -999.0} for name in masked.data_vars}
    masked.to_netcdf(tmp_path / "ifs.nc", encoding=encoding)
    tb = open_scene(tmp_path / "ifs.nc").brightness_temperature(TMI())
    assert tb.quality.values.tolist() == [0, 1, 0]
    assert_allclose(
        tb[2], open_scene(cloudnet_day(fluxes=True), time=2).brightness_temperature(TMI())
    )


def test_sea_has_the_wind_of_the_file_and_missing_fields_are_named():
    day = cloudnet_day()
    sea = open_scene(day.assign(sfc_land_cover=0.0)).surface
    assert (type(sea), float(sea.wind_speed[0]), float(sea.temperature[0])) == (Ocean, 10, 297)
    bare = day.drop_vars([name for name in day if name.startswith("sfc_")])
    with pytest.warns(AssumptionWarning, match="GLOBE.*height is 0 m.*lowest air"):
        scene = open_scene(bare)
    assert isinstance(scene.surface, Land)
    assert_allclose(scene.atmosphere.tpw, model.vapor_path(CLOUDNET_PRESSURE), rtol=0.003)
    stated = open_scene(bare, surface="land", surface_height="600 m", land_temperature="290 K")
    assert_allclose(stated.atmosphere.height_edge[:, :2] - 600, [[0, day.height[0, 0]]] * 3)


def test_relative_humidity_serves_without_q_and_is_over_ice_below_freezing():
    day = cloudnet_day()
    day["temperature"] = xr.full_like(day["temperature"], 253.15)
    day = day.drop_vars(["q", "height"]).assign(rh=xr.full_like(day["q"], 0.2))
    vapor_density = open_scene(day).atmosphere.vapor_density[0, 5]
    assert_allclose(vapor_density, 1000 * 0.2 * 103.26 / (461.5 * 253.15), rtol=0.003)  # 103.26 Pa


def test_a_subset_without_humidity_is_refused():
    with pytest.raises(InputError, match="The Dataset: lacks the specific humidity"):
        open_scene(cloudnet_day().drop_vars("q"))


def test_commands_read_and_describe_it(run):
    cloudnet_day().to_netcdf("icon.nc")
    assert "3 columns" in run("simulate icon.nc -o out.nc").stdout
    summary = run("info icon.nc").stdout
    assert "a Cloudnet model file" in summary
    assert "2020-07-01 00:00:00 to 2020-07-01 02:00:00" in summary


def test_missing_values_are_counted_in_one_warning():
    day = cloudnet_day(fluxes=True)
    day["flx_ls_rain"][0, 2], day["temperature"][1, 30] = np.nan, -999
    with pytest.warns(BadValuesWarning, match="1 in temperature .* 1 in flx_ls_rain") as caught:
        scene = open_scene(day)
    assert len(caught) == 1
    assert scene.brightness_temperature(TMI().select("19H"))["quality"].values.tolist() == [1, 1, 0]


def test_an_unlabelled_file_without_heights_is_recognised():
    day = cloudnet_day().drop_attrs(deep=False).drop_vars("height")
    assert_allclose(open_scene(day).atmosphere.tpw, model.vapor_path(CLOUDNET_PRESSURE), rtol=0.01)
