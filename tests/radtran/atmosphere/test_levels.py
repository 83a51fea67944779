"""`Atmosphere.from_levels`, against an atmosphere with closed forms."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from radtran import AssumptionWarning, Atmosphere, BadValuesWarning, InputError, units
from tests import model_files as model

pytestmark = pytest.mark.filterwarnings("error::radtran.InputWarning")

P = 100.0 * model.ERA5_LEVELS
Q, T = model.specific_humidity(P), model.temperature(P)


def from_levels(p=P, **arguments):
    arguments.setdefault("specific_humidity", model.specific_humidity(p) * units("kg/kg"))
    arguments.setdefault("temperature", model.temperature(p) * units.K)
    return Atmosphere.from_levels(p * units.Pa, **arguments)


def labeled(values, unit, dims="plev"):
    return xr.DataArray(values, dims=dims, attrs={"units": unit})


def test_levels_become_edges_at_their_hypsometric_heights():
    air = from_levels(surface_pressure="1013.25 hPa")
    assert_allclose(air.height_edge, [0, *model.height(P[::-1])], rtol=2e-4, atol=0.5)
    assert_allclose(air.temperature_edge[1:], T[::-1])
    assert_allclose(air.tpw, model.vapor_path(101_325), rtol=0.004)


def test_without_a_surface_the_lowest_level_is_the_ground_and_a_note_says_so():
    air = from_levels()
    assert (air.layer_count, float(air.height_edge[0])) == (36, 0)
    assert_allclose(air.tpw, model.vapor_path(100_000), rtol=0.004)
    assert "lowest level with data (1000 hPa)" in air.notes[0]


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.floats(52_000, 104_000), st.booleans(), st.booleans(), st.booleans(), st.booleans())
def test_columns_are_cut_at_the_ground(surface, by_height, has_heights, is_masked, is_reversed):
    p = P[::-1] if is_reversed else P
    blank = np.where(is_masked & (p > surface), np.nan, 1)
    arguments = {"surface_pressure": surface * units.Pa}
    if by_height:
        arguments = {"surface_height": model.height(surface) * units.m}
    if has_heights or by_height:
        arguments["geopotential"] = blank * model.geopotential(p) * units("m^2/s^2")
    air = from_levels(
        p,
        temperature=blank * model.temperature(p) * units.K,
        specific_humidity=blank * model.specific_humidity(p) * units("kg/kg"),
        **arguments,
    )
    assert_allclose(air.tpw, model.vapor_path(surface), rtol=0.025 if is_masked else 0.012)
    assert (air.thickness > 0).all()
    assert_allclose(air.temperature_edge[0], model.temperature(surface), atol=0.5)
    if has_heights or by_height or surface < 100_000:
        assert_allclose(air.height_edge[0], model.height(surface), atol=3, rtol=0.01)


def test_height_of_the_ground_alone_cuts_at_about_its_standard_pressure():
    air = from_levels(surface_height=model.height(83_000.0) * units.m)
    assert_allclose(air.tpw, model.vapor_path(83_000), rtol=0.01)
    assert "estimated from the surface's height" in air.notes[0]


def test_few_levels_hold_the_trapezoidal_integral_and_are_continued_upward():
    p = 100.0 * np.array([1000, 850, 700, 500, 300, 100])
    air = from_levels(p)
    q = model.specific_humidity(p)
    assert_allclose(air.tpw, -((q[1:] + q[:-1]) / 2 * np.diff(p)).sum() / model.G, rtol=0.002)
    assert air.height_edge[-1] == 50_000
    with pytest.warns(AssumptionWarning, match="Above the model's top at 5.7 km"):
        from_levels(p[:4])


@pytest.mark.parametrize("kind", ["mixing_ratio", "vapor_density", "dewpoint", "relative_humidity"])
def test_every_humidity_gives_the_same_vapor(kind):
    e = P * Q / (0.622 + 0.378 * Q)
    log_ratio = np.log(e / 611.2)  # Bolton's formula, and its inverse
    value = {
        "mixing_ratio": Q / (1 - Q) * units("kg/kg"),
        "vapor_density": e / (461.5 * T) * units("kg/m^3"),
        "dewpoint": (273.15 + 243.5 * log_ratio / (17.67 - log_ratio)) * units.K,
        "relative_humidity": e / (611.2 * np.exp(17.67 * (T - 273.15) / (T - 29.65))),
    }[kind]
    value = np.minimum(value, 1.9) if kind == "relative_humidity" else value
    air = from_levels(specific_humidity=None, **{kind: value})
    assert_allclose(air.tpw, model.vapor_path(100_000), rtol=0.006)


def test_labeled_columns_keep_their_coordinates_and_do_not_depend_on_each_other():
    levels = model.era5_levels().transpose("latitude", "pressure_level", ...)
    sp = model.era5_single_levels().sp
    air = Atmosphere.from_levels(
        levels.pressure_level, levels.t, specific_humidity=levels.q, surface_pressure=sp
    )
    assert_allclose(air.tpw.transpose(*sp.dims), model.vapor_path(sp), rtol=0.01)
    assert air.tpw.longitude.equals(levels.longitude)
    alone = from_levels(surface_pressure="613 hPa")
    assert_allclose(air.isel(valid_time=0, latitude=1, longitude=2).pressure, alone.pressure)


def test_pressure_may_vary_by_column():
    p = np.outer([1, 0.8], P)
    dims = "site", "k"
    air = Atmosphere.from_levels(
        labeled(p, "Pa", dims),
        labeled(model.temperature(p), "K", dims),
        specific_humidity=labeled(model.specific_humidity(p), "1", dims),
    )
    assert_allclose(air.tpw, model.vapor_path(p[:, -1]), rtol=0.005)


def test_a_gap_or_a_stray_height_costs_only_its_column():
    t, z = np.tile(T, (12, 1)), np.tile(model.height(P), (12, 1))
    t[0, 25], z[1, 25] = np.nan, 30.0
    with pytest.warns(BadValuesWarning, match="1 impossible value"):
        air = from_levels(
            temperature=labeled(t, "K", ("x", "k")), height=labeled(z, "m", ("x", "k"))
        )
    assert np.isnan(air.tpw).values.tolist() == [True] * 2 + [False] * 10


def test_disagreement_of_the_surface_pressure_and_height_is_not_silent():
    with pytest.warns(AssumptionWarning, match="the pressure is trusted"):
        air = from_levels(
            height=model.height(P) * units.m, surface_pressure="850 hPa", surface_height="0 m"
        )
    assert_allclose(air.height_edge[0], model.height(85_000.0))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"height": model.height(P[::-1]) * units.m}, "heights fall"),
        ({"height": model.height(P) / 1000 * units.m}, "do not fit"),
        ({"geopotential": model.height(P) * units("m^2/s^2")}, "do not fit"),
        ({"height": P * units.m, "geopotential": P * units("m^2/s^2")}, "either height or"),
        ({"surface_pressure": "1013 Pa"}, "Pa or hPa"),
        ({"surface_pressure": [900, 950] * units.hPa, "relative_humidity": 0.5}, "exactly one"),
        ({"temperature": T[1:] * units.K}, "36 values"),
        ({"p": P[:10], "surface_pressure": None, "temperature": labeled(T, "K")}, "unclear"),
        ({"p": P[-5:], "surface_pressure": "700 hPa"}, "above the highest level"),
        ({"p": P[-1:]}, "two or more"),
    ],
)
def test_input_that_cannot_be_right_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        from_levels(**arguments)
