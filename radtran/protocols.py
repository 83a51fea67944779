"""The interfaces through which a `Scene` uses species, surfaces and instruments.

They are structural: a class satisfies one by having its members, and need not derive from it.

A part lists its arrays in ``parameters()``. The scene broadcasts them by dimension name, cuts them
into blocks of columns, and hands each block back as ``values``: plain arrays under the same names,
with the shape (column,), or (layer, column) from the ground up. Columns with NaN in any parameter
never arrive. Blocks may run on several threads at once.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
import xarray as xr

from radtran.atmosphere.layers import Air
from radtran.core.arrays import Array
from radtran.engine.blocks import Values
from radtran.optics import Optics

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = [
    "AngleLimitedSurface",
    "BandSpec",
    "BistaticReflectance",
    "BoundingCircle",
    "ChannelSpec",
]


@runtime_checkable
class Species(Protocol):
    """A constituent of the air that absorbs or scatters, such as rain or snow.

    Any object with a `name`, `parameters` and `add_optics` is a species. Deriving from `Part`
    supplies `parameters`, and with it units, broadcasting, printing, selection and saving.

    If a species has a parameter ``bottom`` or ``top``, in m, the scene's layers are first cut at
    those heights, so that the species is not mixed with what lies beyond them.

    See Also
    --------
    Optics : The accumulator to which a species adds its optical properties.

    Examples
    --------
    >>> import rainscene as rs
    >>> class Haze(rs.Part):
    ...     extinction: rs.Parameter = rs.Parameter(rs.Measure("km-1", 0, 10, "layer"))
    ...     name: str = "haze"
    ...
    ...     def add_optics(self, optics, air, values):
    ...         optics.add(values["extinction"], albedo=0.1)
    >>> isinstance(Haze("0.002 km^-1"), rs.Species)
    True
    """

    @property
    def name(self) -> str:
        """The name by which a scene knows the species, such as ``"rain"``."""

    def parameters(self) -> Mapping[str, xr.DataArray]:
        """Return the arrays that describe the species.

        Returns
        -------
        mapping of str to xarray.DataArray
            The arrays by name. A profile has the dimension ``layer``, and every other dimension
            spans columns.
        """

    def add_optics(self, optics: Optics, air: Air, values: Values) -> None:
        """Add the optical properties of the species in one block of columns.

        This method may be called from several threads at once.

        Parameters
        ----------
        optics : Optics
            The accumulator. Call `Optics.add` with the properties at each of
            ``optics.frequency``.
        air : Air
            The state of the air in the block, from the ground up.
        values : mapping of str to numpy.ndarray
            The block's values of `parameters`, under the same names and in the same units. Each
            has the shape (column,), or (layer, column) from the ground up, and holds no NaN.
        """


@runtime_checkable
class DifferentiableSpecies(Protocol):
    """A species whose optics in a cell depend on that cell alone, so that the adjoint applies.

    If its ``values`` hold a ``content``, in g m⁻³, that replaces any other measure of its amount.
    """

    def content_where_present(self, air: Air, values: Values) -> Array:
        """Return its water content (layer, column) in g m⁻³, in the part of a layer it fills."""


@runtime_checkable
class MeltingLayerModel(Protocol):
    """A model of the melting layer, in which melting particles replace some species."""

    def parameters(self) -> Mapping[str, xr.DataArray]:
        """Return the arrays that describe the zone, by name."""

    def edges(self, air: Air, values: Values) -> Array:
        """Return the heights (n, column) in m at which the scene's layers must be cut for it."""

    def melt(
        self,
        optics: Optics,
        air: Air,
        edges: Array,
        values: Values,
        species: Sequence[tuple[Species, Values]],
    ) -> Sequence[tuple[Species, Values]]:
        """Add the melting particles to `optics`, and return what is left of each species.

        The layers of `optics`, `air` and `species` have already been cut at `edges`.
        """


@runtime_checkable
class Surface(Protocol):
    """The lower boundary of a scene.

    Any object with `parameters` and `emissivities` is a surface. One of its parameters must be
    ``temperature``, in K. Deriving from `Part` supplies `parameters`.

    A surface reflects specularly and gives a radar no echo, unless it also has the methods of
    ``NonSpecularSurface`` or ``BackscatteringSurface`` in ``radtran.protocols``.
    """

    def parameters(self) -> Mapping[str, xr.DataArray]:
        """Return the arrays that describe the surface.

        Returns
        -------
        mapping of str to xarray.DataArray
            The arrays by name, among them ``temperature`` in K. Their dimensions span columns.
        """

    def emissivities(self, frequency: float, cosine: Array, values: Values) -> Array:
        """Compute the emissivity at vertical and horizontal polarisation in a block of columns.

        This method may be called from several threads at once.

        Parameters
        ----------
        frequency : float
            The frequency in GHz.
        cosine : numpy.ndarray
            The cosines of the incidence angles, with the shape (angle, column).
        values : mapping of str to numpy.ndarray
            The block's values of `parameters`, under the same names and in the same units. Each
            has the shape (column,), and holds no NaN.

        Returns
        -------
        numpy.ndarray
            The emissivities, V first and then H, with the shape (2, angle, column).
        """


