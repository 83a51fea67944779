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
    swath: Annotated[
        bool,
        typer.Option(
            "--swath",
            help="Fly over the middle of a gridded scene, with slant paths and beams.",
        ),
    ] = False,
    along: Annotated[
        Path | None, typer.Option(help="The same, on the pixels or the track of this granule.")
    ] = None,
    time: Annotated[int | None, typer.Option(help="Only this WRF time step, from 0.")] = None,
    noise_seed: Annotated[
        int | None, typer.Option(min=0, help="Add instrument noise, drawn from this seed.")
    ] = None,
) -> None:
    """Simulate what radiometers and radars see in each column of FILE, or from orbit."""
    with _plain_messages() as told:
        from microphysics import MeltingLayer
        from radtran.solvers import solver_named
        from rainscene import simulation

        instruments = simulation.instruments_named(instrument or ["tmi"])
        outputs, flown = [output], swath or along is not None
        if flown:
            outputs += [output.with_stem(f"{output.stem}_{name}") for name in instruments][1:]
        _check_outputs([file, along], outputs, plot)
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
        if flown:
            swaths = simulation.fly(scene, instruments, along, solver, noise_seed)
            _write_swaths(dict(zip(outputs, swaths, strict=True)), file.name, plot)
        else:
            _write(simulation.observe(scene, instruments, solver, noise_seed), output, plot)


@app.command()
def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The folder to write into.")
    ] = Path("rainscene-demo"),
) -> None:
    """Fly TRMM over a synthetic hurricane. Needs no file."""
    with _plain_messages():
        from rainscene.demo import hurricane, overpass

        output.mkdir(parents=True, exist_ok=True)
        scene = hurricane()
        swaths = {output / f"{name}.nc": swath for name, swath in overpass(scene).items()}
        _write_swaths(swaths, "TRMM over a synthetic hurricane", output / "demo.png")
        scene.save(output / "scene.nc")
        print(f"Wrote {output / 'scene.nc'}, which `rainscene simulate` reads.")


@app.command()
def info(
    files: Annotated[
        list[Path],
        typer.Argument(help="Granules, saved swaths or results, and what simulate reads."),
    ],
) -> None:
    """Tell what each file holds."""
    refused = 0
    for file in files:
        try:
            with _plain_messages():
                from rainscene.info import described

                print(described(file))
        except typer.Exit:
            refused += 1
    raise typer.Exit(int(refused > 0))


def _check_outputs(inputs: list[Path | None], outputs: list[Path], plot: Path | None) -> None:
    from radtran import InputError
    from radtran.files.output import check_destination

    taken = {file.resolve() for file in inputs if file}
    for path in filter(None, (*outputs, plot)):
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

    netcdf.write(result.assign_attrs(history=_command()), output, "simulation")
    quality = result["quality"]
    flagged = f", {bad:,} flagged for missing input" if (bad := int((quality != 0).sum())) else ""
    print(f"Wrote {output}: {quality.size:,} column{'s' * (quality.size != 1)}{flagged}.")
    if plot is not None:
        from rainscene.plots import overview, save

        save(overview(result), plot)
        print(f"Wrote {plot}.")


def _write_swaths(swaths: "dict[Path, xr.Dataset]", title: str, plot: Path | None) -> None:
    from instruments import save_swath

    for path, swath in swaths.items():
        save_swath(swath.assign_attrs(history=_command()), path)
        scans, across = swath["latitude"].shape
        print(f"Wrote {path}: {scans:,} scans of {across} from {swath.attrs['sensor']}.")
    if plot is not None:
        from rainscene.plots import save
        from rainscene.plots.swaths import overpass

        save(overpass(list(swaths.values()), title), plot)
        print(f"Wrote {plot}.")


def _command() -> str:
    return shlex.join(["rainscene", *sys.argv[1:]])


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
