"""The protection of existing files."""

from pathlib import Path

import pytest
import xarray as xr

from instruments import TMI
from rainscene.file_summary import holds_input_data
from tests.model_files import cloudnet_day, era5_levels, era5_single_levels
from tests.radtran.atmosphere.test_soundings import table
from tests.scenes import storm_scene
from tests.wrf_files import wrf_dataset


@pytest.mark.parametrize("input_file", ["wrfout", "scene.nc", "sounding.csv", "pixels.csv"])
def test_output_never_overwrites_input_data(run, input_file):
    wrf_dataset().to_netcdf("wrfout")
    Path("sounding.csv").write_text(table())
    Path("pixels.csv").write_text("10V,21V\n170,220\n")
    storm_scene().save("other.nc")
    before = Path(input_file).read_bytes()
    assert "would be overwritten" in run(f"simulate -o {input_file} other.nc").stderr
    assert Path(input_file).read_bytes() == before


def test_any_netcdf_or_grib_but_a_result_is_input_data(tmp_path):
    levels = era5_levels()
    datasets = {
        "levels": levels,
        "model levels": levels.rename(pressure_level="model_level"),
        "single levels": era5_single_levels(),
        "cloudnet": cloudnet_day(),
        "sounding": xr.Dataset({name: ("time", [1.0, 2.0]) for name in ("pres", "tdry", "alt")}),
        "sst": era5_single_levels()[["sst"]].rename(sst="analysed_sst"),
        "result": storm_scene().brightness_temperature(TMI().select("19H")),
    }
    for name, dataset in datasets.items():
        dataset.to_netcdf(tmp_path / name)
    (tmp_path / "grib").write_bytes(b"GRIB" + bytes(100))
    assert [path.name for path in tmp_path.iterdir() if not holds_input_data(path)] == ["result"]
