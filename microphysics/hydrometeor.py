"""The base class of the species: an amount, a vertical extent, a PSD and a particle."""

import abc
import dataclasses
from dataclasses import KW_ONLY
from typing import Any, Self

import numpy as np
import xarray as xr

from microphysics import absent_particles
from microphysics.absent_particles import AMOUNTS
from microphysics.bulk_diagnostics import BulkDiagnostics
from microphysics.bulk_optics import lookup
from microphysics.bulk_quantities import NO_NUMBER_DENSITY, ParticleEnsemble
from microphysics.fall_speed import Atlas73, FallSpeed
from microphysics.measures import MAX_DIAMETER, SEA_LEVEL_AIR
from microphysics.particles.base import Particle
from microphysics.particles.materials import SpeciesMaterial
from microphysics.particles.sphere import SPHERE
from microphysics.psd.base import SizeDistribution
from microphysics.psd.exponential import Exponential
from microphysics.psd.monodisperse import Monodisperse
from radtran import Air, Atmosphere, InputError, Measure, Optics, OptionalParameter, Parameter, Part
from radtran.core import (
    CONTENT,
    HEIGHT,
    MIXING_RATIO,
    REFLECTIVITY,
    Array,
    AssumptionWarning,
    Layout,
    Quantity,
    are_few,
    cached_property,
    has_unnamed_dimension,
    is_lazy,
    report_bad_values,
    require_kind,
    warn,
)
from radtran.numerics import Columns, Values, values_of_part


