"""The a priori database: a sample of atmospheric states, each with its measurements."""

import copy
import json
from os import PathLike
from typing import Any, Self

import numpy as np
import xarray as xr

from instruments import Radar, Radiometer
from instruments.catalog import IMAGERS
from radtran import InputError
from radtran.core import Array, AssumptionWarning, random_generator, warn
from radtran.io import netcdf
from radtran.operators import may_be_joined, restore_conditions
from retrievals.estimators import viewing
from retrievals.estimators.features import ENTRY, Feature
from retrievals.estimators.tb_dataset import restore_record, sensor_name

WEIGHT = "weight"  # the variable that says how many cases an entry stands for
# The attributes that record each channel's incidence in degrees and its frequency in GHz, in JSON.
_INCIDENCE, _FREQUENCY = "channel_incidence", "channel_frequency"


class Database:
    """The a priori database of a Bayesian retrieval: states, each with its measurements.

    Parameters
    ----------
    entries : xarray.Dataset
        Variables along a dimension `entry`, such as ``tb`` (entry, channel), ``surface_rain``
        (entry) or ``snow`` (entry, layer). Any may be matched, and any estimated. A variable
        ``weight`` says how many cases each entry stands for. Variables without `entry`, such as
        errors, are kept too.
    instrument : Radiometer or Radar or str, optional
        The instrument whose measurements the database holds, or its name. Observations from
        another instrument are then refused. The incidence and the frequencies of a `Radiometer` are
        recorded too, unless the entries have their own, as a simulated ``tb`` has.

    See Also
    --------
    BayesianEstimator : Computes the posterior mean over a database.

    Examples
    --------
    >>> import rainscene as rs
    >>> import xarray as xr
    >>> rain = xr.DataArray([0.0, 1.5, 8.0], dims="entry", attrs={"units": "mm h-1"})
    >>> rs.Database(xr.Dataset({"surface_rain": rain}), "TMI")
    Database(3 entries for TMI: surface_rain)
    """

    def __init__(
        self, entries: xr.Dataset, instrument: Radiometer | Radar | str | None = None
    ) -> None:
        if not (isinstance(entries, xr.Dataset) and entries.sizes.get(ENTRY)):
            raise InputError("A Database needs a Dataset with at least one value along 'entry'.")
        if not isinstance(instrument, Radiometer | Radar | str | None):
            raise InputError(f"instrument={instrument!r} must be one like TMI(), or its name.")
        self._entries = entries.transpose(ENTRY, ...).compute().copy(deep=True)
        for array in self._entries.data_vars.values():
            array.values.flags.writeable = False
        self._instrument = instrument if isinstance(instrument, str | None) else instrument.name
        self._record_viewing(instrument if isinstance(instrument, Radiometer) else None)
        weights = self.weights
        if weights.shape != (len(self),) or not (np.isfinite(weights) & (weights > 0)).all():
            raise InputError("weight must be one number above 0 for each entry.")

    @property
    def entries(self) -> xr.Dataset:
        """The dataset of all the variables, most of which lie along `entry`."""
        return self._entries.copy(deep=False)

    @property
    def instrument(self) -> str | None:
        """The name of the instrument that the database was made for, or None."""
        return self._instrument

    @property
    def incidence(self) -> dict[str, float]:
        """The incidence of each channel in degrees, which is empty if it is not recorded."""
        return dict(json.loads(self._entries.attrs.get(_INCIDENCE, "{}")))

    @property
    def weights(self) -> Array:
        """The number of cases that each entry stands for, which is 1 by default."""
        if WEIGHT in self._entries:
            return self._entries[WEIGHT].values.astype(float)
        return np.ones(len(self))

    def select(self, which: Any) -> Self:
        """Return a database of some of the entries.

        Parameters
        ----------
        which : array_like or slice
            The positions of the entries, or a boolean mask along `entry`.

        Returns
        -------
        Database
            The selected entries, for the same instrument.
        """
        indexer = which.values if isinstance(which, xr.DataArray) else which
        return type(self)(self._entries.isel({ENTRY: indexer}), self.instrument)

    def split(self, share: float = 0.7, *, seed: int = 0) -> tuple[Self, Self]:
        """Split the entries at random into a database to retrieve with and one to test on.

        Parameters
        ----------
        share : float
            The fraction of the entries that goes to the first database.
        seed : int
            The seed of the random draw.

        Returns
        -------
        training, test : Database
            The entries that were drawn, and the others, each in their original order.
        """
        count = round(share * len(self))
        if not 0 < count < len(self):
            raise InputError(f"share={share} leaves no entry on one side of {len(self)}.")
        order = random_generator(seed).permutation(len(self))
        return self.select(np.sort(order[:count])), self.select(np.sort(order[count:]))

    def save(self, path: str | PathLike[str]) -> None:
        """Write the database to a netCDF file, without loss.

        Parameters
        ----------
        path : str or path-like
            The file to write.
        """
        attrs = {} if self.instrument is None else {"sensor": self.instrument}
        netcdf.write(self._entries.assign_attrs(attrs), path, "database")

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read a database that `save` or the command ``rainscene database`` wrote.

        Parameters
        ----------
        path : str or path-like
            The netCDF file.

        Returns
        -------
        Database
            The entries, in memory, with the name of their instrument.
        """
        with netcdf.open_checked(path) as stored:
            netcdf.check_format(stored, "database")
            entries = stored.load().drop_encoding()
            instrument = entries.attrs.pop("sensor", None)
            for stamp in netcdf.STAMP_ATTRIBUTES:
                entries.attrs.pop(stamp, None)
            if entries.attrs.get("history") == netcdf.DEFAULT_HISTORY:
                del entries.attrs["history"]
            return cls(entries, instrument)

    def made_for(self, radiometer: Radiometer) -> Self:
        """Return the database with this radiometer's record, if it has none, sharing the entries.

        :meta private:
        """
        database = copy.copy(self)
        database._record_viewing(radiometer)  # noqa: SLF001
        return database

    def nominal_incidence(self) -> viewing.ByChannel:
        """Return the incidence of the imager that the database names, or none for any other.

        :meta private:
        """
        imager = self._named_imager()
        return {} if imager is None else viewing.radiometer_incidence(imager)

    def warn_of_nominal_incidence(self) -> str:
        """Warn that the nominal incidence stands in for an unrecorded one, and return the message.

        :meta private:
        """
        message = (
            "The database records no incidence, and is taken to have the nominal "
            f"{viewing.describe_angles(self.nominal_incidence())}; state another with "
            f"Database(database.entries, {self.instrument}(incidence=...))."
        )
        warn(message, AssumptionWarning)
        return message

    def check_incidence(self, observed: xr.Dataset) -> None:
        """Refuse Tb at another incidence than the database's, or warn if it is near or unrecorded.

        :meta private:
        """
        if "tb" not in observed:
            return
        observed = restore_record(observed)
        if self.incidence:
            remedy = "simulate the database at their incidence, or use BayesianRetrieval"
            viewing.check_incidence(observed, self.incidence, "the database", remedy)
        elif "incidence" not in self._entries.variables:
            offset = viewing.incidence_offset(observed, self.nominal_incidence())
            if viewing.largest_offset(offset) > viewing.ORBITAL_OFFSET:
                warn(
                    "The database records no incidence, and is taken to have that of the "
                    "observations, which is not the nominal one; state it with "
                    f"Database(database.entries, {self.instrument}(incidence=...)).",
                    AssumptionWarning,
                )

    def require_same_instrument(
        self, observed: xr.Dataset, instrument: Radiometer | None = None
    ) -> None:
        """Refuse observations from another instrument, known by its name or else its channels.

        The frequencies must agree too. An `instrument` is the one that the user gave for them.

        :meta private:
        """
        observed_sensor = sensor_name(observed) if instrument is None else instrument.name
        database_sensor = self.instrument
        if observed_sensor and database_sensor:
            if observed_sensor.lower() != database_sensor.lower():
                raise InputError(
                    f"The database was made for {database_sensor}, and the observations are from "
                    f"{observed_sensor}; build one for {observed_sensor}."
                )
        elif "channel" in observed.indexes and "channel" in self._entries.indexes:
            observed_channels, database_channels = (
                list(map(str, dataset["channel"].values)) for dataset in (observed, self._entries)
            )
            if set(observed_channels) - set(database_channels) and set(database_channels) - set(
                observed_channels
            ):
                raise InputError(
                    f"The database was made for {database_sensor or 'channels'} "
                    f"({' '.join(database_channels)}), and the observations are from "
                    f"{observed_sensor or 'another instrument'} ({' '.join(observed_channels)})."
                )
        frequencies = viewing.observed_frequencies(observed)
        if instrument is not None and not frequencies:
            frequencies = viewing.radiometer_frequencies(instrument)
        remedy = "build a database for their Radiometer"
        viewing.require_same_frequencies(frequencies, self._frequencies(), "the database", remedy)

    def _named_imager(self) -> Radiometer | None:
        name = (self.instrument or "").upper()
        return IMAGERS[name]() if name in IMAGERS else None

    def _frequencies(self) -> viewing.ByChannel:
        """Return the recorded frequencies, or else those of the imager that the database names."""
        recorded = json.loads(self._entries.attrs.get(_FREQUENCY, "{}"))
        if frequencies := viewing.observed_frequencies(self._entries) or recorded:
            return dict(frequencies)
        imager = self._named_imager()
        return {} if imager is None else viewing.radiometer_frequencies(imager)

    def _record_viewing(self, radiometer: Radiometer | None) -> None:
        """Record the entries' own incidence or else the radiometer's, and its frequencies."""
        entries, attrs = self._entries, {}
        angles, names = self.incidence, [str(name) for name in entries.indexes.get("channel", ())]
        if radiometer is not None:
            frequencies = viewing.radiometer_frequencies(radiometer)
            attrs[_FREQUENCY] = json.dumps(frequencies)
            recorded = json.loads(entries.attrs.get(_FREQUENCY, "{}"))
            if not angles or not frequencies.items() <= recorded.items():
                angles = dict(viewing.radiometer_incidence(radiometer))
        if "tb" in entries and names and not (angles and may_be_joined(entries["tb"])):
            restored = restore_conditions(entries, "tb")
            if viewing.observed_incidence(restored) is not None:
                angles = dict(viewing.median_incidence(restored, angles or dict.fromkeys(names, 0)))
                offset = viewing.incidence_offset(restored, angles)
                if viewing.largest_offset(offset) > viewing.ORBITAL_OFFSET:
                    angles = {}  # the entries span many angles on purpose
        if angles:
            attrs[_INCIDENCE] = json.dumps(angles)
        kept = {key: value for key, value in entries.attrs.items() if key != _INCIDENCE}
        self._entries = entries.drop_attrs(deep=False).assign_attrs(kept | attrs)

    def get_feature(self, name: str) -> Feature:
        """Return a numeric variable of the entries as a table (entry, column).

        :meta private:
        """
        if name not in self._entries or ENTRY not in self._entries[name].dims:
            raise InputError(f"{self!r} has no {name!r}.")
        if self._entries[name].dtype.kind not in "fiub":
            raise InputError(f"The database's {name} holds no numbers.")
        return Feature(name, self._entries[name])

    def __len__(self) -> int:
        return self._entries.sizes[ENTRY]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Database):
            return NotImplemented
        return self.instrument == other.instrument and self._entries.equals(other.entries)

    def __hash__(self) -> int:
        return hash((len(self), self.instrument))

    def __repr__(self) -> str:
        names = [str(name) for name, array in self._entries.items() if ENTRY in array.dims]
        sensor = "" if self.instrument is None else f" for {self.instrument}"
        return f"Database({len(self):,} entries{sensor}: {', '.join(names)})"
