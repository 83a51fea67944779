"""A few impossible values cost their own columns, while a field in a wrong unit is refused."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from instruments import TMI
from microphysics import Rain, Snow
from radtran import Atmosphere, BadValuesWarning, InputError, Scene
from radtran.core import MIXING_RATIO, SURFACE_TEMPERATURE, counting_bad_values
from surfaces import Ocean
from tests.scenes import atmosphere_arguments, tropical_atmosphere

COLUMNS = 12


def field(values, unit):
    return xr.DataArray(values, dims=("x", "layer")[: np.ndim(values)], attrs={"units": unit})


def model_arguments():
    """Return the arrays of an atmosphere and of rain, for columns that can each be spoilt."""
    arrays = {
        name: array.expand_dims(x=COLUMNS).copy() for name, array in atmosphere_arguments().items()
    }
    rain = np.zeros(arrays["temperature"].shape)
    rain[:, :2] = np.linspace(0, 1e-3, COLUMNS)[:, np.newaxis]
    return arrays | {"rain": field(rain, "kg/kg"), "sst": field(np.full(COLUMNS, 300.0), "K")}


def simulate(rain, sst, **air):
    scene = Scene(Atmosphere(**air), Ocean(sst), [Rain(mixing_ratio=rain)])
    return scene.brightness_temperature(TMI())


def assert_only_columns_are_lost(tb, clean, columns):
    assert np.flatnonzero(tb.quality).tolist() == columns
    assert tb.isel(x=columns).isnull().all()
    assert_allclose(tb.drop_isel(x=columns), clean.drop_isel(x=columns), 1e-12)


@pytest.mark.parametrize(
    ("name", "cell", "value"),
    [
        ("temperature", (3, 4), -50),
        ("temperature", (3, 0), np.inf),
        ("pressure", (3, 2), 0),
        ("pressure", (3, 0), 100),  # in range, but lower than that at the top
        ("height_edge", (3, 5), 10),  # in range, but out of order
        ("vapor_density", (3, 7), -0.5),
        ("rain", (3, 1), -2e-6),
        ("rain", (3, 9), 0.5),
        ("rain", (3, 0), 1e30),
        ("sst", 3, 27),
    ],
)
def test_one_bad_cell_costs_only_its_column(name, cell, value):
    arguments = model_arguments()
    clean = simulate(**arguments)
    arguments[name].values[cell] = value
    with pytest.warns(BadValuesWarning, match="^1 impossible value") as caught:
        tb = simulate(**arguments)
    assert len(caught) == 1
    assert_only_columns_are_lost(tb, clean, [3])


def test_bad_cells_of_several_fields_give_one_warning_that_counts_them():
    arguments = model_arguments()
    clean = simulate(**arguments)
    arguments["temperature"].values[[1, 5], 3] = 999
    arguments["rain"].values[7, 0] = -1e-3
    with (
        pytest.warns(
            BadValuesWarning, match="^run.nc: 3 impossible.*2 in Atm.*1 in Rain"
        ) as caught,
        counting_bad_values("run.nc"),
    ):
        tb = simulate(**arguments)
    assert len(caught) == 1
    assert_only_columns_are_lost(tb, clean, [1, 5, 7])


def test_a_reflectivity_that_no_snow_can_reach_costs_only_its_column():
    atmosphere = tropical_atmosphere()
    dbz = np.full((COLUMNS, atmosphere.layer_count), -np.inf)
    dbz[:, 6] = 20

    def simulate_snow():
        scene = Scene(atmosphere, Ocean("300 K"), [Snow(reflectivity=field(dbz, "dBZ"))])
        return scene.brightness_temperature(TMI())

    clean = simulate_snow()
    dbz[[2, 9], 6] = 95
    with pytest.warns(BadValuesWarning, match="2 of 12 columns"):
        assert_only_columns_are_lost(simulate_snow(), clean, [2, 9])
    dbz[:, 6] = 95
    with pytest.raises(InputError, match="more than 100 g m-3"):
        simulate_snow()


@given(seed=st.integers(0, 2**32), peak=st.floats(0.3, 10), width=st.floats(1.5, 6))
def test_a_shower_in_grams_per_kilogram_is_refused_however_little_of_the_grid_it_covers(
    seed, peak, width
):
    x, layer = np.ogrid[:2000, :30]
    center = np.random.default_rng(seed).uniform(0, 1999)
    shower = peak * np.exp(-(((x - center) / width) ** 2) - (layer / 3) ** 2)
    assert (shower > 0.1).mean() < 0.01
    with pytest.raises(InputError, match="g/kg"):
        MIXING_RATIO.take(field(shower, "kg/kg"), "rain")


@pytest.mark.parametrize("celsius", [np.linspace(-2, 30, 50), np.zeros(50)])
def test_a_field_in_celsius_is_refused_as_kelvin(celsius):
    with pytest.raises(InputError, match="degC"):
        SURFACE_TEMPERATURE.take(field(celsius, "K"), "sst")


def test_zeros_where_a_field_does_not_apply_are_missing_however_many():
    with pytest.warns(BadValuesWarning, match="^3 impossible"):
        sst = SURFACE_TEMPERATURE.take(field([0, 0, 0, 290], "K"), "sst")
    assert_array_equal(sst, [np.nan, np.nan, np.nan, 290])


def test_a_whole_level_of_slightly_negative_vapor_is_set_to_zero():
    vapor = np.full((COLUMNS, 10), 1e-3)
    vapor[:, -1] = -2e-6
    with pytest.warns(BadValuesWarning, match="12 slightly negative"):
        assert_array_equal(MIXING_RATIO.take(field(vapor, "kg/kg"), "vapor"), vapor.clip(0))


def test_a_bad_value_in_a_single_profile_is_refused():
    temperature = atmosphere_arguments()["temperature"].copy()
    temperature[4] = 999
    with pytest.raises(InputError, match="temperature=999"):
        Atmosphere(**atmosphere_arguments() | {"temperature": temperature})


@pytest.mark.parametrize(("name", "value"), [("temperature", 25), ("height_edge", 0)])
def test_a_wholly_bad_column_of_a_small_grid_costs_only_itself(name, value):
    arguments = model_arguments()
    clean = simulate(**arguments)
    arguments[name].values[3] = value
    with pytest.warns(BadValuesWarning):
        assert_only_columns_are_lost(simulate(**arguments), clean, [3])


def test_a_chunk_that_is_all_land_is_missing_as_it_is_in_the_whole_field():
    sst = SURFACE_TEMPERATURE.take(field([0.0, 0, 290, 291], "K").chunk(x=2), "sst")
    with pytest.warns(BadValuesWarning, match="^2 impossible"):
        assert_array_equal(sst.compute(scheduler="synchronous"), [np.nan, np.nan, 290, 291])
    freezing = SURFACE_TEMPERATURE.take(field([0.0, 0], "degC").chunk(), "sst")
    assert_allclose(freezing, 273.15)


def test_a_top_below_the_bottom_in_one_column_costs_only_that():
    top = field(np.where(np.arange(COLUMNS) == 3, 0.5, 4), "km")
    with pytest.warns(BadValuesWarning, match=r"1 in Rain\.top"):
        rain = Rain("1 g/m^3", bottom="1 km", top=top)
    tb = Scene(tropical_atmosphere(), Ocean("300 K"), [rain]).brightness_temperature(TMI())
    assert np.flatnonzero(tb.quality).tolist() == [3]
