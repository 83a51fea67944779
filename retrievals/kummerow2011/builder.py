"""The builder, which takes overpasses through the steps of Kummerow et al. (2011) in order."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import TypeVar

import xarray as xr

from instruments import Radiometer
from radtran import GasModel, InputError, Rosenkranz98, Scene
from radtran.core import (
    each_warning_once,
    fields_of,
    require_choice,
    require_count,
    require_kind,
    require_optional,
    schema_variable,
    superseded_by,
    warn,
    with_progress_bar,
)
from retrievals.common.observations import at_mean_incidence
from retrievals.common.overpasses import (
    Overpass,
    central_rays,
    open_overpass,
    overpass_files,
    skip_bad_files,
)
from retrievals.common.rain_free_scene import RainFreeModels
from retrievals.common.sst import SstSource, with_sst_notes
from retrievals.common.storm_database import DATABASE_OCEAN
from retrievals.estimators import viewing
from retrievals.estimators.database import Database
from retrievals.estimators.tb_dataset import as_tb_dataset
from retrievals.kummerow2011 import (
    bias_removal,
    checkpoints,
    forward_model,
    nonraining,
    sensor_transfer,
)
from retrievals.kummerow2011.adjustments import adjust_columns
from retrievals.kummerow2011.checkpoints import SegmentFiles
from retrievals.kummerow2011.clustering import (
    MAX_NONRAINING_ENTRIES,
    MAX_RAINING_ENTRIES,
    cluster_database,
)
from retrievals.kummerow2011.cold_extension import count_observed_entries
from retrievals.kummerow2011.databases import (
    DATABASE_KINDS,
    Databases,
    tb_error_variables,
    unclustered_databases,
)
from retrievals.kummerow2011.default_profiles import default_columns
from retrievals.kummerow2011.entries import entries_at_pixels
from retrievals.kummerow2011.scene_archive import StretchSampler, extract_archive
from retrievals.kummerow2011.segments import split_overpass
from retrievals.kummerow2011.sst_tpw_bins import add_sums
from retrievals.kummerow2011.tables import entry_sums, summary_tables
from retrievals.kummerow2011.tb_comparison import compare_pixels, tmi_like_radiometer
from retrievals.radar.profiler import RadarProfiler
from surfaces import MeissnerWentz04, Ocean

_Item = TypeVar("_Item")
_DEFAULT_SEA = DATABASE_OCEAN("300 K")
_DEFAULT_GAS = Rosenkranz98(liljegren=True, turner=True)
_DEFAULT_MODELS = "default, with the revised sea"
_UNREVISED_MODELS = "default"  # the same, but with the permittivity of 2004


@dataclass(frozen=True, eq=False)
class ConsistentBuilder:
    """The builder of the physically consistent a priori database of Kummerow et al. (2011).

    It starts from a radar's rain profiles over the ocean, and adjusts them only as far as is needed
    to reproduce the brightness temperatures (Tb) that a radiometer observed on the same overpasses.

    `build` runs the whole procedure, and `transfer_database` takes its result to another
    radiometer. The other methods are the steps, in the paper's order: `rain_free`, `columns`,
    `scene`, `pixels`, `adjustments`, `apply_adjustments`, `entries` and `database`.

    Parameters
    ----------
    instrument : Radiometer, optional
        The radiometer; by default, that of the observations. Its channels with an equivalent on
        TMI are used, and must include those of 19V and 85V.
    profiler : RadarProfiler, optional
        The radar retrieval, which gives the first guess of the rain.
    models : Database, optional
        The cloud-model profiles, from `profile_database`. By default, those of synthetic storms.
    sea : Ocean, optional
        The model of the sea surface, for the optimal estimation and the simulation alike. Its own
        temperature and wind speed play no part.
    gas : GasModel or None, optional
        The model of gaseous absorption, likewise for both.
    rays : int, optional
        The number of the radar's central rays that are used; at least 3.
    raining : int, optional
        The largest number of raining entries in a bin of SST and TPW, after clustering.
    dry : int, optional
        The largest number of nonraining entries in a bin.
    stretches : int, optional
        The largest number of stretches of 64 radar scans whose adjusted scenes the actual database
        stores, for `transfer_database`.

    See Also
    --------
    BayesianRetrieval : Retrieves rain with the resulting database.

    Notes
    -----
    The paper takes the rain profile from the best cloud-model profile. Here it stays the radar's
    own, and biases are those of the pixels that contain or border on rain, not of all pixels.
    Any other cause of a bias at 19V, such as cloud, vapour or calibration, is attributed to rain.

    References
    ----------
    Kummerow et al. (2011), sections 2 to 4
    """

    instrument: Radiometer | None = None
    _: KW_ONLY
    profiler: RadarProfiler = field(default_factory=RadarProfiler)
    models: Database | None = None
    sea: Ocean = field(default=_DEFAULT_SEA, repr=False)
    gas: GasModel | None = field(default=_DEFAULT_GAS, repr=False)
    rays: int = 11
    raining: int = MAX_RAINING_ENTRIES
    dry: int = MAX_NONRAINING_ENTRIES
    stretches: int = 1000

    def __post_init__(self) -> None:
        require_kind("profiler", self.profiler, RadarProfiler, 'RadarProfiler("2a25")')
        require_optional("models", self.models, Database, "profile_database(scene)")
        require_count("rays", self.rays)
        if self.rays < 3:
            raise InputError(f"rays={self.rays} is too few to hold a footprint; give at least 3.")
        self._nonraining_estimation()  # checks the instrument, the sea and the gas
        for name in ("raining", "dry", "stretches"):
            require_count(name, getattr(self, name))

    def build(
        self,
        overpasses: Iterable[Overpass],
        *,
        sst: SstSource = None,
        work: str | os.PathLike[str] | None = None,
        progress: bool = False,
    ) -> Databases:
        """Build the empirical, the ideal and the actual database from many overpasses.

        Each orbit is taken 1,200 radar scans at a time, so that it is never in memory as a whole.

        Parameters
        ----------
        overpasses : iterable of tuple
            Pairs of a radiometer's swath and a radar's. Each is a Dataset, a file, or a granule's
            file with its companions. A file that cannot be used is skipped with a warning.
        sst : quantity or path, optional
            The sea surface temperature: a value, or a grid or its netCDF file. By default it is
            the radiometer's or the radar's ``surface_temperature``, or else the annual zonal
            mean.
        work : path, optional
            A folder for checkpoints, from which a build that was stopped resumes. By default a
            temporary folder is used.
        progress : bool, optional
            Whether to show progress bars.

        Returns
        -------
        empirical : Database
            The observed Tb, with the radar's rain.
        ideal : Database
            The observed Tb, with the adjusted rain. It also holds the result of `adjustments`, and
            the paper's Tables 1 to 3 for this build: ``residual_bias``, ``residual_rms``,
            ``residual_correlation``, ``rain_lost`` and ``rain_frequency``.
        actual : Database
            The simulated Tb, with the adjusted rain. It holds the same further variables, and the
            stored scenes as ``kept_*``. The three form a named tuple.

        References
        ----------
        Kummerow et al. (2011), section 4
        """
        with checkpoints.work_folder(work) as folder:
            segments, instrument = self._prepare_overpasses(overpasses, sst, folder, progress)
            with each_warning_once():
                adjustments = self._fit_adjustments(segments, progress)
                return self._assemble_databases(segments, adjustments, instrument, progress)

    @with_sst_notes
    def rain_free(
        self, observed: xr.Dataset, profiled: xr.Dataset, *, sst: SstSource = None
    ) -> xr.Dataset:
        """Retrieve the nonraining parameters in the footprints where the radar detects no rain.

        Parameters
        ----------
        observed : xarray.Dataset
            The radiometer's swath, with ``tb`` (scan, pixel, channel) in K.
        profiled : xarray.Dataset
            What ``builder.profiler.retrieve`` returns for the radar's swath.
        sst : quantity or path, optional
            The sea surface temperature: a value, or a grid or its netCDF file. By default it is
            the radiometer's ``surface_temperature``, or else the annual zonal mean.

        Returns
        -------
        xarray.Dataset
            On (scan, pixel): ``surface_temperature`` (K), ``wind_speed`` (m s⁻¹), ``tpw`` and
            ``lwp`` (kg m⁻²), and ``is_outlier``, which marks the pixels that the optimal estimation
            cannot fit. The retrieved parameters are NaN for those, where rain or land is in the
            field of view, and outside the radar's swath.

        References
        ----------
        Kummerow et al. (2011), section 2
        """
        observed = as_tb_dataset(observed, self.instrument)
        estimation = self._nonraining_estimation()
        return nonraining.retrieve_parameters(estimation, observed, profiled, sst)

    def columns(self, profiled: xr.Dataset, fields: xr.Dataset) -> xr.Dataset:
        """Give each of the radar's central rays its default rain structure.

        A raining ray has the radar's rain, and the cloud, ice and humidity of the one cloud-model
        profile that fits best. Every ray has the nonraining parameters of the nearest pixels.

        Parameters
        ----------
        profiled : xarray.Dataset
            What ``builder.profiler.retrieve`` returns for the radar's swath.
        fields : xarray.Dataset
            The result of `rain_free`.

        Returns
        -------
        xarray.Dataset
            On (scan, ray, layer): ``rain``, ``cloud_water``, ``cloud_ice``, ``snow`` and
            ``graupel`` (g m⁻³) and ``relative_humidity``; and ``ze`` (dBZ) and the weights ``eta``,
            with which the model profile was matched.

            On (scan, ray): ``surface_temperature`` (K; NaN over land and where data are missing),
            ``wind_speed`` (m s⁻¹), ``tpw`` and ``lwp`` (kg m⁻²), ``lapse_rate`` (K km⁻¹),
            ``freezing_level`` (m), the DSD's ``n0`` (N0*, m⁻⁴) and ``mu``, ``surface_rain`` and
            its unadjusted copy ``radar_rain`` (mm h⁻¹), and five masks. These are ``has_band`` (a
            bright band), ``is_modelled`` (a model profile), ``is_homogeneous`` (a homogeneous rain
            column, for want of a suitable profile), ``is_fixed`` (a DSD that the path-integrated
            attenuation fixes) and ``is_beside_rain`` (a nonraining ray that borders on rain).

        References
        ----------
        Kummerow et al. (2011), section 2a
        """
        central = central_rays(profiled, self.rays)
        if central.sizes["ray"] < self.rays:
            raise InputError(
                f"The radar has {central.sizes['ray']} rays, and {self.rays} are needed."
            )
        background = nonraining.interpolate_to_rays(fields, central)
        return default_columns(central, background, self.profiler, self.models)

    def scene(self, columns: xr.Dataset) -> Scene:
        """Assemble the three-dimensional scene of some columns.

        Parameters
        ----------
        columns : xarray.Dataset
            The result of `columns` or of `apply_adjustments`.

        Returns
        -------
        Scene
            The scene on (scan, ray), with the builder's sea and gas.
        """
        return forward_model.scene_from_columns(columns, self._background_models())

    def pixels(self, columns: xr.Dataset, observed: xr.Dataset, fields: xr.Dataset) -> xr.Dataset:
        """Pair the observed Tb with those simulated from the default columns, pixel by pixel.

        Parameters
        ----------
        columns : xarray.Dataset
            The result of `columns`.
        observed : xarray.Dataset
            The radiometer's swath, with ``tb`` (scan, pixel, channel) in K.
        fields : xarray.Dataset
            The result of `rain_free`.

        Returns
        -------
        xarray.Dataset
            The part of the swath that lies on the columns. It has the observed ``tb`` and the
            simulated ``default_tb`` (scan, pixel, channel) in K, and the means over the 37 GHz
            footprint of ``surface_temperature`` (K), ``tpw`` (kg m⁻²) and ``radar_rain`` (mm h⁻¹).
            ``is_entry`` marks the pixels that lie well within the rays, over the ocean, and are no
            outliers. ``is_wet`` marks those of them that contain or border on rain.

        References
        ----------
        Kummerow et al. (2011), section 2a
        """
        observed = as_tb_dataset(observed, self.instrument)
        instrument = tmi_like_radiometer(observed, self.instrument)
        return compare_pixels(columns, observed, fields, instrument, self._background_models())

    def adjustments(self, overpasses: Iterable[tuple[xr.Dataset, xr.Dataset]]) -> xr.Dataset:
        """Find the adjustments that remove the biases at 19V and 85V in each bin of SST and TPW.

        Parameters
        ----------
        overpasses : iterable of tuple
            For each overpass, the results of `columns` and `pixels`.

        Returns
        -------
        xarray.Dataset
            On (sst_bin, tpw_bin), the three amounts: ``drizzle``, the rain rate added to the rays
            that border on rain (0 to 0.25 mm h⁻¹); ``d0_change``, the relative change of the median
            volume diameter (−0.4 to 0.4); and ``ice_change``, the fraction of the snow that becomes
            graupel or, if negative, of the graupel that becomes snow.

            ``wet_count`` is the number of wet pixels. ``bias_<stage>`` is their mean simulated
            minus observed Tb (K) by ``matched_channel``, and ``rain_<stage>`` their mean rain rate
            (mm h⁻¹), at the stages ``by_default``, ``with_drizzle`` and ``adjusted``.

        Warns
        -----
        SmallSampleWarning
            If there are wet pixels, but fewer than 100 in all.

        References
        ----------
        Kummerow et al. (2011), section 2b
        """
        pairs = list(overpasses)
        if not pairs:
            raise InputError("There are no overpasses to adjust to.")

        def run(amounts: xr.Dataset, channels: Sequence[str]) -> xr.Dataset:
            return add_sums(self._wet_pixel_sums(*pair, amounts, channels) for pair in pairs)

        return bias_removal.solve_amounts(run, self._fitted_channels(pairs[0][1]))

    def apply_adjustments(self, columns: xr.Dataset, adjustments: xr.Dataset) -> xr.Dataset:
        """Adjust the drizzle, the drop sizes and the ice of each ray by the amounts of its bin.

        Parameters
        ----------
        columns : xarray.Dataset
            The result of `columns`.
        adjustments : xarray.Dataset
            ``drizzle`` (mm h⁻¹), ``d0_change`` and ``ice_change``, on (sst_bin, tpw_bin) as
            `adjustments` returns them, or as single values.

        Returns
        -------
        xarray.Dataset
            The adjusted columns, with the same variables.

        References
        ----------
        Kummerow et al. (2011), section 2b
        """
        require_kind("adjustments", adjustments, xr.Dataset, "builder.adjustments(overpasses)")
        return adjust_columns(columns, adjustments, self.models)

    def entries(self, columns: xr.Dataset, pixels: xr.Dataset) -> xr.Dataset:
        """Simulate the database entries of one overpass, with their extension to colder SST.

        Parameters
        ----------
        columns : xarray.Dataset
            The result of `apply_adjustments`.
        pixels : xarray.Dataset
            The result of `pixels`.

        Returns
        -------
        xarray.Dataset
            Along ``entry``: the simulated ``tb`` and the ``observed_tb`` by channel (K), a
            ``weight`` of 1, and means over the 37 GHz footprint. These are ``surface_rain`` and
            ``radar_rain`` (mm h⁻¹), ``surface_temperature`` (K), ``wind_speed`` (m s⁻¹), ``tpw``,
            ``lwp``, ``rain_water_path`` and ``ice_water_path`` (kg m⁻²), and ``rain``, ``ice`` and
            ``cloud_water`` by layer (g m⁻³). The entries of the extension come last, and have
            ``extended`` equal to 1. ``incidence`` is the pixels' median by channel, in degrees.

        References
        ----------
        Kummerow et al. (2011), sections 3a and 3d
        """
        instrument = tmi_like_radiometer(pixels, self.instrument)
        entries = entries_at_pixels(columns, pixels, instrument, self._background_models())
        angles = viewing.radiometer_incidence(instrument)
        incidence = [angles[str(name)] for name in entries["channel"].values]
        return entries.assign_coords(incidence=schema_variable("incidence", "channel", incidence))

    def database(self, parts: Iterable[xr.Dataset], kind: str = "actual") -> Database:
        """Make one clustered database from the entries of some overpasses.

        Parameters
        ----------
        parts : iterable of xarray.Dataset
            The result of `entries` for each overpass.
        kind : {"actual", "ideal", "empirical"}, optional
            Which of the three databases of `build` to make.

        Returns
        -------
        Database
            The clustered entries, with rain below 0.01 mm h⁻¹ set to zero, and with the errors of
            Tb. It holds neither the adjustments, nor the tables, nor the stored scenes.

        References
        ----------
        Kummerow et al. (2011), sections 3b, 3d and 4
        """
        require_choice("kind", kind, DATABASE_KINDS)
        parts = [parts] if isinstance(parts, xr.Dataset) else list(parts)
        if not parts:
            raise InputError("There are no entries to make a database of.")
        instrument = at_mean_incidence(
            [tmi_like_radiometer(part, self.instrument) for part in parts]
        )
        parts = [viewing.drop_incidence(part) for part in parts]
        sums = add_sums(map(entry_sums, parts))
        errors = tb_error_variables(sums, kind, instrument)
        return self._cluster(
            unclustered_databases(parts, kind, sums["count_by_bin"], instrument, errors), False
        )

    def transfer_database(
        self, database: Database, instrument: Radiometer, *, progress: bool = False
    ) -> Database:
        """Simulate an actual database again, in the channels and footprints of another radiometer.

        Parameters
        ----------
        database : Database
            The ``actual`` database of `build`, or one that was transferred before.
        instrument : Radiometer
            The radiometer, which needs a scan and footprints.
        progress : bool, optional
            Whether to show progress bars.

        Returns
        -------
        Database
            The clustered database of `instrument`, with the same adjustments and stored scenes. Its
            errors of Tb are those of the paper's Tables 1 and 2. Channels with no equivalent on
            TMI are simulated too, but their error is NaN, so a retrieval does not use them.

        Warns
        -----
        InputWarning
            If the database was built with another sea or gas than this builder's. A default builder
            takes `MeissnerWentz04` for a database whose default sea had it, and does not warn.

        References
        ----------
        Kummerow et al. (2011), section 4
        """
        require_kind("database", database, Database, "builder.build(overpasses).actual")
        require_kind("instrument", instrument, Radiometer, "GMI()")
        original = database.entries
        with each_warning_once():
            archive = extract_archive(original)
            models, sea = self._describe_background(), self.sea
            if (original.attrs["models"], models) == (_UNREVISED_MODELS, _DEFAULT_MODELS):
                models, sea = _UNREVISED_MODELS, sea.replace(permittivity=MeissnerWentz04())
            elif original.attrs["models"] != models:
                warn(f"The database was made with other models: {original.attrs['models']}.")
            parts = sensor_transfer.simulate_archive(
                archive, instrument, nonraining.background_models(sea, self.gas), progress
            )
            observed_count = add_sums(map(count_observed_entries, parts))
            errors = sensor_transfer.transferred_tb_errors(instrument)
            entries = self._cluster(
                unclustered_databases(parts, "actual", observed_count, instrument, errors), progress
            ).entries
        entries = entries.assign(sensor_transfer.sensor_independent_variables(original))
        origin = original.attrs.get("moved_from", database.instrument)
        return Database(entries.assign_attrs(models=models, moved_from=origin), instrument)

    adjusted = superseded_by(apply_adjustments, "adjusted")
    moved = superseded_by(transfer_database, "moved")

    # The three parts of a build. Each goes through all the segments, and saves checkpoints.

    def _prepare_overpasses(
        self, overpasses: Iterable[Overpass], sst: SstSource, folder: Path, progress: bool
    ) -> tuple[list[SegmentFiles], Radiometer]:
        """Save the default columns and pixels of every segment (sections 2 and 2a)."""
        recipe = checkpoints.digest(
            None if self.instrument is None else fields_of(self.instrument),
            self.profiler,
            None if self.models is None else self.models.entries,
            self.sea,
            self.gas,
            self.rays,
            sst,
        )
        segments: list[SegmentFiles] = []
        instruments: list[Radiometer] = []
        for overpass in _show_progress(overpasses, "reading", progress):
            with skip_bad_files(*overpass_files(overpass)):
                stored = checkpoints.store_segments(
                    folder, recipe, overpass, self._default_segments(overpass, sst)
                )
                if not stored:
                    raise InputError(
                        "The overpass gives no entry. It needs open sea under the radar, "
                        "every channel, and rain-free pixels that fit the SST."
                    )
                instrument = tmi_like_radiometer(stored[0].load("pixels"), self.instrument)
                _require_same_radiometer(instrument, (instruments or [instrument])[0])
                instruments.append(instrument)
                segments += stored
        if not instruments:
            raise InputError("There is no overpass to build from.")
        return segments, at_mean_incidence(instruments)

    def _default_segments(
        self, overpass: Overpass, sst: SstSource
    ) -> Iterator[dict[str, xr.Dataset]]:
        """Yield the default columns and pixels of each segment that gives an entry."""
        with open_overpass(overpass) as (whole_observed, whole_radar):
            first_scan = whole_observed.isel(scan=slice(1), missing_dims="ignore")
            # A radiometer that lacks 19V or 85V is refused before any work is done.
            self._fitted_channels(as_tb_dataset(first_scan, self.instrument))
            for observed, radar in split_overpass(whole_observed, whole_radar):
                profiled = self.profiler.retrieve(radar)
                segment_sst = nonraining.choose_sst(sst, observed, radar)
                fields = self.rain_free(observed, profiled, sst=segment_sst)
                if fields["tpw"].notnull().any():
                    columns = self.columns(profiled, fields).assign(counts=radar["counts"].variable)
                    pixels = self.pixels(columns, observed, fields)
                    if pixels["is_entry"].any():
                        yield {"columns": columns, "pixels": pixels}

    def _fit_adjustments(self, segments: list[SegmentFiles], progress: bool) -> xr.Dataset:
        """Do what `adjustments` does, with one segment in memory at a time (section 2b)."""

        def run(amounts: xr.Dataset, channels: Sequence[str]) -> xr.Dataset:
            def segment_sums(segment: SegmentFiles) -> xr.Dataset:
                columns, pixels = segment.load("columns"), segment.load("pixels")
                return self._wet_pixel_sums(columns, pixels, amounts, channels)

            name = f"sums-{checkpoints.digest(amounts, channels)}"
            return add_sums(
                segment.load_or_compute(name, segment_sums)
                for segment in _show_progress(
                    segments, f"adjusting {' and '.join(channels)}", progress
                )
            )

        return bias_removal.solve_amounts(run, self._fitted_channels(segments[0].load("pixels")))

    def _assemble_databases(
        self,
        segments: list[SegmentFiles],
        adjustments: xr.Dataset,
        instrument: Radiometer,
        progress: bool,
    ) -> Databases:
        """Simulate every segment's entries, and cluster them into each kind (sections 3 and 4)."""
        name, sampler = f"entries-{checkpoints.digest(adjustments)}", StretchSampler(self.stretches)

        def simulate_segment(segment: SegmentFiles) -> xr.Dataset:
            columns = self.apply_adjustments(segment.load("columns"), adjustments)
            sampler.add(columns)
            entries = segment.load_or_compute(
                name, lambda files: self.entries(columns, files.load("pixels"))
            )
            return entry_sums(entries)

        sums = add_sums(map(simulate_segment, _show_progress(segments, "simulating", progress)))
        tables, databases = summary_tables(sums), {}
        for kind in DATABASE_KINDS:
            parts = (viewing.drop_incidence(segment.load(name)) for segment in segments)
            errors = tb_error_variables(sums, kind, instrument)
            entries = self._cluster(
                unclustered_databases(parts, kind, sums["count_by_bin"], instrument, errors),
                progress,
            ).entries
            if kind != "empirical":
                entries = entries.assign({**adjustments, **tables}).assign_attrs(tables.attrs)
            if kind == "actual":
                entries = entries.assign(sampler.finish().data_vars)
                entries = entries.assign_attrs(models=self._describe_background())
            databases[kind] = Database(entries, instrument)
        return Databases(**databases)

    # The builder's settings, as the steps take them.

    def _nonraining_estimation(self) -> nonraining.NonrainingOE:
        return nonraining.NonrainingOE(self.instrument, sea=self.sea, gas=self.gas, offsets=False)

    def _background_models(self) -> RainFreeModels:
        return nonraining.background_models(self.sea, self.gas)

    def _describe_background(self) -> str:
        """Return the text by which a database records its sea and gas."""
        sea_and_gas = self.sea.replace(temperature="300 K", wind_speed="7 m/s"), self.gas
        is_default = sea_and_gas == (_DEFAULT_SEA, _DEFAULT_GAS)
        return _DEFAULT_MODELS if is_default else repr(sea_and_gas)

    def _fitted_channels(self, observed: xr.Dataset) -> list[str]:
        return bias_removal.fitted_channels(tmi_like_radiometer(observed, self.instrument))

    def _wet_pixel_sums(
        self, columns: xr.Dataset, pixels: xr.Dataset, amounts: xr.Dataset, channels: Sequence[str]
    ) -> xr.Dataset:
        return bias_removal.wet_pixel_sums(
            columns,
            pixels,
            amounts,
            channels,
            instrument=tmi_like_radiometer(pixels, self.instrument),
            background=self._background_models(),
            model_profiles=self.models,
        )

    def _cluster(self, databases: Iterable[Database], progress: bool) -> Database:
        return cluster_database(databases, raining=self.raining, dry=self.dry, progress=progress)


def _show_progress(items: Iterable[_Item], label: str, progress: bool) -> Iterable[_Item]:
    count = len(items) if isinstance(items, Sequence) else None
    return with_progress_bar(items, count, label) if progress else items


def _require_same_radiometer(instrument: Radiometer, first_instrument: Radiometer) -> None:
    current, first = (
        f"{radiometer.name} ({' '.join(channel.name for channel in radiometer.channels)})"
        for radiometer in (instrument, first_instrument)
    )
    if current != first:
        raise InputError(f"The overpass is of {current}, and the first was of {first}.")
