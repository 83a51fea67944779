"""Physical arguments, which are converted to a fixed unit, checked against a range, and frozen."""

import functools
from dataclasses import KW_ONLY, MISSING, dataclass
from typing import Any, Literal, cast

import numpy as np
import xarray as xr

from radtran.core.arrays import Array
from radtran.core.bad_values import are_few, is_amount_in_wrong_unit, report_bad_values
from radtran.core.exceptions import BadValuesWarning, InputError, UnitsError
from radtran.core.laziness import UNCHUNKED_DIMS
from radtran.core.quantities import Quantity, convert_units, is_convertible, split_unit
from radtran.core.threads import block_slices, map_on_threads, run_on_threads
from radtran.core.user_warnings import warn

VERTICAL_DIMS = ("layer", "edge")
"""The vertical dimensions: the layers of the atmosphere, and their boundaries."""

FILL_VALUES = (-999.0, -999.9, -9999.0, -9999.9, -8888.0, -28888.0, -99999.0, 9.96921e36)
"""The values that files commonly use for missing data. The last is netCDF's default."""

_ABOVE_NEGATIVE_FILLS = -998.0
_UNNAMED_DIMENSION = "rainscene_unnamed_dimension"
_VALUES_PER_BLOCK = 2**19  # values that a thread takes at a time


