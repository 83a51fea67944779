"""Every particle works wherever a sphere does: with bins, dask, files and derivatives."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rainscene as rs
from tests.particle_cases import FREQUENCY, SPECIES, Flake, every_particle
from tests.scenes import array_along, dual_polarized_radiometer, tropical_atmosphere

RADIOMETER = dual_polarized_radiometer(FREQUENCY)
RADAR = rs.Radar("Ka", [rs.Band("Ka", FREQUENCY)], incidence="12.5 deg")

pytestmark = pytest.mark.filterwarnings("error::radtran.InputWarning")


def scene_of(species, content):
    limits = {"top": "4 km"} if isinstance(species, rs.Rain) else {"bottom": "6 km", "top": "10 km"}
    species = species.replace(content=content, name="species", **limits)
    return rs.Scene(tropical_atmosphere(), rs.Specular(0.6, "300 K"), [species])


def observe(scene):
    """Return Tb from both solvers, and a radar's attenuated Z inside both rain and snow."""
    tb = [scene.brightness_temperature(RADIOMETER, solver=s) for s in ("eddington", "multistream")]
    z = scene.reflectivity(RADAR, gates="layers").z_attenuated.isel(layer=[1, 7]).max("layer")
    return np.concatenate([*tb, z.values[..., np.newaxis]], axis=-1)


@every_particle
def test_fine_bins_give_the_optics_of_their_gamma_distribution(species):
    edges = np.linspace(0, float(species.max_diameter), 121)
    number_density = species.number_density((edges[1:] + edges[:-1]) / 2 * rs.units.mm)
    bins = rs.Binned(number_density.values * rs.units("m^-4"), edges * rs.units.mm)
    binned = species.replace(content=None, psd=bins)
    assert float(binned.bulk().content) == pytest.approx(float(species.content), rel=2e-3)
    optics, expected = (x.optics(FREQUENCY, "261 K") for x in (binned, species))
    for name in optics:
        assert float(optics[name]) == pytest.approx(float(expected[name]), rel=3e-3, abs=1e-4)


@every_particle
def test_columns_are_independent_in_memory_in_chunks_and_from_a_file(species, tmp_path):
    scene = scene_of(species, array_along("column", [0.05, 0.3, 0.0, np.nan], "g m-3"))
    results = observe(scene)
    assert np.isnan(results[3]).all()
    assert np.isfinite(results[:2]).all()
    assert_allclose(observe(scene.isel(column=1)), results[1], rtol=1e-10)
    scene.save(tmp_path / "scene.nc")
    lazy = rs.Scene.load(tmp_path / "scene.nc", using=[Flake], chunks={"column": 2})
    assert_allclose(lazy.brightness_temperature(RADIOMETER), results[:, :2], rtol=1e-10)
    assert pickle.loads(pickle.dumps(scene)) == scene


@every_particle
def test_the_adjoints_agree_with_differences_of_whole_runs(species):
    low, _, high = observe(scene_of(species, array_along("step", [0.299, 0.3, 0.301], "g m-3")))
    scene = scene_of(species, "0.3 g/m^3")
    tb = scene.jacobian(RADIOMETER, wrt="species").species.sum("layer")
    z = scene.jacobian(RADAR, wrt="species", gates="layers").species.sum("layer")
    z = z.squeeze()[1 if isinstance(species, rs.Rain) else 7]
    assert_allclose([*tb.values, z], ((high - low) / 0.002)[[0, 1, 4]], rtol=1e-3)


def test_a_sweep_over_particles_gives_each_its_own_result():
    particles = {name: SPECIES[name].particle for name in ("SSRGA", "rimed", "table")}
    scene = scene_of(SPECIES["SSRGA"], "1 g/m^3")
    swept = scene.sweep(particle=particles).brightness_temperature(RADIOMETER)
    for name in particles:
        alone = scene_of(SPECIES[name], "1 g/m^3").brightness_temperature(RADIOMETER)
        assert_allclose(swept.sel(particle=name), alone)
    assert np.ptp(swept.values[:, 0]) > 0.1


def test_a_particles_parameter_may_vary_by_layer():
    ratios = np.where(np.arange(12) < 8, 0.4, 0.9)
    ze = [
        scene_of(SPECIES["SSRGA"].replace(particle=rs.SSRGA(aspect_ratio=ratio)), "1 g/m^3")
        .reflectivity(RADAR, gates="layers")
        .ze.values
        for ratio in (array_along("layer", ratios), 0.4, 0.9)
    ]
    assert_allclose(ze[0], np.where(ratios == 0.4, ze[1], ze[2]))
    assert ze[1][7] - ze[2][7] > 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rs.Rain("1 g/m^3", particle=rs.SSRGA()), "liquid"),
        (lambda: rs.Snow("1 g/m^3", particle="aggregate"), "SSRGA.named"),
        (lambda: rs.Snow("1 g/m^3", particle=rs.SSRGA), "particle"),
        (lambda: SPECIES["aligned ice"].replace(polarization_ratio=1.4), "one of the two"),
        (lambda: rs.Sphere(mass=(0.015, 2.08)), "MassSize"),
    ],
)
def test_a_particle_that_cannot_be_meant_is_refused(make, message):
    with pytest.raises(rs.InputError, match=message):
        make()


def test_a_density_that_the_particle_does_not_use_is_not_dropped_in_silence():
    with pytest.warns(rs.InputWarning, match="density is not used"):
        snow = rs.Snow("1 g/m^3", density="300 kg/m^3", particle=rs.SSRGA())
    assert "density" not in repr(snow)


def test_impossible_cross_sections_of_a_users_particle_are_refused():
    class Negative(Flake):
        def cross_sections(self, sample):
            return super().cross_sections(sample)._replace(absorption=-sample.mass)

    with pytest.raises(rs.InputError, match="cross_sections gives absorption=-"):
        rs.Snow("1 g/m^3", particle=Negative()).optics(FREQUENCY, "260 K")


def test_a_value_between_nodes_gives_the_same_alone_as_in_a_sweep():
    alone, swept = (
        observe(scene_of(SPECIES["rimed"].replace(particle=rs.SSRGA.rimed(mass)), "1 g/m^3"))
        for mass in (0.1, [0.1, 0.11])
    )
    assert_allclose(swept[0], alone, rtol=1e-12)
    assert abs(swept[1] - alone).min() > 0.01
