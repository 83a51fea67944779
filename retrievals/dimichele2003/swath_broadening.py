"""The hybrid database and BAMPR-B: Di Michele et al. (2003), section 3.2.2.2.

The PR–TMI cascade's profiles, paired with the measured Tb, form a hybrid database. With it, the
radiometer's retrieval draws on the radar outside the common swath too.
"""

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from instruments import Radiometer
from radtran import InputError
from radtran.core import Array, Quality
from retrievals.common import database_errors, tb_errors
from retrievals.common.water_contents import RETRIEVED_VARIABLES
from retrievals.dimichele2003.measurements import MeasurementVector, has_tb
from retrievals.dimichele2003.results import add_quality_flag
from retrievals.dimichele2003.single_sensor import mms_estimate
from retrievals.estimators.database import ENTRY, Database

_MIN_RAINING_PIXELS = 20  # to calibrate the errors


def build_hybrid_database(
    cascade: xr.Dataset, observed: xr.Dataset, crd: Database, radiometer: Radiometer
) -> Database:
    """Pair the profiles of the PR–TMI cascade with the Tb measured at the same pixels.

    Parameters
    ----------
    cascade : xarray.Dataset
        The result of the cascade. Only its pixels without a quality flag are used.
    observed : xarray.Dataset
        The radiometer's observations.
    crd : Database
        The cloud-radiation database that the cascade used, which gives the forward model's errors.
    radiometer : Radiometer
        The radiometer at the incidence of the observations, which the database records.

    Returns
    -------
    Database
        The hybrid database, with the calibrated errors of Eq. 17, in the channels that were
        observed.
    """
    tb = observed["tb"].reindex(channel=crd.entries["channel"])
    has_profile = cascade["surface_rain"].notnull() & (cascade["quality"] == 0)
    is_observed = tb.where(has_profile.variable).notnull().any(has_profile.dims).values
    is_entry = has_profile.values & tb.isel(channel=is_observed).notnull().all("channel").values
    if not is_entry.any() or not is_observed.any():
        raise InputError("No pixel lies in the common swath, with a match in the database.")
    indexers = {
        dim: xr.Variable(ENTRY, index)
        for dim, index in zip(has_profile.dims, np.nonzero(is_entry), strict=True)
    }
    entries = cascade[[*RETRIEVED_VARIABLES, "tb_residual"]].assign(tb=tb.variable)
    entries = entries.isel(indexers).isel(channel=is_observed)
    entries = entries.drop_vars(set(entries.coords) - {"channel", "height"})
    covariance = calibrated_error_covariance(
        database_errors.stored_error_covariance(crd)[np.ix_(is_observed, is_observed)],
        entries["tb_residual"].values[entries["surface_rain"].values > tb_errors.MIN_RAIN_RATE],
    )
    entries = entries.drop_vars("tb_residual").assign(
        database_errors.error_variables_from_covariance(covariance)
    )
    attrs = {"title": f"Hybrid database for {crd.instrument}", "surfaces": "ocean"}
    return Database(entries.drop_attrs(deep=False).assign_attrs(attrs), radiometer)


def calibrated_vector(hybrid: Database, tb_vector: MeasurementVector) -> MeasurementVector:
    r"""Pair the measured Tb with the calibrated error, for Di Michele et al. (2003), Eq. 16.

    .. math:: p(g \mid t_m) = \frac{p[\varepsilon_{t,cal}(g)] \, p(g)}{p(t_m)}

    Here :math:`g` is the hydrometeor profile (g m⁻³), which the hybrid database samples,
    :math:`t_m` the measured Tb (K), and :math:`\varepsilon_{t,cal}` the calibrated error (K) of
    Eq. 17. It is Gaussian, with the covariance that the hybrid database carries. The SST is not
    matched.
    """
    return MeasurementVector(tb_vector.values, [database_errors.tb_error_model(hybrid)])


