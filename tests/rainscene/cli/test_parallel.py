"""Jobs on the workers of dask.distributed."""

import pytest
import xarray as xr


@pytest.mark.slow
@pytest.mark.usefixtures("batch_files")
def test_workers_give_the_results_and_messages_of_one_process(run):
    """`python -m validation cluster` also kills a worker."""
    serial = run("simulate scene.nc broken.nc light.nc -o serial")
    parallel = run("simulate scene.nc broken.nc light.nc -o parallel --workers 2")
    assert (parallel.exit_code, parallel.stdout) == (1, serial.stdout.replace("serial", "parallel"))
    assert "error: broken.nc: is truncated" in parallel.stderr
    # The process that compiles the kernels may differ in the last digit from those that load them.
    results = (xr.load_dataset(f"{folder}/light.nc") for folder in ("serial", "parallel"))
    xr.testing.assert_allclose(*results, rtol=1e-13, atol=0)
