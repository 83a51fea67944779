"""Bulk quantities of particles with a mass–size law, against sums over many small bins."""

import math
import warnings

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
    Exponential,
    Field07,
    GammaSpectrum,
    HeymsfieldWestbrook10,
    MassSize,
    Monodisperse,
    NormalizedGamma,
    Rain,
    RimedAggregate,
    SizeDistribution,
    Snow,
    Sphere,
    Spheroid,
)
from radtran import InputWarning
from radtran import units as u
from tests.microphysics.spectra import LIMITS
from tests.scenes import array_along, tropical_atmosphere

AIR = {"air_density": "0.8 kg/m^3", "temperature": "255 K"}
AREA = AreaSize(0.1315, 1.88)
FLAKE = SSRGA(mass=MassSize(0.069, 2), area=AREA)  # solid ice up to 0.14 mm
ICE_K_SQUARED = 0.177

EDGES = np.geomspace(1e-9, 0.02, 4001)  # m
SIZE, WIDTH = np.sqrt(EDGES[1:] * EDGES[:-1]), np.diff(EDGES)
DIAMETER = array_along("d", SIZE, "m")


class FixedNumber(SizeDistribution):
    """A user's exponential distribution of 5,000 spheres per m³."""

    def mass_spectrum(self, content, density, values, max_diameter):
        d0 = 3670 * np.cbrt(content / 1000 / (math.pi * density * 5000)) + 1e-9
        return GammaSpectrum(d0, np.zeros_like(density), max_diameter)


CONTINUOUS = [
    Exponential("3e7 m^-4"),
    Exponential(d0="0.2 mm"),
    Exponential(d0="9 mm"),
    NormalizedGamma("1e8 m^-4", mu=-2),
    NormalizedGamma("1e7 m^-4", mu=30),
    Field07("tropical"),
    Field07("midlatitude"),
    FixedNumber(),
]


def mass_of(size, coefficient=0.069, exponent=2):
    return np.minimum(coefficient * size**exponent, 917 * math.pi / 6 * size**3)


def summed_bulk(numbers, size, mass, speed):
    """Return the content, the rate and the linear reflectivity of so many particles per m³."""
    ice_diameter = 1000 * np.cbrt(6 * mass / (math.pi * 917))
    sixth_moment = numbers @ ice_diameter**6
    return [
        1000 * numbers @ mass,
        3600 * numbers @ (mass * speed(array_along("d", size, "m"), **AIR).values),
        ICE_K_SQUARED / 0.93 * sixth_moment,
    ]


def linear_bulk(species):
    bulk = species.bulk(**AIR)
    return [bulk.content, bulk.rate, 10 ** (bulk.reflectivity / 10)]


@pytest.mark.parametrize("psd", CONTINUOUS, ids=repr)
@pytest.mark.parametrize("speed", [Snow.fall_speed, HeymsfieldWestbrook10()], ids=["power", "drag"])
def test_bulk_quantities_are_integrals_over_the_distribution(psd, speed):
    snow = Snow("0.3 g/m^3", psd=psd, particle=FLAKE, fall_speed=speed)
    numbers = (snow.number_density(DIAMETER, **AIR).values * WIDTH)[(is_real := SIZE > 1e-7)]
    expected = summed_bulk(numbers, SIZE[is_real], mass_of(SIZE[is_real]), snow.fall_speed)
    assert_allclose(linear_bulk(snow), expected, rtol=3e-3)
    assert_allclose(snow.moment(4, **AIR), numbers @ (1000 * SIZE[is_real]) ** 4, rtol=1e-4)