@runtime_checkable
class CompositeSurface(Protocol):
    """A surface made of others, whose ``temperature`` follows from its other parameters."""

    def skin(self, values: Values) -> Array:
        """Return the skin temperature (column,) in K."""


@runtime_checkable
class TypedSurface(Protocol):
    """A surface that is known to be ocean or land, which results record for the retrievals."""

    def surface_type(self) -> int | xr.DataArray:
        """Return 0 for ocean or 1 for land, as one code or by column."""


class BistaticReflectance(NamedTuple):
    """The directions of the sky that a rough surface reflects into some viewing directions.

    Only the ratios of the weights count, since the emissivity fixes their sum. A column whose
    weights are all zero reflects specularly.

    Attributes
    ----------
    cosine : numpy.ndarray
        The cosine of the zenith angle of each downwelling ray, (ray, angle, column).
    weight : numpy.ndarray
        The weight of each ray, (V or H reflected, V or H incident, ray, angle, column).
    """

    cosine: Array
    weight: Array


@runtime_checkable
class NonSpecularSurface(Protocol):
    """A surface that may reflect the sky from directions other than the specular one."""

    def mirror_rays(
        self, frequency: float, cosine: Array, values: Values
    ) -> BistaticReflectance | None:
        """Return the reflected rays, or None if the reflection is specular.

        The `frequency` is in GHz, and `cosine` (angle, column) is that of the incidence angles.
        """


@runtime_checkable
class AngleLimitedSurface(Protocol):
    """A surface whose model holds only up to some incidence angle.

    `Surface.emissivities` cannot warn of that, since the solvers ask it for their streams too.
    """

    def check_incidence(self, cosine: Array, values: Values) -> None:
        """Warn if a line of sight, of the `cosine` (column,), lies beyond that angle."""


@runtime_checkable
class BackscatteringSurface(Protocol):
    """A surface that also returns a radar echo."""

    def cross_section(self, frequency: float, cosine: Array, values: Values) -> Array:
        """Return the normalised radar cross-section σ⁰ (column,), in linear units.

        The `frequency` is in GHz, and `cosine` (column,) is that of the incidence angle.
        """


class ChannelSpec(NamedTuple):
    """A radiometer's channel, reduced to what the forward model needs."""

    name: str
    frequencies: tuple[float, ...]  # GHz; two for a double-sideband channel
    polarization: str  # "V" or "H"
    incidence: xr.DataArray  # degrees from the vertical
    noise: float  # standard deviation in K


@runtime_checkable
class PassiveInstrument(Protocol):
    """A radiometer, whose brightness temperatures a scene simulates."""

    @property
    def name(self) -> str:
        """The name that results record as their ``sensor``."""

    @property
    def looking(self) -> str:
        """The direction of view: "down" from space, or "up" from the ground."""

    def looks(self) -> Sequence[ChannelSpec]:
        """Return the channels, in the order that results have them."""


class BandSpec(NamedTuple):
    """A radar's frequency band, reduced to what the forward model needs."""

    name: str
    frequency: float  # GHz
    k_squared: xr.DataArray  # the dielectric factor |K|² for which Ze is defined
    sensitivity: xr.DataArray  # minimum detectable reflectivity in dBZ
    noise: float  # standard deviation in dB


@runtime_checkable
class ActiveInstrument(Protocol):
    """A downward-looking radar, whose echoes a scene simulates."""

    @property
    def name(self) -> str:
        """The name of the radar."""

    @property
    def incidence(self) -> xr.DataArray:
        """The incidence angle, in degrees from the vertical."""

    @property
    def gate_length(self) -> xr.DataArray:
        """The length of a range gate, in m along the beam."""

    @property
    def gate_count(self) -> int:
        """The number of range gates, which are counted up from sea level."""

    def beams(self) -> Sequence[BandSpec]:
        """Return the frequency bands, in the order that results have them."""


class BoundingCircle(NamedTuple):
    """A circle on the Earth that encloses a scene, with the scene's time if it has one."""

    centre: Array  # a position vector, as in `radtran.geometry.sphere`
    radius: float  # km
    time: np.datetime64 | None


@runtime_checkable
class ScanningInstrument(Protocol):
    """An instrument that sweeps out a swath."""

    def swath(
        self, along: Any, *, sampling: str | None = None, near: BoundingCircle | None = None
    ) -> xr.Dataset:
        """Return the geolocation and viewing geometry of its pixels, as coordinates.

        They are named as in `radtran.core.schema`. Scans that pass far from `near` may be left out.
        """


# The names under which these classes were first released, which keep working.
Backscattering = BackscatteringSurface
Beam = BandSpec
Cellwise = DifferentiableSpecies
Glinting = NonSpecularSurface
Look = ChannelSpec
Melting = MeltingLayerModel
MirrorRays = BistaticReflectance
Patchwork = CompositeSurface
Region = BoundingCircle
Scanning = ScanningInstrument
