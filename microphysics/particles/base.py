"""The base class of particles, which own their mass, shape and scattering by size."""

import abc
import functools
import math
import pickle
from collections.abc import Hashable, Mapping
from types import FunctionType, MappingProxyType
from typing import Any, ClassVar, Self, cast

import numpy as np
import xarray as xr

from microphysics.mass_spectrum import MassSpectrum
from microphysics.particles.default_phase import default_phase_series
from microphysics.particles.mass_size import AreaSize, MassSize, capped_area, capped_mass
from microphysics.particles.materials import Material
from microphysics.particles.scattering import CrossSections, ParticleSample, RadarCrossSections
from radtran import InputError, Part
from radtran.core import Array, cached_property, fields_of, require_kind
from radtran.numerics import Values

_MAX_FIXED_COPIES = 256
# Far above the extinction efficiency of ice or water, at size parameters from 0.1 to 1.
_MAX_EFFICIENCY = 100


class Particle(Part, abc.ABC):
    """The base class of the particle models: the mass, shape and scattering at each size.

    Pass one to a species as ``particle=``. The species provides the size distribution and the
    permittivity, and integrates the particle's cross-sections over size.

    A subclass implements `cross_sections`, and may override `phase_series`. If its attribute or
    field ``mass`` is a `MassSize`, the particles are of ice and have that mass; otherwise they have
    the density of the species. An ``area``, which is an `AreaSize`, serves their fall speed. Any
    `Parameter` of the class may be swept, and holds one value whenever a method is called. So does
    any field that is a DataArray, so keep a table of your own in NumPy arrays. Like any `Part`, a
    particle declares its arguments as annotated attributes, and needs no ``__init__``.

    See Also
    --------
    Sphere, SSRGA, Spheroid, TabulatedHabit : The built-in particles.

    Examples
    --------
    These flakes scatter as small spheres of the same mass of solid ice would:

    >>> import numpy as np
    >>> import rainscene as rs
    >>> class RayleighFlake(rs.Particle):
    ...     mass = rs.MassSize(0.015, 2.08)
    ...
    ...     def cross_sections(self, sample):
    ...         eps, k, volume = sample.solid_permittivity, sample.wavenumber, sample.mass / 917
    ...         factor = (eps - 1) / (eps + 2)
    ...         backscatter = 9 * k**4 * abs(factor * volume) ** 2 / (4 * np.pi)
    ...         absorption = 3 * k * volume * factor.imag
    ...         return rs.CrossSections(absorption, backscatter / 1.5, 0, backscatter)
    >>> snow = rs.Snow("0.1 g/m^3", particle=RayleighFlake())
    >>> round(float(snow.optics("35 GHz", "260 K").albedo), 1)
    0.9
    """

    # Without annotations these are no fields, so that a subclass may make them either.
    mass = cast(Any, None)
    area = cast(Any, None)

    interpolation_nodes: ClassVar[Mapping[str, Array]] = {}
    """The values at which tables are built, for parameters that may differ in every column.

    The species' ``density`` may be among them. Any other parameter gets a table for each value.

    :meta private:
    """

    size_resolution: ClassVar[float] = 0.15
    """The widest step in the size parameter π D / λ that one panel of the integral over size spans.

    The default just resolves the resonances of a sphere.

    :meta private:
    """

    is_homogeneous: ClassVar[bool] = False
    """Whether the particle fills the volume π D³ / 6 with the mixture of its species' mixing rule.

    In the Rayleigh reflectivity, any other particle that has its own mass counts as solid ice.

    :meta private:
    """

    def __post_init__(self) -> None:
        label = type(self).__name__
        if self.mass is not None:
            require_kind(f"{label}.mass", self.mass, MassSize, "MassSize(0.015, 2.08)")
        if self.area is not None:
            require_kind(f"{label}.area", self.area, AreaSize, "AreaSize(0.1315, 1.88)")

    @abc.abstractmethod
    def cross_sections(self, sample: ParticleSample) -> CrossSections:
        """Compute the absorption and scattering of single particles.

        The results are tabulated, and kept for as long as the process runs. They must therefore
        depend only on `sample` and on the fields of this particle.

        Parameters
        ----------
        sample : ParticleSample
            The sizes, masses, temperatures and permittivities, at one frequency. The sizes run from
            a few nanometres to the species' ``max_diameter``.

        Returns
        -------
        CrossSections
            The cross-sections in m² and the asymmetry parameter, which must all be finite.
        """

    def phase_series(self, sample: ParticleSample, orders: int) -> Array:
        """Expand the phase matrix of single particles, for the multi-stream solver.

        By default it is Rayleigh's matrix times a forward peak, whose width gives the particle's
        asymmetry parameter.

        Parameters
        ----------
        sample : ParticleSample
            The particles, as for `cross_sections`.
        orders : int
            The number of orders to return.

        Returns
        -------
        numpy.ndarray
            The coefficients α₁, α₂ and β₁ of the expansion in generalised spherical functions, as
            (..., order, 3), normalised so that α₁ is 1 at order 0.
        """
        return default_phase_series(self.checked_cross_sections(sample).asymmetry, orders)

    def checked_cross_sections(self, sample: ParticleSample) -> CrossSections:
        """Return the `cross_sections` in the shape of the sample, unless they are impossible.

        :meta private:
        """
        label, result = f"{type(self).__name__}.cross_sections", self.cross_sections(sample)
        if not _are_cross_sections(result, sample.shape):
            raise InputError(
                f"{label} must return CrossSections({', '.join(CrossSections._fields)}), as real "
                f"numbers without units that broadcast to the sample's shape, {sample.shape}."
            )
        sections = CrossSections(*(np.broadcast_to(array, sample.shape) for array in result))
        _refuse_impossible(label, sections, sample)
        return sections

    @property
    def is_oriented(self) -> bool:
        """Whether the scattering depends on the direction of incidence.

        If so, the class overrides `radar_cross_sections`, `directional_terms` and `coupling_terms`.

        :meta private:
        """
        return False

    def radar_cross_sections(self, sample: ParticleSample, zenith: float) -> RadarCrossSections:
        """Return what a radar sees whose beam is `zenith` degrees from the vertical.

        :meta private:
        """
        absorption, scattering, _, backscatter = self.checked_cross_sections(sample)
        extinction, zero = absorption + scattering, np.zeros(())
        return RadarCrossSections(
            extinction, extinction, zero, backscatter, backscatter, backscatter, zero
        )

    def directional_terms(self, sample: ParticleSample) -> Array:
        """Return those of `radtran.orientation` in m², as (..., quantity, I or Q, term).

        The quantities are the cross-sections of absorption and of scattering, and the latter times
        the asymmetry parameter.

        :meta private:
        """
        raise NotImplementedError

    def coupling_terms(self, sample: ParticleSample, orders: int) -> Array:
        """Return those of `radtran.orientation`, as (..., order, term, I or Q, I or Q).

        They are normalised as `phase_series` is.

        :meta private:
        """
        raise NotImplementedError

    def mass_law(self, values: Values) -> tuple[Array, Array] | None:
        """Return a and b of m = a Dᵇ in SI units, or None if the species' density gives the mass.

        Here and below, `values` holds a block of this particle's parameters.

        :meta private:
        """
        return None if self.mass is None else _law_of_block(self.mass, "mass", values)

    def mass_of(self, diameter: Array, values: Values) -> Array:
        """Return the mass in kg at a diameter in m, for a particle that has a `mass_law`.

        :meta private:
        """
        return capped_mass(diameter, *cast(tuple[Array, Array], self.mass_law(values)))

    def area_of(self, diameter: Array, values: Values) -> Array | None:
        """Return the projected area in m² at a diameter in m, or None if it is not known.

        :meta private:
        """
        if self.area is None:
            return None
        return capped_area(diameter, *_law_of_block(self.area, "area", values))

    @property
    def largest_diameter(self) -> float:
        """The size in mm at which a continuous size distribution is cut, if it goes further.

        :meta private:
        """
        return math.inf

    def size_limit(self, material: Material, density: float | None, frequency: float) -> float:
        """Return the largest size in mm whose scattering can be computed at a frequency in GHz.

        A species with larger particles is refused. `density` is None if they have their own mass.

        :meta private:
        """
        return math.inf

    def check_validity(
        self,
        label: str,
        spectrum: MassSpectrum,
        is_present: np.ndarray,
        temperature: Array,
        frequency: Array,
        values: Values = MappingProxyType({}),
    ) -> None:
        """Warn or refuse if the cells (layer, column) that hold particles leave the model's range.

        `label` names the species. The temperatures are in K, and the frequencies in GHz.

        :meta private:
        """

    @cached_property
    def scalar_values(self) -> Values:
        """The parameters that have one value, by name.

        :meta private:
        """
        return {name: array.values for name, array in self.parameters().items() if not array.ndim}

    @cached_property
    def has_own_mass(self) -> bool:
        """Whether the particle has a `mass_law`, so that the species' density does not apply.

        :meta private:
        """
        return self.mass is not None

    def with_values(self, values: Mapping[str, float]) -> Self:
        """Return the particle with one value for each of some parameters, named with dots.

        :meta private:
        """
        key = tuple(item for item in values.items() if self.scalar_values.get(item[0]) != item[1])
        if not key:
            return self
        if len(self._fixed_copies) > _MAX_FIXED_COPIES:
            self._fixed_copies.clear()
        if (particle := self._fixed_copies.get(key)) is None:
            particle = self._fixed_copies[key] = _replace_nested(self, dict(key))
        return particle

    @cached_property
    def table_key(self) -> Hashable:
        """A value that is equal for two particles only if they scatter alike.

        :meta private:
        """
        return _as_hashable(self)

    @cached_property
    def _fixed_copies(self) -> dict[Hashable, Self]:
        return {}