@dataclass(frozen=True)
class Measure:
    """The unit, the plausible range and the dimensions that an argument may have.

    Parameters
    ----------
    unit : str
        The unit that values are converted to. Only ``"1"`` accepts bare numbers.
    low, high : float
        The limits, in `unit`. Values beyond them are taken for mistakes, such as a wrong unit,
        and are refused. A few such values in a field of many columns become NaN, with a warning.
    shape : {"column", "scalar", "layer", "edge"}, optional
        The dimensions that are allowed. ``"scalar"`` allows one value only, and ``"column"`` any
        dimensions but the vertical ones. ``"layer"`` and ``"edge"`` allow that vertical dimension
        too.
    hint : str, optional
        The likely remedy, which is added to the error message.
    slack : float, optional
        Values up to this far below `low`, in `unit`, are taken for a model's rounding errors, and
        are raised to `low`. It suits an amount of water, which is zero in most cells.
    is_difference : bool, optional
        Whether the quantity is a difference, such as a bin width or an error, so that "1 degC" is
        1 K.

    See Also
    --------
    Parameter : A field of a `Part` that is checked by a measure.

    Examples
    --------
    >>> import rainscene as rs
    >>> wind_speed = rs.Measure("m s-1", 0, 120)
    >>> float(wind_speed.take("36 km/h", "wind_speed"))
    10.0
    """

    unit: str
    low: float
    high: float
    shape: Literal["scalar", "column", "layer", "edge"] = "column"
    hint: str = "Check the value and its unit."
    slack: float = 0.0
    _: KW_ONLY
    is_difference: bool = False

    def take(self, value: Quantity, label: str) -> xr.DataArray:
        """Convert a value to this measure's unit, check it, and return a read-only copy.

        Parameters
        ----------
        value : str, pint.Quantity, xarray.DataArray or array_like
            The value with its unit, such as ``"300 K"``. A DataArray states its unit in the
            attribute ``units``.
        label : str
            The argument's name, for error messages.

        Returns
        -------
        xarray.DataArray
            The values as float64 in `unit`, with NaN for masked and fill values, and with any
            vertical dimension last. A vector without a named dimension lies along the vertical
            dimension if `shape` names one, and otherwise along a new one that is named for the
            argument: ``wind_speed`` for the `label` ``"Ocean.wind_speed"``.

        Raises
        ------
        UnitsError
            If the unit is missing, unknown or of another dimension.
        InputError
            If a value is out of range, or the array is empty or has a forbidden dimension.

        Warns
        -----
        BadValuesWarning
            If a DataArray of several columns has a few values out of range, which become NaN.

        Notes
        -----
        An array that dask holds in chunks stays lazy. Its unit is checked at once, and its values
        when they are computed.
        """
        if isinstance(value, str | int | float):
            return _take_cached(self, value, label).copy(deep=False)
        return self._take(value, label)

    def _take(self, value: Quantity, label: str) -> xr.DataArray:
        """Do the work of `take`, without its cache."""
        if isinstance(value, xr.DataArray):
            self._check_dimensions(value, label)
            if any(dim in VERTICAL_DIMS for dim in value.dims[:-1]):
                value = value.transpose(..., *VERTICAL_DIMS, missing_dims="ignore")
        raw, unit = split_unit(value, label)
        if unit is None and self.unit != "1":
            raise UnitsError(self._missing_unit_message(value, label))
        attrs = value.attrs if isinstance(value, xr.DataArray) else {}
        fills = [attrs[key] for key in ("_FillValue", "missing_value") if key in attrs]
        checked_copy = functools.partial(
            self._checked_copy,
            fills=fills,
            unit=unit or "1",
            label=label,
            is_field=spans_columns(value),
            is_profiles=isinstance(value, xr.DataArray) and self.shape in value.dims,
        )
        if (
            isinstance(value, xr.DataArray)
            and hasattr(raw, "dask")
            and set(value.dims) - {*UNCHUNKED_DIMS}
        ):
            self.convert_and_check(np.full(1, np.nan), unit or "1", label)  # checks the unit now
            chunks = raw.map_blocks(checked_copy, is_chunk=True, meta=np.empty(0))
            return self._to_data_array(chunks, value, label)
        return self._to_data_array(checked_copy(raw), value, label)

    def _checked_copy(
        self,
        raw: Any,
        fills: list[Any],
        unit: str,
        label: str,
        is_field: bool,
        is_profiles: bool,
        is_chunk: bool = False,
    ) -> Array:
        """Return a read-only copy of an array or of one chunk, converted and checked."""
        original = _copy_as_floats(raw, fills, label)
        if original.size == 0:
            raise InputError(f"{label} is empty; give at least one value.")
        if is_chunk and is_field and self._is_blank(original, unit, label):
            report_bad_values(label, (original == 0).sum(), f"0 {unit} is impossible")
            original[...] = np.nan
        numbers = self.convert_and_check(
            original, unit, label, is_field=is_field, is_profiles=is_profiles
        )
        numbers.flags.writeable = False
        return numbers

    def accepts(self, unit: str) -> bool:
        """Return whether values in `unit` can be converted to this measure's unit.

        :meta private:
        """
        return is_convertible(unit, self.unit)

    def convert_and_check(
        self,
        original: Array,
        unit: str,
        label: str,
        *,
        is_field: bool = True,
        is_profiles: bool = False,
    ) -> Array:
        """Convert a plain array from `unit` to this measure's unit, and check its range.

        Fill values become NaN. If the array `is_field`, so do a few values that are out of range,
        with a warning; otherwise any such value is refused. If it `is_profiles`, along its last
        axis, any number in a few profiles count as few. If nothing needs changing, the array itself
        is returned, and not a copy. Messages quote `label`.

        :meta private:
        """
        if not original.size or (unit == self.unit and self._all_in_range(original)):
            return original
        original = fills_to_nan(original)
        numbers = self._convert(original, unit, label)
        if is_field:
            self._clip_widespread_undershoot(numbers, label)
        is_bad = (numbers < self.low - self.slack) | (numbers > self.high)
        if is_bad.any():
            offender = f"{original[is_bad].flat[0]:g} {unit}".removesuffix(" 1")
            allowed = f"{self.low:g} to {self.high:g} {self.unit}".removesuffix(" 1")
            if not (is_field and self._are_stray(numbers, is_bad, is_profiles)):
                raise InputError(f"{label}={offender} is outside {allowed}. {self.hint}")
            report_bad_values(label, is_bad.sum(), f"{offender} is outside {allowed}")
            numbers[is_bad] = np.nan
        numbers[numbers < self.low] = self.low
        return numbers

    def _convert(self, original: Array, unit: str, label: str) -> Array:
        """Return a copy in this measure's unit."""
        try:
            with np.errstate(invalid="raise"):
                numbers = convert_units(original, unit, self.unit, is_difference=self.is_difference)
                return np.array(numbers, order="C")
        except (UnitsError, FloatingPointError) as error:
            offender = f"{label}={original.flat[0]:g} {unit}"
            raise UnitsError(f"{offender}: {error}. {self.hint}") from None

    def _clip_widespread_undershoot(self, numbers: Array, label: str) -> None:
        """Raise slightly negative amounts to `low` in place, if too many to give up their columns.

        Advection and data assimilation can leave them over whole levels of a model.
        """
        if not self.slack:
            return
        is_undershoot = (numbers < self.low - self.slack) & (numbers >= self.low - 100 * self.slack)
        if (count := np.count_nonzero(is_undershoot)) > max(10, numbers.size / 1000):
            warn(
                f"{label} has {count:,} slightly negative values, down to "
                f"{numbers[is_undershoot].min():.2g} {self.unit}, which are set to {self.low:g}.",
                BadValuesWarning,
            )
            numbers[is_undershoot] = self.low

    def _is_blank(self, original: Array, unit: str, label: str) -> bool:
        """Return whether an impossible 0 is the only value, as in a chunk of SST that is land."""
        return (
            self.low > 0
            and np.fmin.reduce(original, None) == 0 == np.fmax.reduce(original, None)
            and self._convert(np.zeros(1), unit, label)[0] == 0
        )

    def _are_stray(self, numbers: Array, is_bad: np.ndarray, is_profiles: bool) -> bool:
        """Return whether the values out of range are exceptions, and no sign of a wrong unit."""
        is_present = ~np.isnan(numbers)
        # Models write 0 where a field does not apply, as for the SST on land.
        is_blank = is_bad & (numbers == 0)
        if self.slack and is_amount_in_wrong_unit(numbers, self.high):
            return False
        if not (is_present & ~is_bad).any():
            return False
        is_bad, is_present = is_bad & ~is_blank, is_present & ~is_blank
        if is_profiles and are_few(is_bad.any(axis=-1).sum(), is_present.any(axis=-1).sum()):
            return True
        return are_few(is_bad.sum(), is_present.sum())

    def _all_in_range(self, numbers: Array) -> bool:
        """Return whether all values are present and in range, so that no more work is needed."""
        flat, low = numbers.reshape(-1), max(self.low, _ABOVE_NEGATIVE_FILLS)
        return all(
            map_on_threads(
                lambda block: low <= flat[block].min() and flat[block].max() <= self.high,
                block_slices(flat.size, _VALUES_PER_BLOCK),
            )
        )

    def _check_dimensions(self, value: xr.DataArray, label: str) -> None:
        for dim in value.dims:
            if self.shape == "scalar" or (dim in VERTICAL_DIMS and dim != self.shape):
                raise InputError(
                    f"{label} cannot vary along {dim!r}; select one value or rename the dimension."
                )

    def _to_data_array(self, numbers: Array, value: Quantity, label: str) -> xr.DataArray:
        """Give checked numbers the dimensions of `value`, or name the one dimension of a vector."""
        attrs = {"units": self.unit}
        if isinstance(value, xr.DataArray):
            copy = value.copy(deep=False, data=numbers)
            copy.name, copy.attrs, copy.encoding = None, attrs, {}
            return copy
        if numbers.ndim == 0:
            return xr.DataArray(numbers, attrs=attrs)
        if self.shape == "scalar":
            raise InputError(f"{label} takes one value, not {numbers.size}.")
        if numbers.ndim > 1:
            raise InputError(
                f"{label} has {numbers.ndim} unnamed dimensions; name them with "
                f"xarray.DataArray(values, dims=..., attrs={{'units': {self.unit!r}}})."
            )
        if self.shape in VERTICAL_DIMS:
            profile = xr.DataArray(numbers, dims=self.shape, attrs=attrs)
            profile.encoding[_UNNAMED_DIMENSION] = True
            return profile
        sweep_dim = label.rpartition(".")[2]
        return xr.DataArray(
            numbers, {sweep_dim: (sweep_dim, numbers, attrs)}, sweep_dim, attrs=attrs
        )

    def _missing_unit_message(self, value: Quantity, label: str) -> str:
        if isinstance(value, xr.DataArray):
            return f"{label} has no units attribute; add one: .assign_attrs(units={self.unit!r})."
        if np.ndim(cast(Any, value)) == 0:
            return f'{label}={value} has no unit; write it with one, as in "{value} {self.unit}".'
        return (
            f"{label} has no unit; multiply by one from radtran.units, or pass a DataArray "
            f"with attrs={{'units': {self.unit!r}}}."
        )


