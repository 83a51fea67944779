"""The commands ``rainscene simulate`` and ``rainscene demo``, which run the forward model."""

import contextlib
from pathlib import Path
from typing import Annotated

import typer

from rainscene.cli import batches, options, parallel
from rainscene.cli.messages import one_line_messages, print_once
from rainscene.cli.outputs import write_swaths
from rainscene.cli.retrieve_radar import RadarFrequency

Namelist = Annotated[
    list[str] | None,
    typer.Option(
        help="A setting of the WRF run that its output does not record, such as morr_rimed_ice=0, "
        "or the path of its namelist.input. Repeat the option for several."
    ),
]


def simulate(
    files: Annotated[
        list[Path],
        typer.Argument(
            help="WRF output, ERA5 on pressure levels, Cloudnet's model files (IFS, ICON), "
            "radiosonde soundings, saved scenes, or granules of a spaceborne radar."
        ),
    ],
    output: options.OutputPattern,
    instrument: Annotated[
        list[str] | None,
        typer.Option(
            help="A radiometer (tmi, gmi, ssmi, amsre) or a radar (pr, dpr, dpr-ku, dpr-ka). Add "
            "-boosted, as in tmi-boosted or dpr-ku-boosted, for the time after TRMM's orbit was "
            "raised in August 2001, or GPM's in November 2023. "
            "Repeat the option for several instruments. The default is the radiometer of "
            "--observed, or else tmi."
        ),
    ] = None,
    solver: Annotated[
        str,
        typer.Option(
            help="The radiative transfer solver for radiometers: eddington (the fast Eddington "
            "approximation) or multistream (polarised doubling-adding, slower and more accurate)."
        ),
    ] = "eddington",
    plot: options.Plot = None,
    melting_layer: Annotated[
        bool,
        typer.Option(
            "--melting-layer",
            help="Add a melting layer below the freezing level, which gives the bright band.",
        ),
    ] = False,
    sst: options.Sst = None,
    wind: options.Wind = None,
    emissivity: Annotated[
        float | None,
        typer.Option(
            help="Replace the surface by a specular one with this emissivity, from 0 to 1; 1 is a "
            "black body. --sst is then its temperature, and --wind is refused."
        ),
    ] = None,
    gas: Annotated[
        str | None,
        typer.Option(
            help="The model of gaseous absorption: rosenkranz (Rosenkranz 1998, as published), "
            "liljegren (the default, with the narrower 22 GHz line of Liljegren et al. 2005), "
            "turner (also with the scaled continuum of Turner et al. 2009) or liebe (Liebe 1985)."
        ),
    ] = None,
    swath: Annotated[
        bool,
        typer.Option(
            "--swath",
            help="Simulate an overpass across the centre of a gridded scene, with each "
            "instrument's scan geometry, slant paths and antenna patterns.",
        ),
    ] = False,
    along: Annotated[
        Path | None,
        typer.Option(
            help="Simulate an overpass as --swath does, but on the pixels or the ground track of "
            "this granule."
        ),
    ] = None,
    time: Annotated[
        int | None, typer.Option(help="Read only this time step of a model, counted from 0.")
    ] = None,
    surface: Annotated[
        str | None,
        typer.Option(
            help="The surface under every column, ocean or land. By default it is the file's, or "
            "else that of a global land mask."
        ),
    ] = None,
    land_temperature: Annotated[
        str | None,
        typer.Option(
            help="The skin temperature of the land, such as 295K. By default it is the file's, or "
            "else that of the lowest air."
        ),
    ] = None,
    surface_fields: Annotated[
        Path | None,
        typer.Option(
            help="For ERA5: the file of single levels (sp, z, lsm, skt, sst, siconc, u10, v10), "
            "or the zip archive in which they were downloaded."
        ),
    ] = None,
    surface_pressure: Annotated[
        str | None,
        typer.Option(
            help="For ERA5 and Cloudnet: the pressure at which the columns are cut, such as "
            "950hPa. By default it is the file's, or else that of the lowest level."
        ),
    ] = None,
    surface_height: Annotated[
        str | None,
        typer.Option(
            help="For ERA5 and Cloudnet: the height of the ground above sea level, such as 500m. "
            "By default it is the file's, or else estimated from the surface pressure."
        ),
    ] = None,
    namelist: Namelist = None,
    scheme_particles: Annotated[
        bool,
        typer.Option(
            "--scheme-particles",
            help="Give a model's frozen species the mass-size laws and size distributions of its "
            "microphysics scheme, and let its snow scatter by SSRGA. By default each species is "
            "spheres of one density.",
        ),
    ] = False,
    particle: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SPECIES=NAME",
            help="The particles of one species, as in snow=aggregate or rain=thurai2007. The names "
            "are sphere; the snow habits aggregate, dendrite_aggregate, column_aggregate, "
            "mixed_aggregate and rimed_aggregate; rimed:0.1, with the normalised rime mass; the "
            "drop shapes thurai2007, brandes2002 and beard1987; spheroid:0.6, with the axis ratio; "
            "and a table's FILE or FILE:HABIT, with a final :extrapolate to go beyond its range. "
            "Spheroids and drops may add a canting, as in thurai2007:7deg. Repeat the option for "
            "several species.",
        ),
    ] = None,
    psd: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SPECIES=NAME",
            help="The size distribution of one species, as in snow=field07. The names are field07, "
            "field07:midlatitude, field05, and exponential:3e7m^-4, with the intercept.",
        ),
    ] = None,
    max_diameter: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SPECIES=SIZE",
            help="The diameter at which the size distribution of one species is cut, as in "
            "hail=20mm. Spheroids may need a smaller one than the default.",
        ),
    ] = None,
    polarization_ratio: Annotated[
        list[str] | None,
        typer.Option(
            metavar="RATIO",
            help="Mimic aligned cloud ice, snow and graupel by this ratio of the extinction at H "
            "to that at V, such as 1.2 (Barlakas et al. 2021 fitted 1.4). For one species, "
            "write snow=1.2.",
        ),
    ] = None,
    water_permittivity: Annotated[
        str | None,
        typer.Option(
            help="The permittivity of cloud water and rain: liebe91 (the default), or turner16 or "
            "rosenkranz15, which are better for supercooled water."
        ),
    ] = None,
    noise_seed: Annotated[
        int | None,
        typer.Option(
            min=0,
            help="Add instrument noise, drawn with this random seed, such as 1. By default there "
            "is no noise.",
        ),
    ] = None,
    observed: options.Observed = None,
    freezing_level: options.FreezingLevel = None,
    radar_frequency: RadarFrequency = None,
    match_ice: options.MatchIce = False,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Simulate brightness temperatures and radar reflectivities from a model or a sounding.

    By default each column is simulated independently, and all instruments share one output file.
    The first radiometer writes the brightness temperature tb (K). The first radar writes the
    equivalent and the attenuated reflectivity, ze and z_attenuated (dBZ), and the path-integrated
    attenuation pia (dB). Later instruments append their names, as in tb_gmi.

    With --swath or --along, each instrument writes a swath of its own: OUT.nc, then OUT_pr.nc and
    so on. A radar's granule is first turned into a 3-D scene, after Viltard et al. (2000), and
    always gives swaths.
    """
    with one_line_messages():
        from radtran.solvers import resolve_solver
        from rainscene.cli import choices, species_choices
        from rainscene.cli.simulation_job import SimulationJob
        from rainscene.io import measurements, scenes
        from rainscene.io.wrf_namelist import parse_namelist_options

        resolve_solver(solver)  # An unknown name is refused before any file is read.
        gas_model = None if gas is None else choices.parse_gas_model(gas)
        instrument_names = instrument or [measurements.granule_sensor_name(observed)]
        if surface_fields is None:
            files, surface_fields = _pair_with_single_levels(files)
        other_inputs = [along, observed, surface_fields, *map(Path, namelist or ())]
        other_inputs += species_choices.table_paths(particle or ())
        job = SimulationJob(
            instruments=choices.parse_instruments(instrument_names),
            scene_options=scenes.SceneOptions(
                sst=sst,
                wind_speed=wind,
                emissivity=emissivity,
                time=time,
                surface=surface,
                land_temperature=land_temperature,
                surface_fields=surface_fields,
                surface_pressure=surface_pressure,
                surface_height=surface_height,
                namelist=parse_namelist_options(namelist or ()),
                scheme_particles=scheme_particles,
                particles=species_choices.parse_particles(particle or ()),
                psd=species_choices.parse_size_distributions(psd or ()),
                max_diameter=species_choices.parse_max_diameters(max_diameter or ()),
                polarization_ratio=species_choices.parse_polarization_ratio(
                    polarization_ratio or ()
                ),
                water_permittivity=species_choices.parse_water_model(water_permittivity),
                observed=observed,
                freezing_level=freezing_level,
                radar_frequency=radar_frequency,
                match_ice=match_ice,
                melting_layer=melting_layer,
                gas=gas_model,
            ),
            solver=solver,
            swath=swath,
            along=along,
            noise_seed=noise_seed,
        )
        if len(files) == 1:  # The workers then share the pieces of this file.
            (job_files,) = batches.assign_outputs(files, output, plot, other_inputs)
            with parallel.job_mapper(scheduler, workers) as map_jobs:
                return job.run(*job_files, map_jobs)
    return batches.run_batch(job.run, files, output, plot, scheduler, workers, other_inputs)


def _pair_with_single_levels(files: list[Path]) -> tuple[list[Path], Path | None]:
    """Split two files into ERA5's pressure levels and its single levels, if they are those."""
    from radtran import InputError
    from rainscene.io.file_kinds import file_kind

    if len(files) == 2:
        with contextlib.suppress(InputError):  # Each file's own job reports it.
            by_kind = {file_kind(file): file for file in files}
            if by_kind.keys() == {"era5", "surface"}:
                print_once("note", f"The surface fields are those of {by_kind['surface']}.")
                return [by_kind["era5"]], by_kind["surface"]
    return files, None


def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The folder to write into.")
    ] = Path("rainscene-demo"),
) -> None:
    """Simulate a TRMM overpass of a synthetic hurricane, without any input file.

    This writes the swaths of the radiometer TMI (tmi.nc) and the radar PR (pr.nc), a plot of both
    (demo.png), and the hurricane itself (scene.nc).
    """
    with one_line_messages():
        from rainscene.demo import hurricane_scene, simulate_trmm_overpass

        output.mkdir(parents=True, exist_ok=True)
        scene = hurricane_scene()
        swaths = {
            output / f"{name}.nc": swath for name, swath in simulate_trmm_overpass(scene).items()
        }
        write_swaths(swaths, "TRMM over a synthetic hurricane", output / "demo.png")
        scene.save(output / "scene.nc")
        print(f"Wrote {output / 'scene.nc'}, which `rainscene simulate` reads.")
