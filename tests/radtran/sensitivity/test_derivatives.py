"""The adjoint among oriented particles, against finite differences of whole columns."""

import pytest
from numpy.testing import assert_allclose

from microphysics import SSRGA, Rain, Snow
from radtran import Eddington, Scene
from surfaces import Ocean
from tests.oriented_particles import Flakes
from tests.rayleigh_spheroid import RayleighSpheroid
from tests.scenes import array_along, dual_polarized_radiometer, tropical_atmosphere


class WithoutAdjoint(Eddington):
    """A subclass is differentiated by finite differences."""


class LocalFlakes(Flakes):
    def content_where_present(self, air, values):
        raise NotImplementedError


def oriented_scene(*kinds, aspect_ratio=0.6, polarization_ratio=1.4):
    species = {
        "rain": Rain(array_along("layer", [0.1, 0.05, 0, 0], "g m-3"), particle=RayleighSpheroid()),
        "snow": Snow(
            array_along("layer", [0, 0, 0.5, 0.3], "g m-3"),
            particle=SSRGA(aspect_ratio=aspect_ratio),
            polarization_ratio=polarization_ratio,
        ),
        "grey": LocalFlakes(array_along("layer", [0.01, 0.1, 0.5, 2], "km-1"), 0.9, sharpness=4.0),
    }
    air = tropical_atmosphere([0, 2000, 5000, 7000, 9000])
    return Scene(air, Ocean("300 K", "8 m/s", reflection="facets"), [species[k] for k in kinds])


def assert_adjoint_is_right(scene, names, looking="down"):
    radiometer = dual_polarized_radiometer(looking=looking)
    adjoint = scene.jacobian(radiometer, names)
    differences = scene.jacobian(radiometer, names, solver=WithoutAdjoint())
    assert_allclose(adjoint.tb, differences.tb, rtol=1e-12)
    for name in names:
        assert (adjoint[name].method, differences[name].method) == ("adjoint", "differences")
        scale = float(abs(differences[name]).max())
        assert scale > 0
        assert_allclose(adjoint[name], differences[name], atol=1e-3 * scale, err_msg=name)


@pytest.mark.parametrize("looking", ["down", "up"])
@pytest.mark.parametrize(
    ("kinds", "names"),
    [
        (["snow"], ["snow", "snow.polarization_ratio", "snow.particle.kappa"]),
        (["rain", "grey"], ["rain", "rain.psd.n0", "grey.extinction", "grey.albedo"]),
        (["rain", "snow", "grey"], ["rain", "snow", "snow.particle.mass.coefficient"]),
    ],
)
def test_the_adjoint_matches_finite_differences(kinds, names, looking):
    common = ["temperature", "vapor_density", "sst", "wind_speed", "sky_temperature"]
    assert_adjoint_is_right(oriented_scene(*kinds), names + common, looking)


def test_a_parameter_at_the_top_of_its_range_steps_backward():
    scene = oriented_scene("snow", aspect_ratio=1, polarization_ratio=5)
    assert_adjoint_is_right(scene, ["snow.particle.aspect_ratio", "snow.polarization_ratio"])


def test_the_weighting_functions_of_each_polarization_add_up_to_one():
    scene = oriented_scene("rain", "snow", "grey")
    weights = scene.weighting_functions(dual_polarized_radiometer())
    air = (weights.air * array_along("layer", [2, 3, 2, 2])).sum("layer")
    assert_allclose(air + weights.surface + weights.sky, 1, rtol=1e-9)
    assert weights.sky.sel(channel="H") > 1.05 * weights.sky.sel(channel="V")
