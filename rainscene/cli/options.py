"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

RadarFiles = Annotated[
    list[Path],
    typer.Argument(help="Granules of TRMM PR or GPM DPR, or simulations of those radars."),
]
RadiometerFiles = Annotated[
    list[Path],
    typer.Argument(
        help="A radiometer's granules, simulations of it, or tables of brightness temperatures "
        "with a row for each pixel."
    ),
]
Output = Annotated[Path, typer.Option("--output", "-o", help="The netCDF file to write.")]
OutputPattern = Annotated[
    Path,
    typer.Option(
        "--output",
        "-o",
        help="The netCDF file to write. For several inputs, give a folder, or a pattern such as "
        "out/{name}.nc, where {name} stands for each input's name.",
    ),
]
Plot = Annotated[
    Path | None,
    typer.Option(help="Also plot the result into this PNG, PDF, SVG or JPEG file."),
]
Sst = Annotated[
    str | None,
    typer.Option(
        help="The sea surface temperature (SST), such as 300K. By default it is read or estimated "
        "from the input."
    ),
]
SstOrMap = Annotated[
    str | None,
    typer.Option(
        help="The sea surface temperature (SST), such as 300K, or a netCDF map of it. The default "
        "is the input's own SST, or else an annual mean for the latitude."
    ),
]
Surface = Annotated[
    str | None,
    typer.Option(
        help="The surface type of every pixel: ocean, land or coast. By default it is the input's "
        "own, or else that of the land mask at its geolocation."
    ),
]
RadiometerOption = Annotated[
    str | None,
    typer.Option(
        help="The radiometer: tmi, tmi-boosted, gmi, gmi-boosted, ssmi or amsre. By default it is "
        "identified from the input."
    ),
]
DatabaseOption = Annotated[
    Path | None,
    typer.Option(
        "--database",
        help='An a priori database from "rainscene database build". The default is simulated from '
        "synthetic storms at first use, which can take a few minutes, and is then cached.",
    ),
]
Wind = Annotated[
    str | None, typer.Option(help="The wind speed at 10 m above the sea, such as 7m/s.")
]
FreezingLevel = Annotated[
    str | None,
    typer.Option(
        help="For a radar's file: the height of the 0 °C isotherm above sea level, such as 4.5km. "
        "The default is the file's own, or else an estimate from the bright band."
    ),
]
Observed = Annotated[
    Path | None,
    typer.Option(
        help="For a radar's file: a radiometer's granule of the same overpass. The humidity and "
        "cloud water of rain-free ocean columns are fitted to its brightness temperatures, and the "
        "simulation is made on its pixels."
    ),
]
MatchIce = Annotated[
    bool,
    typer.Option(
        "--match-ice",
        help="For a radar's file: select the ice profiles by the reflectivity aloft too, and not "
        "by the rain water content alone.",
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        help="Run on the dask cluster with this scheduler, such as tcp://10.0.0.5:8786. Its "
        "workers must see the same files under the same paths.",
    ),
]
Workers = Annotated[
    int | None,
    typer.Option(
        min=1,
        metavar="N",
        help="Share the work among N new local processes. By default one process uses all cores.",
    ),
]


def optional_radiometer(name: str | None) -> Any:
    """Return the `Radiometer` that ``--instrument`` names, or None if it was not given."""
    from rainscene.cli import choices

    return None if name is None else choices.parse_radiometer(name)


def read_pixels(path: Path, radiometer: Any) -> Any:
    """Open a radiometer's file, and print a note of a table's columns that are not read."""
    from rainscene.cli import messages
    from rainscene.io import measurements

    observed = measurements.open_pixels(path, radiometer)
    if unread := observed.attrs.get("unread"):
        messages.print_once("note", f"{path}: these columns are not read: {unread}.")
    return observed


def optional_database(path: Path | None) -> Any:
    """Load the `Database` that ``--database`` names, or return None if it was not given."""
    from retrievals import Database

    return None if path is None else Database.load(path)


def sst_map_path(sst: str | None) -> Path | None:
    """Return the file that ``--sst`` names, or None if it is a value or was not given."""
    return Path(sst) if sst and Path(sst).exists() else None
