"""The commands of ``rainscene database``, which make a priori databases."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rainscene.cli import options
from rainscene.cli.messages import one_line_messages
from rainscene.cli.outputs import check_outputs, command_line, write_plot
from rainscene.cli.simulate import Namelist

_METHODS = "matchups", "kummerow", "viltard", "bampr"


def build(
    files: Annotated[
        list[Path],
        typer.Argument(
            help="Tables of matchups; or radiometers' and radars' files of the same overpasses, "
            "in any order; or 3-D scenes, such as WRF output."
        ),
    ],
    output: options.Output,
    instrument: Annotated[
        str | None,
        typer.Option(
            help="The radiometer: tmi, tmi-boosted, gmi, gmi-boosted, ssmi or amsre. By default "
            "it is identified from the input; for scenes it is tmi."
        ),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(
            help="The kind of database: matchups (the default for tables), kummerow (the default "
            "for overpasses), viltard or bampr."
        ),
    ] = None,
    sst: options.SstOrMap = None,
    empirical: Annotated[
        Path | None,
        typer.Option(
            help="For kummerow: also write the empirical database to this file. It pairs observed "
            "Tb with the radar's rain."
        ),
    ] = None,
    ideal: Annotated[
        Path | None,
        typer.Option(
            help="For kummerow: also write the ideal database to this file. It pairs observed Tb "
            "with the adjusted rain."
        ),
    ] = None,
    work: Annotated[
        Path | None,
        typer.Option(
            help="For kummerow: a folder for checkpoints, which is kept. The default, "
            "OUTPUT.work, is removed once the database is written."
        ),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(
            help="For kummerow: draw the paper's Figures 6, 8 and 9 into this PNG, PDF, SVG or "
            "JPEG file."
        ),
    ] = None,
    radar_frequency: Annotated[
        str | None,
        typer.Option(
            help="For kummerow: the radar's frequency, such as 13.4GHz, if its files do not record "
            "it. For bampr: the frequency to simulate, in place of that of PR or DPR."
        ),
    ] = None,
    namelist: Namelist = None,
) -> None:
    """Build an a priori database from matchups, overpasses or model scenes.

    --method matchups takes tables of observed brightness temperatures (Tb) with a radar's
    surface_rain, for "retrieve bayesian".

    --method kummerow (Kummerow et al. 2011) takes overpasses, for "retrieve bayesian". It adjusts
    the radar's profiles until their simulated Tb agree with the radiometer's, and prints the
    paper's Tables 1 to 3. If it is interrupted, the same command resumes from the checkpoints.

    --method viltard (Viltard et al. 2006) takes overpasses, for "retrieve viltard". It pairs the
    observed emission and scattering indices with the radar's rain.

    --method bampr (Di Michele et al. 2003) simulates a radiometer and a radar over 3-D scenes,
    for the four BAMPR retrievals and for "retrieve bayesian".
    """
    with one_line_messages():
        from instruments import Band, Radar
        from radtran import InputError
        from radtran.core import require_choice
        from rainscene.io import measurements, scenes
        from rainscene.io.wrf_namelist import parse_namelist_options
        from retrievals import (
            ConsistentBuilder,
            RadarProfiler,
            matchup_database,
            radiation_database,
            viltard_database,
        )
        from retrievals.common import pair_overpass_files

        all_paths = {"actual": output, "empirical": empirical, "ideal": ideal}
        paths = {kind: path for kind, path in all_paths.items() if path}
        check_outputs([*files, options.sst_map_path(sst)], list(paths.values()), plot)
        method = method or (
            "kummerow" if any(map(measurements.is_overpass_file, files)) else "matchups"
        )
        require_choice("--method", method, _METHODS)
        if method != "kummerow" and (empirical or ideal or work or plot):
            raise InputError(
                f"--empirical, --ideal, --work and --plot do not apply to {method}; they are for "
                "--method kummerow."
            )
        if method in ("matchups", "bampr") and sst:
            raise InputError(f"--sst does not apply to {method}, which takes the SST of its files.")
        if method in ("matchups", "viltard") and radar_frequency:
            raise InputError(f"--radar-frequency does not apply to {method}.")
        if method != "bampr" and namelist:
            raise InputError(f"--namelist does not apply to {method}; it is for --method bampr.")
        radiometer = options.optional_radiometer(instrument)
        profiler = RadarProfiler(frequency=radar_frequency)
        if method == "kummerow":
            builder = ConsistentBuilder(radiometer, profiler=profiler)
            _build_consistent(pair_overpass_files(files), builder, sst, paths, work, plot)
        elif method == "bampr":
            radar = Radar("Ku", [Band("Ku", radar_frequency)]) if radar_frequency else None
            settings = parse_namelist_options(namelist or ())
            opened = (scenes.open_scene(file, namelist=settings) for file in files)
            _write_database(radiation_database(opened, radiometer, radar), output)
        elif method == "viltard":
            overpasses = pair_overpass_files(files)
            _write_database(viltard_database(overpasses, radiometer, sst=sst), output)
        else:
            tables = [options.read_pixels(file, radiometer) for file in files]
            _write_database(matchup_database(*tables, instrument=radiometer), output)


def move(
    file: Annotated[
        Path, typer.Argument(help='The output of "rainscene database build --method kummerow".')
    ],
    output: options.Output,
    instrument: Annotated[
        str,
        typer.Option(help="The new radiometer: tmi, tmi-boosted, gmi, gmi-boosted, ssmi or amsre."),
    ],
) -> None:
    """Transfer a database to another radiometer (Kummerow et al. 2011).

    The adjusted profiles that the database stores are simulated again, with the channels, viewing
    geometry and footprints of the new radiometer.
    """
    with one_line_messages():
        from radtran.core import prefix_errors_with
        from rainscene.cli import choices
        from retrievals import ConsistentBuilder, Database

        check_outputs([file], [output], None)
        radiometer = choices.parse_radiometer(instrument)
        with prefix_errors_with(file):
            source = Database.load(file)
            database = ConsistentBuilder().transfer_database(source, radiometer, progress=True)
        _write_database(database, output)


def _build_consistent(
    overpasses: list[Any],
    builder: Any,
    sst: str | None,
    paths: dict[str, Path],
    work: Path | None,
    plot: Path | None,
) -> None:
    """Build the databases of Kummerow et al. (2011), and write those that `paths` names."""
    from rainscene.cli import summaries
    from retrievals.kummerow2011 import remove_checkpoints

    folder = work or Path(f"{paths['actual']}.work")
    databases = builder.build(overpasses, sst=sst, work=folder, progress=True)
    print(summaries.consistency_tables(databases.actual.entries))
    for kind, path in paths.items():
        _write_database(getattr(databases, kind), path)
    write_plot(plot, "plot_database_adjustments", databases.actual.entries)
    if work is None:
        remove_checkpoints(folder)


def _write_database(database: Any, output: Path) -> None:
    from rainscene.cli import summaries

    entries = database.entries.assign_attrs(history=command_line())
    type(database)(entries, database.instrument).save(output)
    print(f"Wrote {output}: {summaries.database_summary(database)}.")
