"""A program that loads and retrieves on many threads and processes, for `tests.test_threads`.

It runs in a process of its own, since a fault here ends the interpreter.
"""

import multiprocessing
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import dask
import xarray as xr

import rainscene as rs
from radtran.io import netcdf, netcdf_handles
from tests.library_thread import thread_in_the_library

THREADS = 24


def load_files(folder):
    """Open every kind of netCDF file, and return a number from each."""
    return (
        float(rs.Scene.load(folder / "scene.nc")["rain"].content.sum()),
        float(rs.open_scene(folder / "scene.nc.gz")["rain"].content.sum()),
        float(rs.Database.load(folder / "database.nc").entries.tb.sum()),
        float(rs.open_granule(folder / "radar.nc").pia.sum()),
    )


def save_and_load(scene, path):
    scene.save(path)
    return rs.Scene.load(path) == scene


def retrieve_rain(observed):
    return rs.BayesianRetrieval().retrieve(observed, sst="300 K")


def check_a_file_of_strings_is_reopened_while_the_user_holds_it_open(folder):
    """Both ways of making an image of the file are tried: a copy, and a map."""
    limit = netcdf_handles._MAX_COPIED_BYTES  # noqa: SLF001
    with xr.open_dataset(folder / "pixels.nc") as held:
        for netcdf_handles._MAX_COPIED_BYTES in (0, 0, limit, limit):  # noqa: SLF001
            with netcdf.open_checked(folder / "pixels.nc") as reopened:
                assert reopened.equals(held)


def check_loaders_on_threads(folder):
    expected, scene = load_files(folder), rs.Scene.load(folder / "scene.nc")
    with ThreadPoolExecutor(THREADS) as pool:
        loads = [pool.submit(load_files, folder) for _ in range(THREADS)]
        copies = [pool.submit(save_and_load, scene, folder / f"{n}.nc") for n in range(THREADS)]
        assert all(load.result() == expected for load in loads)
        assert all(copy.result() for copy in copies)


def check_loaders_beside_the_users_own_reading(folder):
    """The user's Dataset is read under xarray's lock alone."""
    with xr.open_dataset(folder / "radar.nc") as radar:
        loads = [
            dask.delayed(rs.Database.load, pure=False)(folder / "database.nc")
            for _ in range(THREADS)
        ]
        total, *databases = dask.compute(radar.pia.chunk(scan=1).sum(), *loads)
    assert abs(total / load_files(folder)[3] - 1) < 1e-6
    assert all(database == databases[0] for database in databases)


def check_a_lazy_scene_is_copied_from_file_to_file(folder):
    rs.Scene.load(folder / "scene.nc", chunks={"x": 1}).save(folder / "copy.nc")
    assert rs.Scene.load(folder / "copy.nc") == rs.Scene.load(folder / "scene.nc")


def check_the_default_database_is_loaded_once(folder):
    load, paths = rs.Database.load, []
    rs.Database.load = lambda path: paths.append(path) or load(path)
    with xr.open_dataset(folder / "pixels.nc", chunks={"pixel": 1}) as observed:
        lazy = retrieve_rain(observed).compute()
        xr.testing.assert_allclose(lazy, retrieve_rain(observed.compute()), rtol=1e-9)
    rs.Database.load = load
    assert len(paths) == 1, paths


def check_retrievals_on_threads(folder):
    observed = xr.load_dataset(folder / "pixels.nc")
    database = rs.Database.load(folder / "database.nc")
    estimator = rs.BayesianEstimator(database, [rs.GaussianError("tb", "5 K")])
    for retrieve in (
        lambda pixels: rs.OceanOE().retrieve(pixels, sst="300 K"),
        lambda pixels: estimator.estimate(pixels, "surface_rain"),
    ):
        lazy = retrieve(observed.chunk(pixel=1)).compute()
        xr.testing.assert_allclose(lazy, retrieve(observed), rtol=1e-6)


def check_process_pools(folder):
    """Children are forked while another thread is in the netCDF library, and spawned afresh."""
    expected = load_files(folder)
    if "fork" in multiprocessing.get_all_start_methods():
        with (
            thread_in_the_library(lambda: rs.Database.load(folder / "database.nc")),
            ProcessPoolExecutor(4, multiprocessing.get_context("fork")) as processes,
        ):
            assert list(processes.map(load_files, [folder] * 4)) == [expected] * 4
    swath = rs.open_granule(folder / "radar.nc")
    with (
        xr.open_dataset(folder / "pixels.nc", chunks={"pixel": 8}) as observed,
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes,
    ):
        lazy = retrieve_rain(observed), swath.pia.chunk(scan=8).sum()
        rain, total = dask.compute(*lazy, scheduler="processes", pool=processes)
        xr.testing.assert_allclose(rain, retrieve_rain(observed.compute()), rtol=1e-9)
    assert abs(total / expected[3] - 1) < 1e-6


if __name__ == "__main__":
    sys.setswitchinterval(1e-4)  # threads take turns often, as they would on many cores
    warnings.simplefilter("ignore", DeprecationWarning)  # forking with threads is the point
    with dask.config.set(scheduler="threads", num_workers=THREADS):
        for name, check in list(globals().items()):
            if name.startswith("check_"):
                check(Path(sys.argv[1]))
                print(name, flush=True)
