"""The Bayesian estimator, which averages a database with each entry weighted by its likelihood."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

import numpy as np
import xarray as xr

from radtran import InputError
from radtran.core import (
    Array,
    Quantity,
    block_slices,
    map_on_threads,
    require_count,
    require_kind,
    with_progress_bar,
)
from retrievals.estimators.bayesian.bins import (
    MISSING_BIN_KEY,
    bin_numbers,
    cases_in_bin,
    entries_near_bin,
)
from retrievals.estimators.bayesian.likelihood import ErrorModel, Likelihood
from retrievals.estimators.bayesian.posterior import Posterior
from retrievals.estimators.bayesian.search import TreeSearch
from retrievals.estimators.bayesian.weighted_sums import LeafStates
from retrievals.estimators.database import Database
from retrievals.estimators.features import Feature
from retrievals.estimators.lazy import retrieve_by_chunks

_PAIRS_PER_JOB = 20_000_000  # pairs of an observation and an entry
_ENTRIES_PER_BATCH = 300_000
_PROGRESS_THRESHOLD = 10_000  # observations, above which a progress bar may be shown
_MAX_BIN_DISTANCE = 2  # bins; an observation with no entry this near is outside the database


class _Job(NamedTuple):
    """One thread's share of the work: the arguments of `Posterior.compute_block`."""

    rows: np.ndarray
    search: TreeSearch
    block: np.ndarray
    states: LeafStates
    is_outside_database: bool


