"""The scene: broadcasting, missing input, changed copies, printing and refusals."""

import contextlib
import io

import numba
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from instruments import PR, TMI
from microphysics import Exponential, NormalizedGamma, Rain, Snow
from radtran import Atmosphere, InputError, InputWarning, Scene, units
from radtran.engine import blocks
from radtran.geometry.geolocation import geolocate
from radtran.solvers import SOLVERS
from surfaces import Land, Ocean, Specular
from tests.scenes import (
    HEIGHT_EDGES,
    array_along,
    atmosphere_arguments,
    storm_scene,
    tropical_atmosphere,
)

every_solver = pytest.mark.parametrize("solver", SOLVERS)
PROFILE = array_along("layer", [1] * 4 + [0] * 8, "g m-3")


def with_latitudes(first, second, unit):
    return array_along("x", [1, 1], unit).assign_coords(lat=("x", [first, second]))


def random_scene(count=40):
    random = np.random.default_rng(1)

    def uniform_draws(low, high, unit):
        return array_along("column", random.uniform(low, high, count), unit)

    rain = random.uniform(-1, 2, (count, 12)).clip(0)
    content = xr.DataArray(rain, dims=("column", "layer"), attrs={"units": "g m-3"})
    dsd = NormalizedGamma(uniform_draws(2e6, 3e7, "m-4"), mu=uniform_draws(2, 4, "1"))
    snow = Snow(
        uniform_draws(0, 1, "g m-3"), bottom="5 km", density=uniform_draws(80, 120, "kg m-3")
    )
    sea = Ocean(uniform_draws(290, 303, "K"), uniform_draws(1, 20, "m s-1"))
    return Scene(tropical_atmosphere(), sea, [Rain(content, top="4 km", psd=dsd), snow])


def test_dimensions_broadcast_by_name():
    n0, wind = (
        array_along("n0", [4e6, 8e6, 2e7], "m-4", True),
        array_along("wind", [3, 15], "m s-1", True),
    )

    def simulate(n0, wind):
        rain = Rain(rate="10 mm/h", top="4 km", psd=Exponential(n0))
        return Scene(tropical_atmosphere(), Ocean("300 K", wind), [rain]).brightness_temperature(
            TMI()
        )

    swept = simulate(n0, wind)
    assert swept.sizes == {"wind": 2, "n0": 3, "channel": 9}
    assert_allclose(swept.sel(n0=2e7, wind=3), simulate("2e7 m^-4", "3 m/s"), atol=1e-9)


@every_solver
def test_a_column_does_not_depend_on_its_batch_its_block_or_the_threads(monkeypatch, solver):
    scene = random_scene()
    together, echo = scene.brightness_temperature(TMI(), solver=solver), scene.reflectivity(PR())
    alone = scene.isel(column=17).brightness_temperature(TMI(), solver=solver)
    assert_allclose(alone, together[17], atol=1e-10, rtol=0)
    monkeypatch.setattr(blocks, "BLOCK_CELLS", 1)
    for threads in (1, 3):
        monkeypatch.setattr(numba, "get_num_threads", lambda threads=threads: threads)
        in_blocks = scene.brightness_temperature(TMI(), solver=solver)
        assert_allclose(in_blocks, together, atol=1e-10, rtol=0)
        xr.testing.assert_allclose(scene.reflectivity(PR()), echo, atol=1e-10, rtol=0)


@every_solver
def test_top_down_profiles_give_the_same_result(solver):
    def scene(step):
        air = Atmosphere(**{name: array[::step] for name, array in atmosphere_arguments().items()})
        rain = array_along("layer", [1, 2, 0.5] + [0] * 9, "g m-3")[::step]
        return Scene(air, Ocean("300 K"), [Rain(rain), Snow("1 g/m^3", bottom="6 km")])

    up, down = scene(1), scene(-1)
    assert_array_equal(*(s.brightness_temperature(TMI(), solver=solver) for s in (up, down)))
    xr.testing.assert_equal(up.reflectivity(PR()), down.reflectivity(PR()))
    rising, falling = (s.reflectivity(PR(), gates="layers") for s in (up, down))
    xr.testing.assert_equal(rising, falling.isel(layer=slice(None, None, -1)))


