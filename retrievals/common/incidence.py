"""The adjustment of brightness temperatures at sea to the incidence of a database.

One degree changes the V channels over a clear sea by about 2 K, and those under heavy rain by
little. The change is predicted from the pixel's own Tb, by a linear regression over simulated
columns.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from instruments import Radiometer
from microphysics import CloudWater, Graupel, Rain
from radtran import Atmosphere, InputError, Scene
from radtran.core import (
    Array,
    computed_once,
    ignore_input_warnings,
    random_generator,
)
from radtran.operators import INCIDENCE_ANGLE
from retrievals.common import observations
from retrievals.common.storm_database import DATABASE_OCEAN
from retrievals.estimators import viewing
from retrievals.estimators.database import Database

MAX_ADJUSTMENT = 5.0  # degrees
_COLUMN_COUNT = 600
_PREDICTOR_ERROR = 2.0  # K; it keeps the regression from relying on small differences of channels


def adjust_to_database(
    observed: xr.Dataset,
    database: Database,
    instrument: Radiometer | None = None,
    is_sea: np.ndarray | None = None,
) -> tuple[xr.Dataset, list[str]]:
    """Return the observations as they would be at the incidence of a database.

    Pixels within 0.25° of it are left as they are.

    Parameters
    ----------
    observed : xarray.Dataset
        The observations in memory, from `as_tb_dataset`.
    database : Database
        The database. If it records no incidence, it is taken to have the observations' own, unless
        that is further from the nominal one than an orbit can take it.
    instrument : Radiometer, optional
        The radiometer that the user gave. Observations without an incidence have its own, or else
        the database's.
    is_sea : numpy.ndarray of bool, optional
        The pixels (pixel,) that are to be adjusted, by default all.

    Returns
    -------
    adjusted : xarray.Dataset
        The observations with the adjusted ``tb``, and without their incidence.
    notes : list of str
        What the result should say of the incidence.

    Raises
    ------
    InputError
        If the instrument or the frequencies differ, or the incidence by more than 5°.
    """
    database.require_same_instrument(observed, instrument)
    adjusted = viewing.drop_incidence(observed)
    reference, notes = database.incidence or database.nominal_incidence(), []
    if viewing.observed_incidence(observed) is None:
        stated = {} if instrument is None else viewing.radiometer_incidence(instrument)
        notes = observations.incidence_notes(observed, stated or reference)
        angles = [stated.get(str(name), np.nan) for name in observed["channel"].values]
        observed = adjusted.assign_coords({INCIDENCE_ANGLE: ("channel", angles)})
    offset = viewing.incidence_offset(observed, reference)
    if offset is None or (largest := viewing.largest_offset(offset)) <= viewing.NEGLIGIBLE_OFFSET:
        return adjusted, notes
    described = viewing.describe_angles(reference)
    if not database.incidence:
        if largest <= viewing.ORBITAL_OFFSET:
            note = "The database records no incidence, and is taken to have that of the pixels."
            return adjusted, [*notes, note]
        notes.append(database.warn_of_nominal_incidence())
    if largest > MAX_ADJUSTMENT:
        raise InputError(
            f"The observations' incidence is up to {largest:.1f}° from the database's {described}, "
            f"and at most {MAX_ADJUSTMENT:g}° is corrected; give an instrument and a database of "
            "that incidence. The default database is simulated for the instrument that you give."
        )

    tb = observed["tb"].variable
    table = tb.values.reshape(-1, tb.sizes["channel"]).copy()
    offsets = np.nan_to_num(offset.variable.set_dims(tb.sizes).values.reshape(table.shape))
    is_adjusted = (abs(offsets) > viewing.NEGLIGIBLE_OFFSET).any(axis=1)
    rows = np.flatnonzero(is_adjusted if is_sea is None else is_adjusted & is_sea)
    if rows.size:
        names = [str(name) for name in observed["channel"].values]
        radiometer = observations.nominal_radiometer(observed, instrument)
        radiometer = observations.at_incidence(
            radiometer, {name: reference[name] for name in names if name in reference}
        )
        columns = np.array([names.index(channel.name) for channel in radiometer.channels])
        cells = np.ix_(rows, columns)
        table[cells] += _fit_adjustment(radiometer).predict(table[cells], offsets[cells])
    notes.append(f"The Tb at sea are adjusted to the database's incidence of {described}.")
    return adjusted.assign(tb=tb.copy(data=table.reshape(tb.shape))), notes


class _Adjustment(NamedTuple):
    """Simulated Tb (column, channel) in K, at a radiometer's incidence and to each side of it."""

    central: Array
    steeper: Array  # at the incidence minus `MAX_ADJUSTMENT`
    shallower: Array

    def predict(self, tb: Array, offsets: Array) -> Array:
        """Return what is to be added to `tb` (pixel, channel), which is `offsets` degrees off."""
        change, fraction = np.zeros_like(tb), offsets / MAX_ADJUSTMENT
        patterns, pattern_of_row = np.unique(np.isfinite(tb), axis=0, return_inverse=True)
        for n, is_valid in enumerate(patterns):
            rows = pattern_of_row.ravel() == n
            lower, upper = (
                self._regress(side, is_valid, tb[rows]) for side in (self.steeper, self.shallower)
            )
            # The parabola that passes through both sides, and through 0 between them.
            change[rows] = fraction[rows] * (upper - lower + fraction[rows] * (upper + lower)) / 2
        return change

    def _regress(self, side: Array, is_valid: np.ndarray, tb: Array) -> Array:
        """Predict the change from one side to the centre, from the valid channels of `tb`."""
        predictors, change = side[:, is_valid], self.central - side
        mean = predictors.mean(axis=0)
        anomaly = predictors - mean
        noise = len(side) * _PREDICTOR_ERROR**2 * np.eye(mean.size)
        slopes = np.linalg.solve(anomaly.T @ anomaly + noise, anomaly.T @ change)
        return change.mean(axis=0) + (tb[:, is_valid] - mean) @ slopes


