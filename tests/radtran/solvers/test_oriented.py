"""Oriented particles and Barlakas's scaling, against closed forms, laws and a plain solver."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from microphysics import Rain, Snow
from radtran import Atmosphere, Eddington, ModelRangeWarning, Multistream, Scene, Solver
from surfaces import Ocean, Specular
from tests.oriented_particles import Flakes, flake_absorption, flake_phase_matrix
from tests.radtran.test_laws import transparent_slab
from tests.rayleigh_spheroid import RayleighSpheroid
from tests.scenes import (
    GraySpecies,
    array_along,
    atmosphere_arguments,
    dual_polarized_radiometer,
    inverse_planck,
    planck,
    tropical_atmosphere,
)


class OwnSolver(Solver):
    """A user's solver, which knows only of `Medium`."""

    def radiances(self, medium, cosine, looking):
        return Eddington().radiances(medium, cosine, looking)


every_solver = pytest.mark.parametrize(
    "solver", [Eddington(), Multistream(), OwnSolver()], ids=repr
)
looking_down_and_up = pytest.mark.parametrize("looking", ["down", "up"])


def tb_at(scene, cosine, looking="down", solver="multistream"):
    """Return Tb (V or H, ..., cosine) at 37 GHz."""
    incidence = array_along("mu", np.arccos(cosine), "rad")
    radiometer = dual_polarized_radiometer(incidence=incidence, looking=looking)
    tb = scene.brightness_temperature(radiometer, solver=solver)
    return tb.transpose("channel", ..., "mu").values


def plain_discrete_ordinates(depth, albedo, flatness, sharpness, emissivity, temperatures):
    """Solve one layer of flakes by eigenvectors, on 48 streams and with no series or truncation.

    The temperatures are those of the top, the bottom and the surface. The result is the cosines,
    and Tb (V or H, cosine) by the way of looking.
    """
    nodes, weights = np.polynomial.legendre.leggauss(24)
    cosine, weight = np.r_[nodes + 1, -nodes - 1] / 2, np.tile(weights, 4) / 2
    z = flake_phase_matrix(cosine, flatness, sharpness).reshape(96, 96) * weight
    z *= albedo * depth * 4 / (weight @ z.sum(axis=1))
    absorption = (1 - albedo) * depth * flake_absorption(cosine, flatness).ravel()
    mu = np.tile(cosine, 2)
    # dI/dx = A (I − B), where x runs from 0 at the top to 1 at the bottom.
    a = (np.diag(absorption + z.sum(axis=1)) - z) / mu[:, None]
    top, bottom, surface = planck(37, np.array(temperatures))
    offset = np.linalg.solve(a, np.full(96, bottom - top))
    rate, modes = np.linalg.eig(a)
    at_top, at_bottom = (modes * np.exp(rate * (x - (rate.real > 0))) for x in (0, 1))
    up, down, r = mu > 0, mu < 0, 1 - emissivity
    amplitudes = np.linalg.solve(
        np.vstack([at_top[down], at_bottom[up] - r * at_bottom[down]]),
        np.r_[
            planck(37, 2.73) - top - offset[down],
            emissivity * (surface - bottom) - offset[up] + r * offset[down],
        ],
    )
    radiances = {
        "down": (at_top @ amplitudes + top + offset)[up],
        "up": (at_bottom @ amplitudes + bottom + offset)[down],
    }
    return cosine[:24], {k: inverse_planck(37, v.real).reshape(2, 24) for k, v in radiances.items()}


def flake_layer(depth, albedo, flatness, sharpness):
    """Return the scene of `plain_discrete_ordinates`, from 270 K to 250 K over a surface at 290."""
    air = Atmosphere(**atmosphere_arguments([0, 1000], 270, 20), gas=None)
    flakes = Flakes(f"{depth}/km", albedo, flatness=flatness, sharpness=sharpness)
    return Scene(air, Specular(0.7, "290 K"), [flakes])


@looking_down_and_up
@pytest.mark.parametrize(
    ("layer", "streams", "tolerance"),
    [
        ((1.0, 0.7, 0.5, 0.0), 12, 0.002),
        ((3.0, 0.95, 0.5, 4.0), 12, 0.01),
        ((3.0, 0.95, 0.5, 4.0), 6, 0.05),
        ((10.0, 0.98, 0.3, 40.0), 6, 0.3),  # a sixth of the scattering is in the truncated peak
    ],
)
def test_multistream_matches_plain_discrete_ordinates(layer, streams, tolerance, looking):
    cosine, expected = plain_discrete_ordinates(*layer, 0.7, (250, 270, 290))
    cosine, expected = cosine[10:], expected[looking][:, 10:]
    assert abs(expected[0] - expected[1]).max() > 5
    tb = tb_at(flake_layer(*layer), cosine, looking, Multistream(streams))
    assert_allclose(tb, expected, rtol=0, atol=tolerance)