class Hydrometeor(Part, abc.ABC):
    """The base class of the species of hydrometeor, such as `Rain` and `Snow`.

    Give the amount in exactly one way: as `content`, `rate`, `reflectivity` or `mixing_ratio`, or
    by a `psd` that has bins or both N0* and D0. The amount may vary by column and along ``layer``.

    Parameters
    ----------
    content : quantity, optional
        The water content, which is the mass per volume of air, such as "1 g/m^3".
    rate : quantity, optional
        The precipitation rate in each layer, as liquid water, such as "10 mm/h". Particles fall
        faster in thin air, so the same rate means a lower content aloft.
    reflectivity : quantity, optional
        The equivalent reflectivity factor in the Rayleigh limit, such as "35 dBZ". For water it is
        the sixth moment of the size distribution.
    mixing_ratio : quantity, optional
        The mass per mass of dry air, such as "1 g/kg".
    bottom, top : quantity, optional
        The heights above sea level between which the species lies, which may vary by column. A
        layer that contains either is split there. Without them, the species fills every layer in
        which it has an amount.
    psd : SizeDistribution, optional
        The particle size distribution (PSD).
    max_diameter : quantity, optional
        The diameter at which a gamma distribution is truncated. The distribution is then rescaled
        to keep its water content.
    fall_speed : FallSpeed, optional
        The law of the terminal fall speed. It can be called, as in ``species.fall_speed("2 mm")``.
        Only `HeymsfieldWestbrook10` depends on the `particle`. An `AssumptionWarning` tells if a
        `rate` is converted with a default that does not suit the particle's mass.
    name : str, optional
        The name of the species in a scene, which must be one word.
    particle : Particle, optional
        The model of the particles' mass, shape and scattering, such as `SSRGA`. By default they
        are spheres.
    """

    content: OptionalParameter = OptionalParameter(CONTENT)
    _: KW_ONLY
    rate: OptionalParameter = OptionalParameter(
        Measure("mm h-1", 0, 1000, "layer", "It is a depth of water per time.", slack=1e-3)
    )
    reflectivity: OptionalParameter = OptionalParameter(
        dataclasses.replace(REFLECTIVITY, shape="layer")
    )
    mixing_ratio: OptionalParameter = OptionalParameter(MIXING_RATIO)
    bottom: OptionalParameter = OptionalParameter(HEIGHT)
    top: OptionalParameter = OptionalParameter(HEIGHT)
    psd: SizeDistribution = Exponential()
    max_diameter: Parameter = Parameter(MAX_DIAMETER, "8 mm")
    fall_speed: FallSpeed = dataclasses.field(default=Atlas73(), repr=False)
    name: str = dataclasses.field(default="hydrometeor", repr=False)
    particle: Particle | None = None

    def __post_init__(self) -> None:
        label = type(self).__name__
        require_kind(f"{label}.psd", self.psd, SizeDistribution, 'Exponential(n0="8e6 m^-4")')
        require_kind(f"{label}.fall_speed", self.fall_speed, FallSpeed, "PowerLawSpeed(19.3, 0.37)")
        if self.particle is not None:
            require_kind(f"{label}.particle", self.particle, Particle, 'SSRGA.named("aggregate")')
        if not (isinstance(self.name, str) and self.name.isidentifier()):
            raise InputError(f"{label}.name={self.name!r} must be one word, such as 'drizzle'.")
        amounts = [name for name in AMOUNTS if getattr(self, name) is not None]
        amounts += ["psd"] * self.psd.fixes_content
        if len(amounts) != 1:
            raise InputError(
                f"{label} takes its amount from exactly one of {', '.join(AMOUNTS)}, or a psd "
                f"with bins or both n0 and d0; it was given {' and '.join(amounts) or 'none'}."
            )
        arrays = super().parameters()
        self.psd.check_species(label, arrays)
        Layout(arrays)
        measures = self._size_measures(needing_heights=False)
        self._set_parameters(
            self._confirmed_profiles(arrays)
            | absent_particles.checked_where_present(label, arrays, measures)
        )
        if self.fall_speed.needs_particles:
            density = super().parameters().get("density")
            law = self.fall_speed.for_species(label, self.particle or SPHERE, density)
            self.set_field("fall_speed", law)
        bottom, top = self.bottom, self.top
        if bottom is None or top is None or is_lazy(bottom, top):
            return
        if count := int((is_swapped := top < bottom).sum()):
            if not are_few(count, is_swapped.size):
                raise InputError(f"{label}.top is below its bottom in {self!r}; swap them.")
            report_bad_values(f"{label}.top", count, "it is below the bottom")
            self.set_field("top", top.where(~is_swapped))

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some arguments changed.

        A new amount takes the place of the present one, whether that is a content, a rate, a
        reflectivity or a mixing ratio.

        Parameters
        ----------
        **changes : dict
            The new values, by the names of the constructor's arguments.

        Returns
        -------
        Hydrometeor
            A species of the same class, checked like a new one.
        """
        if any(changes.get(name) is not None for name in AMOUNTS):
            changes = dict.fromkeys(AMOUNTS) | changes
        return super().replace(**changes)

    def bulk(
        self, air_density: Quantity = SEA_LEVEL_AIR, *, temperature: Quantity | None = None
    ) -> xr.Dataset:
        """Compute the bulk quantities of the species, however its amount was given.

        Parameters
        ----------
        air_density : quantity, optional
            The density of the air, which sets the fall speed and converts a mixing ratio. The
            default is that at sea level.
        temperature : quantity, optional
            The temperature of the air, for a size distribution or a fall speed that depends on it.

        Returns
        -------
        xarray.Dataset
            The water ``content`` (g m⁻³), the precipitation ``rate`` (mm h⁻¹), the Rayleigh
            ``reflectivity`` (dBZ), the median volume diameter ``d0`` (mm) and the normalised
            intercept ``n0`` (N0*, m⁻⁴), on the dimensions of the parameters and the arguments. With
            a mass–size law, D0 and N0* are in the particles' own size, and not the melted one.
            The rate is by the species' ``fall_speed``, whose default ignores that law.

        Examples
        --------
        >>> import rainscene as rs
        >>> bulk = rs.Rain("1 g/m^3").bulk()
        >>> round(float(bulk.d0), 2)  # mm
        1.64
        """
        return self._diagnostics(air_density, temperature).bulk()

    def moment(
        self,
        order: float,
        air_density: Quantity = SEA_LEVEL_AIR,
        *,
        temperature: Quantity | None = None,
    ) -> xr.DataArray:
        """Compute a moment ∫ Dⁿ N(D) dD of the size distribution, with D in mm.

        Parameters
        ----------
        order : float
            The order n, which need not be a whole number. Order 0 gives the number concentration.
        air_density : quantity, optional
            The density of the air, which matters if the amount is a rate or a mixing ratio.
        temperature : quantity, optional
            The temperature of the air, for a size distribution or a fall speed that depends on it.

        Returns
        -------
        xarray.DataArray
            The moment in mmⁿ m⁻³, on the dimensions of the parameters and of `air_density`.
        """
        return self._diagnostics(air_density, temperature).moment(order)

    def number_density(
        self,
        diameter: Quantity,
        air_density: Quantity = SEA_LEVEL_AIR,
        *,
        temperature: Quantity | None = None,
    ) -> xr.DataArray:
        """Evaluate N(D), the number of particles per volume of air and per unit of diameter.

        A gamma distribution is zero beyond ``max_diameter``, and rescaled to keep its water
        content.

        Parameters
        ----------
        diameter : quantity
            The diameters D. A plain array becomes the dimension ``diameter``.
        air_density : quantity, optional
            The density of the air, which matters if the amount is a rate or a mixing ratio.
        temperature : quantity, optional
            The temperature of the air, for a size distribution or a fall speed that depends on it.

        Returns
        -------
        xarray.DataArray
            N(D) in m⁻⁴, on the dimensions of the parameters and the arguments, broadcast by name.

        Raises
        ------
        InputError
            If the particles are monodisperse.

        See Also
        --------
        NormalizedGamma.number_density : The same for a distribution alone, without truncation.
        """
        if isinstance(self.psd, Monodisperse):
            raise InputError(NO_NUMBER_DENSITY)
        return self._diagnostics(air_density, temperature).number_density(diameter)

    def optics(
        self,
        frequency: Quantity,
        temperature: Quantity,
        air_density: Quantity = SEA_LEVEL_AIR,
        *,
        incidence: Quantity = "0 deg",
        polarization: str = "H",
    ) -> xr.Dataset:
        """Compute the bulk optical properties of the species.

        Parameters
        ----------
        frequency : quantity
            One or more frequencies, such as "37 GHz".
        temperature : quantity
            The temperature of the particles, such as "283 K".
        air_density : quantity, optional
            The density of the air, which matters if the amount is a rate or a mixing ratio.
        incidence : quantity, optional
            The angle of the wave's direction from the vertical. It matters only if the particles
            are oriented, or have a ``polarization_ratio``.
        polarization : {"H", "V"}, optional
            The polarisation of the wave, which matters likewise.

        Returns
        -------
        xarray.Dataset
            The ``extinction`` coefficient (km⁻¹), the single-scattering ``albedo``, the
            ``asymmetry`` parameter and the radar ``backscatter`` coefficient ∫ σ_b N dD (km⁻¹), on
            the dimensions of the parameters and the arguments, broadcast by name.

        Warns
        -----
        ModelRangeWarning
            If water is colder than −40 °C, or ice is warmer than 5 °C.
        InputWarning
            If the D0 of a gamma distribution exceeds half of ``max_diameter``.
        """
        return self._diagnostics(air_density, temperature).optics(
            frequency, incidence, polarization
        )

    def polarimetry(
        self,
        frequency: Quantity,
        temperature: Quantity,
        air_density: Quantity = SEA_LEVEL_AIR,
        *,
        elevation: Quantity = "0 deg",
        k_squared: Quantity = 0.93,
    ) -> xr.Dataset:
        """Compute what a dual-polarisation radar measures of the species.

        Parameters
        ----------
        frequency : quantity
            One or more frequencies, such as "9.4 GHz".
        temperature : quantity
            The temperature of the particles, such as "283 K".
        air_density : quantity, optional
            The density of the air, which matters if the amount is a rate or a mixing ratio.
        elevation : quantity, optional
            The angle of the beam above the horizontal, from −90° to 90°.
        k_squared : float, optional
            The dielectric factor ``|K|²`` for which the reflectivity is defined.

        Returns
        -------
        xarray.Dataset
            The reflectivity ``zh`` (dBZ), the differential reflectivity ``zdr`` (dB), the specific
            differential phase ``kdp`` (° km⁻¹), the specific attenuations ``ah`` and ``av``
            (dB km⁻¹), the copolar correlation coefficient ``rho_hv`` and the backscatter
            differential phase ``delta`` (°), on the dimensions of the parameters and the arguments,
            broadcast by name. ``kdp``, ``ah`` and ``av`` are one-way. Without particles, ``zh`` is
            −inf, and ``zdr``, ``rho_hv`` and ``delta`` are NaN.

        See Also
        --------
        Spheroid : The particle that is oriented. The others give a Zdr and a Kdp of zero.
        """
        diagnostics = self._diagnostics(air_density, temperature)
        return diagnostics.polarimetry(frequency, elevation, k_squared)

    def content_in(self, atmosphere: Atmosphere) -> xr.DataArray:
        """Compute the mean water content in each layer of an atmosphere.

        Parameters
        ----------
        atmosphere : Atmosphere
            The atmosphere, which provides the heights of the layers and the density of the air.

        Returns
        -------
        xarray.DataArray
            The content in g m⁻³, (..., layer), in the atmosphere's order of layers. In a layer
            that contains ``bottom`` or ``top``, it is scaled by the fraction that the species
            fills.
        """
        parameters = {f"air.{name}": array for name, array in atmosphere.parameters().items()}
        own = self.parameters()
        Layout(parameters | {f"own.{name}": array for name, array in own.items()})
        own |= self.checked_size_profiles(atmosphere)
        parameters |= {f"own.{name}": array for name, array in own.items()}
        columns = Columns(parameters, atmosphere.top_down)

        def compute(values: Values) -> Values:
            air = atmosphere.air(values_of_part(values, "air"))
            content = self.mean_content(air, values_of_part(values, "own"))
            return {"content": content[:: -1 if atmosphere.top_down else 1]}

        results, _ = columns.run(compute, {"content": (atmosphere.layer_count,)})
        content = columns.layout.variable(results["content"], "layer", units="g m-3")
        return xr.DataArray(content, columns.layout.coords("layer"), name=self.name)

    def parameters(self) -> dict[str, xr.DataArray]:
        """Return the arrays by name, with placeholders for a NaN size or density in empty cells.

        :meta private:
        """
        return absent_particles.with_placeholders(super().parameters())

    def checked_size_profiles(self, atmosphere: Atmosphere | None) -> dict[str, xr.DataArray]:
        """Return the profiles of size of a species with a bottom or a top, checked between those.

        Beyond them the profiles hold placeholders. Without an atmosphere, every layer counts.

        :meta private:
        """
        measures, arrays = self._size_measures(needing_heights=True), super().parameters()
        has_limits = not (self.bottom is None and self.top is None)
        particle_profiles = [
            name
            for name, array in arrays.items()
            if has_limits and name.startswith("particle.") and "layer" in array.dims
        ]
        if not (measures or particle_profiles):
            return {}
        if atmosphere is not None:
            arrays["height_edge"] = atmosphere.height_edge
        arrays |= absent_particles.checked_where_present(type(self).__name__, arrays, measures)
        arrays = absent_particles.with_placeholders(arrays)
        return {
            name: array
            for name, array in arrays.items()
            if name.startswith("psd.") or name in particle_profiles
        }

    def add_optics(self, optics: Optics, air: Air, values: Values) -> None:
        """Add the optics of this species to those of a block of columns.

        :meta private:
        """
        if "bottom" in values and (values["bottom"] > air.height_edge[-1]).any():
            warn(f"{type(self).__name__}.bottom is above the atmosphere's top, so it is left out.")
        ensemble = self.ensemble(values, air.temperature)
        content, layer_fraction = self._content_and_layer_fraction(ensemble, air)
        population = ensemble.population(content, air.temperature, layer_fraction, optics.frequency)
        lookup.add_optics(optics, population, values.get("polarization_ratio"))

    @property
    def is_oriented(self) -> bool:
        """Whether the optics depend on the direction or the polarisation of the wave.

        :meta private:
        """
        return "polarization_ratio" in super().parameters() or (self.particle or SPHERE).is_oriented

    def mean_content(self, air: Air, values: Values) -> Array:
        """Return the mean water content (layer, column) in g m⁻³, for one block of the parameters.

        :meta private:
        """
        ensemble = self.ensemble(values, air.temperature)
        content, layer_fraction = self._content_and_layer_fraction(ensemble, air)
        return content * layer_fraction

    def content_where_present(self, air: Air, values: Values) -> Array:
        """Return the content (layer, column) in g m⁻³, in the part of each layer that has any.

        :meta private:
        """
        return self._content_and_layer_fraction(self.ensemble(values, air.temperature), air)[0]

    @abc.abstractmethod
    def particle_material(self) -> SpeciesMaterial:
        """Return the material of the particles.

        :meta private:
        """

    def ensemble(self, values: Values, temperature: Array | None) -> ParticleEnsemble:
        """Return the species as plain arrays, for one block of its parameters and the air in K.

        :meta private:
        """
        label, particle = type(self).__name__, self.particle or SPHERE
        if temperature is None:
            if self.psd.needs_temperature:
                raise InputError(
                    f"{label}.psd={self.psd!r} depends on the temperature of the air; "
                    'give one, as in temperature="258 K".'
                )
        elif self.psd.needs_temperature or self.fall_speed.needs_temperature:
            values = {**values, "air_temperature": temperature}
        max_diameter = min(float(self.max_diameter), particle.largest_diameter)
        models = self.particle_material(), self.fall_speed, particle
        return ParticleEnsemble(
            label, self.psd, max_diameter, *models, values, self._is_speed_default
        )

    def repr_arguments(self) -> list[str]:
        """Return the arguments to print, with the fall speed unless it is the default.

        :meta private:
        """
        speed = [] if self._is_speed_default else [f"fall_speed={self.fall_speed!r}"]
        return super().repr_arguments() + speed

    @cached_property
    def _is_speed_default(self) -> bool:
        default = type(self).fall_speed
        return self.fall_speed is default or self.fall_speed == default

    def _diagnostics(self, air_density: Quantity, temperature: Quantity | None) -> BulkDiagnostics:
        arrays = self.parameters() | self.checked_size_profiles(None)
        return BulkDiagnostics(arrays, self.ensemble, air_density, temperature)

    def _size_measures(self, needing_heights: bool) -> dict[str, Measure]:
        """Return the measures of the sizes and densities that need the layers' heights, or not."""
        measures = absent_particles.unchecked_measures(self)
        measures |= absent_particles.unchecked_measures(self.psd, "psd.")
        arrays, has_limits = super().parameters(), not (self.bottom is None and self.top is None)
        return {
            name: measure
            for name, measure in measures.items()
            if (has_limits and "layer" in arrays[name].dims) == needing_heights
        }

    def _content_and_layer_fraction(
        self, ensemble: ParticleEnsemble, air: Air
    ) -> tuple[Array, Array | float]:
        """Return the content (layer, column) where the species is, and its layer fraction."""
        within_limits = _fraction_between_bottom_and_top(air.height_edge, ensemble.values)
        layer_fraction = within_limits * ensemble.values.get(
            "share", 1.0
        )  # not replaced by melting
        content = ensemble.content(air, np.greater(layer_fraction, 0))
        return np.broadcast_to(content, air.temperature.shape), layer_fraction

    def _confirmed_profiles(self, arrays: dict[str, xr.DataArray]) -> dict[str, xr.DataArray]:
        """Warn of the plain lists that may be meant as sweeps, and return them, to be set anew.

        A list is a profile, but with a bottom or a top it is more likely meant as a sweep. Once it
        is set again as a DataArray, copies of the species do not repeat the warning.
        """
        if self.bottom is None and self.top is None:
            return {}
        lists = {name: array for name, array in arrays.items() if has_unnamed_dimension(array)}
        for name, array in lists.items():
            warn(
                f"{type(self).__name__}.{name} is a list of {array.size} values, which is taken "
                "for one profile with a value in each layer, and not for a sweep. Give it as a "
                f"DataArray: with dims='layer' for a profile, or dims={name.rpartition('.')[2]!r} "
                "for a sweep.",
                AssumptionWarning,
            )
        return lists

    def _set_parameters(self, arrays: dict[str, xr.DataArray]) -> None:
        """Set parameters of the species or, by names such as ``psd.n0``, of its distribution."""
        if psd_arrays := values_of_part(arrays, "psd"):  # type: ignore[arg-type]
            self.set_field("psd", self.psd.replace(**psd_arrays))
        for name, array in arrays.items():
            if "." not in name:
                self.set_field(name, array)


def _fraction_between_bottom_and_top(edges: Array, values: Values) -> Array | float:
    """Return the fraction of each layer that lies between the species' bottom and top."""
    if "bottom" not in values and "top" not in values:
        return 1.0
    depth_inside = np.diff(np.clip(edges, values.get("bottom"), values.get("top")), axis=0)
    depth = np.diff(edges, axis=0)
    return depth_inside / np.where(depth > 0, depth, 1)
