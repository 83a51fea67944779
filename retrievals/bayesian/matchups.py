"""An a priori database of real pixels whose rain a radar has measured."""

import math

import numpy as np
import xarray as xr

from instruments import Radiometer
from radtran import InputError
from radtran.core import RAIN_RATE, require_kind, schema, warn
from retrievals.bayesian import error_fit
from retrievals.common import database_errors, observations, surface_type
from retrievals.estimators import viewing
from retrievals.estimators.database import ENTRY, WEIGHT, Database
from retrievals.estimators.tb_dataset import as_tb_dataset, pixel_sizes

_MIN_ENTRIES = 30
_MIN_SURFACE_FRACTION = 0.1  # of the entries, for the database to represent a surface type
_EXCLUDED_VARIABLES = "surface_type", "quality"


def matchup_database(*matchups: xr.Dataset, instrument: Radiometer | None = None) -> Database:
    """Build an a priori database from radiometer pixels that are matched with a radar's rain.

    The Tb error covariance is fitted by leave-one-out cross-validation. The entries are the prior,
    so they must hold raining and dry pixels in their natural proportion, or carry a ``weight``.

    Parameters
    ----------
    *matchups : xarray.Dataset
        Tables or swaths with ``tb`` (..., channel) in K and a radar's ``surface_rain``. Other
        numeric variables on the same pixels are kept, and can be retrieved too.
    instrument : Radiometer, optional
        The radiometer, by default that of the first matchups. The database records the matchups'
        incidence, or else this one's.

    Returns
    -------
    Database
        An entry for each complete pixel, with ``tb_error`` (channel,) in K and
        ``tb_error_correlation``. The attributes ``left_out_correlation`` and ``left_out_bias`` give
        the cross-validated skill.
    """
    for dataset in matchups or (None,):
        require_kind("matchups", dataset, xr.Dataset, 'open_table("matchups.csv")')
    first_matchups = as_tb_dataset(matchups[0], instrument)
    instrument = observations.observing_radiometer(first_matchups, instrument)
    datasets = [first_matchups, *(as_tb_dataset(dataset, instrument) for dataset in matchups[1:])]
    entry_sets = [_pixels_as_entries(viewing.drop_incidence(dataset)) for dataset in datasets]
    instrument = observations.at_mean_incidence(
        [observations.observing_radiometer(dataset, instrument) for dataset in datasets]
    )
    if any(WEIGHT in entry_set for entry_set in entry_sets):
        entry_sets = [
            table
            if WEIGHT in table
            else table.assign({WEIGHT: xr.ones_like(table["surface_rain"])})
            for table in entry_sets
        ]
    name_sets = [
        {*entry_set.data_vars, *entry_set["channel"].values.tolist()} for entry_set in entry_sets
    ]
    if unshared := set.union(*name_sets) - set.intersection(*name_sets):
        names = ", ".join(sorted(map(str, unshared)))
        warn(f"Not all the matchups hold {names}, which is left out.")
    shared = [name for name in entry_sets[0].data_vars if name not in unshared]
    entries = _drop_incomplete(
        xr.concat([entry_set[shared] for entry_set in entry_sets], ENTRY, join="inner")
    )
    fractions = np.bincount(entries["surface_type"].values.clip(0)) / entries.sizes[ENTRY]
    surfaces = " ".join(
        name
        for name, fraction in zip(surface_type.SURFACE_TYPE_NAMES, fractions, strict=False)
        if fraction >= _MIN_SURFACE_FRACTION
    )
    database = Database(entries.drop_vars("surface_type"))

    sample = np.random.default_rng(0).permutation(len(database))[: error_fit.MAX_FIT_ENTRIES]
    tb, rain = entries["tb"].values[sample], entries["surface_rain"].values[sample]
    weights = database.weights[sample]
    fit = error_fit.fit_error_covariance(tb, rain, weights)
    errors = database_errors.error_variables_from_covariance(fit.covariance)
    attrs = {
        "title": f"Matchups of {instrument.name}",
        "surfaces": surfaces,
        # A bin holds as many entries as the fit used, so that they lie as densely in Tb.
        "fewest": math.ceil(error_fit.MAX_FIT_ENTRIES * database.weights.mean()),
        database_errors.SPREAD_FACTOR: fit.spread_factor,
        "left_out_correlation": float(np.corrcoef(fit.left_out_rain, rain)[0, 1]),
        "left_out_bias": float(fit.left_out_rain @ weights / (rain @ weights) - 1),
    }
    return Database(database.entries.assign(errors).assign_attrs(attrs), instrument)


def _pixels_as_entries(matchups: xr.Dataset) -> xr.Dataset:
    if "surface_rain" not in matchups:
        raise InputError("The matchups need a radar's rain, as surface_rain.")
    pixels = pixel_sizes(matchups)
    matchups = matchups.assign(
        surface_rain=RAIN_RATE.take(matchups["surface_rain"], "surface_rain").assign_attrs(
            schema.ATTRIBUTES["surface_rain"]
        )
    )
    variables = {"surface_type": xr.Variable(ENTRY, surface_type.classify_surface(matchups))}
    for name, array in matchups.data_vars.items():
        if (
            set(pixels) <= set(array.dims)
            and array.dtype.kind in "fiu"
            and name not in _EXCLUDED_VARIABLES
        ):
            variable = array.variable.transpose(*pixels, ...)
            values = variable.values.reshape(-1, *variable.shape[len(pixels) :])
            variables[str(name)] = xr.Variable(
                (ENTRY, *variable.dims[len(pixels) :]), values, variable.attrs
            )
    return xr.Dataset(variables, {"channel": matchups["channel"].values})


def _drop_incomplete(entries: xr.Dataset) -> xr.Dataset:
    """Drop the channels that are mostly missing, and then the entries that lack a value."""
    has_rain = entries["surface_rain"].notnull().values
    is_usable_channel = entries["tb"][has_rain].notnull().mean(ENTRY).values > 0.5
    if not is_usable_channel.all():
        names = " ".join(entries["channel"].values[~is_usable_channel])
        warn(f"{names} is mostly missing, and is left out.")
    entries = entries.isel(channel=is_usable_channel)
    is_complete = has_rain & entries["tb"].notnull().all("channel").values
    if WEIGHT in entries:
        is_complete &= entries[WEIGHT].values > 0
    if (
        is_complete.sum() < _MIN_ENTRIES
        or not is_usable_channel.any()
        or not np.ptp(entries["surface_rain"].values[is_complete])
    ):
        raise InputError(
            f"The matchups have {is_complete.sum()} complete rows; a database needs "
            f"{_MIN_ENTRIES} or more, and rain that differs among them."
        )
    if incomplete_count := int((has_rain & ~is_complete).sum()):
        warn(f"{incomplete_count:,} of the matchups lack a channel, and are left out.")
    return entries.isel({ENTRY: is_complete})