def _are_cross_sections(result: object, shape: tuple[int, ...]) -> bool:
    """Return whether a result is four plain, real arrays that broadcast to a shape."""
    if not isinstance(result, tuple | list) or len(result) != len(CrossSections._fields):
        return False
    return all(
        not hasattr(array, "units")
        and np.asarray(array).dtype.kind in "fiu"
        and np.ndim(array) <= len(shape)
        and all(n in (1, m) for n, m in zip(np.shape(array)[::-1], shape[::-1], strict=False))
        for array in result
    )


def _refuse_impossible(label: str, sections: CrossSections, sample: ParticleSample) -> None:
    size_parameter = sample.wavenumber * sample.diameter / 2
    is_bounded = (size_parameter > 0.1) & (size_parameter < 1)
    limit = np.where(is_bounded, _MAX_EFFICIENCY * math.pi / 4 * sample.diameter**2, np.inf)
    for name, array in sections._asdict().items():
        is_valid = abs(array) <= 1 if name == "asymmetry" else (array >= 0) & (array < limit)
        if not is_valid.all():
            value, diameter, temperature = (
                np.broadcast_to(values, sample.shape)[~is_valid][0]
                for values in (array, sample.diameter, sample.temperature)
            )
            unit = "" if name == "asymmetry" else " for an area in m2"
            raise InputError(
                f"{label} gives {name}={value:g} at {1000 * diameter:.3g} mm, "
                f"{sample.frequency:g} GHz and {temperature:g} K, which is impossible{unit}."
            )