def calibrated_error_covariance(model_covariance: Array, discrepancies: Array) -> Array:
    r"""Compute the covariance of the calibrated error of Di Michele et al. (2003), Eq. 17.

    .. math::

        \varepsilon_{t,cal} = t_m - t(\hat{g}_{PTC}) + \Delta t(\hat{g}_{PTC}), \qquad
        C_{cal} = C_{\varepsilon t} + \langle \Delta t \, \Delta t^T \rangle

    The error's two parts are taken as independent. The first is the forward model's, whose
    covariance :math:`C_{\varepsilon t}` is `model_covariance` (channel, channel) in K². The second
    is the discrepancy :math:`\Delta t` of Eq. 15, which `discrepancies` (pixel, channel) gives in K
    for the raining pixels. With fewer than 20 of those, it is left out. The sign of
    :math:`\Delta t` is as printed; Eq. 15 implies the opposite one, which gives the same
    covariance.
    """
    if len(discrepancies) < _MIN_RAINING_PIXELS:
        return model_covariance
    return model_covariance + discrepancies.T @ discrepancies / len(discrepancies)


def bampr_b(hybrid: Database, tb_vector: MeasurementVector) -> xr.Dataset:
    r"""Compute the BAMPR-B estimate of Di Michele et al. (2003), Eq. 18.

    .. math:: \hat{g}_B = \int g \, \frac{p[\varepsilon_{t,cal}(g)] \, p(g)}{p(t_m)} \, dg

    The posterior and the symbols are those of `calibrated_vector`.
    """
    return mms_estimate(hybrid, calibrated_vector(hybrid, tb_vector))


def is_close_enough(observed: xr.Dataset, hybrid: Database, reach: float | None) -> xr.Variable:
    """Return whether a hybrid entry lies in the hyper-ellipsoid around each pixel's Tb.

    Its semi-axes are `reach` times the calibrated error of each channel that the pixel has. None
    stands for the square root of the number of those channels.
    """
    entries = hybrid.entries
    std, tb = entries["tb_error"].values, observed["tb"].reindex(channel=entries["channel"])
    scaled_tb = (tb.values / std).reshape(-1, std.size)
    is_valid, is_close = np.isfinite(scaled_tb), np.zeros(len(scaled_tb), bool)
    for channels in np.unique(is_valid[is_valid.any(axis=1)], axis=0):
        pixels = (is_valid == channels).all(axis=1)
        tree = KDTree((entries["tb"].values / std)[:, channels])
        distance, _ = tree.query(scaled_tb[pixels][:, channels])
        is_close[pixels] = distance <= (reach or np.sqrt(channels.sum()))
    return xr.Variable(tb.dims[:-1], is_close.reshape(tb.shape[:-1]))


def whole_swath_estimate(
    cascade: xr.Dataset,
    hybrid: Database,
    crd: Database,
    tb_vector: MeasurementVector,
    reach: float | None,
) -> xr.Dataset:
    """Join the three retrievals that cover the radiometer's swath, as in the paper's Fig. 4.

    The `cascade` serves the common swath, which ``is_common`` marks. Outside it, BAMPR-B serves the
    pixels for which an entry of `hybrid` `is_close_enough`. BAMPR-P with the cloud-radiation
    database `crd` serves the rest, which are flagged as a fallback.
    """
    is_common = cascade["surface_rain"].notnull().variable
    is_close = is_close_enough(tb_vector.values, hybrid, reach) & ~is_common
    is_fallback = ~is_common & ~is_close & has_tb(tb_vector)
    broadened = bampr_b(hybrid, tb_vector.where(is_close))
    estimate = mms_estimate(crd, tb_vector.where(is_fallback))
    for mask, part in ((is_close, broadened), (is_common, cascade)):
        for name in (*estimate.data_vars, "quality"):
            estimate[name].values[mask.values] = part[name].values[mask.values]
    add_quality_flag(estimate, is_fallback, Quality.FALLBACK)
    return estimate.assign(is_common=(is_common.dims, is_common.values))
