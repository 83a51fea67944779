"""Oriented particles along the slant paths of a radiometer's swath."""

import pytest
from numpy.testing import assert_allclose

from instruments import TMI
from microphysics import Rain, Snow
from radtran import InputError, Multistream, Scene
from radtran.operators.swath import domain
from surfaces import Ocean, Specular
from tests.grids import clear_air, constant_field
from tests.oriented_particles import Flakes
from tests.radtran.solvers.test_oriented import OwnSolver
from tests.rayleigh_spheroid import RayleighSpheroid
from tests.scenes import array_along, tropical_atmosphere

RADIOMETER = TMI().select("37V", "37H")


@pytest.mark.parametrize("solver", ["eddington", Multistream(3), OwnSolver()], ids=repr)
@pytest.mark.parametrize("kept", [slice(1), slice(1, 3), slice(3)])
@pytest.mark.filterwarnings("ignore:OwnSolver is given")
def test_a_uniform_scene_gives_the_column_result(solver, kept):
    species = [
        Snow("2 g/m^3", bottom="5 km", top="8 km", polarization_ratio=1.4),
        Rain("0.2 g/m^3", top="2 km", particle=RayleighSpheroid()),
        Flakes("0.1/km", 0.9, sharpness=4.0),
    ]
    air = tropical_atmosphere([0, 2000, 5000, 8000])
    scene = Scene(air, Ocean(constant_field(4, 6.0, 300, "K")), species[kept])
    column = scene.isel(y=0, x=0).brightness_temperature(RADIOMETER, solver=solver)
    assert abs(scene.observe(RADIOMETER, solver=solver).tb - column.variable).max() < 1e-6


def test_the_solvers_agree_on_a_patch_of_dichroic_absorbers(monkeypatch):
    """Each is exact without scattering. Some of the tiles hold no particles."""
    monkeypatch.setattr(domain, "_TILE_SIDE_RANGE", (4, 4))
    grid = constant_field(10, 6.0)
    extinction = 0.3 * grid * (grid.x > 12) * (grid.y > 0) * array_along("layer", [0, 1])
    flakes = Flakes(extinction.assign_attrs(units="km-1"))
    scene = Scene(clear_air([0, 3000, 6000]), Specular(0.5, "300 K"), [flakes])
    eddington, *others = (
        scene.observe(RADIOMETER, solver=solver).tb
        for solver in ("eddington", Multistream(2), OwnSolver())
    )
    difference = eddington.sel(channel="37H") - eddington.sel(channel="37V")
    assert difference.min() < 0.01 < 5 < difference.max()
    for tb in others:
        assert_allclose(tb, eddington, atol=1e-4)


def test_oriented_particles_that_a_species_does_not_declare_are_refused():
    class Undeclared(Flakes):
        is_oriented = False

    scene = Scene(clear_air(), Specular(1, constant_field(4, 6.0, 300, "K")), [Undeclared("1/km")])
    with pytest.raises(InputError, match="oriented particles"):
        scene.observe(RADIOMETER)