def test_bins_and_single_sizes_are_sums_over_their_particles():
    size, numbers = np.array([1e-3, 2e-3, 3e-3]), np.array([900.0, 0, 20])
    arguments = {"particle": FLAKE, "fall_speed": HeymsfieldWestbrook10()}
    snow = Snow(psd=Binned(numbers * u("m^-3"), LIMITS), **arguments)
    expected = summed_bulk(numbers, size, mass_of(size), snow.fall_speed)
    assert_allclose(linear_bulk(snow), expected, rtol=1e-3)
    assert_allclose(snow.number_density("1 mm"), 9e5)
    for size in np.array([[5e-5], [2e-3]]):  # solid ice, and a flake
        snow = Snow("0.3 g/m^3", psd=Monodisperse(size[0] * u.m), **arguments)
        numbers = 3e-4 / mass_of(size)
        expected = summed_bulk(numbers, size, mass_of(size), snow.fall_speed)
        assert_allclose(linear_bulk(snow), expected, rtol=1e-3)
        assert_allclose(snow.moment(0), numbers[0])


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(-2, 30), st.floats(-1.5, 0.2), st.floats(1.2, 3.5))
def test_n0_and_d0_keep_their_meaning_in_the_size_of_the_particle(mu, log_d0, exponent):
    psd = NormalizedGamma("1e7 m^-4", mu, f"{10**log_d0} mm")
    law = 5e-8 * 1000**exponent, exponent
    snow = Snow(psd=psd, particle=Sphere(MassSize(*law)))
    expected = psd.number_density(DIAMETER).values
    content = 1000 * (expected * WIDTH) @ mass_of(SIZE, *law)
    assert_allclose(snow.bulk().content, content, rtol=0.01)  # the cap is a kink, worst at b = 1.2
    assert_allclose(snow.number_density(DIAMETER), expected, rtol=1e-4, atol=1e-30)


@pytest.mark.parametrize("mu", [-2, 0, 4])
def test_the_slope_follows_from_the_power_law(mu):
    snow = Snow("0.1 g/m^3", psd=NormalizedGamma("3e7 m^-4", mu), particle=SSRGA())
    numbers = snow.psd.replace(d0=snow.bulk().d0).number_density(DIAMETER).values * WIDTH
    assert_allclose(1000 * numbers @ (0.015 * SIZE**2.08), 0.1, rtol=1e-3)


def test_a_users_distribution_keeps_its_own_rule():
    snow = Snow([0.001, 0.3] * u("g/m^3"), psd=FixedNumber(), particle=FLAKE)
    assert_allclose(snow.moment(0), 5000, rtol=1e-4)


@pytest.mark.parametrize("psd", [*CONTINUOUS[::3], FixedNumber(), Monodisperse("1 mm")], ids=repr)
def test_every_amount_gives_back_the_content_with_empty_and_missing_cells(psd):
    content = array_along("x", [0, 1e-7, np.nan, 0.02, 2], "g m-3")
    law = MassSize(array_along("layer", [0.02, 0.07]), [1.9, 2.1])
    snow = Snow(content, psd=psd, particle=Sphere(law), fall_speed=HeymsfieldWestbrook10())
    bulk = snow.bulk(**AIR)
    assert bulk.sizes == {"x": 5, "exponent": 2, "layer": 2}
    single = snow.replace(content="2 g/m^3", particle=Sphere(MassSize(0.07, 1.9))).bulk(**AIR)
    assert_allclose(bulk.isel(x=4, exponent=0, layer=1).to_array(), single.to_array())
    mixing_ratio = (bulk.content / 800).assign_attrs(units="kg/kg")
    for amount in {"rate": bulk.rate}, {"reflectivity": bulk.reflectivity}:
        assert_allclose(snow.replace(**amount).bulk(**AIR).content, bulk.content, rtol=1e-8)
    assert_allclose(snow.replace(mixing_ratio=mixing_ratio).bulk(**AIR).rate, bulk.rate)


@pytest.mark.parametrize("psd", [Exponential("3e7 m^-4"), Field07(), FixedNumber()], ids=repr)
def test_laws_that_vary_by_column_and_layer_work_in_an_atmosphere_and_in_chunks(psd):
    pytest.importorskip("dask")
    atmosphere = tropical_atmosphere([6000, 7000, 8000])
    coefficient = xr.DataArray([[0.02, 0.03], [np.nan, 0.05], [0.06, 0.07]], dims=("x", "layer"))

    def snow(coefficient):
        particle = Sphere(MassSize(coefficient, 2), area=AREA)
        return Snow(reflectivity="10 dBZ", psd=psd, particle=particle)

    content = snow(coefficient).content_in(atmosphere)
    lazy = snow(coefficient.chunk(x=2)).bulk(temperature=atmosphere.temperature).content
    assert lazy.chunks
    assert_allclose(content[::2], lazy[::2], rtol=1e-9)
    assert content[1].isnull().all()