@pytest.mark.parametrize(("streams", "tolerance"), [(2, 20), (3, 5), (4, 1), (8, 0.1), (32, 0.02)])
def test_delta_m_is_stable_in_a_deep_layer_with_a_sharp_peak(streams, tolerance):
    """The asymmetry is 0.97, and V is scattered six times as strongly along the vertical."""
    layer = 1000.0, 0.99, 0.6, 40.0
    cosine, expected = plain_discrete_ordinates(*layer, 0.7, (250, 270, 290))
    tb = tb_at(flake_layer(*layer), cosine[10:], solver=Multistream(streams))
    assert_allclose(tb, expected["down"][:, 10:], rtol=0, atol=tolerance)


def test_too_few_streams_for_a_sharp_peak_give_nan_with_a_warning():
    scene = flake_layer(1.0, 0.999, 0.75, 40.0)
    with pytest.warns(ModelRangeWarning, match="2 streams cannot resolve"):
        tb = tb_at(scene, [1, 0.6, 0.2], "up", Multistream(2))
    assert np.isnan(tb).any()
    assert (tb[np.isfinite(tb)] > 0).all()


@pytest.mark.parametrize("depth", [0.5, 3.0, 30.0])
def test_eddington_keeps_most_of_the_polarization_difference_at_any_depth(depth):
    """Solving V and H apart, as a user's solver does, loses it in a deep layer."""
    cosine, expected = plain_discrete_ordinates(depth, 0.9, 0.25, 4.0, 0.7, (250, 270, 290))
    v, h = tb_at(flake_layer(depth, 0.9, 0.25, 4.0), cosine[13:14], solver="eddington")[:, 0]
    assert v - h == pytest.approx(-np.diff(expected["down"][:, 13])[0], rel=0.4)


def test_a_users_solver_gets_the_moments_of_the_phase_matrix_along_its_line_of_sight():
    class Moments(Solver):
        def radiances(self, medium, cosine, looking):
            media.append(np.array(medium[:3])[:, 0, 0])
            return np.ones((2, 1))

    media = []
    with pytest.warns(ModelRangeWarning, match="Moments is given .* V − H can be wrong") as caught:
        tb_at(flake_layer(2.0, 0.5, 0.5, 4.0), [0.6], solver=Moments())
    assert len(caught) == 1
    nodes, weights = np.polynomial.legendre.leggauss(32)
    z = flake_phase_matrix(np.r_[nodes, 0.6], 0.5, 4.0).sum(axis=2)[..., :-1] * weights
    z /= (z[:, :-1].sum(axis=(0, 2)) @ weights) / 4
    expected = flake_absorption(0.6, 0.5), z[:, -1].sum(axis=1), z[:, -1] @ nodes / 0.6
    assert_allclose(media, np.transpose(expected), rtol=1e-6)


@every_solver
@pytest.mark.filterwarnings("error")
def test_dichroic_absorption_has_its_closed_form(solver):
    cosine = np.array([1, 0.6, 0.2])
    scene = Scene(transparent_slab(250), Specular(0.6, "300 K"), [Flakes("0.4/km")])
    t = np.exp(-0.4 * flake_absorption(cosine, 0.5) / cosine)
    sky = planck(37, 250) * (1 - t) + planck(37, 2.73) * t
    upwelling = planck(37, 250) * (1 - t) + (0.6 * planck(37, 300) + 0.4 * sky) * t
    for looking, radiance in (("up", sky), ("down", upwelling)):
        assert_allclose(tb_at(scene, cosine, looking, solver), inverse_planck(37, radiance), 1e-7)


@given(
    st.floats(-8, 3),
    st.sampled_from([0, 0.5, 0.99, 1]),
    st.sampled_from([(0.9, 0.0), (0.5, 4.0), (-1.0, 4.0)]),
    st.sampled_from([Eddington(), *map(Multistream, (2, 3, 6, 32)), Multistream(4, "sphere")]),
    st.sampled_from(["down", "up"]),
)
def test_an_enclosure_is_exact_and_a_cold_sky_cools_it(log_depth, albedo, shape, solver, looking):
    flakes = Flakes(f"{10**log_depth}/km", albedo, flatness=shape[0], sharpness=shape[1])
    sky = array_along("sky", [250, 2.73], "K")
    scene = Scene(transparent_slab(250), Specular(0.5, "250 K"), [flakes], sky)
    enclosed, cooled = tb_at(scene, [1, 0.6, 0.2], looking, solver).swapaxes(0, 1)
    assert_allclose(enclosed, 250, rtol=0, atol=1e-5)
    assert (cooled > 2).all()
    assert (cooled < 250.1).all()
    assert_allclose(cooled[0, 0], cooled[1, 0], rtol=1e-9)


