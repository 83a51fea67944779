"""Granules and saved swaths on many threads and in process pools.

A fault here ends or hangs the interpreter, so the work is done in a subprocess.
"""

import os
import subprocess
import sys
from pathlib import Path

from instruments import open_granule, save_swath
from tests.granule_files import radar_group, radiometer_groups, write_trmm_v7_pair
from validation.support.granule_subsets import write_subset

PROGRAM = """
import multiprocessing, sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import dask
import xarray as xr

from instruments import open_granule
from tests.library_thread import thread_in_the_library

def load(path):
    return open_granule(path).load()

if __name__ == "__main__":
    paths = sys.argv[1:]
    expected = [load(path) for path in paths]

    def check(swaths):
        swaths = list(swaths)
        assert swaths and all(s.equals(expected[n % len(paths)]) for n, s in enumerate(swaths))

    chunked = [open_granule(path).chunk(scan=2) for path in paths]
    check(dask.compute(*chunked, scheduler="threads", num_workers=24))
    with ThreadPoolExecutor(24) as threads:
        check(threads.map(load, 6 * paths))
    for method in {"fork", "spawn"} & set(multiprocessing.get_all_start_methods()):
        unread = [open_granule(path) for path in paths]
        context = multiprocessing.get_context(method)
        reading = thread_in_the_library(lambda: load(paths[0]))
        with reading, ProcessPoolExecutor(1, context) as processes:
            check(processes.map(xr.Dataset.load, unread))
            check(processes.map(load, paths))
"""


def test_every_format_is_read_on_24_threads_and_in_process_pools(write_granule, tmp_path):
    imager = write_granule(radiometer_groups("TMI", 4), "1CTMI", name="imager")
    radar = write_granule({"FS": radar_group(scans=4)}, "2AKu", name="radar")
    classic = write_subset(radar, tmp_path / "classic", separator="_", is_classic=True)
    save_swath(open_granule(radar), saved := tmp_path / "saved.nc")
    (program := tmp_path / "program.py").write_text(PROGRAM)
    paths = [imager, classic, saved, write_trmm_v7_pair(tmp_path)[0]]
    run = subprocess.run(
        [sys.executable, *map(str, [program, *paths])],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])},
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert run.returncode == 0, run.stderr
