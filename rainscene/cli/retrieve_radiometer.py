"""The methods of ``rainscene retrieve`` that use a radiometer's brightness temperatures alone."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from rainscene.cli import batches, messages, options
from rainscene.cli.outputs import write_plot, write_retrieval


def ocean_oe(
    files: options.RadiometerFiles,
    output: options.OutputPattern,
    plot: options.Plot = None,
    instrument: options.RadiometerOption = None,
    sst: options.SstOrMap = None,
    surface: options.Surface = None,
    offsets: Annotated[
        bool,
        typer.Option(
            help="Subtract a bias correction (K) from each observed channel. The corrections were "
            "fitted to GMI and ERA5, and are applied to the corresponding channels of any "
            "radiometer."
        ),
    ] = True,
    as_published: Annotated[
        bool,
        typer.Option(
            "--as-published",
            help="Use the paper's models of sea surface emissivity and gaseous absorption, "
            "without bias corrections.",
        ),
    ] = False,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Retrieve wind, water vapour and cloud over rain-free ocean (Kummerow et al. 2011).

    Optimal estimation gives the wind speed at 10 m (wind_speed, m/s), the total precipitable water
    (tpw, kg/m²) and the cloud liquid water path (lwp, kg/m²). Most raining pixels fit badly and are
    flagged as unmatched, but light rain is attributed to cloud and wind.
    """

    def retrieve(observed: Any, radiometer: Any) -> Any:
        from retrievals import OceanOE

        retrieval = (
            OceanOE.as_published(radiometer)
            if as_published
            else OceanOE(radiometer, offsets=offsets)
        )
        return retrieval.retrieve(observed, sst=sst, surface=surface, progress=True)

    job = _radiometer_job(retrieve, instrument)
    batches.run_batch(job, files, output, plot, scheduler, workers, [options.sst_map_path(sst)])


def bayesian(
    files: options.RadiometerFiles,
    output: options.OutputPattern,
    plot: options.Plot = None,
    instrument: options.RadiometerOption = None,
    database: options.DatabaseOption = None,
    sst: options.SstOrMap = None,
    surface: options.Surface = None,
    profiles: Annotated[
        bool,
        typer.Option("--profiles", help="Also retrieve the database's vertical profiles."),
    ] = False,
    widen: Annotated[
        bool,
        typer.Option(
            help="Widen a bin of SST and total precipitable water (TPW) until it holds enough "
            "database entries. With --no-widen, a pixel whose bin holds fewer than 100 is NaN, as "
            "in the paper."
        ),
    ] = True,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Retrieve rain over ocean, land and coasts with an a priori database (Kummerow et al. 2011).

    The surface rain rate (surface_rain, mm/h) is the posterior mean over the database's entries,
    and comes with its standard deviation and quantiles. Unless the database covers them, land and
    coasts are retrieved as by "rainscene retrieve land", which gives no uncertainty.
    """

    def retrieve(observed: Any, radiometer: Any) -> Any:
        from retrievals import BayesianRetrieval

        retrieval = BayesianRetrieval(options.optional_database(database), radiometer, widen=widen)
        return retrieval.retrieve(
            observed, sst=sst, surface=surface, profiles=profiles, progress=True
        )

    job, other_inputs = _radiometer_job(retrieve, instrument), [database, options.sst_map_path(sst)]
    batches.run_batch(job, files, output, plot, scheduler, workers, other_inputs)


def viltard(
    files: options.RadiometerFiles,
    output: options.OutputPattern,
    plot: options.Plot = None,
    instrument: options.RadiometerOption = None,
    database: options.DatabaseOption = None,
    sst: options.SstOrMap = None,
    surface: options.Surface = None,
    errors: Annotated[
        str,
        typer.Option(
            help="Which standard deviations of the indices to take from the paper's Table 2: "
            "viltard (its own, which vary with the rain rate) or lecuyer_stephens (those of "
            "L'Ecuyer and Stephens)."
        ),
    ] = "viltard",
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Retrieve rain over ocean from emission and scattering indices (Viltard et al. 2006).

    The emission index P and the scattering index S compare each pixel with the nearest rain-free
    one, so the input must be a swath. The surface rain rate (surface_rain, mm/h) is the posterior
    mean over an a priori database of those indices.
    """

    def retrieve(observed: Any, radiometer: Any) -> Any:
        from retrievals import ViltardRetrieval

        settings: dict[str, Any] = {"errors": errors}
        retrieval = ViltardRetrieval(options.optional_database(database), radiometer, **settings)
        return retrieval.retrieve(observed, sst=sst, surface=surface, progress=True)

    job, other_inputs = _radiometer_job(retrieve, instrument), [database, options.sst_map_path(sst)]
    batches.run_batch(job, files, output, plot, scheduler, workers, other_inputs)


def land(
    files: options.RadiometerFiles,
    output: options.OutputPattern,
    plot: options.Plot = None,
    instrument: options.RadiometerOption = None,
    surface: options.Surface = None,
    version: Annotated[
        int,
        typer.Option(
            help="The version of the algorithm, 6 or 7. Version 7 adjusts the probability of "
            "convection by the paper's Eq. 6, and version 6 does not."
        ),
    ] = 7,
    fit_to: Annotated[
        Path | None,
        typer.Option(
            help="Refit the rain rate curves to this file of matchups, which holds brightness "
            "temperatures and a radar's surface_rain."
        ),
    ] = None,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Retrieve rain over land from ice scattering at 85 GHz (Gopalan et al. 2010).

    This is the land algorithm of TRMM 2A12. After screening for snow and desert, it weights a
    convective and a stratiform curve of rain rate (mm/h) against the 85V brightness temperature by
    the probability of convection. It gives no uncertainty, and misses warm rain.
    """

    def retrieve(observed: Any, radiometer: Any) -> Any:
        from dataclasses import replace

        from radtran.core import prefix_errors_with
        from retrievals import LandRetrieval

        settings: dict[str, Any] = {"version": version}
        retrieval = LandRetrieval(radiometer, **settings)
        if fit_to is not None:
            with prefix_errors_with(fit_to):
                matchups = options.read_pixels(fit_to, radiometer)
                retrieval = replace(retrieval.fit(matchups), **settings)
            print(f"Fitted {retrieval!r}.")
        return retrieval.retrieve(observed, surface=surface)

    job = _radiometer_job(retrieve, instrument)
    batches.run_batch(job, files, output, plot, scheduler, workers, [fit_to])


def _radiometer_job(retrieve: Callable[[Any, Any], Any], instrument: str | None) -> batches.Job:
    """Return a job that reads a file, calls ``retrieve(observed, radiometer)``, and reports."""

    def job(file: Path, output: Path, plot: Path | None) -> None:
        from rainscene.cli import summaries

        radiometer = options.optional_radiometer(instrument)
        observed = options.read_pixels(file, radiometer)
        result = retrieve(observed, radiometer)
        for note in result.attrs.get("comment", "").splitlines():
            messages.print_once("note", note)
        write_retrieval(result, output, summaries.retrieval_summary(result, "pixel"))
        print(summaries.score_tables(result, observed), end="")
        write_plot(plot, "plot_radiometer_retrieval", result, observed)

    return job
