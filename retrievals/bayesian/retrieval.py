"""The Bayesian retrieval of rain from a radiometer's Tb, over ocean, land and coasts."""

import functools
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np
import xarray as xr

from instruments import Radiometer
from radtran import InputError
from radtran.core import (
    TPW,
    Array,
    Quality,
    require_count,
    require_kind,
    require_optional,
    schema,
    schema_variable,
    warn,
)
from retrievals.common import chunked, database_errors, observations, surface_type, tb_errors
from retrievals.common.conditions_used import attach_conditions
from retrievals.common.incidence import adjust_to_database
from retrievals.common.sst import SstSource, climatology_notes, sst_at_pixels
from retrievals.common.storm_database import storm_database
from retrievals.estimators.bayesian.estimator import BayesianEstimator
from retrievals.estimators.bayesian.likelihood import GaussianError
from retrievals.estimators.database import ENTRY, WEIGHT, Database
from retrievals.estimators.tb_dataset import (
    as_tb_dataset,
    attach_observation_metadata,
    pixel_sizes,
    record_notes,
)
from retrievals.gopalan2010.retrieval import LandRetrieval

RAIN_THRESHOLD = 0.1  # mm h-1
_BIN_WIDTHS = {"surface_temperature": "1 K", "tpw": "2 kg/m^2"}
_DEFAULT_MIN_CASES = 3000
_MAX_OTHER_SURFACE_FRACTION = 0.1  # of a table's rows; the land mask misclassifies fewer
_RAIN_PROBABILITY = "rain_probability"


