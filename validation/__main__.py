"""Print each figure with its bounds, and fail if a figure lies outside them."""

import argparse
import sys
from collections.abc import Iterable

from validation.support.runner import run_modules

# The modules in their usual order, with rough durations in seconds, which serve only to sort them.
DURATIONS = {
    "pamtra": 2,
    "rt4": 1,
    "sea": 1,
    "tables": 16,
    "snow": 9,
    "olympex": 19,
    "snow_sizes": 2,
    "tmatrix": 25,
    "oriented": 25,
    "dualpol": 13,
    "ldquants": 10,
    "habits": 24,
    "supercooled": 3,
    "soundings": 10,
    "wrf": 4,
    "nwp": 25,
    "viltard": 1,
    "disdrometer": 1,
    "bright_band": 1,
    "granules": 5,
    "scans": 4,
    "paths": 3,
    "storms": 27,
    "radar": 6,
    "experiment": 9,
    "closure": 4,
    "ocean": 10,
    "bayesian": 28,
    "indices": 43,
    "land": 5,
    "consistency": 750,
    "cascades": 200,
    "jacobians": 3,
    "cluster": 180,
    "cf": 160,
}


def parallel_order(names: Iterable[str]) -> list[str]:
    """Return the order in which to start modules in parallel: ``bayesian``, then longest first.

    ``bayesian`` needs GMI's default database within seconds, and ``consistency`` only near its
    end. Starting the former first lets the latter find that database in the cache.
    """
    return sorted(names, key=lambda name: (name != "bayesian", -DURATIONS[name]))


def main() -> int:
    """Run the modules that the command line names, or all of them, and return the exit status."""
    choices = ", ".join(DURATIONS)
    parser = argparse.ArgumentParser("python -m validation", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"from {choices}")
    parser.add_argument("--strict", action="store_true", help="fail if anything is skipped")
    parser.add_argument(
        "--jobs", type=int, default=1, metavar="N", help="run N modules at a time (default: 1)"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(DURATIONS):
        parser.error(f"{', '.join(sorted(unknown))} is not among {choices}")
    if arguments.jobs < 1:
        parser.error(f"--jobs is {arguments.jobs}; it must be at least 1")

    names = arguments.names or list(DURATIONS)
    if arguments.jobs > 1:
        names = parallel_order(names)
    return run_modules([f"validation.{name}" for name in names], arguments.jobs, arguments.strict)


if __name__ == "__main__":
    sys.exit(main())
