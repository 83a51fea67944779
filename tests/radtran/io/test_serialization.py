"""A saved scene is loaded unchanged, and a bad file is refused by name."""

import json
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from instruments import TMI
from microphysics import (
    SSRGA,
    AreaSize,
    Bruggeman,
    CloudIce,
    CloudWater,
    Field05,
    Field07,
    Graupel,
    Hail,
    HeymsfieldWestbrook10,
    Liebe91,
    MassSize,
    NormalizedGamma,
    Rain,
    RimedAggregate,
    Rosenkranz15,
    Snow,
    Sphere,
    Spheroid,
    TabulatedHabit,
    Turner16,
)
from radtran import Atmosphere, InputError, Liebe85, Scene, units
from radtran.io import serialization
from surfaces import Fresnel, Land, LandAndSea, Ocean, Wilheit79
from tests.scenes import GraySpecies, array_along, atmosphere_arguments, storm_scene

STORED = Path(__file__).parents[2] / "stored"


def coastal_scene():
    """Return the scene that `stored/scene_v1.nc` was saved from."""
    labels = {
        "site": ["=Darwin, N.T.", "Zürich"],
        "time": ("site", np.array(["2021-01-01T12", "2021-01-02"], "datetime64[s]")),
    }
    is_land = xr.DataArray([False, True], labels, "site")
    sea = Ocean("301 K", array_along("wind", [3, 12], "m s-1", True), roughness=Wilheit79("20 m"))
    dsd = NormalizedGamma(array_along("layer", np.geomspace(4e6, 2e7, 12), "m-4"), mu=2)
    return Scene(
        Atmosphere(**atmosphere_arguments(), gas=Liebe85(), notes=["Made up."]),
        LandAndSea(Land("295 K", 0.93), sea, is_land),
        [
            Rain(rate="8 mm/h", top="4 km", psd=dsd, permittivity=Liebe91("B")),
            Graupel(mixing_ratio="1 g/kg", bottom="5 km", mixing=Bruggeman(), name="rimed"),
        ],
    )


@pytest.mark.parametrize(
    "make_scene",
    [
        storm_scene,
        coastal_scene,
        lambda: coastal_scene().isel(site=0, wind=1),
        lambda: storm_scene(
            surface=Fresnel(3 + 0.1j, "280 K"), rain=array_along("x", [1, np.nan], "g m-3")
        ),
    ],
)
def test_a_scene_is_unchanged_by_saving_and_loading(tmp_path, make_scene):
    make_scene().save(tmp_path / "scene.nc")
    loaded = Scene.load(tmp_path / "scene.nc")
    assert loaded == make_scene()
    assert loaded.brightness_temperature(TMI()).identical(
        make_scene().brightness_temperature(TMI())
    )


def test_a_scene_of_format_1_opens():
    stored, expected = Scene.load(STORED / "scene_v1.nc"), coastal_scene()
    assert repr(stored) == repr(expected)
    assert_allclose(stored.brightness_temperature(TMI()), expected.brightness_temperature(TMI()))


def particle_scene():
    """Return a scene with each kind of particle, of which some are swept or vary by layer."""
    areas = np.array([1e-4, 1e-2, 0.1]) * units("mm^2")
    habit = TabulatedHabit(
        diameter=[1, 3, 10] * units.mm,
        particle_mass=[0.00863, 0.0848, 1.04] * units.mg,
        frequency="94 GHz",
        temperature="260 K",
        **dict.fromkeys(("absorption", "scattering", "backscatter"), areas),
        asymmetry=[0.04, 0.3, 0.8],
        extrapolate="size",
    )
    rimed = RimedAggregate(array_along("layer", np.linspace(0, 0.5, 12)))
    flakes = SSRGA(MassSize([0.02, 0.04], 2), area=AreaSize(0.1315, 1.88))
    drops = Spheroid(axis_ratio="thurai2007", canting="7 deg")
    return storm_scene().replace(
        hydrometeors=[
            CloudWater("0.2 g/m^3", permittivity=Turner16("pamtra")),
            Rain("1 g/m^3", particle=drops, permittivity=Rosenkranz15()),
            Snow(
                rate="1 mm/h",
                psd=Field07("midlatitude"),
                particle=flakes,
                fall_speed=HeymsfieldWestbrook10(),
            ),
            Snow("0.1 g/m^3", psd=Field05(), particle=rimed, polarization_ratio=[1, 1.2, 1.4]),
            CloudIce("0.1 g/m^3", particle=habit),
            Graupel("0.1 g/m^3", particle=Spheroid(axis_ratio=array_along("x", [0.6, 0.8]))),
            Hail("0.1 g/m^3", particle=Sphere(MassSize(169.6, 3.1))),
        ]
    )


