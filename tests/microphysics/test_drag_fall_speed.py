import math
import pickle

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from microphysics import (
    SSRGA,
    AreaSize,
    Binned,
    CloudIce,
    Graupel,
    HeymsfieldWestbrook10,
    MassSize,
    Rain,
    RimedAggregate,
    Snow,
    Sphere,
)
from radtran import AssumptionWarning, InputError, ModelRangeWarning, Scene
from radtran import units as u
from surfaces import Ocean
from tests.microphysics.spectra import LIMITS, SENSOR
from tests.scenes import array_along, tropical_atmosphere

DRAG = HeymsfieldWestbrook10()
# The aggregates of side planes, columns and bullets of Mitchell (1996).
AGGREGATES = {"mass": MassSize(0.0444, 2.1), "area": AreaSize(0.1315, 1.88)}
AGGREGATE_LAW = HeymsfieldWestbrook10(**AGGREGATES)


@pytest.mark.parametrize(("kelvin", "viscosity"), [(216.65, 1.4216e-5), (288.15, 1.7894e-5)])
def test_tiny_spheres_approach_stokes_law(kelvin, viscosity):
    """The viscosities are the US Standard Atmosphere's. The law's drag is C₀ δ₀² = 22.4, not 24."""
    stokes = 917 * 9.80665 * 1e-7**2 / (18 * viscosity)
    speed = CloudIce("1 g/m^3", fall_speed=DRAG).fall_speed("0.1 um", temperature=f"{kelvin} K")
    assert_allclose(speed, 24 / 22.4 * stokes, rtol=2e-4)


@pytest.mark.parametrize(
    ("laws", "sizes", "measured", "tolerance"),
    [
        (AGGREGATES, (0.8, 3), (0.69, 0.41), 0.05),
        ({"mass": MassSize(19.5, 2.8), "area": AreaSize(0.5, 2)}, (0.5, 3), (1.3, 0.66), 0.15),
    ],
    ids=["aggregates", "lump graupel"],
)
def test_mitchells_particles_fall_as_locatelli_and_hobbs_measured(laws, sizes, measured, tolerance):
    diameter = np.geomspace(*sizes, 5)
    speed = HeymsfieldWestbrook10(**laws)(diameter * u.mm, "1.15 kg/m^3", temperature="270 K")
    assert_allclose(speed, measured[0] * diameter ** measured[1], rtol=tolerance)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(-2, 1.5), st.floats(0.2, 1.4), st.floats(0.1, 1))
def test_drag_balances_weight(log_size, air_density, area_ratio):
    size, viscosity = 10**log_size / 1000, 1.7894e-5
    law = HeymsfieldWestbrook10(mass=MassSize(50, 3), area=AreaSize(area_ratio * math.pi / 4, 2))
    speed = float(law(size * u.m, f"{air_density} kg/m^3", temperature="288.15 K"))
    reynolds_number = air_density * speed * size / viscosity
    drag_coefficient = 0.35 * (1 + 8 / math.sqrt(reynolds_number)) ** 2 / math.sqrt(area_ratio)
    drag = drag_coefficient * air_density * speed**2 / 2 * area_ratio * math.pi / 4 * size**2
    assert_allclose(drag, 50 * size**3 * 9.80665, rtol=1e-4)


def test_the_default_temperature_is_minus_ten_degrees():
    assert AGGREGATE_LAW("1 mm") == AGGREGATE_LAW("1 mm", temperature="263.15 K")


def test_a_species_lends_its_particles_and_the_laws_own_take_precedence():
    snow = Snow("1 g/m^3", particle=Sphere(**AGGREGATES), fall_speed=DRAG)
    assert snow.fall_speed("2 mm") == AGGREGATE_LAW("2 mm")
    graupel = Graupel("1 g/m^3", fall_speed=AGGREGATE_LAW)
    assert graupel.fall_speed("2 mm") == AGGREGATE_LAW("2 mm")
    sphere = HeymsfieldWestbrook10(mass=MassSize(400 * math.pi / 6, 3), area=AreaSize(1, 2))
    assert_allclose(graupel.replace(fall_speed=snow.fall_speed).fall_speed("2 mm"), sphere("2 mm"))
    assert snow.fall_speed("2 mm") == AGGREGATE_LAW("2 mm")  # lending the law did not change it


def test_the_speed_follows_the_species_through_sweeps_copies_and_files(tmp_path):
    snow = Snow(rate="1 mm/h", particle=RimedAggregate([0, 0.1, 0.5]), fall_speed=DRAG)
    speed = snow.fall_speed("2 mm")
    assert (speed.diff("rime_mass") > 1).all()
    assert snow.isel(rime_mass=1).fall_speed("2 mm") == speed[1]
    assert snow.replace(particle=RimedAggregate(0.5)).fall_speed("2 mm") == speed[2]
    Scene(tropical_atmosphere(), Ocean("300 K"), [snow]).save(tmp_path / "scene.nc")
    for copy in pickle.loads(pickle.dumps(snow)), Scene.load(tmp_path / "scene.nc")["snow"]:
        assert copy == snow
        xr.testing.assert_equal(copy.fall_speed("2 mm"), speed)


