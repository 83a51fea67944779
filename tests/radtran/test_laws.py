"""Every solver obeys the laws of radiative transfer, with every gas, surface and species."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

from instruments import TMI
from microphysics import Bruggeman, CloudIce, CloudWater, Graupel, Hail, NormalizedGamma, Rain, Snow
from radtran import Atmosphere, Eddington, Liebe85, Multistream, Rosenkranz98, Scene
from surfaces import (
    Fresnel,
    KleinSwift77,
    Land,
    MeissnerWentz04,
    MeissnerWentz12,
    Ocean,
    Specular,
    Wilheit79,
)
from tests.scenes import (
    GraySpecies,
    array_along,
    atmosphere_arguments,
    dual_polarized_radiometer,
    inverse_planck,
    planck,
    storm_scene,
    tropical_atmosphere,
)

SOLVERS = [Eddington(), Eddington(delta=False), Multistream()]
TEMPERATURE = 272.0  # where sea water, rain and ice can all exist
SURFACES = {
    "kohn": Ocean(f"{TEMPERATURE} K", "12 m/s"),
    "meissner": Ocean(f"{TEMPERATURE} K", "14 m/s", roughness=MeissnerWentz12()),
    "wilheit": Ocean(
        f"{TEMPERATURE} K", "20 m/s", permittivity=KleinSwift77(), roughness=Wilheit79()
    ),
    "facets": Ocean(f"{TEMPERATURE} K", "15 m/s", reflection="facets"),
    "flat sea": Ocean(f"{TEMPERATURE} K", permittivity=MeissnerWentz04(), roughness=None),
    "land": Land(f"{TEMPERATURE} K"),
    "mirror": Specular(0.0, f"{TEMPERATURE} K"),
    "fresnel": Fresnel(5 + 1j, f"{TEMPERATURE} K"),
}
SPECIES = {
    "rain": Rain("3 g/m^3", top="4 km", psd=NormalizedGamma(mu=3)),
    "cloud": CloudWater("1 g/m^3", top="6 km"),
    "snow": Snow("1 g/m^3", bottom="3 km"),
    "graupel": Graupel("4 g/m^3", bottom="2 km", mixing=Bruggeman()),
    "hail": Hail("2 g/m^3", top="7 km", max_diameter="30 mm"),
    "cloud ice": CloudIce("0.5 g/m^3"),
}
INCIDENCES = array_along("angle", [0, 20, 53, 75, 89], "degree")

pytestmark = pytest.mark.parametrize("solver", SOLVERS, ids=repr)
every_surface = pytest.mark.parametrize("surface", SURFACES.values(), ids=SURFACES)
looking_down_and_up = pytest.mark.parametrize("looking", ["down", "up"])


def isothermal_atmosphere(**options):
    """Return an atmosphere that is at `TEMPERATURE` throughout."""
    return Atmosphere(
        **atmosphere_arguments(surface_temperature=TEMPERATURE, lapse_rate=0), **options
    )


def transparent_slab(temperature=250.0):
    """Return 1 km of transparent air, in which an extinction in km⁻¹ equals the optical depth."""
    return Atmosphere(**atmosphere_arguments([0, 1000], temperature, 0), gas=None)


@pytest.mark.filterwarnings("ignore::radtran.ModelRangeWarning")  # the law holds at any angle
@every_surface
@looking_down_and_up
def test_an_isothermal_enclosure_returns_its_temperature_over_any_surface(solver, surface, looking):
    scene = Scene(
        isothermal_atmosphere(), surface, [SPECIES["rain"], SPECIES["snow"]], f"{TEMPERATURE} K"
    )
    tb = scene.brightness_temperature(TMI(incidence=INCIDENCES, looking=looking), solver=solver)
    assert_allclose(tb, TEMPERATURE, atol=1e-5)


@pytest.mark.parametrize("species", SPECIES.values(), ids=SPECIES)
def test_an_isothermal_enclosure_returns_its_temperature_with_any_species(solver, species):
    scene = Scene(isothermal_atmosphere(), SURFACES["kohn"], [species], f"{TEMPERATURE} K")
    tb = scene.brightness_temperature(TMI(incidence=INCIDENCES), solver=solver)
    assert_allclose(tb, TEMPERATURE, atol=1e-5)


@pytest.mark.parametrize("gas", [Rosenkranz98(), Rosenkranz98(True, True), Liebe85(), None])
def test_an_isothermal_enclosure_returns_its_temperature_with_any_gas(solver, gas):
    scene = Scene(
        isothermal_atmosphere(gas=gas), SURFACES["land"], sky_temperature=f"{TEMPERATURE} K"
    )
    assert_allclose(scene.brightness_temperature(TMI(), solver=solver), TEMPERATURE, atol=1e-5)


@every_surface
def test_kirchhoff_a_surface_reflects_what_it_does_not_emit(solver, surface):
    sky = array_along("sky", [2.73, 100, 350], "K")
    scene = Scene(isothermal_atmosphere(gas=None), surface, sky_temperature=sky)
    tb = scene.brightness_temperature(dual_polarized_radiometer("19 GHz"), solver=solver)
    emissivity = surface.emissivity_at("19 GHz", "53 deg").values
    radiance = emissivity * planck(19, TEMPERATURE) + (1 - emissivity) * planck(
        19, sky.values[:, None]
    )
    assert_allclose(tb, inverse_planck(19, radiance), atol=1e-4)


def test_kirchhoff_a_scattering_slab_emits_what_it_absorbs(solver):
    """Emissivity is 1 − reflectance − transmittance; each is found by warming one source."""

    def radiance(slab_temperature, sky_temperature, surface_temperature):
        scene = Scene(
            transparent_slab(slab_temperature),
            Specular(1, f"{surface_temperature} K"),
            [GraySpecies("2/km", 0.8, 0.4)],
            f"{sky_temperature} K",
        )
        return planck(
            37, scene.brightness_temperature(dual_polarized_radiometer(), solver=solver).values
        )

    base_radiance, planck_step = radiance(200, 200, 200), planck(37, 300) - planck(37, 200)
    emissivity = (radiance(300, 200, 200) - base_radiance) / planck_step
    reflectance = (radiance(200, 300, 200) - base_radiance) / planck_step
    transmittance = (radiance(200, 200, 300) - base_radiance) / planck_step
    assert min(emissivity.min(), reflectance.min(), transmittance.min()) > 0.05
    assert_allclose(emissivity, 1 - reflectance - transmittance, atol=1e-7)


@every_surface
def test_v_equals_h_at_nadir(solver, surface):
    tb = storm_scene(surface=surface).brightness_temperature(TMI(incidence="0 deg"), solver=solver)
    for band in ("10", "19", "37", "85"):
        assert_allclose(tb.sel(channel=f"{band}V"), tb.sel(channel=f"{band}H"), atol=1e-5)


@looking_down_and_up
def test_without_scattering_the_transfer_equation_is_integrated_exactly(solver, looking):
    extinction, emissivity, mu = 0.15, 0.6, np.cos(np.radians(53))
    atmosphere = Atmosphere(**atmosphere_arguments([0, 700, 2000, 5000]), gas=None)
    scene = Scene(atmosphere, Specular(emissivity, "305 K"), [GraySpecies(f"{extinction} km^-1")])
    slant_extinction = extinction / mu

    def path_emission(distance):
        return quad(
            lambda z: (
                planck(37, 300 - 6 * z) * slant_extinction * np.exp(-slant_extinction * distance(z))
            ),
            0,
            5,
        )[0]

    downwelling = path_emission(lambda z: z) + planck(37, 2.73) * np.exp(-5 * slant_extinction)
    surface_leaving = emissivity * planck(37, 305) + (1 - emissivity) * downwelling
    upwelling = path_emission(lambda z: 5 - z) + surface_leaving * np.exp(-5 * slant_extinction)
    tb = scene.brightness_temperature(dual_polarized_radiometer(looking=looking), solver=solver)
    assert_allclose(
        tb, inverse_planck(37, upwelling if looking == "down" else downwelling), atol=1e-4
    )


@looking_down_and_up
def test_splitting_a_layer_leaves_tb_unchanged(solver, looking):
    def simulate_tb(edges):
        atmosphere = Atmosphere(**atmosphere_arguments(edges), gas=None)
        scene = Scene(atmosphere, Ocean("300 K"), [GraySpecies("0.6 km^-1", 0.7, 0.5)])
        radiometer = dual_polarized_radiometer(incidence=INCIDENCES[:4], looking=looking)
        return scene.brightness_temperature(radiometer, solver=solver)

    assert_allclose(simulate_tb([0, 10, 500, 500, 1700, 4000]), simulate_tb([0, 4000]), atol=1e-3)


def test_splitting_a_layer_between_two_species_leaves_tb_unchanged(solver):
    species = [Rain("1 g/m^3", top="4.5 km"), Graupel("2 g/m^3", bottom="4.5 km", top="7 km")]
    coarse, fine = (
        Scene(
            Atmosphere(**atmosphere_arguments(edges, TEMPERATURE, 0), gas=None),
            SURFACES["kohn"],
            species,
        )
        for edges in ([0, 3000, 6000, 9000], np.arange(0, 9001, 500))
    )
    tb = (scene.brightness_temperature(TMI(), solver=solver) for scene in (coarse, fine))
    assert_allclose(*tb, atol=1e-3)


@looking_down_and_up
def test_tb_is_bounded_for_any_optical_depth_and_single_scattering_albedo(solver, looking):
    gray_species = GraySpecies(
        array_along("depth", np.logspace(-9, 3, 25), "km-1"),
        array_along("albedo", [0, 0.5, 0.99, 1 - 1e-6, 1 - 1e-12, 1]),
        array_along("asymmetry", [0, 0.5]),
    )
    scene = Scene(
        transparent_slab(), Specular(array_along("emissivity", [0.5, 1]), "300 K"), [gray_species]
    )
    radiometer = dual_polarized_radiometer(incidence=INCIDENCES, looking=looking)
    tb = scene.brightness_temperature(radiometer, solver=solver).values
    assert 2.73 - 1e-3 <= tb.min() <= tb.max() <= 300 + 1e-3


def test_a_thin_layer_is_transparent_and_an_opaque_one_is_a_black_body(solver):
    gray_species = GraySpecies(
        array_along("depth", [0, 1e-9, 1e3], "km-1"), array_along("depth", [0, 0.9, 0])
    )
    scene = Scene(transparent_slab(), Specular(0.5, "300 K"), [gray_species])
    tb_clear, tb_thin, tb_opaque = scene.brightness_temperature(
        dual_polarized_radiometer(), solver=solver
    ).values
    assert_allclose(tb_thin, tb_clear, atol=1e-5)
    assert_allclose(tb_opaque, 250, atol=1e-5)


def test_a_conservatively_scattering_slab_does_not_emit(solver):
    gray_species = GraySpecies(array_along("depth", [0.01, 1, 100], "km-1"), 1, 0.3)
    tb_cold, tb_warm = (
        Scene(
            transparent_slab(slab_temperature), Specular(0.7, "300 K"), [gray_species]
        ).brightness_temperature(dual_polarized_radiometer(), solver=solver)
        for slab_temperature in (150, 330)
    )
    assert_allclose(tb_cold, tb_warm, atol=1e-2)


def test_rain_raises_ocean_tb_at_10_ghz_and_graupel_lowers_it_at_85_ghz(solver):
    water_content = array_along("amount", [0, 0.2, 0.5, 1, 2], "g m-3")
    clear = Scene(tropical_atmosphere(), Ocean("300 K"))
    tb_rain = clear.add(Rain(water_content, top="4 km")).brightness_temperature(
        TMI(), solver=solver
    )
    tb_graupel = clear.add(Graupel(water_content, bottom="5 km")).brightness_temperature(
        TMI(), solver=solver
    )
    assert (tb_rain.sel(channel="10H").diff("amount") > 1).all()
    assert (tb_graupel.sel(channel="85V").diff("amount") < -1).all()


content_profiles = st.lists(st.just(0.0) | st.floats(1e-12, 4), min_size=12, max_size=12)


@given(content_profiles, content_profiles, st.floats(275, 304), st.floats(0, 25), st.floats(0, 85))
def test_storm_tb_lies_between_the_cosmic_background_and_the_highest_temperature(
    solver, rain, graupel, sst, wind, incidence
):
    species = [
        Rain(array_along("layer", rain, "g m-3"), top="5 km"),
        Graupel(array_along("layer", graupel, "g m-3"), bottom="5 km"),
    ]
    scene = Scene(tropical_atmosphere(), Ocean(f"{sst} K", f"{wind} m/s"), species)
    tb = scene.brightness_temperature(TMI(incidence=f"{incidence} deg"), solver=solver).values
    assert 2.73 < tb.min() <= tb.max() < max(sst, 299.7)