def test_heights_may_differ_by_column():
    edges = xr.DataArray(
        [HEIGHT_EDGES, HEIGHT_EDGES * 0.8 + 900], dims=("site", "edge"), attrs={"units": "m"}
    )
    two_sites = storm_scene(Atmosphere.standard("tropical", height_edge=edges))
    alone = storm_scene(tropical_atmosphere(HEIGHT_EDGES * 0.8 + 900))
    assert_allclose(two_sites.brightness_temperature(TMI())[1], alone.brightness_temperature(TMI()))


def test_no_content_is_clear_sky():
    clear = Scene(tropical_atmosphere(), Ocean("300 K"))
    empty = clear.add(Rain(array_along("x", [0, -1e-7], "g m-3")), Snow(rate="0 mm/h"))
    assert_array_equal(
        empty.brightness_temperature(TMI()), [clear.brightness_temperature(TMI())] * 2
    )
    assert (empty.reflectivity(PR()).ze == -np.inf).all()


@pytest.mark.parametrize(
    "with_fill_value",
    [
        np.array([1, np.nan, 1]),
        np.array([1, -9999.9, 1], np.float32),
        np.array([1, -28888, 1], np.int16),
        np.array([1, -8888, 1]),
        np.array([1, -999, 1]),
        np.array([1, 9.969209968386869e36, 1]),
    ],
    ids=str,
)
def test_a_fill_value_masks_only_its_own_column(with_fill_value):
    scene = storm_scene(rain=xr.DataArray(with_fill_value, dims="x", attrs={"units": "g m-3"}))
    tb, radar = scene.brightness_temperature(TMI()), scene.reflectivity(PR())
    assert tb.quality.values.tolist() == radar.quality.values.tolist() == [0, 1, 0]
    assert tb[1].isnull().all()
    assert radar.isel(x=1).to_dataarray().isnull().all()
    assert_allclose(tb[[0, 2]], [storm_scene().brightness_temperature(TMI())] * 2)


def test_a_masked_value_is_missing_input():
    sst = units.Quantity(np.ma.array([300.0, 300.0], mask=[True, False]), "K")
    tb = Scene(tropical_atmosphere(), Ocean(sst)).brightness_temperature(TMI())
    assert tb.isnull().all("channel").values.tolist() == [True, False]


def test_all_columns_missing_gives_nan_and_one_warning():
    with pytest.warns(InputWarning, match="Every column has missing input") as caught:
        tb = storm_scene(rain=array_along("x", [np.nan] * 3, "g m-3")).brightness_temperature(TMI())
    assert len(caught) == 1
    assert tb.isnull().all()