def test_a_rate_in_an_atmosphere_takes_the_air_and_the_particles_of_each_layer():
    atmosphere = tropical_atmosphere()
    rime_mass = array_along("layer", np.linspace(0.3, 0, 12))
    snow = Snow(rate="1 mm/h", particle=RimedAggregate(rime_mass), fall_speed=DRAG)
    content = snow.content_in(atmosphere)
    kelvin, vapor = atmosphere.temperature, atmosphere.vapor_density / 1000
    air_density = (atmosphere.pressure - 461.5 * vapor * kelvin) / (287.05 * kelvin) + vapor
    bulk = snow.replace(content=content).bulk(
        air_density.assign_attrs(units="kg m-3"), temperature=kelvin
    )
    assert_allclose(bulk.rate, 1, rtol=1e-4)


def test_counts_of_snowflakes_give_back_their_mass_flux():
    counts, air = np.array([120, 30, 2]), {"air_density": "1 kg/m^3", "temperature": "250 K"}
    snow = Snow("1 g/m^3", particle=Sphere(**AGGREGATES), fall_speed=DRAG)
    bins = Binned.from_counts(counts, LIMITS, fall_speed=snow.fall_speed, **SENSOR, **air)
    assert bins == Binned.from_counts(counts, LIMITS, fall_speed=AGGREGATE_LAW, **SENSOR, **air)
    mass = counts @ (0.0444 * np.array([1e-3, 2e-3, 3e-3]) ** 2.1)
    assert_allclose(snow.replace(content=None, psd=bins).bulk(**air).rate, 60 * mass / 50e-4)


def test_a_missing_mass_or_area_is_refused():
    with pytest.raises(InputError, match="both a mass and an area"):
        HeymsfieldWestbrook10(mass=AGGREGATES["mass"])("2 mm")
    with pytest.raises(InputError, match="both a mass and an area"):
        Binned.from_counts([1, 1, 1], LIMITS, fall_speed=DRAG, **SENSOR)
    snow = Snow("1 g/m^3", particle=SSRGA(mass=AGGREGATES["mass"]), fall_speed=DRAG)
    with pytest.raises(InputError, match="area=AreaSize"):
        snow.bulk()
    law = HeymsfieldWestbrook10(area=AGGREGATES["area"])
    assert snow.replace(fall_speed=law).fall_speed("2 mm") == AGGREGATE_LAW("2 mm")
    with pytest.raises(InputError, match="AreaSize"):
        HeymsfieldWestbrook10(area=AGGREGATES["mass"])


def test_rain_gives_a_warning():
    with pytest.warns(ModelRangeWarning, match="Atlas73"):
        Rain("1 g/m^3", fall_speed=DRAG)


def test_a_missing_density_gives_no_speed_even_where_the_species_is_absent():
    content, density = array_along("x", [0, 1], "g m-3"), array_along("x", [np.nan, 400], "kg m-3")
    speed = Graupel(content, density=density, fall_speed=DRAG).fall_speed("2 mm")
    assert speed.isnull().values.tolist() == [True, False]


def test_a_changed_law_keeps_the_particles_of_its_species():
    snow = Snow("1 g/m^3", particle=Sphere(AGGREGATES["mass"]), fall_speed=DRAG)
    assert snow.fall_speed.replace(area=AGGREGATES["area"])("2 mm") == AGGREGATE_LAW("2 mm")


def test_a_species_prints_its_fall_speed_unless_that_is_the_default():
    snow = Snow("1 g/m^3", fall_speed=DRAG)
    assert "fall_speed=HeymsfieldWestbrook10()" in repr(snow)
    assert "fall_speed" not in repr(snow.replace(fall_speed=Snow.fall_speed.replace()))


@pytest.mark.parametrize("particle", [RimedAggregate([0, 0.1]), SSRGA(MassSize(22.2, 2.85))])
def test_a_rate_warns_of_a_default_speed_that_does_not_suit_the_particles(particle):
    snow = Snow(rate=array_along("x", [0, 1], "mm h-1"), particle=particle)
    with pytest.warns(AssumptionWarning, match="default fall speed"):
        snow.bulk()
    snow.replace(particle=SSRGA()).bulk()
    snow.replace(fall_speed=Graupel.fall_speed).bulk()
    snow.replace(content="0.1 g/m^3").bulk()
