"""`SoundingReport`, the record that every reader of radiosonde files returns."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from radtran.core.arrays import Array
from radtran.core.exceptions import InputError
from radtran.core.measures import AIR_TEMPERATURE, HEIGHT, HUMIDITIES, PRESSURE
from radtran.core.parameters import FILL_VALUES, Measure, fills_to_nan
from radtran.core.quantities import convert_units
from radtran.io.times import NO_TIME

SOUNDING_MEASURES: dict[str, Measure] = {
    "pressure": PRESSURE,
    "height": HEIGHT,
    "temperature": AIR_TEMPERATURE,
    **HUMIDITIES,
}

_MAX_BAD_FRACTION = 0.05
# Besides the fill values of all input. Each is listed only where it cannot be a measurement.
_FILLS = (-32768, -999.99, -9999.99)
_FILLS_BY_QUANTITY = {"pressure": (), "height": (99999,)}
_FILLS_OF_OTHERS = (999, 999.9, 9999, 99999)
_POSITION_FILLS = (*FILL_VALUES, *_FILLS, *_FILLS_OF_OTHERS)
_LATITUDE_FILLS = (-99, -99.9, -99.99, 99, 99.9, 99.99, -98.8888)


@dataclass
class SoundingReport:
    """One sounding as its file reports it.

    Attributes
    ----------
    origin : str
        Where it starts in the file, such as ``"at line 12"``, for messages.
    levels : dict of numpy.ndarray
        The profiles, under the names and in the units of `SOUNDING_MEASURES`. The levels may be in
        any order, and missing values are NaN.
    station : str
        The station or any other label, or an empty string.
    time : numpy.datetime64
        The time of the sounding, or NaT.
    latitude, longitude : float
        The position in degrees, or NaN.
    surface_pressure, surface_height : float
        The pressure (Pa) and the height (m) of the ground if the file states them, or NaN.
    track : dict of numpy.ndarray
        Those of ``time`` (datetime64), ``elapsed_time`` (in any unit), ``latitude`` and
        ``longitude`` that the file gives for each level.
    notes : list of str
        What was left out or assumed, each as a phrase that follows "the sounding". Its
        words up to the first comma name its kind.
    """

    origin: str
    levels: dict[str, Array] = field(default_factory=dict)
    station: str = ""
    time: np.datetime64 = NO_TIME
    latitude: float = np.nan
    longitude: float = np.nan
    surface_pressure: float = np.nan
    surface_height: float = np.nan
    track: dict[str, np.ndarray] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def set_profile(self, name: str, numbers: Array, unit: str) -> None:
        """Store a profile given in `unit`, after converting and checking it like any argument.

        A few impossible values become gaps, with a note. More are refused, as a wrong unit is.
        """
        fills = (*_FILLS, *_FILLS_BY_QUANTITY.get(name, _FILLS_OF_OTHERS))
        numbers = np.where(_is_among(numbers, fills), np.nan, numbers)
        measure, label = SOUNDING_MEASURES[name], f"{self}: {name}"
        try:
            self.levels[name] = measure.convert_and_check(numbers, unit, label, is_field=False)
        except InputError:
            if not measure.accepts(unit):
                raise
            values = convert_units(fills_to_nan(numbers), unit, measure.unit)
            is_bad = (values < measure.low - measure.slack) | (values > measure.high)
            if is_bad.sum() > max(1, _MAX_BAD_FRACTION * np.count_nonzero(~np.isnan(values))):
                raise
            self.levels[name] = np.where(is_bad, np.nan, np.maximum(values, measure.low))
            self.notes.append(
                f"has impossible values, such as {name}={numbers[is_bad][0]:g} {unit}, "
                "which are taken as missing"
            )

    def refer_heights_to_sea_level(self) -> None:
        """Add the height of the ground to heights above it, or note that it is unknown."""
        if np.isnan(self.surface_height):
            self.notes.append(
                "has heights above the ground, which is taken to be at sea level; state its height "
                "in a title line 'Station elevation: 350 m', or in a netCDF variable 'elevation'"
            )
        else:
            self.levels["height"] = self.levels["height"] + self.surface_height

    def set_position(self, latitudes: ArrayLike, longitudes: ArrayLike) -> None:
        """Store the first of some positions that is on the Earth, unless the report has one.

        Fill values are passed over, and any other impossible position is noted.
        """
        if not np.isnan(self.latitude):
            return
        lat, lon = np.broadcast_arrays(
            *(np.array(x, float, ndmin=1) for x in (latitudes, longitudes))
        )
        # Either may stand alone, but a fill value in one voids both.
        is_alone = np.isnan(lat).all() or np.isnan(lon).all()
        is_given = ~(np.isnan(lat) & np.isnan(lon)) if is_alone else ~np.isnan(lat + lon)
        is_given &= ~_is_among(lat, _POSITION_FILLS + _LATITUDE_FILLS)
        is_given &= ~_is_among(lon, _POSITION_FILLS)
        is_valid = is_given & ~(abs(lat) > 90) & ~(abs(lon) > 360)
        has_fix = is_valid & ((lat != 0) | (lon != 0))  # a receiver without a fix reports 0, 0
        if is_valid.any():
            first = has_fix.argmax() if has_fix.any() else is_valid.argmax()
            self.latitude, self.longitude = float(lat[first]), float(lon[first])
        elif is_given.any():
            self.notes.append(
                f"has no position, since latitude {lat[is_given][0]:g} and longitude "
                f"{lon[is_given][0]:g} are impossible"
            )

    def __str__(self) -> str:
        return f"the sounding {self.origin}"


def _is_among(numbers: Array, fills: tuple[float, ...]) -> np.ndarray:
    """Return where numbers are fill values, even if they were rounded to float32."""
    with np.errstate(over="ignore"):
        return (numbers.astype(np.float32)[:, None] == np.array(fills, np.float32)).any(axis=1)
