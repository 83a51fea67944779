"""Spellings of units, against the units' definitions."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from radtran import Measure, UnitsError, units
from radtran.core import convert_units

KELVIN = (
    "deg K|degrees K|degree K|K deg|degrees_K|deg_K|degrees Kelvin|°K|DEG K|deg. K|Kelvin_scale"
)
CELSIUS = (
    "deg(C)|degrees (C)|degrees of Celsius|"
    "deg C|deg. C|degree C|degree Celsius|degrees_Celsius|C deg|℃|° C|oC|DegC|Â°C|Celsius_scale"
)
# The target, what 2 of the unit are in it, and the unit's spellings.
SPELLINGS = [
    ("K", 2, KELVIN),
    ("K", 275.15, CELSIUS),
    ("K", (2 + 459.67) / 1.8, "deg F|degrees Fahrenheit|℉"),
    ("K km-1", 2, "degC/km|deg C/km|°C km-1|deg K/km|K/km"),
    ("m", 2, "m MSL|m ASL|masl|m a.s.l.|m (AMSL)|gpm|meters above Mean Sea Level|Meters|mtrs"),
    ("m AGL", 2000, "km|km AGL|km above ground level"),
    ("m-4", 2000, "1/(m^3-mm)|1/(m^3 mm)|#/m3/mm|m⁻³ mm⁻¹|1/m^3 mm|m^{-3}mm^{-1}|m-3mm-1"),
    ("mm h-1", 2, "mm/hr|MM/HR|mm_h|mmh-1|mm per hour|mmph|mm/hour|kg m-2 h-1"),
    ("mm h-1", 7200, "kg m-2 s-1|kg m**-2 s**-1|kg/m2/s|kg/m2s|kgm-2s-1|mm/s"),
    ("kg m-2 s-1", 2 / 3600, "mm/h"),
    ("kg m-2", 2, "mm|Kg/m2|kg m**-2"),
    ("kg m-2", 2000, "m of water equivalent"),
    ("1", 2, "(0 - 1)|0-1|1.0|~|none|count"),
    ("1", 0.02, "%|%RH|Pct|percent"),
    ("kg kg-1", 2, "kg kg**-1|kg/kg|1|kgkg-1"),
    ("kg kg-1", 0.002, "g/kg|g_kg|gram/kg|G/KG"),
    ("g m-3", 2, "gm/m^3|gm-3|g m(-3)|g m{-3}|g.m-3"),
    ("Pa", 200, "millibars|MB|hPa|h Pa|Millibars"),
    ("m s-1", 2, "ms-1|m.s-1|M/S|m s**-1"),
    ("m s-1", 2 * 1852 / 3600, "kt|kts|KNOTS"),
    ("degree", 2, "degrees_E|degree_N|degrees_east|°N|deg E|Decimal °|Degrees"),
]


@pytest.mark.parametrize(("target", "expected", "spellings"), SPELLINGS)
def test_each_spelling_has_its_defined_value(target, expected, spellings):
    values = {unit: convert_units(np.array(2.0), unit, target) for unit in spellings.split("|")}
    assert values == pytest.approx(dict.fromkeys(values, expected))


@pytest.mark.parametrize(
    ("unit", "expected"),
    [("deg K", 20), ("K deg", 20), ("deg C", 293.15), ("degree Celsius", 293.15)],
)
def test_degrees_of_temperature_are_no_angle_in_any_kind_of_argument(unit, expected):
    values = [f"20 {unit}", xr.DataArray(20, attrs={"units": unit})]
    values.append(units.Quantity(20, unit.replace("Celsius", "celsius")))
    for value in values:
        assert float(Measure("K", 0, 400).take(value, "tb")) == pytest.approx(expected)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.sampled_from(["K", "m", "Pa", "g m-3", "mm h-1", "m s-1", "kg m-2", "GHz", "m-4"]),
    st.sampled_from(["deg", "degree", "degrees", "°", "rad", "arcmin", "turn", "sr"]),
    st.sampled_from(["{0} {1}", "{1} {0}", "{0}*{1}", "{0}/{1}", "{1}_{0}", "{0} {1}2"]),
)
def test_an_angle_never_scales_a_number(target, angle, form):
    try:
        value = convert_units(np.array(1.0), form.format(target, angle), target)
    except UnitsError:
        return
    assert (target, value) == ("K", 1)


@pytest.mark.parametrize(
    ("unit", "target", "message"),
    [
        ("m AGL", "m", "above the ground"),
        ("meters above ground level", "m", "above the ground"),
        ("m MSL", "m AGL", "above sea level"),
        ("mol/mol", "kg kg-1", "by volume"),
        ("ppm", "kg kg-1", "by volume"),
        ("deg", "K", "cannot be converted"),
        ("deg", "1", "cannot be converted"),
        ("degrees_west", "degree", "not a known unit"),
        ("mm", "mm h-1", "cannot be converted"),
        ("mm/3hr", "mm h-1", "not a known unit"),
        ("kg m-2", "mm", "cannot be converted"),
        ("kg m-2 s-1", "m s-1", "cannot be converted"),
    ],
)
def test_an_ambiguous_unit_is_refused(unit, target, message):
    with pytest.raises(UnitsError, match=message):
        convert_units(np.ones(1), unit, target)


@pytest.mark.parametrize(
    ("number", "unit", "target"),
    [
        (1, "degC", "K"),
        (1.8, "deg F", "K"),
        (1, "delta_degC", "K"),
        (1, "K", "degC"),
        (1000, "mK", "degree Celsius"),
        (1, "dB", "dBZ"),
    ],
)
def test_a_difference_has_no_offset(number, unit, target):
    assert convert_units(np.array(number), unit, target, is_difference=True) == pytest.approx(1)
