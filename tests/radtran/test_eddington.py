"""The Eddington solver beside solutions of its own equations found another way."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad, solve_bvp

from radtran import Atmosphere, Eddington, Scene
from surfaces import Specular
from tests.scenes import Grey, along, both_polarizations, inverse_planck, planck, profiles


def by_collocation(depth, albedo, g, emissivity, mu):
    """The moment equations as a boundary value problem, with t measured down from the top."""
    top, bottom, ground, sky = planck(37, np.array([276, 300, 305, 2.73]))

    def source(t):
        return top + (bottom - top) * t / depth

    def slopes(t, i):
        return np.array([(1 - albedo * g) * i[1], 3 * (1 - albedo) * (i[0] - source(t))])

    def boundaries(high, low):
        rising = emissivity * ground + (1 - emissivity) * (low[0] - 2 / 3 * low[1])
        return np.array([high[0] - 2 / 3 * high[1] - sky, low[0] + 2 / 3 * low[1] - rising])

    mesh = np.linspace(0, depth, 50)
    field = solve_bvp(slopes, boundaries, mesh, np.zeros((2, 50)), tol=1e-8, max_nodes=10**5).sol

    def along_ray(sign, distance):
        def integrand(t):
            scattered = field(t)[0] + sign * g * mu * field(t)[1]
            return ((1 - albedo) * source(t) + albedo * scattered) * np.exp(-distance(t) / mu) / mu

        return quad(integrand, 0, depth)[0]

    down = along_ray(-1, lambda t: depth - t) + sky * np.exp(-depth / mu)
    leaving = emissivity * ground + (1 - emissivity) * down
    return inverse_planck(37, along_ray(1, lambda t: t) + leaving * np.exp(-depth / mu))


def solved(depth, albedo, g, emissivity, mu, delta=False):
    air = Atmosphere(**profiles([0, 4000]), gas=None)
    scene = Scene(air, Specular(emissivity, "305 K"), [Grey(f"{depth / 4} km^-1", albedo, g)])
    radiometer = both_polarizations(incidence=along("angle", [np.arccos(mu)], "radian"))
    return scene.brightness_temperature(radiometer, solver=Eddington(delta)).values[0, 0]


@pytest.mark.parametrize(
    "case",
    [
        (0.3, 0.2, 0.0, 0.5, 0.6),
        (2.0, 0.6, 0.4, 0.3, 1.0),
        (6.0, 0.98, 0.7, 0.9, 0.3),
        (1.0, 0.5, -0.2, 1.0, 0.8),
        (1.5, 0.25, 0.0, 0.5, 2 / 3),  # the mode fades exactly as the ray does
    ],
)
def test_it_solves_the_moment_equations(case):
    assert_allclose(solved(*case), by_collocation(*case), atol=1e-4)


def test_delta_scaling_is_the_plain_solver_on_the_scaled_layer():
    depth, albedo, g = 3.0, 0.9, 0.6
    kept = 1 - albedo * g**2
    expected = by_collocation(depth * kept, albedo * (1 - g**2) / kept, g / (1 + g), 0.5, 0.6)
    assert_allclose(solved(depth, albedo, g, 0.5, 0.6, delta=True), expected, atol=1e-4)