@dataclass(frozen=True, eq=False)
class BayesianRetrieval:
    """The Bayesian retrieval of rain from a radiometer's brightness temperatures and a database.

    Each pixel is matched against the entries in its bin of sea surface temperature (SST) and total
    precipitable water (TPW), as in Kummerow et al. (2011).

    Parameters
    ----------
    database : Database, optional
        The a priori database, by default that of `storm_database`. In a swath it serves the surface
        types that it was built over. Other land and coasts go to `land`, and other sea to the
        default database. In a table without a ``surface_type`` it serves every row. Tb at sea are
        adjusted to its incidence, by up to 5°.
    instrument : Radiometer, optional
        The radiometer, by default that of the observations.
    error : GaussianError, optional
        The Tb errors, in place of those that the database stores.
    fewest : int, optional
        The bins, of 1 K in SST and 2 kg m⁻² in TPW, are widened until they hold this many cases.
        The default is the database's attribute of that name, or 3,000.
    widen : bool
        Whether to widen the bins. If not, the rule of Kummerow et al. (2011) applies: a pixel is
        NaN if its own bin holds fewer than 100 cases, or fewer than `fewest` if that is given.
    quantiles : tuple of float
        The probabilities at which posterior quantiles of the surface rain rate are given. The outer
        two defaults enclose 68%.
    land : LandRetrieval
        The retrieval for land and coasts that the database does not cover.

    References
    ----------
    Kummerow et al. (2011), sections 3a and 4.
    """

    database: Database | None = None
    instrument: Radiometer | None = None
    _: KW_ONLY
    error: GaussianError | None = None
    fewest: int | None = None
    widen: bool = True
    quantiles: tuple[float, ...] = 0.16, 0.5, 0.84
    land: LandRetrieval = field(default_factory=LandRetrieval)

    def __post_init__(self) -> None:
        require_optional("database", self.database, Database, 'Database.load("db.nc")')
        require_optional("instrument", self.instrument, Radiometer, "GMI()")
        require_optional("error", self.error, GaussianError, 'GaussianError("tb", "3 K")')
        require_kind("land", self.land, LandRetrieval, "LandRetrieval()")
        if self.fewest is not None:
            require_count("fewest", self.fewest)
        if self.database is not None and "tb" not in self.database.entries:
            raise InputError(f"{self.database!r} holds no tb; it was made for another retrieval.")

    def retrieve(
        self,
        observed: xr.Dataset | xr.DataArray,
        *,
        sst: SstSource = None,
        surface: surface_type.SurfaceSource = None,
        profiles: bool = False,
        progress: bool = False,
    ) -> xr.Dataset:
        """Retrieve the surface rain rate, with its uncertainty, and the water paths.

        Parameters
        ----------
        observed : xarray.Dataset or xarray.DataArray
            Brightness temperatures ``tb`` (..., channel) in K, as a swath or a table of pixels.
        sst : str, xarray.DataArray or path, optional
            The sea surface temperature: a value, an array on the pixels, or a map as a DataArray, a
            Dataset or a netCDF file. By default it is the observations' ``surface_temperature``, or
            else an annual zonal mean, which the result's ``comment`` then states.
        surface : str or array_like, optional
            The surface type: "ocean", "land" or "coast", or one name or code of ``surface_type``
            for each pixel. By default it is the observations' own, or else that of the land mask.
            Without either, it is guessed from the Tb, with a warning and a flag.
        profiles : bool
            Whether to retrieve the database's vertical profiles too.
        progress : bool
            Whether to show a progress bar.

        Returns
        -------
        xarray.Dataset
            On the pixels of `observed`: ``surface_rain`` in mm h⁻¹ with its standard deviation,
            mode and quantiles; ``rain_probability``, of 0.1 mm h⁻¹ or more; the database's other
            variables, such as the water paths in kg m⁻², and with `profiles` its contents (...,
            layer) in g m⁻³; and ``surface_type``, ``earth_incidence_angle`` in degrees,
            ``surface_temperature`` in K and ``quality``.
        """
        observed = surface_type.state_surface(as_tb_dataset(observed, self.instrument), surface)
        if self.database is not None:
            self.database.require_same_instrument(observed, self.instrument)
        # A swath is retrieved whole, since the land algorithm uses neighbouring pixels.
        is_table = len(pixel_sizes(observed)) < 2
        needs_default = not (
            self._serves_every_row(observed) or "ocean" in self._database_surfaces()
        )
        template_function = functools.partial(
            self._retrieve_in_memory, force_default_database=needs_default
        )
        return chunked.retrieve_by_chunks_with_sst(
            self._retrieve_in_memory,
            observed,
            sst,
            profiles,
            progress,
            independent_columns=is_table,
            template_function=template_function,
        )

    def _database_surfaces(self) -> list[str]:
        if self.database is None:
            return []
        return self.database.entries.attrs.get("surfaces", "ocean").split()

    def _serves_every_row(self, observed: xr.Dataset) -> bool:
        """Return whether the user's database serves a whole table, whatever its surfaces."""
        if self.database is None or len(pixel_sizes(observed)) > 1:
            return False
        if surface_type.is_simulated_surface(observed):
            return "surfaces" not in self.database.entries.attrs
        return "surface_type" not in observed

    def _identify_surfaces(self, observed: xr.Dataset) -> surface_type.PixelSurfaces:
        """Find the surface types. A guess does not count if it does not choose the method."""
        if not self._serves_every_row(observed):
            return surface_type.identify_surfaces(observed)
        types = surface_type.classify_surface(observed)
        return surface_type.PixelSurfaces(types, np.zeros(types.size, bool), [])

    def _retrieve_in_memory(
        self,
        observed: xr.Dataset,
        sst: SstSource,
        profiles: bool,
        progress: bool,
        force_default_database: bool = False,
    ) -> xr.Dataset:
        pixel_sst, is_climatology = sst_at_pixels(observed, sst)
        surfaces = self._identify_surfaces(observed)
        surface_types = surface_type.flag_sea_ice(surfaces.types, observed, pixel_sst)
        has_tb = observed["tb"].notnull().any("channel").values.ravel()
        uses_own_database = self._select_pixels_for_database(observed, surface_types)
        is_ocean = surface_types == schema.OCEAN
        notes = climatology_notes(is_climatology & has_tb & is_ocean, observed)
        notes += [*record_notes(observed), *surfaces.notes]
        surface_temperature = np.where(is_climatology & ~is_ocean, np.nan, pixel_sst)

        def estimate(database: Database, is_selected: np.ndarray) -> xr.Dataset:
            adjusted, incidence_notes = adjust_to_database(
                observed, database, self.instrument, is_selected & is_ocean
            )
            notes.extend(note for note in incidence_notes if note not in notes)
            return self._estimate_from_database(
                database, adjusted, is_selected, surface_temperature, profiles, progress
            )

        subsets = [] if self.database is None else [estimate(self.database, uses_own_database)]
        uses_default_database = ~uses_own_database & is_ocean & has_tb
        if uses_default_database.any() or force_default_database:
            radiometer = observations.nominal_radiometer(observed, self.instrument)
            subsets.append(estimate(storm_database(radiometer), uses_default_database))
            notes.append("At sea, the database holds synthetic storms and no real pixel.")
        is_land = np.isin(surface_types, [schema.LAND, schema.COAST, schema.INLAND_WATER])
        if (uses_land_algorithm := ~uses_own_database & is_land).any():
            subsets.append(self._retrieve_land(observed, surface_types, uses_land_algorithm))
            notes.append(
                "Land and coasts are by Gopalan et al. (2010), which gives no uncertainty."
            )

        result = _merge_pixel_subsets(subsets, has_tb)
        surfaces.flag_guesses(result)
        result["surface_type"] = schema_variable(
            "surface_type", "pixel", surface_types.astype(np.int8)
        )
        result["surface_temperature"] = schema_variable(
            "surface_temperature", "pixel", surface_temperature
        )
        result = observations.unflatten_pixels(result, pixel_sizes(observed))
        attrs = {"retrieval": repr(self), "product": "bayesian", "comment": "\n".join(notes)}
        result = attach_observation_metadata(result, observed, "Rain").assign_attrs(attrs)
        return attach_conditions(result, observed, None, self.instrument, self.database)

    def _select_pixels_for_database(
        self, observed: xr.Dataset, surface_types: np.ndarray
    ) -> np.ndarray:
        """Return which pixels (pixel,) the user's database serves, which in a table is all."""
        if self.database is None:
            return np.zeros(surface_types.size, bool)
        surfaces = self._database_surfaces()
        is_table = self._serves_every_row(observed)
        is_covered = np.isin(
            surface_types,
            [code for code, name in enumerate(surface_type.SURFACE_TYPE_NAMES) if name in surfaces],
        )
        if is_table and (~is_covered).mean() > _MAX_OTHER_SURFACE_FRACTION:
            warn(
                f"The database was made over {' and '.join(surfaces)}, and "
                f"{(~is_covered).sum():,} of the rows lie elsewhere."
            )
        return is_table | is_covered

    def _estimate_from_database(
        self,
        database: Database,
        observed: xr.Dataset,
        is_selected: np.ndarray,
        surface_temperature: Array,
        profiles: bool,
        progress: bool,
    ) -> xr.Dataset:
        """Retrieve the selected pixels, and label each with its number among all pixels."""
        entries = database.entries
        # With no pixel selected, one is still retrieved, to give the result its variables.
        pixel_numbers = np.flatnonzero(is_selected) if is_selected.any() else np.zeros(1, int)
        entries = entries[[name for name, array in entries.items() if ENTRY in array.dims]]
        tb = observed["tb"].values.reshape(is_selected.size, -1)[pixel_numbers]
        measurements = xr.Dataset(
            {"tb": schema_variable("tb", ("pixel", "channel"), tb)},
            {"channel": observed["channel"].values},
            {"sensor": database.instrument},
        )
        measurements["surface_temperature"] = schema_variable(
            "surface_temperature", "pixel", surface_temperature[pixel_numbers]
        )
        if "tpw" in observed:
            measurements["tpw"] = schema_variable(
                "tpw",
                "pixel",
                observations.flatten_to_pixels(observed, TPW.take(observed["tpw"], "tpw"))[
                    pixel_numbers
                ],
            )
        default_min_cases = (
            int(entries.attrs.get("fewest", _DEFAULT_MIN_CASES))
            if self.widen
            else tb_errors.MIN_CASES_PER_BIN
        )
        min_cases = self.fewest or default_min_cases
        bin_variables = entries.attrs.get("bins", " ".join(_BIN_WIDTHS)).split()
        bins = {
            name: _BIN_WIDTHS[name]
            for name in bin_variables
            if name in entries and name in measurements
        }
        if database.weights.sum() < 2 * min_cases and self.fewest is None and self.widen:
            bins = {}
        rain = database.get_feature("surface_rain").array
        is_raining = schema_variable(
            _RAIN_PROBABILITY, ENTRY, 1.0 * (rain.values >= RAIN_THRESHOLD)
        )
        estimator = BayesianEstimator(
            Database(entries.assign({_RAIN_PROBABILITY: is_raining}), database.instrument),
            [self.error or database_errors.tb_error_model(database)],
            bins=bins,
            fewest=min_cases,
        )
        state_variables = [
            "surface_rain",
            _RAIN_PROBABILITY,
            *_other_state_variables(entries, profiles),
        ]
        result = estimator.estimate(
            measurements,
            state_variables,
            mode=True,
            quantiles=self.quantiles,
            detailed=state_variables[:1],
            progress=progress,
        )
        if self.error is None:
            is_matched = result["quality"].values & Quality.UNMATCHED == 0
            result["surface_rain_std"].values[is_matched] *= entries.attrs.get(
                database_errors.SPREAD_FACTOR, 1
            )
        if not self.widen:
            is_sparse = xr.Variable(
                "pixel", estimator.count_cases_in_bins(measurements) < min_cases
            )
            result = result.where(~is_sparse)
            result["quality"].values[is_sparse.values] |= Quality.SPARSE
        result = result.drop_vars(f"{_RAIN_PROBABILITY}_std").assign_coords(pixel=pixel_numbers)
        return result.isel(pixel=is_selected[pixel_numbers])

    def _retrieve_land(
        self, observed: xr.Dataset, surface_types: np.ndarray, is_selected: np.ndarray
    ) -> xr.Dataset:
        land = self.land if self.land.instrument else replace(self.land, instrument=self.instrument)
        result, pixel_numbers = (
            land.retrieve_over(observed, surface_types),
            np.flatnonzero(is_selected),
        )
        rain, flags = (
            result[name].values.ravel()[pixel_numbers] for name in ("surface_rain", "quality")
        )
        coords = {"pixel": pixel_numbers, "quality": schema_variable("quality", "pixel", flags)}
        return xr.Dataset({"surface_rain": schema_variable("surface_rain", "pixel", rain)}, coords)


