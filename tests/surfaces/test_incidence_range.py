"""A line of sight beyond a model's range of incidence warns, and a solver's streams do not."""

import warnings

import pytest

from instruments import TMI
from radtran import ModelRangeWarning, Scene
from surfaces import Land, LandAndSea, MeissnerWentz12, Ocean
from tests.scenes import tropical_atmosphere

SEA = Ocean("300 K", roughness=MeissnerWentz12())


def simulate(surface, degrees, **options):
    radiometer = TMI(incidence=f"{degrees} deg").select("19V", "37H")
    return Scene(tropical_atmosphere(), surface).brightness_temperature(radiometer, **options)


@pytest.mark.parametrize(
    "call",
    [
        lambda degrees: SEA.emissivity_at("19 GHz", f"{degrees} deg"),
        lambda degrees: simulate(SEA, degrees),
        lambda degrees: simulate(SEA, degrees, solver="multistream"),
        lambda degrees: simulate(LandAndSea(Land("300 K"), SEA, False), degrees),
    ],
)
def test_meissner_and_wentz_warns_once_beyond_65_degrees(call):
    with warnings.catch_warnings(action="error", category=ModelRangeWarning):
        call(65)
    with pytest.warns(ModelRangeWarning, match="exceeds 65°") as caught:
        call(65.1)
    assert len(caught) == 1


def test_land_beside_that_sea_does_not_warn():
    with warnings.catch_warnings(action="error", category=ModelRangeWarning):
        simulate(LandAndSea(Land("300 K"), SEA, True), 70)