@functools.lru_cache(maxsize=1024)
def _take_cached(measure: Measure, value: str | float, label: str) -> xr.DataArray:
    """Convert a scalar once; parsing defaults anew would take a fifth of a one-column run."""
    return measure._take(value, label)  # noqa: SLF001


def has_unnamed_dimension(array: xr.DataArray) -> bool:
    """Return whether `Measure.take` made this profile of a list whose dimension had no name."""
    return _UNNAMED_DIMENSION in array.encoding


def spans_columns(value: Quantity) -> bool:
    """Return whether a value is a field: a DataArray with more than one column or pixel."""
    return isinstance(value, xr.DataArray) and any(
        size > 1 and dim not in UNCHUNKED_DIMS for dim, size in value.sizes.items()
    )


def fills_to_nan(numbers: Array) -> Array:
    """Return a copy with NaN in place of `FILL_VALUES`, even if they were rounded to float32."""
    fills = np.array(FILL_VALUES)
    return np.where(np.isin(numbers, [fills, fills.astype(np.float32)]), np.nan, numbers)


def _copy_as_floats(raw: Any, fills: list[Any], label: str) -> Array:
    """Return a float64 copy with NaN for masked values and for the array's own `fills`."""
    try:
        if raw is None or np.iscomplexobj(raw):
            raise TypeError
        numbers = _copy_on_threads(np.asarray(raw))
    except (TypeError, ValueError):
        raise InputError(f"{label}={raw!r} does not hold real numbers.") from None
    if np.ma.is_masked(raw):
        numbers[np.ma.getmaskarray(raw)] = np.nan
    for fill in fills:
        numbers[np.isin(np.asarray(raw), fill)] = np.nan
    return numbers


