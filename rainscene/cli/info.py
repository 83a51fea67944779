"""The command ``rainscene info``, which summarises files."""

from pathlib import Path
from typing import Annotated

import typer

from rainscene.cli.messages import one_line_messages
from rainscene.cli.simulate import Namelist


def info(
    files: Annotated[
        list[Path],
        typer.Argument(
            help="Granules, saved swaths, results, databases, tables of pixels, or any input of "
            '"rainscene simulate".'
        ),
    ],
    namelist: Namelist = None,
) -> None:
    """Summarise the contents of each file.

    For measurements and results, this prints the dimensions, the period and region covered, the
    frequency of each quality flag, and the range of each variable. For a scene, it prints the
    atmosphere, the surface and the hydrometeors, and for ERA5 and Cloudnet the period, the region
    and the fields too.
    """
    failure_count = 0
    for file in files:
        try:
            with one_line_messages():
                from rainscene.file_summary import summarize_file
                from rainscene.io.wrf_namelist import parse_namelist_options

                print(summarize_file(file, parse_namelist_options(namelist or ())))
        except typer.Exit:
            failure_count += 1
    raise typer.Exit(int(failure_count > 0))
