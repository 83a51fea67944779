import pytest
import xarray as xr

from radtran import InputError
from radtran.io import find_variable, recognize_name
from radtran.io.names import NAMES


def dataset(**attributes):
    return xr.Dataset({name: ("x", [0.0], attrs) for name, attrs in attributes.items()})


@pytest.mark.parametrize(
    ("name", "unit", "quantity"),
    [
        ("z", "m", "height"),
        ("z", "m**2 s**-2", "geopotential"),
        ("Z", "dBZ", "reflectivity"),
        ("z", "m AGL", "height_above_ground"),
        ("r", "%", "relative_humidity"),
        ("r", "g/kg", "mixing_ratio"),
        ("R", "mm/h", "rain_rate"),
        ("r", None, None),
        ("u", "m/s", None),
        ("Humidity", "g/kg", "specific_humidity"),
        ("Humidity", "g/m3", "vapor_density"),
        ("level", "millibars", "pressure"),
        ("level", "1", None),
        ("Hgt/MSL", None, "height"),
        ("Dew Point Temperature", None, "dewpoint"),
    ],
)
def test_the_unit_settles_a_name(name, unit, quantity):
    assert recognize_name(name, NAMES, unit) == quantity


def test_only_what_is_wanted_is_recognized():
    assert recognize_name("z", ["geopotential"]) == "geopotential"
    assert recognize_name("z", ["height"], "m2 s-2") is None


def test_a_variable_is_found_by_name_in_any_case_then_by_its_attributes():
    file = dataset(
        LAT={},
        xc={"units": "degrees_east"},
        t2m={"standard_name": "air_temperature"},
        field={"standard_name": "air_temperature"},
        time={},
        valid_time={},
    )
    quantities = "latitude", "longitude", "temperature", "time"
    assert [find_variable(file, q).name for q in quantities] == ["LAT", "xc", "field", "valid_time"]
    assert find_variable(file, "pressure") is None
    assert find_variable(file, "latitude", dims=["y"]) is None


@pytest.mark.parametrize(
    "attrs", [{"standard_name": "height"}, {"long_name": "Height above ground"}, {"units": "m AGL"}]
)
def test_a_height_above_the_ground_is_not_one_above_sea_level(attrs):
    file = dataset(height={"units": "m"} | attrs)
    assert find_variable(file, "height") is None
    assert find_variable(file, "height_above_ground").name == "height"


def test_two_variables_of_one_standard_name_are_refused():
    attrs = {"standard_name": "air_pressure"}
    with pytest.raises(InputError, match="a, b could each be the pressure"):
        find_variable(dataset(a=attrs, b=attrs), "pressure")