@pytest.mark.parametrize("streams", [2, 6])
def test_flakes_that_do_not_absorb_conserve_the_flux(streams):
    """What a black surface sends up through them is what it does not get back."""
    nodes, weights = np.polynomial.legendre.leggauss(streams)
    flakes = Flakes("5/km", 1, sharpness=40.0)
    scene = Scene(transparent_slab(), Specular(1, "300 K"), [flakes])
    escaping, returning = (
        planck(37, tb_at(scene, (nodes + 1) / 2, looking, Multistream(streams))).mean(axis=0)
        @ (weights * (nodes + 1) / 2)
        for looking in ("down", "up")
    )
    assert 20 < returning < 200
    assert escaping + returning == pytest.approx(planck(37, 300) + planck(37, 2.73), abs=1e-4)


def test_kirchhoffs_law_holds_for_each_direction_and_polarization():
    """The emissivity of a layer is what it absorbs of a beam, here from the plain solver."""
    cosine, lit = plain_discrete_ordinates(2.0, 0.8, 0.5, 4.0, 1, (2.73, 2.73, 250))
    passed = sum(planck(37, tb) - planck(37, 2.73) for tb in lit.values())
    scene = Scene(transparent_slab(250), Specular(1, "250 K"), [Flakes("2/km", 0.8, sharpness=4.0)])
    emitted = planck(37, tb_at(scene, cosine[10:])) - planck(37, lit["down"][:, 10:])
    assert_allclose(emitted, planck(37, 250) - planck(37, 2.73) - passed[:, 10:], atol=0.05)


@pytest.mark.parametrize("solver", ["eddington", "multistream"])
def test_round_oriented_particles_give_the_result_of_plain_ones(solver):
    class Plain(Flakes):
        def add_optics(self, optics, air, values):
            super().add_optics(optics, air, values)
            optics.directional = optics.coupling = None

    oriented, plain = (
        Scene(
            tropical_atmosphere([0, 1000, 2000]),
            Ocean("300 K"),
            [kind("2/km", 0.9, flatness=0.0, sharpness=40.0)],
        )
        for kind in (Flakes, Plain)
    )
    assert_allclose(*(tb_at(s, [1, 0.6], solver=solver) for s in (oriented, plain)), atol=1e-4)


class ScaledSnow(GraySpecies):
    """Snow whose optics are multiplied by `extinction`, per km."""

    def add_optics(self, optics, air, values):
        own, snow = optics.empty_like(), Snow("2 g/m^3")
        snow.add_optics(own, air, {k: v.values[None] for k, v in snow.parameters().items()})
        optics.sums += values["extinction"] * own.sums
        optics.phase += values["extinction"][..., None, None] * own.phase


@every_solver
@looking_down_and_up
@pytest.mark.filterwarnings("error")
def test_the_scaling_is_two_plain_solutions_with_less_and_more_snow(solver, looking):
    def tb(snow, cosine):
        air = Atmosphere(**atmosphere_arguments([0, 2000, 4000], 265))
        rain = GraySpecies("0.1/km", 0.3, name="rain")
        return tb_at(Scene(air, Ocean("275 K"), [rain, snow]), cosine, looking, solver)[:, 0]

    scaled = Snow("2 g/m^3", polarization_ratio=1.4)
    expected = [tb(ScaledSnow(f"{k}/km"), [0.6])[n] for n, k in enumerate([5 / 6, 7 / 6])]
    assert_allclose(tb(scaled, [0.6]), expected, rtol=1e-10)
    assert abs(tb(scaled, [0.6]) - tb(Snow("2 g/m^3"), [0.6])).min() > 0.1
    assert_allclose(tb(scaled, [1]), tb(Snow("2 g/m^3"), [1]), rtol=1e-12)


@pytest.mark.parametrize("solver", ["eddington", "multistream"])
def test_a_column_does_not_depend_on_the_others(solver):
    def scene(rain, **options):
        snow = Snow("0.5 g/m^3", bottom="5 km", top="8 km", polarization_ratio=1.3)
        species = [Rain(rain, top="4 km", **options), snow]
        return Scene(tropical_atmosphere(), Ocean("300 K"), species)

    several = scene(array_along("case", [0, 0.3, 1], "g m-3"), particle=RayleighSpheroid())
    together = tb_at(several, [0.6], solver=solver)
    for n in range(3):
        assert_array_equal(tb_at(several.isel(case=n), [0.6], solver=solver), together[:, n])
    assert_allclose(tb_at(scene("0 g/m^3"), [0.6], solver=solver), together[:, 0], rtol=1e-13)


def test_a_subclass_of_multistream_has_its_own_method_called():
    class Warmer(Multistream):
        def radiances(self, medium, cosine, looking):
            return super().radiances(medium, cosine, looking) + 1

    scene = Scene(transparent_slab(250), Specular(0.6, "300 K"), [Flakes("0.4/km")])
    assert_allclose(tb_at(scene, [0.6], solver=Warmer()) - tb_at(scene, [0.6]), 1, atol=1e-3)