@computed_once(maxsize=8)
def _fit_adjustment(radiometer: Radiometer) -> _Adjustment:
    """Simulate footprints at sea that are clear, partly raining and full of rain."""
    rng, angles = random_generator(0), viewing.radiometer_incidence(radiometer)

    def by_column(values: Array, unit: str) -> xr.DataArray:
        return xr.DataArray(values, dims="column", attrs={"units": unit})

    def uniform(low: float, high: float) -> Array:
        return rng.uniform(low, high, _COLUMN_COUNT)

    sst, rate = uniform(275, 305), np.exp(uniform(np.log(0.2), np.log(60)))
    tpw = 50 * np.exp(0.064 * (sst - 300)) * uniform(0.5, 1.2)
    top, ice_top = (by_column((sst - 270) / 6.5 + depth, "km") for depth in (0, 4))
    rain_fraction = uniform(-1, 2).clip(0, 1)[:, np.newaxis]
    sides = []
    with ignore_input_warnings():
        air = Atmosphere.from_sst(by_column(sst, "K"), by_column(tpw, "kg m-2"), latitude="20 deg")
        sea = DATABASE_OCEAN(by_column(sst, "K"), by_column(uniform(0, 20), "m/s"))
        cloud = CloudWater(by_column(0.4 * uniform(0, 1) ** 2, "g m-3"), bottom="1 km", top="2 km")
        ice = Graupel(by_column(rate * uniform(0, 0.05), "g m-3"), bottom=top, top=ice_top)
        clear = Scene(air, sea, [cloud])
        raining = clear.add(Rain(rate=by_column(rate, "mm/h"), top=top), ice)
        for tilt in (0, -MAX_ADJUSTMENT, MAX_ADJUSTMENT):
            tilted = {name: abs(angle + tilt) for name, angle in angles.items()}
            clear_tb, raining_tb = (
                scene.brightness_temperature(observations.at_incidence(radiometer, tilted)).values
                for scene in (clear, raining)
            )
            sides.append(clear_tb + rain_fraction * (raining_tb - clear_tb))
    return _Adjustment(*sides)