@pytest.mark.parametrize("chunks", [None, {"x": 1, "coefficient": 1}])
def test_particles_and_their_models_are_unchanged_by_saving_and_loading(tmp_path, chunks):
    if chunks:
        pytest.importorskip("dask")
    particle_scene().save(path := tmp_path / "scene.nc")
    assert Scene.load(path, chunks=chunks) == particle_scene()
    assert serialization.column_sizes(path)[0] == particle_scene().sizes


def test_a_stored_scene_with_particles_opens_whole():
    stored = Scene.load(STORED / "scene_with_particles_v1.nc")
    assert stored.hydrometeors == particle_scene().hydrometeors


def test_a_scene_without_newer_features_names_only_the_fields_of_the_first_release(tmp_path):
    def field_names(node):
        if isinstance(node, dict) and "part" in node:
            yield from ((node["part"], name) for name in node["fields"])
            node = list(node["fields"].values())
        for item in node if isinstance(node, list) else ():
            yield from field_names(item)

    coastal_scene().save(tmp_path / "scene.nc")
    new, old = (
        set(field_names(json.loads(xr.load_dataset(path).attrs["rainscene_parts"])))
        for path in (tmp_path / "scene.nc", STORED / "scene_v1.nc")
    )
    assert new <= old


def test_none_is_saved_where_it_is_not_the_default(tmp_path):
    storm_scene(Atmosphere(**atmosphere_arguments(), gas=None)).save(tmp_path / "scene.nc")
    assert Scene.load(tmp_path / "scene.nc").atmosphere.gas is None


class OwnSphere(Sphere):
    """A particle of the user's."""


def linear_mixing(eps_ice, ice_fraction):
    return 1 + ice_fraction * (eps_ice - 1)


def test_the_users_own_classes_and_functions_must_be_passed_to_load(tmp_path):
    scene = storm_scene().add(
        GraySpecies("0.1 km^-1"),
        Snow("1 g/m^3", bottom="6 km", mixing=linear_mixing, particle=OwnSphere()),
    )
    scene.save(tmp_path / "own.nc")
    assert Scene.load(tmp_path / "own.nc", using=[GraySpecies, linear_mixing, OwnSphere]) == scene
    with pytest.raises(InputError, match=r"own.nc.*using=\[linear_mixing\]"):
        Scene.load(tmp_path / "own.nc", using=[GraySpecies, OwnSphere])


def test_two_functions_of_one_name_are_refused(tmp_path):
    species = [Snow("1 g/m^3", mixing=lambda eps, v, n=n: eps**n) for n in (0.1, 0.2)]
    with pytest.raises(InputError, match="named '<lambda>'"):
        storm_scene().add(*species).save(tmp_path / "own.nc")


@pytest.mark.parametrize(
    "labels",
    [
        ("x", [0, 6], {"units": "hours", "checked": True}),
        ("x", [0, 6], {"units": "months since 2020-01-01"}),
        ("x", np.array([0, 6], "timedelta64[s]")),
        ("x", np.array([0, 6], "datetime64[s]")),
    ],
)
def test_times_and_numbers_with_units_of_time_keep_their_types(tmp_path, labels):
    scene = storm_scene(rain=array_along("x", [1, 2], "g m-3").assign_coords(x=labels))
    scene.save(tmp_path / "scene.nc")
    assert Scene.load(tmp_path / "scene.nc") == scene


def add_future_field(path):
    with netCDF4.Dataset(path, "a") as file:
        file.rainscene_parts = file.rainscene_parts.replace('"fall_speed"', '"spin"')


def set_future_format_version(path):
    with netCDF4.Dataset(path, "a") as file:
        file.rainscene_format_version = 99


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (add_future_field, "CloudWater.spin, which this release lacks; upgrade"),
        (set_future_format_version, "format version 99.*upgrade"),
        (lambda path: path.write_bytes(path.read_bytes()[:3000]), "truncated or damaged"),
        (lambda path: path.write_text("a,b\n1,2\n"), "not a netCDF file"),
        (lambda path: path.write_text(""), "not a netCDF file"),
        (lambda path: xr.Dataset({"a": 1}).to_netcdf(path), "not a rainscene scene"),
        (Path.unlink, "cannot be read"),
    ],
)
def test_a_bad_file_is_refused_by_name_and_cause(tmp_path, damage, message):
    storm_scene().save(path := tmp_path / "scene.nc")
    damage(path)
    with pytest.raises(InputError, match=f"scene.nc: .*{message}"):
        Scene.load(path)
