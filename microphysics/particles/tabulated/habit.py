"""Particles whose cross-sections come from a table."""

import hashlib
from collections.abc import Collection, Hashable
from os import PathLike
from types import MappingProxyType
from typing import Any, Self, cast

import numpy as np
import pandas as pd
import xarray as xr

from microphysics.mass_spectrum import MassSpectrum
from microphysics.particles.base import Particle
from microphysics.particles.mass_size import AreaSize, MassSize
from microphysics.particles.scattering import CrossSections, ParticleSample
from microphysics.particles.tabulated.files import read_habit
from microphysics.particles.tabulated.interpolation import HabitTable
from microphysics.particles.tabulated.rows import MEASURES, Rows, checked_rows
from microphysics.particles.tabulated.validity import TableRange, describe_span
from radtran import InputError
from radtran.core import (
    Array,
    AssumptionWarning,
    Quantity,
    cached_property,
    fields_of,
    prefix_errors_with,
    require_choice,
    require_kind,
    require_optional,
    warn,
)
from radtran.numerics import Values

_AXES = "frequency", "size", "temperature"


class TabulatedHabit(Particle):
    """Ice particles whose mass and cross-sections come from a table, such as one of DDA results.

    The particles are randomly oriented. `from_table` reads a file or a Dataset. Here the table is
    given as arrays with a value for each row, or as DataArrays, which are broadcast by name. The
    sizes and temperatures may differ from one frequency to the next. An ensemble of particles whose
    mass is no smooth function of size is averaged in classes of size.

    The habit holds its table, and is saved with it. Its attribute ``mass`` is the `MassSize` that
    fits the table best. The species' density, permittivity and mixing rule do not affect it.

    Parameters
    ----------
    diameter : quantity
        The size D that the size distribution refers to, which is usually the maximum dimension.
    particle_mass : quantity
        The mass of each particle.
    frequency, temperature : quantity
        The conditions for which the cross-sections were computed.
    absorption, scattering, extinction : quantity, optional
        The cross-sections, as areas. Give at least two; of three, the extinction is only a check.
    backscatter : quantity
        The radar backscattering cross-section, which is 1.5 times `scattering` for a dipole.
    asymmetry : array_like
        The asymmetry parameter.
    extrapolate : bool, str or collection of str, optional
        The axes along which the rules in the Notes are accepted without a warning: any of "size",
        "temperature" and "frequency", or True for all three.
    area : AreaSize, optional
        The area–size law, which matters only for a fall speed that is computed from it.
    name : str, optional
        The name of the habit in messages.

    Notes
    -----
    A frequency beyond the table is refused. With `extrapolate` it may lie up to 10% beyond, where
    particles scatter as those of the same size parameter do.

    Beyond the table's temperatures, the cross-sections follow the permittivity of ice by
    `Maetzler06`. Below its smallest size, they tend to Rayleigh's laws. A continuous size
    distribution is cut at its largest size, and keeps its water content; a larger bin or single
    size counts as the same mass of the largest particles. A `ModelRangeWarning` tells when a layer
    is beyond the temperatures, or has over 10% of its mass or reflectivity beyond the sizes.

    Examples
    --------
    >>> import rainscene as rs
    >>> habit = rs.TabulatedHabit(
    ...     diameter=[1, 3, 10] * rs.units.mm,
    ...     particle_mass=[0.00863, 0.0848, 1.04] * rs.units.mg,
    ...     frequency="94 GHz",
    ...     temperature="260 K",
    ...     absorption=[4.15e-5, 4.08e-4, 4.99e-3] * rs.units("mm^2"),
    ...     scattering=[1.03e-4, 5.36e-3, 0.126] * rs.units("mm^2"),
    ...     backscatter=[1.40e-4, 2.97e-3, 0.0123] * rs.units("mm^2"),
    ...     asymmetry=[0.037, 0.319, 0.822],
    ... )
    >>> habit
    TabulatedHabit(<1 to 10 mm, 94 GHz, 260 K>)
    >>> round(float(habit.mass.exponent), 2)
    2.08
    """

    diameter: xr.DataArray
    particle_mass: xr.DataArray
    frequency: xr.DataArray
    temperature: xr.DataArray
    absorption: xr.DataArray
    scattering: xr.DataArray
    backscatter: xr.DataArray
    asymmetry: xr.DataArray
    extrapolate: tuple[str, ...] = ()
    area: AreaSize | None = None
    name: str | None = None

    _table = cast(HabitTable, None)  # no field, since it is derived from them

    def __init__(
        self,
        *,
        diameter: Quantity,
        particle_mass: Quantity,
        frequency: Quantity,
        temperature: Quantity,
        absorption: Quantity | None = None,
        scattering: Quantity | None = None,
        extinction: Quantity | None = None,
        backscatter: Quantity,
        asymmetry: Quantity,
        extrapolate: bool | str | Collection[str] = False,
        area: AreaSize | None = None,
        name: str | None = None,
    ) -> None:
        required = frequency, temperature, diameter, particle_mass, backscatter, asymmetry
        keys = "frequency", "temperature", "diameter", "particle_mass", "backscatter", "asymmetry"
        parts = {"absorption": absorption, "scattering": scattering, "extinction": extinction}
        rows = checked_rows(
            dict(zip(keys, required, strict=True))
            | {key: value for key, value in parts.items() if value is not None}
        )
        for key, column in rows._asdict().items():
            column.flags.writeable = False
            attrs = {"units": MEASURES[key].unit}
            self.set_field(key, xr.DataArray(column, dims="table_row", attrs=attrs))
        for key, value in {"extrapolate": extrapolate, "area": area, "name": name}.items():
            self.set_field(key, value)
        table = HabitTable(rows)
        try:
            self.set_field("mass", MassSize(*table.power_law))
        except InputError:
            raise InputError(
                "TabulatedHabit's masses go as {:.3g} D^{:.2f} in SI units, which is no law of ice "
                "particles; check the masses and the sizes.".format(*table.power_law)
            ) from None
        self.set_field("_table", table)
        self.__post_init__()

    def __post_init__(self) -> None:
        super().__post_init__()
        require_optional("TabulatedHabit.name", self.name, str, "'rosettes'")
        axes: Any = self.extrapolate
        if isinstance(axes, bool | np.bool_ | None):
            axes = _AXES if axes else ()
        elif isinstance(axes, str) or not isinstance(axes, Collection):
            axes = (axes,)
        for axis in axes:
            require_choice("TabulatedHabit.extrapolate", axis, _AXES)
        self.set_field("extrapolate", tuple(axis for axis in _AXES if axis in axes))

    @classmethod
    def from_table(
        cls,
        source: str | PathLike[str] | xr.Dataset | pd.DataFrame,
        habit: int | str | None = None,
        *,
        extrapolate: bool | str | Collection[str] = False,
        area: AreaSize | None = None,
    ) -> Self:
        """Read a habit from a text table, a netCDF file, a Dataset or a DataFrame.

        The columns or variables are named as the arguments of `TabulatedHabit` are, or by their
        usual symbols, and state their units. The CSV file of scatdb is read as it is.

        Parameters
        ----------
        source : str, path-like, xarray.Dataset or pandas.DataFrame
            The table. A file may be compressed.
        habit : int or str, optional
            The habit to read, if the table has a column of several. Those of scatdb go by number or
            by name, as 9 or "sector".
        extrapolate : bool, str or collection of str, optional
            The axes along which the table may be left without a warning, as for `TabulatedHabit`.
        area : AreaSize, optional
            The area–size law, for a fall speed that is computed from it.

        Returns
        -------
        TabulatedHabit
            The habit, which no longer needs the file.

        Raises
        ------
        InputError
            If a column or a unit is lacking, no single habit is chosen, or a row is impossible.

        Warns
        -----
        AssumptionWarning
            If the table is an ensemble and has no column of habits, so that it may be several.

        References
        ----------
        Liu (2008)

        Nowell et al. (2013)
        """
        is_in_memory = isinstance(source, xr.Dataset | pd.DataFrame)
        if not is_in_memory:
            path_type = str if isinstance(source, str) else PathLike
            require_kind("source", source, path_type, "'scatdb.csv', or a Dataset")
        with prefix_errors_with(f"The {type(source).__name__}" if is_in_memory else source):
            arguments, names_habit = read_habit(source, habit)
            particle = cls(**arguments)
        if particle._table.is_ensemble and not names_habit:
            warn(
                f"The masses of {particle!r} are no smooth function of size, so it is averaged as "
                "one ensemble; add a column 'habit' to confirm that, or to tell its habits apart.",
                AssumptionWarning,
            )
        return particle.replace(extrapolate=extrapolate, area=area)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some arguments changed. The table is prepared anew only if it changes.

        :meta private:
        """
        fields = fields_of(self)
        columns = {key: changes.pop(key) for key in Rows._fields if key in changes}
        particle = super().replace(**changes)
        if all(fields[key].identical(column) for key, column in columns.items()):
            return particle
        return type(self)(**fields_of(particle) | columns)

    def cross_sections(self, sample: ParticleSample) -> CrossSections:
        """Interpolate the table.

        :meta private:
        """
        self._range.refuse_frequencies_beyond(np.array([sample.frequency]))
        diameter = 1000 * sample.diameter
        return self._table.cross_sections(diameter, sample.frequency, sample.temperature)

    def mass_of(self, diameter: Array, values: Values) -> Array:
        """Interpolate the table's masses.

        :meta private:
        """
        return self._table.mass(1000 * diameter)

    @property
    def largest_diameter(self) -> float:
        """The largest size in the table, in mm.

        :meta private:
        """
        return self._table.largest

    def check_validity(
        self,
        label: str,
        spectrum: MassSpectrum,
        is_present: np.ndarray,
        temperature: Array,
        frequency: Array,
        values: Values = MappingProxyType({}),
    ) -> None:
        """Refuse frequencies beyond the table, and warn of temperatures and sizes beyond it.

        :meta private:
        """
        self._range.refuse_frequencies_beyond(frequency)
        if not is_present.any():
            return
        if "temperature" not in self.extrapolate:
            self._range.check_temperatures(label, temperature[is_present], frequency)
        if "size" not in self.extrapolate:
            self._range.check_sizes(label, spectrum, is_present, frequency)

    @cached_property
    def table_key(self) -> Hashable:
        """A digest of the table.

        :meta private:
        """
        columns = np.array([getattr(self, key).values for key in Rows._fields])
        return type(self).__qualname__, hashlib.sha256(columns.tobytes()).digest()

    def collect_arrays(self) -> dict[str, xr.DataArray]:
        """Leave out the table, whose rows are not columns of a scene.

        :meta private:
        """
        return {k: array for k, array in super().collect_arrays().items() if k not in Rows._fields}

    def repr_arguments(self) -> list[str]:
        """Describe the table by its ranges.

        :meta private:
        """
        axes = self.diameter, self.frequency, self.temperature
        ranges = ", ".join(
            describe_span(axis.values.min(), axis.values.max(), axis.units) for axis in axes
        )
        title = f"{self.name}: " if self.name else ""
        kind = "an ensemble of " if self._table.is_ensemble else ""
        options = {"extrapolate": self.extrapolate, "area": self.area}
        return [f"<{title}{kind}{ranges}>", *(f"{k}={v!r}" for k, v in options.items() if v)]

    @property
    def _range(self) -> TableRange:
        return TableRange(self._table, repr(self), self.extrapolate)
