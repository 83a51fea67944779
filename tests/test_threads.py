"""Loaders and lazy retrievals are safe on 24 threads and in pools of processes."""

import gzip
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from instruments import TMI, save_swath
from microphysics import Storm
from radtran.io.library_lock import LIBRARY_LOCK
from retrievals import storm_database
from retrievals.common.database_cache import cached_database
from tests.matchups import simulate_ocean_matchups
from tests.overpasses import overpass
from tests.scenes import array_along, storm_scene


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Return a folder of files to load, with a small database in place of the default one."""
    scene = storm_scene(rain=array_along("x", [0.1, 0.2, 0.3, 0.4], "g/m^3"))
    scene.save(tmp_path / "scene.nc")
    (tmp_path / "scene.nc.gz").write_bytes(gzip.compress((tmp_path / "scene.nc").read_bytes()))
    save_swath(overpass()[1].isel(scan=slice(20, 44)), tmp_path / "radar.nc")
    pixels = simulate_ocean_matchups(32, 0).assign(surface_type=0)
    pixels.drop_vars("surface_rain").to_netcdf(tmp_path / "pixels.nc")
    database = storm_database(TMI(), [Storm("squall_line", "300 K", size="200 km", spacing="5 km")])
    database.save(tmp_path / "database.nc")

    tables = os.environ["RAINSCENE_CACHE"]
    shutil.copytree(tables, tmp_path / "cache", ignore=shutil.ignore_patterns("*.nc", ".*"))
    monkeypatch.setenv("RAINSCENE_CACHE", str(tmp_path / "cache"))
    cached_database("storms", TMI(), lambda: database)
    return tmp_path


@pytest.mark.slow
def test_loaders_and_retrievals_run_on_24_threads_and_in_process_pools(folder):
    program = subprocess.run(
        [sys.executable, "-X", "faulthandler", "-m", "tests.threads_program", str(folder)],
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
        timeout=900,  # a deadlock must fail, and not hang
    )
    assert program.returncode == 0, program.stdout + program.stderr[:5000]
    assert program.stdout.split()[-1] == "check_process_pools"


def test_the_library_lock_is_reentrant_and_holds_the_lock_of_xarray():
    with LIBRARY_LOCK, LIBRARY_LOCK:
        assert NETCDF4_PYTHON_LOCK.locked()
    assert not NETCDF4_PYTHON_LOCK.locked()
