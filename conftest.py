"""Settings for tests and doctests alike."""

import collections
import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=25,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Two workers that need a new kernel at once both compile it. So one starts with the file that
# compiles the solvers, while the other has files that need few kernels. The longest files follow.
_FIRST_FILES = (
    "tests/radtran/test_laws.py",
    "tests/radtran/core/",
    "tests/radtran/io/",
    "tests/radtran/engine/",
    "tests/radtran/atmosphere/",
    "tests/instruments/io/",
    "tests/test_manual.py",
    "tests/test_particle_laws.py",
    "tests/test_threads.py",
)


def pytest_configure(config):
    """Set here, since a filter in setup.cfg would import radtran before coverage starts."""
    config.addinivalue_line("filterwarnings", "error::radtran.InputWarning")
    config.addinivalue_line("filterwarnings", "error::radtran.SupersededNameWarning")
    config.option.loadscopereorder = False  # xdist keeps the order that is set below


def pytest_collection_modifyitems(items):
    """Run the `_FIRST_FILES` first, and then the other files, those with the most tests leading."""
    counts = collections.Counter(item.path for item in items)

    def position(item):
        ranks = (n for n, start in enumerate(_FIRST_FILES) if item.nodeid.startswith(start))
        return next(ranks, len(_FIRST_FILES)), -counts[item.path]

    items.sort(key=position)


@pytest.fixture(autouse=True, scope="session")
def _own_cache(tmp_path_factory):
    """Tables are built afresh, so that a stale one in the user's cache cannot hide a fault.

    RAINSCENE_TEST_CACHE names a folder to use instead, which CI shares among its stages.
    """
    with pytest.MonkeyPatch.context() as patch:
        own = tmp_path_factory.getbasetemp()
        shared = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
        cache = os.environ.get("RAINSCENE_TEST_CACHE") or str(shared / "tables")
        patch.setenv("RAINSCENE_CACHE", cache)
        patch.setenv("RAINSCENE_DEPRECATIONS", "1")
        patch.setenv("RAINSCENE_QUIET", "1")
        yield