def _copy_on_threads(source: np.ndarray) -> Array:
    """Return a float64 copy in C order, made on threads if the array is large.

    One core alone would keep the others waiting for a tenth of a large run.
    """
    if source.size <= _VALUES_PER_BLOCK:
        return source.astype(np.float64, order="C")
    copy = np.empty(source.shape)
    row_blocks = block_slices(len(source), max(1, _VALUES_PER_BLOCK * len(source) // source.size))
    run_on_threads(lambda block: np.copyto(copy[block], source[block], "unsafe"), row_blocks)
    return copy


class _Field:
    """The base of the descriptors that check a dataclass's field whenever it is set."""

    def __init__(self, measure: Measure, default: object = MISSING) -> None:
        self.measure, self.default = measure, default

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def _read(self, part: object) -> Any:
        """Return the field's value or, when asked of the class, its default."""
        if part is not None:
            return part.__dict__[self.name]
        if self.default is MISSING:
            raise AttributeError(self.name)  # tells dataclasses that the argument is required
        return self.default

    def _take(self, part: object, value: Quantity) -> xr.DataArray:
        return self.measure.take(value, f"{type(part).__name__}.{self.name}")


class Parameter(_Field):
    """A field of a `Part` that takes any quantity, and holds it as a checked DataArray.

    Parameters
    ----------
    measure : Measure
        The unit that values are converted to, and the range and dimensions that they may have.
    default : str, pint.Quantity, xarray.DataArray or float, optional
        The value if the argument is left out. Without a default, the argument is required.

    See Also
    --------
    OptionalParameter : A field that may be None.

    Examples
    --------
    >>> import rainscene as rs
    >>> class Fog(rs.Part):
    ...     top: rs.Parameter = rs.Parameter(rs.Measure("m", 0, 2000), "100 m")
    >>> float(Fog("0.3 km").top)
    300.0
    """

    def __get__(self, part: object, owner: type) -> xr.DataArray:
        return self._read(part)

    def __set__(self, part: object, value: Quantity) -> None:
        part.__dict__[self.name] = self._take(part, value)


class OptionalParameter(_Field):
    """A field of a `Part` that is like a `Parameter`, but is None if the argument is left out.

    Parameters
    ----------
    measure : Measure
        The unit that values are converted to, and the range and dimensions that they may have.
    """

    def __init__(self, measure: Measure) -> None:
        super().__init__(measure, None)

    def __get__(self, part: object, owner: type) -> xr.DataArray | None:
        return self._read(part)

    def __set__(self, part: object, value: Quantity | None) -> None:
        part.__dict__[self.name] = None if value is None else self._take(part, value)
