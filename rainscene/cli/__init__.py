"""The command line, which parses arguments, calls the library, and prints what it did.

A command's docstring is its help, and so is plain prose. Numerical libraries are imported inside
the commands, so that ``rainscene --help`` does not wait for them.

The modules that define the commands, in reading order:

- ``simulate``: the commands ``simulate`` and ``demo``.
- ``simulation_job``: the work of ``simulate`` on one input file.
- ``info``, ``experiment``: the commands of those names.
- ``retrieve_radiometer``, ``retrieve_radar``, ``retrieve_profiles``: the methods of ``retrieve``.
- ``database``: ``database build`` and ``database move``.

What they share:

- ``options``: the arguments and options of several commands.
- ``choices``: the instruments and gas models by name.
- ``species_choices``: the particles, size distributions and models of water by name.
- ``messages``: the printing of errors, warnings and notes.
- ``transliteration``: plain spellings for streams that are not UTF-8.
- ``summaries``: the wording of results, and their tables.
- ``outputs``: the checking and writing of output files.
- ``batches``: one command over many files.
- ``parallel``: the running of jobs on the workers of dask.distributed.
"""

import inspect
import signal
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

import rainscene
from rainscene.cli import (
    database,
    experiment,
    info,
    retrieve_profiles,
    retrieve_radar,
    retrieve_radiometer,
    simulate,
)
from rainscene.cli.transliteration import transliterate_standard_streams
from rainscene.hidden_packages import require_unhidden

_TYPER_SETTINGS: dict[str, Any] = {
    "add_completion": False,
    "no_args_is_help": True,
    "pretty_exceptions_enable": False,
    "rich_markup_mode": None,
    "context_settings": {"help_option_names": ["-h", "--help"]},
}


def _command_group(*commands: Callable[..., None]) -> typer.Typer:
    """Group commands under the names of their functions.

    The group's help lists the whole first paragraph of each docstring. Left to itself, it would
    cut that at the end of the line, or at the full stop of "et al."
    """
    group = typer.Typer(**_TYPER_SETTINGS)
    for command in commands:
        summary = (inspect.getdoc(command) or "").partition("\n\n")[0]
        group.command(short_help=summary)(command)
    return group


app = _command_group(simulate.simulate, simulate.demo, info.info, experiment.experiment)
app.add_typer(
    _command_group(
        retrieve_radiometer.ocean_oe,
        retrieve_radiometer.bayesian,
        retrieve_radiometer.viltard,
        retrieve_radiometer.land,
        retrieve_radar.radar,
        retrieve_profiles.combined_oe,
        retrieve_profiles.bampr_p,
        retrieve_profiles.bampr_a,
        retrieve_profiles.bampr_c,
        retrieve_profiles.bampr_b,
    ),
    name="retrieve",
    help="Retrieve precipitation from radiometer or radar measurements.",
)
app.add_typer(
    _command_group(database.build, database.move),
    name="database",
    help="Build a priori databases for the Bayesian retrievals.",
)


def _print_version(requested: bool) -> None:
    if requested:
        print(f"rainscene {rainscene.__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version and exit.")
    ] = False,
) -> None:
    """Simulate microwave radiometers and radars, and retrieve precipitation from them.

    Write each physical quantity with its unit, as in 300K, 7m/s or 4.5km. For a first result that
    needs no input file, run "rainscene demo".
    """
    try:
        require_unhidden()
    except ImportError as error:
        print(f"error: {error}", file=sys.stderr)
        raise typer.Exit(1) from None


def main() -> None:
    """Run the ``rainscene`` command on the arguments of this process."""
    # A batch system ends a job by SIGTERM, which would otherwise leave temporary files behind.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    transliterate_standard_streams()
    app(prog_name="rainscene")
