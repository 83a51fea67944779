"""The three-dimensional scene of a radar's swath (Viltard et al. 2000, section 3)."""

from dataclasses import KW_ONLY, field, replace

import numpy as np
import xarray as xr

from instruments import Radiometer, collocate
from microphysics import Exponential, MeltingLayer
from radtran import (
    AssumptionWarning,
    GasModel,
    InputError,
    Measure,
    NoOverlapWarning,
    OptionalParameter,
    Parameter,
    Part,
    Scene,
)
from radtran.atmosphere import DEFAULT_GAS
from radtran.core import (
    WIND_SPEED,
    Array,
    Quality,
    Quantity,
    ignore_warnings,
    require_kind,
    require_optional,
    schema,
    warn,
)
from retrievals.common import (
    assumed_atmosphere,
    chunked,
    clear_profiles,
    cloud_completion,
    cloud_database,
    layers,
)
from retrievals.common.assumed_atmosphere import DEFAULT_WIND_SPEED
from retrievals.common.columns import column_dataset
from retrievals.common.observations import incidence_notes, observing_radiometer
from retrievals.common.profiles import SceneAssumptions
from retrievals.common.scene_assembly import scene_from_profiles
from retrievals.common.surface_type import SurfaceSource
from retrievals.estimators import viewing
from retrievals.estimators.database import Database
from retrievals.estimators.tb_dataset import as_tb_dataset
from retrievals.radar.freezing_level import FROM_CLIMATOLOGY, warn_of_climatology
from retrievals.radar.preparation import UNKNOWN_SURFACE_NOTE
from retrievals.radar.profiler import RadarProfiler, retrieved_dsd
from retrievals.radar.rays import RadarRays
from retrievals.viltard2000.radar_profiles import REQUIRED_IN_COLUMNS, profiles_from_columns
from surfaces import Kohn95, Ocean, RoughnessModel
from surfaces.permittivity import SEA_TEMPERATURE


