"""The options of ``rainscene simulate`` that choose particles, sizes and the model of water."""

import pytest
import xarray as xr
from numpy.testing import assert_allclose

from instruments import PR
from microphysics import (
    SSRGA,
    Exponential,
    Field05,
    Field07,
    RimedAggregate,
    Sphere,
    Spheroid,
    Turner16,
)
from radtran import InputError
from rainscene.cli import species_choices
from tests.wrf_files import open_quietly, wrf_dataset

TABLE = """\
habit,frequency (GHz),temperature (K),diameter (mm),mass (mg),absorption (mm2),scattering (mm2),\
backscatter (mm2),asymmetry
flake,94,260,1,0.00863,4.15e-5,1.03e-4,1.40e-4,0.037
flake,94,260,3,0.0848,4.08e-4,5.36e-3,2.97e-3,0.319
flake,94,260,10,1.04,4.99e-3,0.126,0.0123,0.822
"""


@pytest.mark.parametrize(
    ("text", "make_particle"),
    [
        ("Sphere", Sphere),
        ("column-aggregate", lambda: SSRGA.named("column_aggregate")),
        ("rimed:0.1", lambda: RimedAggregate(0.1)),
        ("spheroid:0.6", lambda: Spheroid(axis_ratio=0.6)),
        ("spheroid:brandes2002", lambda: Spheroid(axis_ratio="brandes2002")),
        ("thurai2007:7deg", lambda: Spheroid(axis_ratio="thurai2007", canting="7 deg")),
    ],
)
def test_particles_are_named(text, make_particle):
    assert species_choices.parse_particles([f"cloud-ice={text}"]) == {"cloud_ice": make_particle()}


@pytest.mark.parametrize("make_particle", [SSRGA.named, Spheroid])
def test_the_message_lists_every_named_habit_and_drop_shape(make_particle):
    with pytest.raises(InputError) as known:
        make_particle("none")
    habits = str(known.value).partition("choose from ")[2].rstrip(".").replace("'", "")
    with pytest.raises(InputError, match=habits):
        species_choices.parse_particles(["snow=none"])


def test_size_distributions_and_ratios_are_named():
    items = ["snow=field07:mid-latitude", "hail=exponential:3e7m^-4", "graupel=Field05"]
    expected = Field07("midlatitude"), Exponential("3e7 m^-4"), Field05()
    assert tuple(species_choices.parse_size_distributions(items).values()) == expected
    assert species_choices.parse_polarization_ratio(["snow=1.5"]) == {"snow": 1.5}


def test_a_table_is_read_and_not_overwritten(run, tmp_path):
    (tmp_path / "table.csv").write_text(TABLE)
    for text in ("table.csv", "table.csv:flake", "table.csv:flake:extrapolate"):
        habit = species_choices.parse_particles([f"snow={text}"])["snow"]
        assert_allclose(habit.mass.exponent, 2.08, atol=0.01)
        assert bool(habit.extrapolate) == text.endswith("extrapolate")
    assert run("simulate scene.nc --particle snow=table.csv:flake -o table.csv").exit_code == 1
    assert (tmp_path / "table.csv").read_text() == TABLE


def test_the_options_give_the_scene_of_open_scene_and_the_result_records_them(run):
    wrf_dataset(8, rimed_ice=1e-4).to_netcdf("wrfout")
    result = run(
        "simulate wrfout --instrument pr -o out.nc --scheme-particles --psd graupel=field07 "
        "--particle graupel=rimed:0.3245 --polarization-ratio 1.4 --water-permittivity Turner16 "
        "--max-diameter graupel=15mm"
    )
    assert result.exit_code == 0
    scene = open_quietly(
        "wrfout",
        scheme_particles=True,
        particles={"graupel": RimedAggregate(0.3245)},
        psd={"graupel": Field07()},
        max_diameter={"graupel": "15 mm"},
        polarization_ratio=1.4,
        water_permittivity=Turner16(),
    )
    output = xr.load_dataset("out.nc")
    assert_allclose(output.pia, scene.reflectivity(PR()).pia, rtol=1e-6)
    for text in (
        "Field05()",
        "RimedAggregate(rime_mass=0.3245)",
        "15 mm",
        "ratio=1.4",
        "Turner16(",
    ):
        assert text in output.attrs["scene"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--particle aggregate", "as in --particle snow=aggregate"),
        ("--particle snow=agregate", "nor a file; choose from sphere; aggregate,"),
        ("--particle snow=rimed", "as in rimed:0.1"),
        ("--particle snow=rimed:nan", "'nan' must be a number"),
        ("--particle snow=rimed:3", "snow=rimed:3: RimedAggregate.rime_mass=3 is outside"),
        ("--particle snow=sphere --particle snow=aggregate", "snow is given twice"),
        ("--particle snw=sphere", "choose from 'cloud_water', 'rain'"),
        ("--psd snow=field", "choose from field07,"),
        ("--polarization-ratio high", "'high' must be a number"),
        ("--water-permittivity turner", "choose from 'liebe91', 'turner16', 'rosenkranz15'"),
    ],
)
def test_a_bad_choice_is_refused_in_one_line(run, options, message):
    result = run(f"simulate scene.nc -o out.nc {options}")
    assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
    assert message in result.stderr
