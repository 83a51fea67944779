"""Riming as a continuous parameter: its laws, its interpolation and its Jacobian."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from instruments import Channel, Radiometer
from microphysics import SSRGA, RimedAggregate, Snow
from radtran import InputError, Scene
from surfaces import Specular
from tests.scenes import array_along, tropical_atmosphere

RADIOMETER = Radiometer("one", [Channel("89V", "89 GHz", "V")], incidence="53 deg")


class ExactRimedAggregate(RimedAggregate):
    """The same particle, with a table at each rime mass."""

    interpolation_nodes = {}  # noqa: RUF012


def optics(particle):
    return Snow("0.1 g/m^3", max_diameter="10 mm", particle=particle).optics("89 GHz", "260 K")


def snowy_scene(rime_mass):
    particle = RimedAggregate(rime_mass)
    snow = Snow("0.1 g/m^3", bottom="6 km", top="9 km", max_diameter="10 mm", particle=particle)
    return Scene(tropical_atmosphere(), Specular(0.9, "300 K"), [snow])


@pytest.mark.parametrize(
    ("rime_mass", "name"), [(0, "mixed_aggregate"), (0.129, "rimed_aggregate")]
)
def test_the_published_habits_lie_on_the_continuum(rime_mass, name):
    rimed, habit = SSRGA.rimed(rime_mass), SSRGA.named(name)
    xr.testing.assert_allclose(optics(rimed), optics(habit), rtol=0.01)
    area = rimed.area_of(np.array(0.003), rimed.scalar_values)
    assert area == pytest.approx(float(habit.area("3 mm")))


@given(st.floats(0.0129, 0.8155))
def test_the_aspect_ratio_follows_the_published_fit(rime_mass):
    expected = 0.16 * rime_mass**1.028 + 0.187 * rime_mass**0.514 + 0.575
    assert RimedAggregate(rime_mass).coefficients()[1] == pytest.approx(expected)


def test_the_coefficients_are_smooth_where_they_leave_the_published_fit():
    below, at, above = (RimedAggregate(0.0129 + d).coefficients()[1] for d in (-1e-5, 0, 1e-5))
    assert at - below == pytest.approx(above - at, rel=0.01)


def test_mass_grows_by_about_the_rime_that_defines_the_parameter():
    rime_mass, diameter = np.linspace(0, 0.8155, 2000), np.array(0.003)
    mass = RimedAggregate(0).mass_of(diameter, {"rime_mass": rime_mass})
    assert (np.diff(mass) > 0).all()
    np.testing.assert_allclose(mass, mass[0] + rime_mass * 700 * np.pi / 6 * diameter**3, rtol=0.15)


def test_interpolation_between_tables_is_close_to_a_table_of_its_own():
    rime_mass = [0.001, 0.017, 0.115, 0.76]
    exact, interpolated = (optics(cls(rime_mass)) for cls in (ExactRimedAggregate, RimedAggregate))
    xr.testing.assert_allclose(interpolated, exact, rtol=0.004)


def test_each_layer_may_have_its_own_rime():
    profile = array_along("layer", np.where(np.arange(12) < 7, 0.129, 0))
    scene = snowy_scene(profile)
    snow = scene.hydrometeors[0]
    lower = snow.replace(top="7 km", particle=RimedAggregate(0.129))
    upper = snow.replace(bottom="7 km", particle=RimedAggregate(0), name="aloft")
    expected = scene.replace(hydrometeors=[lower, upper]).brightness_temperature(RADIOMETER)
    np.testing.assert_allclose(scene.brightness_temperature(RADIOMETER), expected, atol=1e-6)


@pytest.mark.parametrize("rime_mass", [0, 0.11])
def test_the_jacobian_is_the_slope_of_tb(rime_mass):
    name = "snow.particle.rime_mass"
    jacobian = snowy_scene(rime_mass).jacobian(RADIOMETER, [name])[name]
    tb = snowy_scene([rime_mass, rime_mass + 1e-4]).brightness_temperature(RADIOMETER)
    assert jacobian.item() < -1
    assert jacobian.item() == pytest.approx(tb.diff("rime_mass").item() / 1e-4, rel=0.02)


def test_a_rime_fraction_is_not_taken_for_the_rime_mass():
    with pytest.raises(InputError, match="not a rime fraction"):
        SSRGA.rimed(0.9)
