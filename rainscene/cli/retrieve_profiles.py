"""The methods of ``rainscene retrieve`` that give hydrometeor profiles."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from rainscene.cli import batches, options
from rainscene.cli.messages import one_line_messages
from rainscene.cli.outputs import write_plot, write_retrieval
from rainscene.cli.retrieve_radar import RadarFrequency

OverpassFiles = Annotated[
    list[Path],
    typer.Argument(
        help="A radiometer's and a radar's file, in either order, or one simulation that holds "
        "both. The files of several overpasses are paired automatically."
    ),
]
RadarFile = Annotated[
    Path | None, typer.Option("--radar", help="The radar's file, if it is not among FILES.")
]


def bampr_p(
    files: options.RadiometerFiles,
    output: options.OutputPattern,
    plot: options.Plot = None,
    instrument: options.RadiometerOption = None,
    database: options.DatabaseOption = None,
    sst: options.SstOrMap = None,
    surface: options.Surface = None,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Retrieve hydrometeor profiles over ocean from a radiometer (Di Michele et al. 2003).

    BAMPR-P, the passive Bayesian algorithm, matches brightness temperatures to an a priori
    database. It gives the water contents (g/m³) of rain, snow, graupel and cloud on 14 layers,
    their water paths, and the surface rain rate (mm/h), each with its standard deviation.
    """

    def job(file: Path, output: Path, plot: Path | None) -> None:
        from rainscene.cli import summaries

        radiometer = options.optional_radiometer(instrument)
        observed = options.read_pixels(file, radiometer)
        result = _load_bampr(database, radiometer).passive(observed, sst=sst, surface=surface)
        _write_profiles(result, output, plot)
        print(summaries.score_tables(result, observed), end="")

    other_inputs = [database, options.sst_map_path(sst)]
    batches.run_batch(job, files, output, plot, scheduler, workers, other_inputs)