@pytest.mark.parametrize("psd", [Exponential("4e6 m^-4"), Field07(), FixedNumber()], ids=repr)
def test_a_law_of_constant_density_is_the_species_of_that_density(psd):
    plain = Snow("0.3 g/m^3", psd=psd, density="130 kg/m^3", fall_speed=HeymsfieldWestbrook10())
    law = Sphere(MassSize(130 * math.pi / 6, 3))
    with_law = Snow("0.3 g/m^3", psd=psd, particle=law, fall_speed=plain.fall_speed)
    assert_allclose(with_law.bulk(**AIR).to_array(), plain.bulk(**AIR).to_array(), rtol=1e-4)


@pytest.mark.parametrize("particle", [FLAKE, Sphere(FLAKE.mass)], ids=["SSRGA", "Sphere"])
def test_a_given_reflectivity_is_what_a_radar_of_long_wavelength_sees(particle):
    snow = Snow(reflectivity="10 dBZ", psd=Exponential(d0="1 mm"), particle=particle)
    backscatter = float(snow.optics("1 GHz", "263.15 K").backscatter) / 1000  # m-1
    ze = 1e18 * 0.299792**4 / (math.pi**5 * 0.93) * backscatter
    assert_allclose(10 * math.log10(ze), 10, atol=0.01)


@pytest.mark.parametrize(("mu", "expected"), [(-1, np.inf), (0, 8e6), (0.5, 0)])
def test_the_number_density_at_zero_is_its_limit(mu, expected):
    rain = Rain([0, 0.1] * u("g/m^3"), psd=NormalizedGamma("8e6 m^-4", mu))
    numbers = rain.number_density([0, 1] * u.mm)
    assert_allclose(numbers.sel(diameter=0), [0, expected], rtol=1e-6)
    assert_allclose(numbers.sel(diameter=1), rain.number_density("1 mm"))


def test_the_warning_of_truncation_comes_before_it_costs_a_decibel():
    def snow(d0, max_diameter="20 mm"):
        return Snow("1 g/m^3", psd=Exponential(d0=d0), particle=FLAKE, max_diameter=max_diameter)

    loss = snow("9.9 mm", "200 mm").bulk().reflectivity - snow("9.9 mm").bulk().reflectivity
    assert 0.3 < loss < 1
    with warnings.catch_warnings(action="error"):
        snow("9.9 mm").optics("1 GHz", "260 K")
    with pytest.warns(InputWarning, match=r"raise max_diameter\.$"):
        snow("10.1 mm").optics("1 GHz", "260 K")


def test_a_cell_does_not_depend_on_how_many_are_integrated_with_it():
    content = array_along("x", np.linspace(0.1, 1, 1000), "g m-3")
    snow = Snow(content, psd=Field07(), particle=FLAKE, fall_speed=HeymsfieldWestbrook10())
    xr.testing.assert_equal(snow.bulk(**AIR).isel(x=[7]), snow.isel(x=[7]).bulk(**AIR))


@pytest.mark.parametrize("particle", [RimedAggregate, lambda a: Sphere(MassSize(a, 2))])
def test_a_particle_may_be_missing_where_its_species_is_absent(particle):
    atmosphere = tropical_atmosphere([6000, 7000, 8000])
    gappy = particle(array_along("layer", [0.05, np.nan]))
    snow = Snow(
        rate=[1, 0] * u("mm/h"), particle=particle(0.05), fall_speed=HeymsfieldWestbrook10()
    )
    expected = snow.content_in(atmosphere)
    for amount in {"rate": [1, 0] * u("mm/h")}, {"rate": "1 mm/h", "top": "7 km"}:
        assert_allclose(snow.replace(**amount, particle=gappy).content_in(atmosphere), expected)


@pytest.mark.parametrize("particle", [Sphere(), Spheroid(0.6)], ids=["sphere", "spheroid"])
def test_a_homogeneous_particle_reflects_by_the_mixing_rule(particle):
    plain = Snow("0.3 g/m^3", density="130 kg/m^3")
    with_law = Snow("0.3 g/m^3", particle=particle.replace(mass=MassSize(130 * math.pi / 6, 3)))
    assert_allclose(with_law.bulk().reflectivity, plain.bulk().reflectivity, atol=0.01)
