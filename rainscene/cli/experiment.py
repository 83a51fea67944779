"""The command ``rainscene experiment``: the DSD experiment of Viltard et al. (2000)."""

from pathlib import Path
from typing import Annotated

import typer

from rainscene.cli import options
from rainscene.cli.messages import one_line_messages
from rainscene.cli.outputs import check_outputs, write_plot, write_retrieval
from rainscene.cli.retrieve_radar import RadarFrequency


def experiment(
    file: Annotated[
        Path,
        typer.Argument(help="A granule of TRMM PR or GPM DPR, or a Ku-band radar's saved swath."),
    ],
    output: options.Output,
    plot: options.Plot = None,
    instrument: Annotated[
        str | None,
        typer.Option(
            help="The radiometer to simulate, such as gmi. The default is that of --observed, or "
            "else tmi."
        ),
    ] = None,
    observed: options.Observed = None,
    sst: options.Sst = None,
    wind: options.Wind = None,
    freezing_level: options.FreezingLevel = None,
    match_ice: options.MatchIce = False,
    surface: options.Surface = None,
    radar_frequency: RadarFrequency = None,
) -> None:
    """Test the sensitivity of brightness temperatures to drop size (Viltard et al. 2000).

    The rain water content is retrieved from the radar. The radiometer is then simulated over it
    with five drop size distributions (DSDs): Marshall-Palmer, and the normalised gamma with 0.5, 1,
    2 and 3 times the normalised intercept Nw (the paper's N0*) of the radar retrieval.

    The command prints the mean brightness temperatures of stratiform and convective rain (the
    paper's Tables 2 and 3), and with --observed their differences from the observations (Tables 4
    and 5). With --plot it draws brightness temperature against rain water path (Figure 2).
    """
    with one_line_messages():
        from instruments import open_granule
        from radtran.core import prefix_errors_with
        from rainscene.cli import summaries
        from retrievals import SceneBuilder, drop_size_experiment

        check_outputs([file, observed], [output], plot)
        radiometer = options.optional_radiometer(instrument)
        profiler = SceneBuilder().profiler.replace(frequency=radar_frequency)
        builder = SceneBuilder(profiler, sst=sst, wind_speed=wind, match_ice=match_ice)
        radar_swath = open_granule(file)
        radiometer_swath = None if observed is None else open_granule(observed)
        with prefix_errors_with(file):
            result = drop_size_experiment(
                radar_swath,
                radiometer_swath,
                instrument=radiometer,
                builder=builder,
                freezing_level=freezing_level,
                surface=surface,
            )
        print(summaries.experiment_tables(result))
        write_retrieval(result, output, "a simulated swath for each DSD, and the tables above")
        write_plot(plot, "plot_dsd_experiment", result)
