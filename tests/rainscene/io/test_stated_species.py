"""The particles, size distributions and models that a user states for any source."""

import pytest
from numpy.testing import assert_allclose

from microphysics import SSRGA, Field07, Liebe91, Rain, Snow, Turner16
from radtran import InputError, InputWarning
from rainscene import open_scene
from rainscene.io.wrf import read_wrf_profiles
from retrievals import SceneAssumptions, scene_from_profiles
from tests.scenes import storm_scene
from tests.wrf_files import open_quietly, sea_column, wrf_dataset

pytestmark = pytest.mark.filterwarnings("error::radtran.InputWarning")

FLAKES = {"snow": SSRGA.named("aggregate")}
MORRISON = {"namelist": {"morr_rimed_ice": 0}}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "scene.nc"
    scene = storm_scene().add(Snow("0.1 g/m^3", name="wet"), Rain("0.1 g/m^3", top="1 km"))
    scene.save(path)
    return path


def test_two_moment_snow_keeps_its_predicted_number_from_a_model_or_its_saved_scene(tmp_path):
    default = open_scene(wrf_dataset(10), **MORRISON)
    default.save(tmp_path / "scene.nc")
    scene = open_scene(wrf_dataset(10), particles=FLAKES, **MORRISON)
    numbers = (sea_column(each)["snow"].moment(0)[2:8] for each in (scene, default))
    assert_allclose(*numbers, rtol=0.01)
    assert "their mean mass" in scene.atmosphere.notes[-1]
    reopened = open_scene(tmp_path / "scene.nc", particles=FLAKES)
    assert repr(reopened) == repr(scene)
    for name, array in scene.parameters().items():
        assert_allclose(reopened.parameters()[name], array, rtol=1e-13, err_msg=name)


def test_the_notes_name_each_choice_and_the_raised_limit_of_size(saved):
    choices = {"psd": {"wet": Field07()}, "water_permittivity": Turner16()}
    scene = open_scene(saved, particles={"wet": SSRGA()}, polarization_ratio=1.25, **choices)
    particles, sizes, ratio, water = scene.atmosphere.notes[-4:]
    assert "wet are set to SSRGA(" in particles
    assert "raised to 60 mm" in particles
    assert "wet is set to Field07(" in sizes
    assert ratio.endswith("is set to 1.25.")
    assert "is set to Turner16(" in water


def test_sizes_without_a_density_are_those_of_the_stated_particles():
    profiles = read_wrf_profiles(wrf_dataset(10), None, SceneAssumptions()).profiles
    for assumptions in ({"particles": FLAKES}, {"species": {"snow": {"particle": SSRGA()}}}):
        assumptions = SceneAssumptions(**assumptions)
        as_given = scene_from_profiles(profiles.drop_vars("snow_density"), assumptions)["snow"]
        assert (as_given.psd.d0 == profiles["snow_d0"]).all()
        converted = scene_from_profiles(profiles, assumptions)["snow"]
        assert (converted.psd.d0 > profiles["snow_d0"]).isel(layer=3).all()


def test_stated_choices_precede_the_schemes_own():
    scene = open_quietly(
        wrf_dataset(24, rimed_ice=1e-4),
        scheme_particles=True,
        particles=FLAKES,
        psd={"snow": Field07()},
        polarization_ratio=1.4,
        water_permittivity=Turner16(),
    )
    assert (scene["snow"].particle, scene["snow"].psd) == (FLAKES["snow"], Field07())
    assert [name for name in scene.parameters() if name.endswith("polarization_ratio")] == [
        f"{name}.polarization_ratio" for name in ("cloud_ice", "snow", "graupel")
    ]
    assert scene["rain"].permittivity == scene["cloud_water"].permittivity == Turner16()


def test_a_saved_scenes_species_are_matched_by_name_and_else_by_class(saved):
    scene = open_scene(
        saved, particles=FLAKES, polarization_ratio={"wet": 1.2}, water_permittivity=Liebe91("B")
    )
    assert scene["wet"].particle == scene["snow"].particle == FLAKES["snow"]
    assert (scene["wet"].polarization_ratio, scene["snow"].polarization_ratio) == (1.2, None)
    assert scene["rain_2"].permittivity == Liebe91("B")


def test_a_choice_for_an_absent_species_warns(saved):
    for source in (saved, wrf_dataset(4)):
        with pytest.warns(InputWarning, match="There is no hail"):
            open_scene(source, particles={"hail": SSRGA()})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"particles": SSRGA()}, r'give one like \{"snow": SSRGA'),
        ({"particles": {"snow": "aggregate"}}, r"particles\['snow'\]='aggregate' does not fit"),
        ({"particles": {"sleet": SSRGA()}}, "'sleet' is not known; choose from .*'wet'"),
        ({"particles": {"rain": SSRGA()}}, "Rain is liquid"),
        ({"psd": {"snow": Field07}}, r"give one like Field07\(\)"),
        ({"polarization_ratio": {"rain": 1.4}}, "for frozen species"),
        ({"polarization_ratio": 14}, "outside 0.2 to 5"),
        ({"water_permittivity": "turner16"}, r"give one like Turner16\(\)"),
        ({"scheme_particles": True}, "applies to models and Profiles only"),
    ],
)
def test_bad_choices_are_refused(saved, options, message):
    with pytest.raises(InputError, match=message):
        open_scene(saved, **options)