@dataclass(frozen=True, eq=False)
class BayesianEstimator:
    r"""The estimator of the posterior mean of any variable of a database.

    .. math::

        E(x \mid y) = \frac{\sum_k w_k x_k \exp(-\chi_k^2 / 2)}{\sum_k w_k \exp(-\chi_k^2 / 2)}

    The sums run over the entries k of the database. :math:`x_k` is the state of an entry,
    :math:`w_k` is its weight, and :math:`\chi_k^2` is the distance of its simulated measurements
    from the observation y, as the error models define it.

    Parameters
    ----------
    database : Database
        The a priori database.
    errors : ErrorModel or sequence of ErrorModel
        An error model for each variable that is matched, such as ``GaussianError("tb", "2 K")``.
    bins : mapping of str to str or Quantity, optional
        Bin widths for ancillary variables, such as ``{"surface_temperature": "1 K"}``. Only the
        entries in an observation's own bin are used.
    fewest : int
        A bin is widened until its entries stand for at least this many cases.

    Notes
    -----
    A tree search skips entries that together hold less than 1e-4 of the posterior weight.

    References
    ----------
    Viltard et al. (2000), Eqs. 3.6 and 3.7

    Di Michele et al. (2003), Eqs. 4 to 9

    Viltard et al. (2006), Eqs. 9 to 11

    Examples
    --------
    >>> import rainscene as rs
    >>> import xarray as xr
    >>> kelvin = {"units": "K"}
    >>> entries = xr.Dataset({"tb": ("entry", [200, 204], kelvin), "rain": ("entry", [1, 3])})
    >>> estimator = rs.BayesianEstimator(rs.Database(entries), [rs.GaussianError("tb", "2 K")])
    >>> result = estimator.estimate(xr.Dataset({"tb": ((), 202, kelvin)}), ["rain"])
    >>> float(result.rain), float(result.rain_std)
    (2.0, 1.0)
    """

    database: Database
    errors: Sequence[ErrorModel]
    _: KW_ONLY
    bins: Mapping[str, Quantity] = field(default_factory=dict)
    fewest: int = 100

    def __post_init__(self) -> None:
        require_kind("database", self.database, Database, 'Database.load("db.nc")')
        errors = tuple(self.errors) if isinstance(self.errors, Sequence) else (self.errors,)
        for error in errors or (None,):
            require_kind("errors", error, ErrorModel, 'GaussianError("tb", "2 K")')
        object.__setattr__(self, "errors", errors)
        require_count("fewest", self.fewest)

    def estimate(
        self,
        observed: xr.Dataset,
        wanted: Sequence[str],
        *,
        mode: bool = False,
        quantiles: Sequence[float] = (),
        detailed: Sequence[str] | None = None,
        progress: bool = False,
    ) -> xr.Dataset:
        """Estimate variables of the database from observations.

        Missing values are left out of the match, and an observation that has no values gives NaN.
        An observation far from every entry is flagged in `quality`, and its standard deviation is
        at least that of the whole database.

        Parameters
        ----------
        observed : xarray.Dataset
            The variables that are matched or binned, under their names in the database. Channels
            are matched by name, and units are converted. Chunked input gives a lazy result. A
            ``tb`` of other frequencies than the database's is refused. So is one whose incidence is
            more than 1.5° off, and more than 0.25° gives a warning.
        wanted : str or sequence of str
            The names of the database's variables to estimate.
        mode : bool
            Whether to add the values of the most probable entry: the maximum a posteriori estimate.
        quantiles : sequence of float
            Probabilities between 0 and 1, at which quantiles of the posterior are added.
        detailed : sequence of str, optional
            The variables that get a mode and quantiles. By default all do.
        progress : bool
            Whether to show a progress bar for a large number of observations.

        Returns
        -------
        xarray.Dataset
            The posterior mean ``<name>`` and standard deviation ``<name>_std`` of each variable,
            and on request ``<name>_mode`` and ``<name>_quantile``. They have the database's units,
            and the dimensions of the observations followed by the variable's own. For each
            observation, ``chi_squared`` is the χ² of the nearest entry, ``effective_entries`` is
            1 / Σw² of the normalised posterior weights w, and ``quality`` holds the flags.
        """
        require_kind("observed", observed, xr.Dataset, "tb.to_dataset()")
        self.database.require_same_instrument(observed)
        arguments = observed, wanted, mode, quantiles, detailed, progress
        return retrieve_by_chunks(BayesianEstimator._estimate_in_memory, self, *arguments)

    def count_cases_in_bins(self, observed: xr.Dataset) -> Array:
        """Return how many cases lie in the bin of each `pixel`, before any widening.

        :meta private:
        """
        binned = [self.database.get_feature(name) for name in self.bins]
        count = observed.sizes["pixel"]
        tables = [f.to_table(f.align_observed(observed), {"pixel": count}) for f in binned]
        observed_bins, entry_bins = self._bin_numbers(binned, tables, count)
        return cases_in_bin(observed_bins, entry_bins, self.database.weights)

    def _estimate_in_memory(
        self,
        observed: xr.Dataset,
        names: Sequence[str],
        mode: bool,
        quantiles: Sequence[float],
        detailed: Sequence[str] | None,
        progress: bool,
    ) -> xr.Dataset:
        if any(error.variable == "tb" for error in self.errors):
            self.database.check_incidence(observed)
        matched = [self.database.get_feature(error.variable) for error in self.errors]
        binned = [self.database.get_feature(name) for name in self.bins]
        row_sizes, tables = _observed_tables(observed, [*matched, *binned])
        matched_tables, binned_tables = tables[: len(matched)], tables[len(matched) :]
        likelihoods = [
            error.likelihood(feature, table, row_sizes)
            for error, feature, table in zip(self.errors, matched, matched_tables, strict=True)
        ]
        names = [names] if isinstance(names, str) else names
        count = math.prod(row_sizes.values())
        posterior = Posterior(self.database, names, count, mode, quantiles, detailed)
        jobs = self._plan_jobs(likelihoods, binned, binned_tables, posterior)
        finished_rows = (
            row
            for batch in _batches(jobs)
            for job, _ in zip(
                batch, map_on_threads(lambda job: posterior.compute_block(*job), batch), strict=True
            )
            for row in job.rows
        )
        total = int(np.any([np.isfinite(x).any(axis=1) for x in matched_tables], axis=0).sum())
        shows_bar = progress and total > _PROGRESS_THRESHOLD
        for _ in (
            with_progress_bar(finished_rows, total, "estimating") if shows_bar else finished_rows
        ):
            pass
        return posterior.to_dataset(observed, row_sizes)

    def _plan_jobs(
        self,
        likelihoods: Sequence[Likelihood],
        binned: Sequence[Feature],
        binned_tables: Sequence[Array],
        posterior: Posterior,
    ) -> Iterator[_Job]:
        """Yield the jobs. Observations of one bin and one pattern of gaps share a tree search."""
        count, prior = len(likelihoods[0].pattern), self.database.weights
        observed_bins, entry_bins = self._bin_numbers(binned, binned_tables, count)
        patterns = (likelihood.pattern for likelihood in likelihoods)
        keys = np.column_stack([np.nan_to_num(observed_bins, nan=MISSING_BIN_KEY), *patterns])
        order = np.lexsort(keys.T)
        for rows in np.split(order, 1 + np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1))):
            entry_rows, bin_distance = entries_near_bin(
                entry_bins, observed_bins[rows[0]], prior, self.fewest
            )
            terms = [likelihood.cost_terms(rows, entry_rows) for likelihood in likelihoods]
            search = TreeSearch(terms, prior[entry_rows])
            states = posterior.leaf_states(entry_rows, search)
            block_size = max(1, _PAIRS_PER_JOB // (entry_rows.size + 64))
            for piece in block_slices(search.observation_order.size, block_size):
                block = search.observation_order[piece]
                yield _Job(rows[block], search, block, states, bin_distance > _MAX_BIN_DISTANCE)

    def _bin_numbers(
        self, binned: Sequence[Feature], tables: Sequence[Array], count: int
    ) -> list[Array]:
        """Return the bin numbers (row, variable) of the observations, and those of the entries."""
        widths = np.array([self._bin_width(feature) for feature in binned])
        sides = (count, tables), (len(self.database), [feature.entries for feature in binned])
        return [bin_numbers(np.hstack([np.empty((n, 0)), *x]), widths) for n, x in sides]

    def _bin_width(self, feature: Feature) -> float:
        width = feature.align_value(
            self.bins[feature.name], f"The bins of {feature.name}", is_difference=True
        )
        if feature.sizes or width.ndim or not width > 0:
            raise InputError(
                f"The bins of {feature.name} need one width above 0, and one value for each entry."
            )
        return float(width)


def _observed_tables(
    observed: xr.Dataset, features: Sequence[Feature]
) -> tuple[dict[Hashable, int], list[Array]]:
    """Return the dimensions that count observations, and a table (row, column) of each feature."""
    arrays = [feature.align_observed(observed) for feature in features]
    row_sizes: dict[Hashable, int] = {}
    for feature, array in zip(features, arrays, strict=True):
        row_sizes |= {dim: size for dim, size in array.sizes.items() if dim not in feature.sizes}
    return row_sizes, [f.to_table(a, row_sizes) for f, a in zip(features, arrays, strict=True)]


def _batches(jobs: Iterator[_Job]) -> Iterator[list[_Job]]:
    """Group enough jobs to keep the threads busy, without holding every bin's search in memory."""
    batch: list[_Job] = []
    entry_count = 0
    for job in jobs:
        if not batch or job.search is not batch[-1].search:
            if entry_count > _ENTRIES_PER_BATCH:
                yield batch
                batch, entry_count = [], 0
            entry_count += job.search.entry_order.size
        batch.append(job)
    yield batch
