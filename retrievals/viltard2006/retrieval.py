"""The Bayesian retrieval of rain from the indices P and S (Viltard et al. 2006, section 3b)."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
import xarray as xr

from instruments import Radiometer
from radtran import InputError
from radtran.core import Quality, require_choice, require_optional, schema, warn
from retrievals.common import chunked, observations, surface_type
from retrievals.common.conditions_used import attach_conditions
from retrievals.common.incidence import adjust_to_database
from retrievals.common.sst import SstSource, climatology_notes, sst_at_pixels
from retrievals.estimators.bayesian.estimator import BayesianEstimator
from retrievals.estimators.bayesian.likelihood import GaussianError
from retrievals.estimators.database import ENTRY, Database
from retrievals.estimators.tb_dataset import (
    as_tb_dataset,
    attach_observation_metadata,
    record_notes,
)
from retrievals.viltard2006.database import default_index_database
from retrievals.viltard2006.index_errors import SIGMA_COEFFICIENTS, index_error_std
from retrievals.viltard2006.indices import detect_rain_free, require_swath, swath_indices


@dataclass(frozen=True, eq=False)
class ViltardRetrieval:
    r"""The Bayesian retrieval of rain at sea from emission and scattering indices.

    The rain rate is the mean of the database's rain rates :math:`R_k`, weighted by how closely the
    indices X of each entry k match the observed ones (Viltard et al. 2006, Eq. 11):

    .. math::

        R = \frac{1}{A} \sum_k R_k \exp \left[ -\frac{1}{2} \sum_l
        \frac{(X_{l,\mathrm{obs}} - X_{l,k})^2}{\sigma_l^2} \right]

    A is the sum of the weights, and l runs over P10, P19, P37, P85, S37 and S85.

    Parameters
    ----------
    database : Database, optional
        A database from `viltard_database`. The default holds synthetic storms and leaves out P85.
        It is built at first use, and then cached.
    instrument : Radiometer, optional
        The radiometer, by default that of the observations.
    errors : {"viltard", "lecuyer_stephens"}
        Which set of σ in Table 2 to use. They are evaluated at each entry's rain rate.

    References
    ----------
    Viltard et al. (2006), Eqs. 7–11 and Table 2.
    """

    database: Database | None = None
    instrument: Radiometer | None = None
    _: KW_ONLY
    errors: Literal["viltard", "lecuyer_stephens"] = "viltard"

    def __post_init__(self) -> None:
        require_optional("database", self.database, Database, "viltard_database(overpasses)")
        require_optional("instrument", self.instrument, Radiometer, "TMI()")
        require_choice("errors", self.errors, tuple(SIGMA_COEFFICIENTS))
        if self.database is not None and "indices" not in self.database.entries:
            raise InputError(f"{self.database!r} holds no indices; make one with viltard_database.")

    def retrieve(
        self,
        observed: xr.Dataset | Database,
        *,
        sst: SstSource = None,
        surface: surface_type.SurfaceSource = None,
        progress: bool = False,
    ) -> xr.Dataset:
        """Retrieve the surface rain rate of a swath, or of the entries of a test database.

        In a swath, `OceanOE` finds the rain-free pixels to which the indices refer. The Tb are
        first adjusted to the database's incidence, by up to 5°.

        Parameters
        ----------
        observed : xarray.Dataset or Database
            A geolocated swath with ``tb`` (scan, pixel, channel) in K, or a database of indices.
        sst : str, xarray.DataArray or path, optional
            The sea surface temperature of the swath; see `OceanOE.retrieve`.
        surface : str or array_like, optional
            The surface type: "ocean", "land" or "coast", or one name or code of ``surface_type``
            for each pixel. By default it is the observations' own, or else that of the land mask.
        progress : bool
            Whether to show a progress bar.

        Returns
        -------
        xarray.Dataset
            ``surface_rain`` and its standard deviation ``surface_rain_std`` in mm h⁻¹, with
            ``quality``, by (scan, pixel) or by entry. A swath also gets its ``indices``
            (scan, pixel, index). Its rain-free pixels are 0, and land is NaN.
        """
        if isinstance(observed, Database):
            entries = observed.entries.assign_attrs(sensor=observed.instrument)
            estimator = self._make_estimator(self._select_database(entries))
            return estimator.estimate(entries[["indices"]], "surface_rain", progress=progress)
        observed = surface_type.state_surface(as_tb_dataset(observed, self.instrument), surface)
        require_swath(observed)
        return chunked.retrieve_by_chunks_with_sst(
            self._retrieve_in_memory, observed, sst, progress, independent_columns=False
        )

    def _retrieve_in_memory(
        self, observed: xr.Dataset, sst: SstSource, progress: bool
    ) -> xr.Dataset:
        database, surfaces = (
            self._select_database(observed),
            surface_type.identify_surfaces(observed),
        )
        estimator, is_ocean = self._make_estimator(database), surfaces.types == schema.OCEAN
        adjusted, incidence_notes = adjust_to_database(
            observed, database, self.instrument, is_ocean
        )
        is_rain_free = detect_rain_free(observed, self.instrument, sst)
        radiometer = observations.observing_radiometer(observed, self.instrument)
        indices = swath_indices(adjusted, radiometer, is_rain_free)
        shape = indices.shape[:2]
        is_raining = xr.Variable(indices.dims[:2], (is_ocean & ~is_rain_free).reshape(shape))
        result = estimator.estimate(
            indices.where(is_raining).to_dataset(name="indices"), "surface_rain", progress=progress
        )

        has_tb = observed["tb"].notnull().any("channel").values.ravel()
        if not is_rain_free.any() and (is_ocean & has_tb).any():
            warn("The swath has no rain-free sea for the indices to refer to, so its rain is NaN.")
        for name in ("surface_rain", "quality"):
            result[name].values[is_rain_free.reshape(shape)] = 0
        result["quality"].values[(~is_ocean & has_tb).reshape(shape)] = Quality.OTHER_SURFACE
        surfaces.flag_guesses(result)

        _, is_climatology = sst_at_pixels(observed, sst)
        notes = climatology_notes(is_climatology & is_ocean, observed)
        notes += [*record_notes(observed), *surfaces.notes, *incidence_notes]
        if self.database is None:
            notes.append("The database holds synthetic storms and no real pixel.")
        result = attach_observation_metadata(result.assign(indices=indices), observed, "Rain")
        result = attach_conditions(result, observed, surfaces.types, self.instrument, database)
        return result.assign_attrs(
            retrieval=repr(self), product="viltard", comment="\n".join(notes)
        )

    def _select_database(self, observed: xr.Dataset) -> Database:
        database = self.database
        if database is None:
            radiometer = observations.nominal_radiometer(observed, self.instrument)
            database = default_index_database(radiometer)
        database.require_same_instrument(observed)
        return database

    def _make_estimator(self, database: Database) -> BayesianEstimator:
        """Set up Eq. 11, whose weights are not divided by the σ that vary from entry to entry."""
        names, rain = database.entries["index"].values, database.entries["surface_rain"].values
        sigma = np.column_stack([index_error_std(name, rain, self.errors) for name in names])
        std = xr.DataArray(sigma, {"index": names}, (ENTRY, "index"))
        return BayesianEstimator(database, [GaussianError("indices", std, normalized=False)])
