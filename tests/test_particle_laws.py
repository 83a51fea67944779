"""The laws of radiation, which every particle obeys in every solver."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rainscene as rs
from tests.particle_cases import FREQUENCY, SPECIES, every_particle
from tests.scenes import array_along, dual_polarized_radiometer, planck

GHZ, TEMPERATURE = 35.5, 265.0
ANGLES = array_along("angle", [0, 30, 53, 80], "deg")
SOLVERS = {"eddington": "eddington", "2 streams": rs.Multistream(2), "6 streams": "multistream"}
every_solver = pytest.mark.parametrize("solver", SOLVERS.values(), ids=SOLVERS)

pytestmark = pytest.mark.filterwarnings("error::radtran.InputWarning")


def slab_tb(species, solver, surface, sky, depth=8000.0, looking="down"):
    """Return Tb (..., angle, V or H) of an isothermal slab of a species, without gas."""
    air = rs.Atmosphere(
        height_edge=array_along("edge", [0, depth / 3, depth], "m"),
        temperature=f"{TEMPERATURE} K",
        pressure="700 hPa",
        vapor_density="0 g/m^3",
        gas=None,
    )
    radiometer = dual_polarized_radiometer(FREQUENCY, ANGLES, looking)
    tb = rs.Scene(air, surface, [species], sky).brightness_temperature(radiometer, solver=solver)
    return tb.transpose(..., "angle", "channel").values


def test_every_built_in_particle_is_among_the_cases():
    exported = [getattr(rs, name) for name in rs.__all__]
    particles = {x for x in exported if isinstance(x, type) and issubclass(x, rs.Particle)}
    assert particles - {type(species.particle) for species in SPECIES.values()} == {rs.Particle}


@every_particle
@every_solver
@pytest.mark.parametrize("looking", ["down", "up"])
def test_an_isothermal_enclosure_reads_its_temperature(species, solver, looking):
    surface = rs.Fresnel(10 + 15j, f"{TEMPERATURE} K")
    sky = array_along("sky", [TEMPERATURE, 2.73], "K")
    enclosed, under_space = slab_tb(species, solver, surface, sky, looking=looking)
    assert_allclose(enclosed, TEMPERATURE, atol=1e-5)
    assert (under_space < TEMPERATURE - 1e-3).all()


@every_particle
@every_solver
def test_kirchhoff_a_thin_slab_emits_what_it_absorbs(species, solver):
    """Against a cold, black background, its radiance is B(T) times its absorption optical depth."""
    depth, cold = 0.1, 2.73
    sky = array_along("sky", [cold, TEMPERATURE], "K")
    mirror = rs.Specular(0, f"{TEMPERATURE} K")
    radiance = planck(GHZ, slab_tb(species, solver, mirror, sky, depth))
    emissivity = (radiance[0] - planck(GHZ, cold)) / (radiance[1] - planck(GHZ, cold))
    for n, polarization in enumerate("VH"):
        optics = species.optics(
            FREQUENCY, f"{TEMPERATURE} K", incidence=ANGLES, polarization=polarization
        )
        absorption = (optics.extinction * (1 - optics.albedo)).values
        there_and_back = 2 * depth / 1000 / np.cos(np.radians(ANGLES.values))
        assert_allclose(emissivity[:, n], absorption * there_and_back, rtol=2e-3)


@every_particle
@every_solver
def test_v_equals_h_at_nadir(species, solver):
    tb = slab_tb(species, solver, rs.Fresnel(10 + 15j, "280 K"), "2.73 K")
    assert_allclose(tb[0, 0], tb[0, 1], atol=1e-6)
    assert abs(tb[2, 0] - tb[2, 1]) > 0.01


@every_particle
def test_small_particles_scatter_as_the_sixth_power_of_their_size(species):
    sizes = array_along("size", [0.004, 0.008], "mm")
    optics = species.replace(psd=rs.Monodisperse(sizes)).optics(FREQUENCY, "263 K")
    scattering = (optics.extinction * optics.albedo).values
    absorption = optics.extinction.values - scattering
    mass = 1 / species.replace(psd=rs.Monodisperse(sizes)).moment(0).values
    assert_allclose(absorption[0], absorption[1], rtol=2e-3)
    assert_allclose(scattering / mass, scattering[0] / mass[0], rtol=2e-3)
    assert_allclose(optics.backscatter, 1.5 * scattering, rtol=2e-3)
    assert_allclose(optics.asymmetry, 0, atol=1e-3)


@pytest.mark.parametrize(
    "name", ["soft sphere", "sphere with a mass law", "SSRGA", "rimed", "scaled"]
)
def test_ze_at_a_long_wavelength_is_the_rayleigh_reflectivity(name):
    zh = SPECIES[name].polarimetry("1 GHz", "263.15 K").zh
    assert float(zh) == pytest.approx(float(SPECIES[name].bulk().reflectivity), abs=0.02)


@pytest.mark.parametrize("name", ["aligned ice", "canted rain"])
@every_solver
def test_a_spheroid_of_ratio_1_is_a_mie_sphere(name, solver):
    spheres = SPECIES[name].replace(particle=None)
    spheroids = spheres.replace(particle=SPECIES[name].particle.replace(axis_ratio=1))
    tb, mie_tb = (
        slab_tb(x, solver, rs.Specular(0.5, "280 K"), "2.73 K", 2000) for x in (spheroids, spheres)
    )
    assert_allclose(tb, mie_tb, atol=0.01)
    radar, mie_radar = (x.polarimetry(FREQUENCY, "265 K") for x in (spheroids, spheres))
    for variable in radar:
        assert_allclose(radar[variable], mie_radar[variable], rtol=1e-4, atol=1e-4)