def test_many_blocks_give_one_warning_at_the_users_line(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_CELLS", 1)
    scene = Scene(
        tropical_atmosphere(), Ocean("300 K", array_along("x", np.linspace(30, 40, 50), "m s-1"))
    )
    with pytest.warns(InputWarning, match="Wind exceeds 25 m/s") as caught:
        scene.brightness_temperature(TMI())
    assert [warning.filename for warning in caught] == [__file__]


def test_a_parameter_may_vary_by_channel():
    names = ["85H", "10V"]
    emissivity = xr.DataArray([0.7, 0.95], {"channel": names}, attrs={"units": "1"})
    scene = Scene(tropical_atmosphere(), Land("300 K", emissivity))
    tb = scene.brightness_temperature(TMI().select("10V", "85H"))
    for name, value in zip(names, emissivity.values, strict=True):
        expected = scene.replace(surface=Land("300 K", value)).brightness_temperature(TMI())
        assert_allclose(tb.sel(channel=name), expected.sel(channel=name))
    with pytest.raises(InputError, match="none labelled '10H'"):
        scene.brightness_temperature(TMI())


def test_changed_copies_leave_the_original():
    scene = storm_scene()
    heavy = scene["rain"].replace(rate="50 mm/h")
    changed = scene.drop("snow", "graupel").replace(rain=heavy, surface=Land("300 K")).add(heavy)
    assert scene == storm_scene()
    assert changed != scene
    assert "snow" not in changed
    assert changed["rain"] == changed["rain_2"] == Rain(rate="50 mm/h", top="4 km")


def test_columns_are_selected_by_label_in_every_part():
    sea = Ocean(array_along("x", [295, 300], "K").assign_coords(x=["north", "south"]))
    scene = storm_scene(surface=sea, rain=array_along("x", [0.5, 2], "g m-3")).sel(x="south")
    assert scene.sizes == {}
    assert (float(scene.surface.temperature), float(scene["rain"].content)) == (300, 2)


def test_a_scene_prints_as_a_tree():
    lines = repr(storm_scene(rain=array_along("x", [0.5, 2], "g m-3"))).splitlines()
    assert lines[0] == "Scene (x: 2; 12 layers)"
    assert {"├─ rain: Rain", "│  ├─ content=<0.5 to 2 g m-3 (x: 2)>"} <= set(lines)


def test_a_result_records_its_provenance():
    attrs = storm_scene().brightness_temperature(TMI()).attrs
    assert attrs["units"] == "K"
    assert "Kohn95" in attrs["scene"]
    assert attrs["solver"] == "Eddington(delta=True)"


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (
            lambda: storm_scene(rain=array_along("layer", [1, 2], "g m-3")),
            "2 layers, but the atmosphere has 12",
        ),
        (
            lambda: storm_scene(
                None, Ocean(array_along("x", [300] * 3, "K")), array_along("x", [1, 2], "g m-3")
            ),
            r"rain.content has 2 values along 'x', but surface.temperature has 3",
        ),
        (
            lambda: storm_scene(
                None,
                Ocean(array_along("x", [300, 301], "K", True)),
                array_along("x", [1, 2], "g m-3", True),
            ),
            "different 'x' coordinates",
        ),
        (
            lambda: Scene(Specular(1, "300 K"), tropical_atmosphere()),
            "Scene.atmosphere=.*does not fit",
        ),
        (lambda: storm_scene().brightness_temperature(TMI), r"radiometer=TMI.*TMI\(\)"),
        (lambda: storm_scene().brightness_temperature(PR()), r"radiometer=.*TMI\(\)"),
        (
            lambda: storm_scene().brightness_temperature(TMI(), solver="disort"),
            "'disort'.*'eddington'",
        ),
        (lambda: storm_scene().reflectivity(PR(), gates="bins"), "'bins'.*'layers'"),
        (lambda: storm_scene(rain=array_along("z", [1] * 12, "g m-3")), "rename it 'layer'"),
        (
            lambda: storm_scene(rain=PROFILE.assign_coords(height=("layer", HEIGHT_EDGES[:0:-1]))),
            "runs against",
        ),
        (
            lambda: storm_scene(rain=PROFILE).replace(
                atmosphere=tropical_atmosphere(HEIGHT_EDGES[::-1])
            ),
            "rain upside down",
        ),
        (
            lambda: storm_scene(
                None, Ocean(with_latitudes(1, 2, "degC")), with_latitudes(2, 1, "g m-3")
            ),
            "different 'lat'",
        ),
        (
            lambda: storm_scene(rain=array_along("x", [1, 2], "g m-3", True)).sel(x=3),
            r"not among \[1. 2.\]",
        ),
        (lambda: storm_scene().drop("hail"), "'hail'.*'rain'"),
        (lambda: storm_scene().replace(sea=None), "no 'sea' to replace"),
        (lambda: storm_scene().isel(x=0), "Cannot select along 'x'"),
    ],
)
def test_misuse_is_refused(misuse, message):
    with pytest.raises(InputError, match=message):
        misuse()


def test_iterating_over_a_scene_gives_the_names_of_its_parts():
    scene = Scene(Atmosphere.standard("tropical"), Ocean("300 K"), [Rain("1 g/m^3", top="4 km")])
    assert list(scene) == ["atmosphere", "surface", "rain"]


def test_a_scene_prints_where_standard_output_is_windows_1252():
    scene = Scene(Atmosphere.standard("tropical"), Ocean("300 K"))
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "cp1252")) as output:
        print(scene, flush=True)
    assert b"|- surface: Ocean" in output.buffer.getvalue()


@pytest.mark.parametrize(("unit", "start"), [("km", -1003), ("m", -10_003)])
def test_a_grid_coordinate_that_looks_like_a_fill_value_is_a_distance(unit, start):
    x, y = start + np.arange(9.0), np.arange(-4.0, 5)  # x passes −999 km or −9999 m
    coords = {
        name: xr.Variable(name, axis, {"units": unit}) for name, axis in {"x": x, "y": y}.items()
    }
    _, positions = geolocate(coords, "The grid")
    steps = np.linalg.norm(np.diff(positions[4], axis=0), axis=-1)
    assert_allclose(steps, 1 if unit == "km" else 1e-3, 1e-6)
