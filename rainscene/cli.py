"""The command line. Heavy imports wait until a command runs, so that ``--help`` is quick."""

import shlex
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import rainscene

if TYPE_CHECKING:
    import xarray as xr

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"rainscene {rainscene.__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Microwave remote sensing of precipitation."""


@app.command()
def simulate(
    file: Annotated[
        Path, typer.Argument(help="WRF output; Wyoming, IGRA 2 or CSV soundings; a saved scene.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The netCDF file to write.")],
    instrument: Annotated[
        list[str] | None,
        typer.Option(
            help="tmi (the default), tmi-boosted, gmi, ssmi, amsre, pr, pr-boosted, dpr, dpr-ku "
            "or dpr-ka. May be repeated."
        ),
    ] = None,
    solver: Annotated[
        str, typer.Option(help="eddington, or multistream: exact and polarised.")
    ] = "eddington",
    plot: Annotated[Path | None, typer.Option(help="A picture to write: PNG, PDF or SVG.")] = None,
    melting_layer: Annotated[
        bool, typer.Option("--melting-layer", help="Melt snow into rain below the freezing level.")
    ] = False,
    sst: Annotated[str | None, typer.Option(help="The sea's temperature, such as 300K.")] = None,
    wind: Annotated[str | None, typer.Option(help="The wind at 10 m, such as 7m/s.")] = None,
    emissivity: Annotated[
        float | None, typer.Option(help="Use a specular surface of this emissivity; 1 is black.")
    ] = None,
    gas: Annotated[
        str | None,
        typer.Option(
            help="rosenkranz (1998 as published), liljegren (with the narrower 22 GHz line; the "
            "default), turner (with the scaled continuum too) or liebe (1985)."
        ),
    ] = None,
    time: Annotated[int | None, typer.Option(help="Only this WRF time step, from 0.")] = None,
    noise_seed: Annotated[
        int | None, typer.Option(min=0, help="Add instrument noise, drawn from this seed.")
    ] = None,
) -> None:
    """Simulate what radiometers and radars see in each column of FILE."""
    with _plain_messages() as told:
        from microphysics import MeltingLayer
        from radtran.solvers import solver_named
        from rainscene import simulation

        _check_outputs(file, output, plot)
        instruments = simulation.instruments_named(instrument or ["tmi"])
        solver_named(solver)
        model = None if gas is None else simulation.gas_named(gas)
        scene = rainscene.open_scene(
            file, sst=sst, wind_speed=wind, emissivity=emissivity, time=time
        )
        if model is not None:
            scene = scene.replace(atmosphere=scene.atmosphere.replace(gas=model))
        if melting_layer and scene.melting_layer is None:
            scene = scene.replace(melting_layer=MeltingLayer())
        for note in scene.atmosphere.notes:
            if not any(note in message for message in told):
                print(f"note: {note}", file=sys.stderr)
        _write(simulation.observe(scene, instruments, solver, noise_seed), output, plot)


@app.command()
def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The folder to write into.")
    ] = Path("rainscene-demo"),
) -> None:
    """Show a synthetic squall line to TMI and PR. Needs no file."""
    with _plain_messages():
        from rainscene import simulation
        from rainscene.demo import squall_line

        output.mkdir(parents=True, exist_ok=True)
        scene = squall_line()
        result = simulation.observe(scene, simulation.instruments_named(["tmi", "pr"]))
        _write(result, output / "demo.nc", output / "demo.png")
        scene.save(output / "scene.nc")
        print(f"Wrote {output / 'scene.nc'}, which `rainscene simulate` reads.")


def _check_outputs(file: Path, output: Path, plot: Path | None) -> None:
    from radtran import InputError
    from radtran.files.output import check_destination

    taken = {file.resolve()}
    for path in filter(None, (output, plot)):
        check_destination(path)
        if path.resolve() in taken:
            raise InputError(
                f"{path}: is named twice, and would be overwritten; pick another name."
            )
        taken.add(path.resolve())
    if plot is not None:
        from rainscene.plots import picture_format

        picture_format(plot)


def _write(result: "xr.Dataset", output: Path, plot: Path | None) -> None:
    from radtran.files import netcdf

    command = shlex.join(["rainscene", *sys.argv[1:]])
    netcdf.write(result.assign_attrs(history=command), output, "simulation")
    quality = result["quality"]
    flagged = f", {bad:,} flagged for missing input" if (bad := int((quality != 0).sum())) else ""
    print(f"Wrote {output}: {quality.size:,} column{'s' * (quality.size != 1)}{flagged}.")
    if plot is not None:
        from rainscene.plots import save_overview

        save_overview(result, plot)
        print(f"Wrote {plot}.")


@contextmanager
def _plain_messages() -> Iterator[list[str]]:
    """Print refusals and our warnings as one line each. Yields the warnings printed so far."""
    from radtran import InputError, InputWarning

    told: list[str] = []

    def show(message: Warning | str, *details: object) -> None:
        told.append(str(message))
        print(f"warning: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            yield told
        except (InputError, OSError) as error:
            print(f"error: {' '.join(str(error).splitlines())}", file=sys.stderr)
            raise typer.Exit(1) from None
        except MemoryError:
            print("error: out of memory; simulate fewer columns, as with --time.", file=sys.stderr)
            raise typer.Exit(1) from None


def main() -> None:
    app(prog_name="rainscene")