class SceneBuilder(Part):
    """A builder of a three-dimensional `Scene` from a radar's swath, after Viltard et al. (2000).

    The rain water is the radar's, filtered to 14 layers. Ice, cloud and vapour are the mean of a
    database's profiles, weighted by how well their rain agrees with it (Eqs. 3.6–3.7).

    Parameters
    ----------
    profiler : RadarProfiler, optional
        The retrieval of the rain water, whose relations also give the scene's drop size
        distribution. The default has the paper's relations.
    database : Database, optional
        Cloud profiles from `profile_database`. By default they are of synthetic storms.
    sigma : float, optional
        The σ of Eq. 3.6, for which the paper gives no value. It scales the difference of two water
        contents divided by their sum, so 0.1 is an error of about 20%.
    match_ice : bool, optional
        Whether the reflectivity above the freezing level is matched too. In the paper it is not.
    sst : quantity, optional
        The sea surface temperature (K), one value or one for each ray, in place of the radar
        file's. If neither has one, it is estimated from the freezing level.
    wind_speed : quantity, optional
        The wind speed at 10 m (m s⁻¹), one value or one for each ray, in place of the radar
        file's. If neither has one, it is 7 m/s.
    snow_n0, graupel_n0 : quantity, optional
        The intercepts (m⁻⁴) of the exponential size distributions of snow and graupel. The
        defaults are typical of the synthetic storms.
    melting_layer : MeltingLayer, optional
        A melting layer for the rays with a bright band. The paper has none.
    gas : GasModel or None, optional
        The model of gaseous absorption. The paper's is ``Liebe85()``.
    roughness : RoughnessModel or None, optional
        The model of the wind-roughened sea. The paper's is ``Wilheit79()``.

    See Also
    --------
    drop_size_experiment : The paper's experiment on such a scene.
    scene_from_profiles : Build a scene from the profiles of any other source.

    References
    ----------
    Viltard et al. (2000)

    Examples
    --------
    A database of one profile supplies the snow above the radar's rain:

    >>> import rainscene as rs
    >>> rain = rs.Rain(rate="5 mm/h", top="4.5 km")
    >>> snow = rs.Snow("0.3 g/m^3", bottom="4.5 km", top="8 km")
    >>> truth = rs.Scene(rs.Atmosphere.standard("tropical"), rs.Ocean("300 K"), [rain, snow])
    >>> builder = rs.SceneBuilder(database=rs.profile_database(truth), sst="300 K")
    >>> scene = builder.build(truth.reflectivity(rs.PR()), freezing_level="4.5 km")
    >>> scene.atmosphere.layer_count, round(float(scene["snow"].content[10]), 1)
    (14, 0.3)
    """

    profiler: RadarProfiler = RadarProfiler("viltard2000")
    database: Database | None = None
    _: KW_ONLY
    sigma: Parameter = Parameter(Measure("1", 1e-3, 10, "scalar"), 0.1)
    match_ice: bool = False
    sst: OptionalParameter = OptionalParameter(SEA_TEMPERATURE)
    wind_speed: OptionalParameter = OptionalParameter(WIND_SPEED)
    snow_n0: Parameter = Parameter(Measure("m-4", 1e4, 1e10, "scalar"), "2.5e7 m^-4")
    graupel_n0: Parameter = Parameter(Measure("m-4", 1e4, 1e10, "scalar"), "2e7 m^-4")
    melting_layer: MeltingLayer | None = None
    gas: GasModel | None = field(default=DEFAULT_GAS, repr=False)
    roughness: RoughnessModel | None = field(default=Kohn95(), repr=False)

    def __post_init__(self) -> None:
        require_kind("profiler", self.profiler, RadarProfiler, 'RadarProfiler("2a25")')
        require_optional("database", self.database, Database, "profile_database(scene)")
        require_optional("melting_layer", self.melting_layer, MeltingLayer, "MeltingLayer()")
        require_optional("gas", self.gas, GasModel, "Liebe85()")
        require_optional("roughness", self.roughness, RoughnessModel, "Wilheit79()")

    def build(
        self,
        radar: xr.Dataset,
        observed: xr.Dataset | None = None,
        *,
        freezing_level: Quantity | None = None,
        surface: SurfaceSource = None,
    ) -> Scene:
        """Build the scene on the radar's own rays.

        This is `columns` followed by `scene_of`.

        Parameters
        ----------
        radar : xarray.Dataset
            The profiles of a Ku-band radar, as for `RadarProfiler.retrieve`.
        observed : xarray.Dataset, optional
            A radiometer's swath of the same overpass, as for `columns`.
        freezing_level : quantity, optional
            The height of the 0 °C isotherm (m), as for `RadarProfiler.retrieve`.
        surface : str or xarray.DataArray, optional
            The surface type under the rays, such as "ocean", as for `RadarProfiler.retrieve`.

        Returns
        -------
        Scene
            A scene of 14 layers up to 18 km, with one column for each ray.
        """
        return self.scene_of(
            self.columns(radar, observed, freezing_level=freezing_level, surface=surface)
        )

    def columns(
        self,
        radar: xr.Dataset,
        observed: xr.Dataset | None = None,
        *,
        freezing_level: Quantity | None = None,
        surface: SurfaceSource = None,
    ) -> xr.Dataset:
        """Retrieve the hydrometeors, humidity and surface of each ray, from which a scene is built.

        Parameters
        ----------
        radar : xarray.Dataset
            The profiles of a Ku-band radar, as for `RadarProfiler.retrieve`.
        observed : xarray.Dataset, optional
            A radiometer's swath of the same overpass. The rain-free columns over the sea get the
            vapour and cloud that match its brightness temperatures best.
        freezing_level : quantity, optional
            The height of the 0 °C isotherm (m), as for `RadarProfiler.retrieve`.
        surface : str or xarray.DataArray, optional
            The surface type under the rays, such as "ocean", as for `RadarProfiler.retrieve`.

        Returns
        -------
        xarray.Dataset
            By ray and ``layer``: ``relative_humidity`` (a fraction), and the contents ``rain``,
            ``snow``, ``graupel``, ``cloud_water`` and ``cloud_ice`` (g m⁻³). Rain counts only up
            to the freezing level, and snow and graupel only above it. ``database_rain`` is the
            weighted mean of the database's rain, by Eq. 3.6.

            By ray: ``freezing_level``, ``bright_band_height`` and ``surface_height`` (m),
            ``surface_temperature`` (K), ``wind_speed`` (m s⁻¹), ``land_fraction``, ``rain_type``,
            the ``n0`` (m⁻⁴) and ``mu`` of the rain's DSD, and flags in the coordinate ``quality``.
            Sea ice counts as land, and ``surface_type`` tells them apart. ``air_temperature`` (K)
            is that at the ground where the freezing level is there too, and NaN if it is unknown.

        Warns
        -----
        InputWarning
            If more than a fifth of the raining profiles are unlike any in the database.
        """
        observed = None if observed is None else as_tb_dataset(observed)
        radiometer = None if observed is None else observing_radiometer(observed)
        rays = RadarRays(
            self.profiler.retrieve(
                chunked.load_if_chunked(radar), freezing_level=freezing_level, surface=surface
            ).drop_vars("z_attenuated", errors="ignore")
        )
        _warn_of_rain_free_rays(rays)
        arrays = self._environment(rays)
        arrays |= clear_profiles.rain_free_profiles(
            *self._fit_rain_free_air(rays, arrays, observed, radiometer)
        )
        quality = rays.values("quality").astype(np.int16)
        self._add_precipitation(rays, arrays, quality)
        if np.count_nonzero(quality & Quality.UNMATCHED) > 0.2 * (arrays["rain_type"] > 0).sum():
            warn("More than a fifth of the radar's profiles are unlike any in the database.")
        notes = self._notes(rays, observed, quality)
        if observed is not None and radiometer is not None:
            notes += incidence_notes(observed, viewing.radiometer_incidence(radiometer))
        return _label_columns(rays, arrays, quality, notes)

    def scene_of(self, columns: xr.Dataset) -> Scene:
        """Build the scene from the result of `columns`, which may have been changed.

        Parameters
        ----------
        columns : xarray.Dataset
            The variables that `columns` returns. The SST and the wind speed are taken from them,
            and not from the builder.

        Returns
        -------
        Scene
            A scene of 14 layers up to 18 km, with one column for each ray.
        """
        require_kind("columns", columns, xr.Dataset, "builder.columns(radar)")
        if missing := [name for name in REQUIRED_IN_COLUMNS if name not in columns]:
            raise InputError(
                f"columns lacks {', '.join(missing)}; start from builder.columns(radar)."
            )
        return scene_from_profiles(
            profiles_from_columns(columns, self.melting_layer), self.assumptions()
        )

    def assumptions(self) -> SceneAssumptions:
        """Return the models and size distributions that complete the columns to a scene.

        :meta private:
        """
        return SceneAssumptions(
            gas=self.gas,
            species={
                "snow": {"psd": Exponential(self.snow_n0)},
                "graupel": {"psd": Exponential(self.graupel_n0)},
            },
            melting_layer=self.melting_layer,
            sea=Ocean("300 K", roughness=self.roughness),
        )

    def _rain_free_scene(self, arrays: dict[str, Array]) -> Scene:
        """Build the scene of the rain-free database from arrays (column,) and (column, layer)."""
        profiles = profiles_from_columns(column_dataset(arrays), None)
        return scene_from_profiles(profiles, replace(self.assumptions(), melting_layer=None))

    def _environment(self, rays: RadarRays) -> dict[str, Array]:
        """Return each ray's surface, freezing level, rain type and DSD, as arrays (ray,)."""

        def with_fallback(name: str, stated: xr.DataArray | None, default: Array | float) -> Array:
            values = (
                rays.values(name)
                if stated is None
                else rays.flatten_to_rays(rays.require_ray_dims(name, stated))
            )
            return np.where(np.isnan(values), default, values)

        arrays = {name: rays.values(name) for name in ("rain_type", "bright_band_height")}
        freezing_level = rays.values("freezing_level", 0)
        surface_type = rays.values("surface_type", -1)
        is_land = _is_land(rays, surface_type)
        has_terrain = is_land | (surface_type == schema.INLAND_WATER)
        default_sst = assumed_atmosphere.sst_from_freezing_level(freezing_level)
        n0, mu = retrieved_dsd(self.profiler, rays)
        ground = np.where(has_terrain, rays.values("surface_height", 0).clip(0), 0)
        is_frozen = rays.is_frozen()
        return arrays | {
            "freezing_level": np.where(
                is_frozen, np.minimum(freezing_level, ground), freezing_level
            ),
            "air_temperature": np.where(is_frozen, rays.values("air_temperature"), np.nan),
            "surface_height": ground,
            "surface_type": np.where(surface_type < 0, is_land * schema.LAND, surface_type),
            "surface_temperature": with_fallback("surface_temperature", self.sst, default_sst),
            "wind_speed": with_fallback("wind_speed", self.wind_speed, DEFAULT_WIND_SPEED),
            "land_fraction": is_land * 1.0,
            "n0": n0,
            "mu": mu,
        }

    def _fit_rain_free_air(
        self,
        rays: RadarRays,
        arrays: dict[str, Array],
        observed: xr.Dataset | None,
        radiometer: Radiometer | None,
    ) -> tuple[Array, Array]:
        """Return each ray's humidity aloft and cloud water path: fitted, or else the default."""
        humidity, lwp = (
            np.full(rays.count, default) for default in clear_profiles.DEFAULT_HUMIDITY_AND_LWP
        )
        if observed is None or radiometer is None:
            return humidity, lwp
        with ignore_warnings(NoOverlapWarning):
            nearest = collocate(observed["tb"], rays.swath[["rain_type"]], "nearest")
        if not nearest["coverage"].any():
            raise InputError(
                "The observed swath does not overlap the radar's; is it the same overpass?"
            )
        tb = nearest.variable.set_dims({**rays.sizes, "channel": nearest.sizes["channel"]}).values
        tb = tb.reshape(rays.count, -1)
        is_fitted = (arrays["rain_type"] == schema.NO_RAIN) & (arrays["land_fraction"] == 0)
        if (is_fitted := is_fitted & np.isfinite(tb).any(axis=1)).any():
            observed_tb = xr.DataArray(
                tb[is_fitted],
                {"channel": nearest["channel"].values},
                ("column", "channel"),
                attrs=nearest.attrs,
            )
            environment = {name: values[is_fitted] for name, values in arrays.items()}
            environment["freezing_level"] = assumed_atmosphere.freezing_level_of_air(
                *(
                    environment[name]
                    for name in ("freezing_level", "surface_height", "air_temperature")
                )
            )
            humidity[is_fitted], lwp[is_fitted] = clear_profiles.fit_humidity_and_lwp(
                observed_tb, environment, radiometer, self._rain_free_scene
            )
        return humidity, lwp

    def _add_precipitation(
        self, rays: RadarRays, arrays: dict[str, Array], quality: np.ndarray
    ) -> None:
        """Fill in the raining rays' profiles in `arrays`, and their flags in `quality`."""
        for name in ("rain", "database_rain", "cloud_ice", "snow", "graupel"):
            arrays[name] = np.zeros((rays.count, layers.MIDDLES.size))
        is_missing = np.isnan(rays.values("surface_rain"))
        if (raining := np.flatnonzero((arrays["rain_type"] > 0) & ~is_missing)).size:
            level = "column", arrays["freezing_level"][raining]
            observations = cloud_completion.layer_observations(
                rays.select_rays(raining).assign(freezing_level=level),
                arrays["surface_height"][raining],
                self.match_ice,
            )
            estimate = cloud_completion.complete_profiles(
                observations, self.database, float(self.sigma), rays.band
            )
            arrays["rain"][raining] = observations["rain"]
            arrays["database_rain"][raining] = estimate["rain"]
            for name in cloud_database.COMPLETED_VARIABLES:
                arrays[name][raining] = estimate[name]
            quality[raining] |= estimate["quality"].values
        arrays["rain"][is_missing] = np.nan

    def _notes(
        self, rays: RadarRays, observed: xr.Dataset | None, quality: np.ndarray
    ) -> list[str]:
        """Return sentences on what was assumed."""
        source = "synthetic storms" if self.database is None else "a database"
        notes = [
            f"Rain is from the radar. Ice, cloud and vapour in raining rays are from {source}."
        ]
        notes += str(rays.swath.attrs.get("comment", "")).splitlines()
        is_frozen = rays.is_frozen()
        if (is_frozen & np.isnan(rays.values("air_temperature"))).any():
            notes.append("Wholly frozen rays without an air temperature have 0 °C at the ground.")
        if (rays.values("surface_type") == schema.SEA_ICE).any():
            notes.append("Sea ice is simulated as land, at the temperature of the air.")
        if unmatched_count := np.count_nonzero(quality & Quality.UNMATCHED):
            notes.append(
                f"{unmatched_count:,} of the radar's profiles are unlike any in the database."
            )
        if observed is None:
            notes.append("Rain-free air has the default humidity, and 0.05 kg m-2 of cloud water.")
        if self.sst is None and not rays.has("surface_temperature"):
            notes.append("The SST is estimated from the freezing level.")
        if self.wind_speed is None and not rays.has("wind_speed"):
            notes.append(f"The wind is {DEFAULT_WIND_SPEED:g} m/s.")
        return notes


