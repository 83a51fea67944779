"""The cloud-radiation database (CRD): Di Michele et al. (2003), section 2.

It holds two sets of profiles. Its entries are slant profiles in the radiometer's 37 GHz footprint,
with their Tb. Its variables ``column_*`` are vertical profiles at the radar's resolution, with
their reflectivity, their attenuation and their Tb at nadir.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from instruments import DPR, PR, TMI, Radar, Radiometer
from radtran import InputError, Scene, WindRangeWarning
from radtran.core import (
    Array,
    Layout,
    each_warning_once,
    ignore_warnings,
    require_kind,
    schema_variable,
)
from radtran.geometry import Grid, geolocate
from retrievals.common import database_errors, storm_database, tb_errors
from retrievals.common.database_cache import cached_database
from retrievals.common.observations import nearest_channel
from retrievals.common.radar_band import RadarBand
from retrievals.common.water_contents import LAYER_HEIGHT, add_water_paths, scene_water_contents
from retrievals.dimichele2003 import forward_model, model_errors
from retrievals.dimichele2003.model_errors import error_covariance
from retrievals.dimichele2003.radar_match import radar_attributes
from retrievals.estimators.database import ENTRY, WEIGHT, Database

_VERTICAL_PREFIX = "column_"
_ENTRIES_PER_STORM = 1500, 3000  # slant and vertical ones, in the default database
_DEFAULT_ERROR = 3.0  # dB or K, where the perturbations give too few cases
_DEFAULT_PIA_RELATIVE_ERROR = 0.2


class _SceneSample(NamedTuple):
    """The slant and vertical entries of one scene, and its responses to perturbations."""

    slant: xr.Dataset
    vertical: xr.Dataset
    responses: dict[str, Array]


def radiation_database(
    scenes: Scene | Iterable[Scene],
    radiometer: Radiometer | None = None,
    radar: Radar | None = None,
) -> Database:
    """Simulate the cloud-radiation database that `Bampr` needs, from three-dimensional scenes.

    The database pairs hydrometeor profiles over the ocean with what a radiometer and a Ku-band
    radar measure of them. Its errors are the instruments' noise, plus the changes that random
    perturbations of the scenes' size distributions, ice density, cloud, vapour and wind cause in
    the measurements.

    Parameters
    ----------
    scenes : Scene or iterable of Scene
        Geolocated grids of columns, such as a cloud-resolving model's. All their times are used,
        with their own sea surface.
    radiometer : Radiometer, optional
        The radiometer; by default TMI. Only channels with an equivalent on TMI are simulated.
    radar : Radar, optional
        A radar with one band. By default it is PR with TMI, and otherwise DPR's Ku band. The
        database records its frequency, threshold of detection and incidence.

    Returns
    -------
    Database
        Along ``entry``, slant profiles in the 37 GHz footprint: ``rain``, ``snow``, ``graupel`` and
        ``cloud_water`` by layer (g m⁻³), their water paths (kg m⁻²), ``surface_rain`` (mm h⁻¹),
        ``surface_temperature`` and ``tb`` by channel (K), and ``weight``.

        Along ``column``, with names that start with ``column_``, the same for vertical profiles at
        the radar's resolution. Their Tb is that at nadir, and they also have ``z_attenuated`` and
        ``ze`` by layer (dBZ), ``pia`` (dB) and ``freezing_level`` (m).

    References
    ----------
    Di Michele et al. (2003), section 2
    """
    scenes = [scenes] if isinstance(scenes, Scene) else scenes
    return _build_database(scenes, radiometer or TMI(), radar)


def default_radiation_database(radiometer: Radiometer) -> Database:
    """Return the database of synthetic storms for a radiometer, which is built once and cached."""
    radiometer = radiometer.select(*tb_errors.tmi_equivalent_channels(radiometer))

    def build() -> Database:
        storms = list(storm_database.default_storms())[::2]
        scenes = (storm.scene(storm_database.DATABASE_OCEAN) for storm in storms)
        return _build_database(scenes, radiometer, None, _ENTRIES_PER_STORM)

    return cached_database("radiation", radiometer, build).made_for(radiometer)


def slant_database(crd: Database) -> Database:
    """Return the slant profiles of a cloud-radiation database, as a database of their own."""
    return Database(crd.entries.drop_dims("column"), crd.instrument)


def vertical_database(crd: Database, instrument: str | None = None) -> Database:
    """Return the vertical profiles of a cloud-radiation database, as a database of their own.

    If it is given an `instrument`, it refuses the observations of any other.
    """
    variables = crd.entries
    names = [str(name) for name in variables.variables if str(name).startswith(_VERTICAL_PREFIX)]
    entries = variables[names].rename({name: name.removeprefix(_VERTICAL_PREFIX) for name in names})
    return Database(entries.rename(column=ENTRY).drop_attrs(deep=False), instrument)


def _build_database(
    scenes: Iterable[Scene],
    radiometer: Radiometer,
    radar: Radar | None,
    sample_sizes: tuple[float, float] = (np.inf, np.inf),
) -> Database:
    """Build the database, with about `sample_sizes` slant and vertical entries from each grid."""
    require_kind("radiometer", radiometer, Radiometer, "TMI()")
    radar = radar or (PR() if radiometer.name == "TMI" else DPR("Ku"))
    require_kind("radar", radar, Radar, "PR()")
    if len(radar.bands) != 1:
        raise InputError(f'{radar.name} has several bands; give one, as in DPR("Ku").')
    radiometer = radiometer.select(*tb_errors.tmi_equivalent_channels(radiometer))
    with ignore_warnings(WindRangeWarning), each_warning_once():
        samples = [
            _sample_scene(scene, radiometer, radar, sample_sizes, seed)
            for seed, scene in enumerate(_split_into_grids(scenes))
        ]
    band = RadarBand.of_radar(radar)
    if not any((sample.vertical["z_attenuated"] > band.floor + 1e-3).any() for sample in samples):
        raise InputError(f"The scenes hold no column at sea with {band.certain_echo:g} dBZ.")
    slant = xr.concat([sample.slant for sample in samples], ENTRY)
    vertical = xr.concat([sample.vertical for sample in samples], ENTRY)
    responses = {
        name: np.concatenate([sample.responses[name] for sample in samples])
        for name in samples[0].responses
    }
    tb_noise = np.array([max(float(channel.noise), 0.1) for channel in radiometer.channels])
    slant = slant.assign(_tb_errors(responses["tb"], tb_noise))
    vertical = vertical.assign(_tb_errors(responses["nadir"], tb_noise))
    vertical = vertical.assign(_radar_errors(responses, float(radar.bands[0].noise)))
    vertical = vertical.rename({ENTRY: "column"}).rename(
        {name: f"{_VERTICAL_PREFIX}{name}" for name in vertical.data_vars}
    )
    attrs = {
        "title": f"Cloud-radiation database for {radiometer.name} and {radar.name}",
        "surfaces": "ocean",
        **radar_attributes(radar),
    }
    entries = slant.assign(vertical.data_vars).assign_coords(height=LAYER_HEIGHT)
    return Database(entries.assign_attrs(attrs), radiometer)


def _split_into_grids(scenes: Iterable[Scene]) -> Iterator[Scene]:
    """Yield one horizontal grid for each time of each scene, or for each case of a sweep."""
    for scene in scenes:
        require_kind("scenes", scene, Scene, 'open_scene("wrfout.nc")')
        first_time = scene.isel(time=0) if "time" in scene.sizes else scene
        grid_dims = geolocate(Layout(first_time.parameters()).coords(), "The scene")[0]
        cases = {str(dim): size for dim, size in scene.sizes.items() if dim not in grid_dims}
        for case in np.ndindex(*cases.values()):
            yield scene.isel(**dict(zip(cases, case, strict=True))) if cases else scene


def _sample_scene(
    scene: Scene, radiometer: Radiometer, radar: Radar, sample_sizes: tuple[float, float], seed: int
) -> _SceneSample:
    """Simulate both instruments over one grid of columns, and draw entries from it."""
    nadir_tb = scene.brightness_temperature(radiometer.replace(incidence="0 deg"))
    dims, positions = geolocate(nadir_tb.coords.variables, "The scene")
    if len(dims) != 2:
        raise InputError(f"The scene must be a grid of columns, not {scene.sizes}.")
    rng = np.random.default_rng(seed)
    fields = (
        scene_water_contents(scene)
        .assign(surface_temperature=forward_model.scene_sst(scene))
        .assign_coords(nadir_tb.drop_vars("quality").isel(channel=0, drop=True).coords)
    )
    vertical = forward_model.average_to_radar_resolution(
        fields.assign(forward_model.simulate_radar(scene, radar)).assign(tb=nadir_tb.variable),
        Grid(positions),
    )
    channel = nearest_channel(radiometer, 37)
    vertical = vertical.assign(
        forward_model.footprint_mean_ice(fields, vertical, radiometer.select(channel).channels[0])
    )
    swath = scene.observe(radiometer)
    slant = forward_model.slant_profiles(fields, swath, channel)
    is_ocean = fields["surface_temperature"].notnull()
    is_raining = (fields["surface_rain"] > tb_errors.MIN_RAIN_RATE) & is_ocean
    raining_columns = model_errors.sample_columns(scene, is_raining.transpose(*dims), rng)
    return _SceneSample(
        _draw_entries(slant, (swath["quality"] == 0).all("channel"), sample_sizes[0], rng),
        _draw_entries(vertical, vertical["pia"].notnull(), sample_sizes[1], rng),
        model_errors.perturbation_responses(raining_columns, radiometer, radar, rng),
    )


def _draw_entries(
    profiles: xr.Dataset, mask: xr.DataArray, sample_size: float, rng: np.random.Generator
) -> xr.Dataset:
    """Draw about `sample_size` of the ocean profiles inside a mask, by importance sampling.

    Profiles with more rain and graupel are more likely to be drawn, and get a smaller weight.
    """
    profiles = add_water_paths(profiles)
    is_valid = profiles["surface_temperature"].notnull() & profiles["tb"].notnull().all("channel")
    indices = np.nonzero((mask.variable & is_valid.variable).values)
    indexers = {
        dim: xr.Variable(ENTRY, index) for dim, index in zip(mask.dims, indices, strict=True)
    }
    profiles = profiles.drop_vars([name for name in profiles.coords if name != "channel"])
    entries = profiles.isel(indexers)
    importance = np.sqrt(
        0.05 + entries["surface_rain"].values + entries["graupel_water_path"].values
    )
    probability = np.minimum(sample_size * importance / max(importance.sum(), 1e-9), 1)
    is_drawn = rng.random(probability.size) < probability
    entries = entries.assign({WEIGHT: schema_variable(WEIGHT, ENTRY, 1 / probability)})
    return entries.isel({ENTRY: is_drawn}).transpose(ENTRY, ...).astype(np.float32, keep_attrs=True)


def _tb_errors(responses: Array, noise: Array) -> dict[str, xr.Variable]:
    return database_errors.error_variables_from_covariance(
        error_covariance(responses, noise, _DEFAULT_ERROR)
    )


def _radar_errors(responses: dict[str, Array], noise: float) -> dict[str, Any]:
    """Return the error covariance of reflectivity between layers, and the PIA's relative error."""
    z_covariance = error_covariance(responses["z"], noise, _DEFAULT_ERROR)
    pia_variance = error_covariance(responses["pia"], 0, _DEFAULT_PIA_RELATIVE_ERROR)[0, 0]
    attrs = {"units": "dB2", "long_name": "covariance of the errors of Z"}
    return {
        "z_covariance": (("layer", "other_layer"), z_covariance, attrs),
        "pia_relative_error": np.sqrt(pia_variance),
    }
