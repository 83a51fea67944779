"""The choice of a WRF run's scheme, from its attributes, its version and its namelist."""

import pickle

import pytest

from radtran import InputError, InputWarning
from radtran.core import AssumptionWarning, UnknownFormatError
from rainscene import open_scene
from rainscene.io.wrf_namelist import parse_namelist_options
from tests.wrf_files import open_quietly, wrf_dataset

NAMELIST = """&time_control
 history_outname = "out/wrfout_d<domain>_<date>",
 hail_opt = 0
/
 &physics
 physics_suite = 'CONUS/x'   ! not / the end
 mp_physics    = 2*6, 10,
 ! morr_rimed_ice = 0
 HAIL_OPT = 1, radt = 30, 30,
 /
"""


def rimed_ice(scene):
    (species,) = (each for each in scene.hydrometeors if each.name in ("graupel", "hail"))
    return species.name, float(species.density)


@pytest.mark.parametrize(
    ("scheme", "version", "switch", "expected"),
    [
        (10, "4.0", "morr_rimed_ice", ("hail", 900)),
        (40, "4.7.1", "morr_rimed_ice", ("hail", 900)),
        (10, None, "morr_rimed_ice", ("hail", 900)),
        (10, "3.9.1.1", "hail_opt", ("graupel", 400)),
        (6, "4.7.1", "hail_opt", ("graupel", 500)),
        (16, "4.7.1", "hail_opt", ("graupel", 500)),
        (97, "4.7.1", "gsfcgce_hail", ("graupel", 400)),
    ],
)
def test_unrecorded_switch_is_the_versions_default_and_can_be_stated(
    scheme, version, switch, expected
):
    dataset = wrf_dataset(scheme, version, rimed_ice=1e-3)
    with pytest.warns(AssumptionWarning, match=f"does not record {switch}.*--namelist {switch}="):
        scene = open_scene(dataset)
    assert rimed_ice(scene) == expected
    assert f"does not record {switch}" in " ".join(scene.atmosphere.notes)
    for value, name in enumerate(["graupel", "hail"]):
        assert rimed_ice(open_scene(dataset, namelist={switch: value}))[0] == name


@pytest.mark.parametrize(
    ("scheme", "attrs", "name"),
    [
        (10, {"MORR_RIMED_ICE": 0}, "graupel"),
        (10, {"HAIL_OPT": 1}, "hail"),
        (6, {"HAIL_OPT": 1}, "hail"),
    ],
)
def test_attribute_that_a_user_added_counts_as_stated(scheme, attrs, name):
    assert rimed_ice(open_scene(wrf_dataset(scheme, rimed_ice=1e-3, **attrs)))[0] == name


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(("domain", "expected"), [(2, ("hail", 700)), (3, ("hail", 900))])
def test_namelist_file_gives_each_domain_its_scheme(tmp_path, encoding, domain, expected):
    (path := tmp_path / "namelist.input").write_text(NAMELIST, encoding, newline="\r\n")
    dataset = wrf_dataset(10, rimed_ice=1e-3).drop_attrs().assign_attrs(GRID_ID=domain)
    assert rimed_ice(open_scene(dataset, namelist=path)) == expected
    with pytest.raises(InputError, match="no attribute MP_PHYSICS"):
        open_scene(dataset.drop_attrs(), namelist=path)


def test_physics_suite_leaves_the_scheme_to_the_file(tmp_path):
    (path := tmp_path / "namelist.input").write_text("&physics mp_physics = -1, 6 /")
    dataset = wrf_dataset(10, rimed_ice=1e-3, GRID_ID=1)
    assert rimed_ice(open_scene(dataset, namelist=str(path))) == ("hail", 900)


def test_options_override_the_namelist_file(tmp_path):
    (path := tmp_path / "run=1.input").write_text(NAMELIST)
    stated = pickle.loads(pickle.dumps(parse_namelist_options(["hail_opt=0", str(path)])))
    scene = open_scene(wrf_dataset(6, rimed_ice=1e-3, GRID_ID=1), namelist=stated)
    assert rimed_ice(scene) == ("graupel", 500)


def test_command_takes_the_namelist(run):
    wrf_dataset(10, rimed_ice=1e-3).isel(Time=0).to_netcdf("wrfout")
    result = run("simulate wrfout --namelist morr_rimed_ice=0 -o out.nc")
    assert "with QGRAUP as graupel" in result.stderr
    assert "does not record" not in result.stderr


@pytest.mark.parametrize(
    ("namelist", "message"),
    [
        ({"mor_rimed_ice": 0}, "'mor_rimed_ice'.*morr_rimed_ice"),
        ({"hail_opt": 2}, "must be 0 or 1"),
        ({"mp_physics": [8, 8]}, "one whole number"),
        ({"wrf_version": "new"}, "like '4.5'"),
        ("hail_opt=1", "cannot be read"),
        (1, "must be a mapping"),
    ],
)
def test_bad_namelist_is_refused(namelist, message):
    with pytest.raises(InputError, match=message):
        open_scene(wrf_dataset(), namelist=namelist)


def test_namelist_of_wps_is_refused(tmp_path):
    (path := tmp_path / "namelist.wps").write_text("&share\n wrf_core = 'ARW',\n/\n")
    with pytest.raises(UnknownFormatError, match="no group &physics"):
        open_scene(wrf_dataset(), namelist=path)


@pytest.mark.parametrize(
    ("namelist", "message"),
    [({"morr_rimed_ice": 1}, "does not use the stated morr"), ({"mp_physics": 2}, "file's own 6")],
)
def test_setting_that_does_not_fit_the_file_is_named(namelist, message):
    with pytest.warns(InputWarning, match=message):
        open_scene(wrf_dataset(6), namelist=namelist)


def test_stripped_scheme_is_refused_with_the_remedy():
    with pytest.raises(InputError, match=r"no attribute MP_PHYSICS.*--namelist mp_physics="):
        open_scene(wrf_dataset().drop_attrs())


def test_missing_version_is_assumed_aloud_and_can_be_stated():
    dataset = wrf_dataset(8, version=None, rimed_ice=1e-3)
    with pytest.warns(InputWarning) as caught:
        assert rimed_ice(open_scene(dataset)) == ("graupel", 400)
    assert "wrf_version" in str(caught.pop(AssumptionWarning).message)
    assert rimed_ice(open_quietly(dataset, namelist={"wrf_version": 4.3})) == ("graupel", 500)


def test_goddard_without_a_version_is_told_by_its_hail():
    dataset = wrf_dataset(7, version=None)
    assert "4-ICE" in open_quietly(dataset).atmosphere.notes[0]
    assert "3-ICE" in open_quietly(dataset.drop_vars("QHAIL")).atmosphere.notes[0]


def test_species_that_the_scheme_lacks_is_named():
    dataset = wrf_dataset(24, rimed_ice=1e-3).assign_attrs(MP_PHYSICS=4)
    with pytest.warns(InputWarning, match="QGRAUP, QHAIL is left out"):
        scene = open_scene(dataset)
    assert "QGRAUP, QHAIL" in " ".join(scene.atmosphere.notes)
