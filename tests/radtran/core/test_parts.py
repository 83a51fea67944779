"""A replaced part keeps nothing that was derived from its old fields."""

import functools

from numpy.testing import assert_array_equal

from instruments import TMI
from microphysics import Snow
from radtran import Measure, Parameter, Part, Scene
from surfaces import Ocean
from tests.scenes import tropical_atmosphere


class RimedSnow(Snow):
    host: str = "air"

    @functools.cached_property
    def material(self):
        return Snow("0 g/m^3", mixing=self.mixing.replace(host=self.host)).particle_material()

    def particle_material(self):
        return self.material


def test_equal_species_give_equal_tb_whether_made_or_replaced():
    def tb(snow):
        return Scene(tropical_atmosphere(), Ocean("300 K"), [snow]).brightness_temperature(TMI())

    original = RimedSnow("1 g/m^3", bottom="5 km", top="9 km")
    original_tb = tb(original)
    replaced, new = (
        original.replace(host="ice"),
        RimedSnow("1 g/m^3", bottom="5 km", top="9 km", host="ice"),
    )
    assert replaced == new
    assert_array_equal(tb(replaced), tb(new))
    assert abs(tb(new) - original_tb).max() > 1


def test_a_value_that_a_part_stored_by_itself_is_not_copied():
    class Fog(Part):
        top: Parameter = Parameter(Measure("m", 0, 2000))

        def doubled(self):
            return self.__dict__.setdefault("_doubled", 2 * float(self.top))

    fog = Fog("100 m")
    assert (fog.doubled(), fog.replace(top="300 m").doubled()) == (200, 600)


def test_a_part_with_its_own_init_keeps_the_attributes_that_only_that_can_set():
    class Fog(Part):
        top: Parameter = Parameter(Measure("m", 0, 2000))

        def __init__(self, top, site):
            self.set_field("top", top)
            self.set_field("site", site)

        @functools.cached_property
        def doubled(self):
            return 2 * float(self.top)

    fog = Fog("100 m", "harbour")
    assert fog.doubled == 200
    thicker = fog.replace(top="300 m")
    assert (thicker.doubled, thicker.site) == (600, "harbour")
