"""The command ``rainscene retrieve radar``, which retrieves rain profiles from a radar alone."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rainscene.cli import batches, options
from rainscene.cli.messages import print_once
from rainscene.cli.outputs import write_plot, write_retrieval

RadarFrequency = Annotated[
    str | None,
    typer.Option(
        help="The radar's frequency, from 12 to 15 GHz, for a file that does not record it, such "
        "as 13.4GHz."
    ),
]


def radar(
    files: options.RadarFiles,
    output: options.OutputPattern,
    plot: options.Plot = None,
    relations: Annotated[
        str | None,
        typer.Option(
            help="The k-Z, R-Z and W-Z power laws: 2a25 (TRMM version 7, the default for PR), dpr "
            "(GPM version 5, the default for DPR), viltard2000 or viltard2006 (Viltard et al. "
            "2000, 2006), or mie (fitted to rainscene's Mie calculations). They are transferred to "
            "the frequency of any other Ku-band radar."
        ),
    ] = None,
    estimator: Annotated[
        str | None,
        typer.Option(
            help="How the rain rate is estimated: reflectivity (by R-Z), attenuation (by R-k) or "
            "adjusted (by power laws rescaled to the normalised intercept Nw of the drop size "
            "distribution that epsilon implies). The default depends on --relations."
        ),
    ] = None,
    correction: Annotated[
        str | None,
        typer.Option(
            help="The attenuation correction: hitschfeld-bordan (epsilon = 1; Hitschfeld and "
            "Bordan 1954), surface-reference (epsilon matches the PIA of the SRT), or hybrid-mean "
            "or hybrid-mode (the mean or mode of epsilon's posterior, given that PIA). The "
            "default is one of the last two, and depends on --relations."
        ),
    ] = None,
    rain_types: Annotated[
        str,
        typer.Option(
            help="The convective-stratiform classification: file (the product's, if it has one) "
            "or own (from the bright band and the test of Steiner et al. 1995)."
        ),
    ] = "file",
    reference: Annotated[
        str,
        typer.Option(
            help="The PIA of the SRT: file (the product's, if it has one) or own (from the "
            "surface cross-section of rain-free rays along the track)."
        ),
    ] = "file",
    extension: Annotated[
        str,
        typer.Option(
            help="How a profile is extended through the surface clutter: constant (Ze keeps the "
            "value of the lowest echo, but falls by 0.5 dB/km in stratiform rain over land) or "
            "linear (the surface rain rate is 1.1 times that at 2 km; Viltard et al. 2006)."
        ),
    ] = "constant",
    freezing_level: options.FreezingLevel = None,
    surface: options.Surface = None,
    radar_frequency: RadarFrequency = None,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Correct Ku-band reflectivity for attenuation and retrieve rain profiles, as TRMM 2A25 does.

    Power laws relate the reflectivity Z to the specific attenuation k, the rain rate R and the
    water content W. A factor epsilon on k reconciles each profile with the path-integrated
    attenuation (PIA) of the surface reference technique (SRT).

    Gaseous attenuation is corrected first. Cloud attenuation is not, and is attributed to rain. No
    correction is made for non-uniform beam filling (NUBF).
    """

    def job(file: Path, output: Path, plot: Path | None) -> None:
        from radtran.core import prefix_errors_with
        from rainscene.cli import summaries
        from rainscene.io import measurements
        from retrievals import RadarProfiler

        settings: dict[str, Any] = {
            "estimator": estimator,
            "correction": correction,
            "rain_types": rain_types,
            "reference": reference,
            "extension": extension,
            "frequency": radar_frequency,
        }
        profiler = RadarProfiler(relations, **settings)
        measured = measurements.open_measurements(file)
        with prefix_errors_with(file):
            result = profiler.retrieve(
                measured, freezing_level=freezing_level, surface=surface, progress=True
            )
        for note in result.attrs.get("comment", "").splitlines():
            print_once("note", note)
        write_retrieval(result, output, summaries.retrieval_summary(result, "ray"))
        write_plot(plot, "plot_radar_retrieval", result)

    batches.run_batch(job, files, output, plot, scheduler, workers)