def _is_land(rays: RadarRays, surface_type: Array) -> np.ndarray:
    """Return whether each ray is over land or sea ice. A land mask decides on coasts and gaps."""
    is_land = (surface_type == schema.LAND) | (surface_type == schema.SEA_ICE)
    return is_land | (rays.land_fraction((surface_type < 0) | (surface_type == schema.COAST)) > 0.5)


def _warn_of_rain_free_rays(rays: RadarRays) -> None:
    """Warn of the guesses that the profiler passed over, since they were for rays without echo."""
    rain_type = rays.values("rain_type")
    is_guessed = rays.values("freezing_level_source") == FROM_CLIMATOLOGY
    if is_guessed.any() and not (is_guessed & (rain_type > schema.NO_RAIN)).any():
        warn_of_climatology()
    is_unknown = (rays.values("surface_type") < 0) & (rain_type >= 0) & (not rays.is_geolocated)
    if is_unknown.any() and not (is_unknown & (rain_type > schema.NO_RAIN)).any():
        warn(UNKNOWN_SURFACE_NOTE, AssumptionWarning)


def _label_columns(
    rays: RadarRays, arrays: dict[str, Array], quality: np.ndarray, notes: list[str]
) -> xr.Dataset:
    """Return flat arrays as a dataset on the rays' dimensions, with their geolocation."""
    names = {"latitude", "longitude", *rays.dims}
    coords = {name: coord for name, coord in rays.swath.coords.variables.items() if name in names}
    flags = schema.schema_variable(
        "quality", rays.dims, quality.reshape(tuple(rays.sizes.values()))
    )
    columns = column_dataset(arrays, rays.sizes).assign_coords(coords | {"quality": flags})
    return columns.assign_attrs(comment="\n".join(notes))