def _law_of_block(law: Part, name: str, values: Values) -> tuple[Array, Array]:
    """Return a law's coefficient and exponent, from `values` unless it is a class attribute."""
    coefficient, exponent = (
        values.get(f"{name}.{key}", array.data) for key, array in law.parameters().items()
    )
    return coefficient, exponent


def _replace_nested(part: Any, values: Mapping[str, float]) -> Any:
    changes: dict[str, Any] = {}
    for name in {key.partition(".")[0] for key in values}:
        field = getattr(part, name)
        if name in values:
            changes[name] = xr.DataArray(values[name], attrs=field.attrs)
        else:
            inner = {k.partition(".")[2]: v for k, v in values.items() if k.startswith(f"{name}.")}
            changes[name] = _replace_nested(field, inner)
    return part.replace(**changes)


def _as_hashable(value: Any) -> Hashable:
    """Return a key that two values share only if they are alike, whatever their type."""
    if isinstance(value, Part):
        return cast(Hashable, type(value)), _as_hashable(_state_of(value))
    if isinstance(value, xr.DataArray) and not value.ndim:
        return value.item(), value.attrs.get("units")
    if isinstance(value, Mapping) and not isinstance(value, xr.Dataset):
        return _as_hashable(list(value.items()))
    if isinstance(value, tuple | list):
        return tuple(map(_as_hashable, value))
    if value is None or isinstance(value, str | int | float | type | FunctionType):
        return value
    try:
        return cast(Hashable, type(value)), pickle.dumps(value)
    except (pickle.PicklingError, AttributeError, TypeError):
        return object()  # equal to no other, so the tables are not shared


def _state_of(part: Any) -> dict[str, Any]:
    """Return a part's fields, and any other attributes that an ``__init__`` of its own has set."""
    cls = type(part)
    attributes = {} if cls.__dataclass_params__.init else vars(part).copy()
    return fields_of(part) | {
        name: value
        for name, value in attributes.items()
        if not isinstance(getattr(cls, name, None), functools.cached_property)
    }