def _other_state_variables(entries: xr.Dataset, profiles: bool) -> list[str]:
    """List the other variables that every entry has a value of, and that do not define the bins."""
    excluded = {"tb", "surface_rain", _RAIN_PROBABILITY, WEIGHT, *_BIN_WIDTHS}
    shapes = [(ENTRY,), *[(ENTRY, "layer")] * profiles]
    return [
        str(name)
        for name, array in entries.data_vars.items()
        if array.dims in shapes and array.dtype.kind == "f" and name not in excluded
        if np.isfinite(array.values).all()
    ]


def _merge_pixel_subsets(subsets: list[xr.Dataset], has_tb: np.ndarray) -> xr.Dataset:
    """Merge the results for subsets of the pixels, and leave the rest, such as sea ice, NaN."""
    flags = np.where(has_tb, Quality.OTHER_SURFACE, Quality.MISSING_INPUT).astype(np.int16)
    missing = np.full(has_tb.size, np.nan)
    merged = xr.Dataset(
        {
            name: schema_variable(name, "pixel", missing.copy())
            for name in ("surface_rain", "surface_rain_std")
        }
    )
    for subset in subsets:
        pixel_numbers = subset["pixel"].values
        flags[pixel_numbers] = subset["quality"].values
        merged = merged.assign_coords(
            {
                key: coord
                for key, coord in subset.coords.variables.items()
                if "pixel" not in coord.dims
            }
        )
        for name, array in subset.data_vars.items():
            if name not in merged:
                merged[name] = (
                    array.dims,
                    np.full((has_tb.size, *array.shape[1:]), np.nan),
                    array.attrs,
                )
            merged[name].values[pixel_numbers] = array.values
    return merged.assign_coords(quality=schema_variable("quality", "pixel", flags))
