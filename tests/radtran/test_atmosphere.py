import numpy as np
import pytest
from numpy.testing import assert_allclose

from instruments import TMI
from radtran import Atmosphere, InputError, InputWarning, Scene
from radtran import units as u
from surfaces import Ocean
from tests.scenes import along, profiles


@pytest.mark.parametrize(
    ("name", "tpw"),  # as commonly quoted, in kg m-2
    [
        ("tropical", 41.2),
        ("midlatitude_summer", 29.2),
        ("Midlatitude winter", 8.5),
        ("subarctic-summer", 20.8),
        ("subarctic_winter", 4.2),
        ("us_standard", 14.2),
    ],
)
def test_standard_atmospheres_hold_their_known_water(name, tpw):
    assert_allclose(Atmosphere.standard(name).tpw, tpw, rtol=0.02)


@pytest.mark.parametrize(("km", "pascal"), [(5, 54_048), (10, 26_500), (20, 5529), (30, 1197)])
def test_pressure_is_that_of_the_us_standard_atmosphere(km, pascal):
    air = Atmosphere.standard("us_standard", height_edge=[km - 0.001, km + 0.001] * u.km)
    assert_allclose(air.pressure, pascal, rtol=3e-3)


def test_an_unknown_standard_lists_the_known():
    with pytest.raises(InputError, match=r"'martian'.*'tropical'"):
        Atmosphere.standard("martian")


def test_from_sst_holds_its_water_and_lapse_rate():
    sst, tpw = along("sst", [275, 302], "K"), along("tpw", [0, 10, 65], "kg m-2")
    air = Atmosphere.from_sst(sst, tpw, lapse_rate="6.5 K/km")
    assert_allclose(air.tpw, [tpw, tpw], atol=1e-9)
    low = air.height < 10_000
    assert abs((air.temperature - (sst - 6.5e-3 * air.height)).where(low, 0)).max() < 1e-9


def test_from_sst_thins_specific_humidity_by_its_scale_height():
    air = Atmosphere.from_sst("300 K", "50 kg/m^2", lapse_rate="6 K/km")
    vapor = air.vapor_density * 0.46152 * air.temperature
    humidity = (0.622 * vapor / (air.pressure - 0.378 * vapor))[:16]
    slope = np.polyfit(air.height[:16], np.log(humidity), 1)[0]
    assert -1 / slope == pytest.approx(2300, rel=1e-3)


@pytest.mark.parametrize(
    ("latitude", "lapse"), [(0, 6.067), (15, 5.981), (-30, 5.555), (40, 5.308)]
)
def test_the_zonal_lapse_rate(latitude, lapse):
    air = Atmosphere.from_sst("295 K", "30 kg/m^2", latitude=f"{latitude} deg")
    assert_allclose((295 - air.temperature[0]) / air.height[0] * 1000, lapse, atol=1e-3)


@pytest.mark.parametrize(
    "humidity",  # each is 12.28 hPa of vapour, saturation at 10 °C, in air of 20 °C and 1000 hPa
    [
        {"dewpoint": "10 degC"},
        {"relative_humidity": "52.5 %"},
        {"relative_humidity": 0.525},
        {"mixing_ratio": "7.733 g/kg"},
        {"specific_humidity": "0.007674 kg/kg"},
    ],
)
def test_every_measure_of_humidity(humidity):
    air = Atmosphere([0, 100] * u.m, "20 degC", "1000 hPa", **humidity)
    assert_allclose(air.vapor_density, 9.077, rtol=1e-3)


def test_edge_temperatures_are_optional():
    given = profiles([0, 300, 1000, 4000, 9000])
    scenes = (
        Scene(Atmosphere(**arguments), Ocean("300 K"))
        for arguments in (given, given | {"temperature_edge": None})
    )
    assert_allclose(*(scene.brightness_temperature(TMI()) for scene in scenes), atol=1e-9)


def test_a_warmer_copy_has_warmer_edges_and_may_keep_its_relative_humidity():
    def built(surface):
        return Atmosphere(
            **profiles(surface=surface) | {"vapor_density": None}, relative_humidity=0.8
        )

    warmer = built(300).replace(temperature=built(305).temperature, relative_humidity=0.8)
    for name, array in built(305).parameters().items():
        assert_allclose(warmer.parameters()[name], array)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"temperature": profiles()["temperature"][::-1], "temperature_edge": None}, "saturation"),
        ({"vapor_density": profiles()["vapor_density"][::-1]}, "saturation"),
        ({"temperature_edge": profiles()["temperature_edge"][::-1]}, "far from its"),
        ({"vapor_density": None, "mixing_ratio": "0.015 g/kg"}, "1000 times too small"),
    ],
)
def test_air_that_cannot_be_is_questioned(change, message):
    with pytest.warns(InputWarning, match=message):
        Atmosphere(**profiles() | change)


def relabelled(name, unit, factor=1.0, offset=0.0):
    return {name: (profiles()[name] * factor + offset).assign_attrs(units=unit)}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (relabelled("pressure", "Pa", 0.01), r"pressure=951.*Is it in hPa\?"),
        (relabelled("pressure", "hPa"), r"pressure=95186 hPa is outside.*Pa or hPa"),
        (relabelled("temperature", "K", offset=-273.15), r"temperature=23.85 K.*degC"),
        (relabelled("temperature", "degC"), r"temperature=297 degC is outside"),
        (relabelled("height_edge", "m", 0.001), r"height_edge spans 12 m.*Is it in km\?"),
        (relabelled("vapor_density", "kg/kg", 0.001), r"vapor_density=.*mixing_ratio="),
        ({"pressure": profiles()["pressure"][::-1]}, r"pressure rises with height"),
        ({"height_edge": profiles()["height_edge"][[1, 0, *range(2, 13)]]}, "rises and falls"),
        ({"height_edge": profiles()["height_edge"][1:], "temperature_edge": None}, "one more edge"),
        ({"vapor_density": None}, "exactly one of"),
        ({"dewpoint": "250 K"}, "exactly one of"),
        ({"vapor_density": None, "relative_humidity": 80}, r'relative_humidity=80 .*"%"'),
        (
            {"vapor_density": None, "relative_humidity": along("layer", [0.8] * 12, "%")},
            r"relative_humidity is at most 0.8 %.*fraction",
        ),
        ({"gas": "R98"}, r"gas='R98'.*Rosenkranz98\(\)"),
    ],
)
def test_a_mistake_is_refused_by_name_value_and_remedy(change, message):
    with pytest.raises(InputError, match=message):
        Atmosphere(**(profiles() | change))
