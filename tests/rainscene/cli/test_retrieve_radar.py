"""The command ``rainscene retrieve radar``, and the refusal of bad options for a radar's file."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from instruments import open_granule, save_swath
from retrievals import RadarProfiler
from tests.radars import radar_dataset, stratiform_scene, uniform_echo
from tests.rainscene.cli.pictures import is_nonblank_image

STORED = Path(__file__).parents[2] / "stored"


def test_granule_of_corrected_reflectivity_gives_the_profilers_rain(run, granule):
    command = f"retrieve radar {granule} -o a.nc --plot a.png --relations viltard2006"
    result = run(f"{command} --freezing-level 1km")
    assert "245 rays, 49 raining" in result.stdout
    expected = RadarProfiler("viltard2006").retrieve(open_granule(granule), freezing_level="1 km")
    assert_allclose(open_granule("a.nc").surface_rain, expected.surface_rain)
    assert is_nonblank_image("a.png")
    assert "viltard2006" in run("info a.nc").stdout


def test_simulated_rain_is_retrieved_and_a_stored_result_opens(run):
    stratiform_scene("4 mm/h").save("one.nc")
    assert run("simulate one.nc --instrument dpr --instrument tmi -o z.nc").exit_code == 0
    assert run("retrieve radar z.nc -o a.nc --plot a.png --correction hybrid-mean").exit_code == 0
    for path in ("a.nc", STORED / "retrieval_v1.nc"):
        assert_allclose(xr.load_dataset(path).surface_rain, 4, rtol=0.3)
        assert "stratiform 100%" in run(f"info {path}").stdout
    assert is_nonblank_image("a.png")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("retrieve radar scene.nc", "scene.nc: "),
        ("retrieve radar {} --relations v9", "'2a25'"),
        ("retrieve radar {} --freezing-level 4", "no unit"),
        ("retrieve radar {} --correction best", "hybrid_mean"),
        ("simulate scene.nc --match-ice", "for a radar's file"),
        ("experiment {} --instrument pr", "is a radar"),
    ],
)
def test_bad_input_gives_one_error_line(run, granule, command, message):
    result = run(f"{command.format(granule)} -o out.nc")
    assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
    assert message in result.stderr
    assert not Path("out.nc").exists()


def test_the_frequency_and_the_surface_can_be_stated(run):
    swath = radar_dataset(uniform_echo(np.full((2, 2), 30.0))).drop_vars("radar_frequency")
    save_swath(swath, "bare.nc")
    assert "13.8 GHz is assumed" in run("retrieve radar bare.nc -o a.nc").stderr
    stated = run("retrieve radar bare.nc -o b.nc --radar-frequency 12GHz --surface land")
    assert "GHz is assumed" not in stated.stderr
    result = open_granule("b.nc")
    assert (result.radar_frequency, result.surface_type.min()) == (12, 1)