def bampr_a(
    files: options.RadarFiles,
    output: options.OutputPattern,
    plot: options.Plot = None,
    database: options.DatabaseOption = None,
    freezing_level: options.FreezingLevel = None,
    surface: options.Surface = None,
    radar_frequency: RadarFrequency = None,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Retrieve hydrometeor profiles from a radar (Di Michele et al. 2003).

    BAMPR-A, the active Bayesian algorithm, matches the reflectivity profile and the path-integrated
    attenuation, from the surface reference technique, to an a priori database. It gives the same
    quantities as bampr-p, on the radar's rays.
    """

    def job(file: Path, output: Path, plot: Path | None) -> None:
        from rainscene.io import measurements

        radar_data = measurements.open_measurements(file)
        result = _load_bampr(database, None, radar_frequency).active(
            radar_data, freezing_level=freezing_level, surface=surface
        )
        _write_profiles(result, output, plot)

    batches.run_batch(job, files, output, plot, scheduler, workers, [database])


def bampr_c(
    files: OverpassFiles,
    output: options.OutputPattern,
    plot: options.Plot = None,
    radar: RadarFile = None,
    instrument: options.RadiometerOption = None,
    database: options.DatabaseOption = None,
    sst: options.SstOrMap = None,
    freezing_level: options.FreezingLevel = None,
    surface: options.Surface = None,
    radar_frequency: RadarFrequency = None,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Retrieve hydrometeor profiles from radar and radiometer together (Di Michele et al. 2003).

    BAMPR-C, the combined algorithm, adds the snow and graupel that bampr-p retrieves from the
    radiometer to the measurements of bampr-a. The result is on the radar's rays. A ray without a
    radiometer retrieval, as over land, has the result of bampr-a, and is flagged as a fallback.
    """

    def retrieve(radiometer: Any, observed: Any, radar_data: Any) -> Any:
        bampr = _load_bampr(database, radiometer, radar_frequency)
        return bampr.combined(
            observed, radar_data, sst=sst, freezing_level=freezing_level, surface=surface
        )

    job, overpasses = _overpass_job(retrieve, instrument), _pair_files(files, radar)
    other_inputs = [database, options.sst_map_path(sst)]
    batches.run_batch(job, overpasses, output, plot, scheduler, workers, other_inputs)


def bampr_b(
    files: OverpassFiles,
    output: options.OutputPattern,
    plot: options.Plot = None,
    radar: RadarFile = None,
    instrument: options.RadiometerOption = None,
    database: options.DatabaseOption = None,
    sst: options.SstOrMap = None,
    freezing_level: options.FreezingLevel = None,
    surface: options.Surface = None,
    radar_frequency: RadarFrequency = None,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Extend radar-calibrated profiles to the radiometer's whole swath (Di Michele et al. 2003).

    In BAMPR-B, the rain of bampr-a constrains the radiometer's retrieval where the two swaths
    overlap. Those profiles and their measured brightness temperatures form a hybrid database for
    the other pixels over ocean. A pixel that is near none of its entries has the result of bampr-p,
    and is flagged as a fallback.
    """

    def retrieve(radiometer: Any, observed: Any, radar_data: Any) -> Any:
        bampr = _load_bampr(database, radiometer, radar_frequency)
        radar_profiles = bampr.active(radar_data, freezing_level=freezing_level, surface=surface)
        return bampr.broaden_swath(observed, radar_profiles, sst=sst, surface=surface)

    job, overpasses = _overpass_job(retrieve, instrument), _pair_files(files, radar)
    other_inputs = [database, options.sst_map_path(sst)]
    batches.run_batch(job, overpasses, output, plot, scheduler, workers, other_inputs)


def combined_oe(
    files: OverpassFiles,
    output: options.OutputPattern,
    plot: options.Plot = None,
    radar: RadarFile = None,
    instrument: options.RadiometerOption = None,
    sst: options.SstOrMap = None,
    freezing_level: options.FreezingLevel = None,
    surface: options.Surface = None,
    radar_frequency: RadarFrequency = None,
    covariance: Annotated[
        bool,
        typer.Option(
            "--covariance", help="Also write the posterior covariance of each ray's state vector."
        ),
    ] = False,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Retrieve profiles and Nw from radar and radiometer by optimal estimation (Rodgers 2000).

    The forward model is fitted to each raining ray's reflectivity profile, path-integrated
    attenuation and brightness temperatures, so no database is needed. The result holds the water
    contents (g/m³), the surface rain rate (mm/h), and the normalised intercept Nw of the drop size
    distribution (n0). A ray without brightness temperatures, as over land, is retrieved from the
    radar alone, and is flagged as a fallback.
    """

    def retrieve(radiometer: Any, observed: Any, radar_data: Any) -> Any:
        from retrievals import CombinedOE, RadarProfiler

        return CombinedOE(radiometer, profiler=RadarProfiler(frequency=radar_frequency)).retrieve(
            observed,
            radar_data,
            sst=sst,
            freezing_level=freezing_level,
            surface=surface,
            covariance=covariance,
            progress=True,
        )

    job, overpasses = _overpass_job(retrieve, instrument), _pair_files(files, radar)
    other_inputs = [options.sst_map_path(sst)]
    batches.run_batch(job, overpasses, output, plot, scheduler, workers, other_inputs)


def _load_bampr(database: Path | None, radiometer: Any, radar_frequency: str | None = None) -> Any:
    from retrievals import Bampr, RadarProfiler

    profiler = RadarProfiler(frequency=radar_frequency)
    return Bampr(options.optional_database(database), radiometer, profiler=profiler)


def _pair_files(files: list[Path], radar: Path | None) -> list[tuple[Path, ...]]:
    """Return, for each overpass, the radiometer's file followed by the radar's files."""
    with one_line_messages():
        from rainscene.io import measurements

        return measurements.group_by_overpass([*files, *filter(None, [radar])])


def _overpass_job(retrieve: Callable[[Any, Any, Any], Any], instrument: str | None) -> batches.Job:
    """Return a job that calls ``retrieve(radiometer, observed, radar_data)`` on one overpass."""

    def job(overpass: tuple[Path, ...], output: Path, plot: Path | None) -> None:
        from instruments import open_granule
        from rainscene.io import measurements

        radiometer = options.optional_radiometer(instrument)
        radiometer_file, radar_file, *companions = overpass
        if companions:
            radar_data = open_granule(radar_file, *companions)
        else:
            radar_data = measurements.open_measurements(radar_file)
        observed = options.read_pixels(radiometer_file, radiometer)
        _write_profiles(retrieve(radiometer, observed, radar_data), output, plot)

    return job


def _write_profiles(result: Any, output: Path, plot: Path | None) -> None:
    from rainscene.cli import summaries

    noun = "ray" if "freezing_level" in result else "pixel"
    for note in result.attrs.get("comment", "").splitlines():
        print(note)
    write_retrieval(result, output, summaries.retrieval_summary(result, noun))
    write_plot(plot, "plot_water_contents", result)
