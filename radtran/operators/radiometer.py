"""The observation operator of a radiometer: brightness temperatures and their adjoint."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np
import xarray as xr

from radtran.core import noise
from radtran.core.arrays import Array
from radtran.core.schema import ATTRIBUTES
from radtran.core.user_warnings import each_warning_once
from radtran.engine.blocks import Columns, Values, values_of_part
from radtran.geometry.slant_paths import SlantColumns
from radtran.operators import conditions, labels
from radtran.operators.base import ObservationOperator, ObservationVector
from radtran.operators.radiometer_fields import RadiometerFields
from radtran.operators.scene_columns import LayerOptics, SceneContents
from radtran.optics import ABSORPTION, SCATTERING, SCATTERING_ASYMMETRY, Optics
from radtran.orientation import OrientationTerms
from radtran.protocols import (
    AngleLimitedSurface,
    ChannelSpec,
    NonSpecularSurface,
    PassiveInstrument,
    Surface,
)
from radtran.solvers import planck
from radtran.solvers.base import Medium, Solver
from radtran.solvers.eddington import Eddington
from radtran.solvers.eddington.jacobian import EddingtonJacobian
from radtran.solvers.oriented import oriented_radiances, oriented_slant_radiances
from radtran.solvers.oriented_jacobian import OrientedJacobian

EMISSIVITY_OFFSET = "added emissivity"
"""The name, among a surface's values, of an amount that sensitivity studies add to emissivity."""

_POLARIZATIONS = ("V", "H")
_Adjoint = EddingtonJacobian | OrientedJacobian


class RadiometerOperator(ObservationOperator):
    """The brightness temperatures, in K, of channels that share their optical properties.

    The transfer equation is solved once for each distinct pair of incidence angle and frequency,
    which gives both polarisations. Only the Eddington solver has an adjoint.

    Parameters
    ----------
    scene : SceneContents
        The scene.
    channels : sequence of ChannelSpec
        The channels, which are the outputs. If a parameter varies by channel, there must be only
        one; see `group_channels`.
    looking : {"down", "up"}
        The direction of view.
    solver : Solver
        The solver of the radiative transfer equation.
    """

    def __init__(
        self, scene: SceneContents, channels: Sequence[ChannelSpec], looking: str, solver: Solver
    ) -> None:
        self.scene, self.channels, self.looking, self.solver = scene, channels, looking, solver
        angles, self._channel_angles = _distinct_angles(channels)
        self.parameters = labels.select_channel_parameters(
            {**scene.parameters, **angles}, channels[0].name
        )
        self.frequency, self.orders = _distinct_frequencies(channels), solver.orders
        self.output_count = len(channels)
        self._fields = RadiometerFields.of_scene(scene, self.orders)
        # The terms of orientation count for a third, or blocks would be too small to be quick.
        self.memory_weight = self.frequency.size * max(1 + self.orders, self._fields.size // 9)
        is_seen = looking == "down"
        self._angle_limited_surface = (
            scene.surface if is_seen and isinstance(scene.surface, AngleLimitedSurface) else None
        )
        self.has_adjoint = type(solver) is Eddington
        self.angles_and_frequencies = {
            (angle, f)
            for angle, channel in zip(self._channel_angles, channels, strict=True)
            for f in channel.frequencies
        }

    def simulate(self, values: Values) -> Array:
        """Return the brightness temperatures (channel, column) of plane-parallel columns."""
        layers, tb = self.layer_optics(values), {}
        for angle, f in self.angles_and_frequencies:
            medium, cosine = self.medium(f, layers, values), self.view_cosine(angle, values)
            terms = self.orientation_terms(f, layers.optics)
            radiances = oriented_radiances(self.solver, medium, terms, cosine, self.looking)
            tb[angle, f] = planck.brightness_temperature(f, radiances)
        return self.to_channels(tb)

    def linearize(self, values: Values) -> "RadiometerLinearization":
        """Solve a block of columns together with the adjoint of the Eddington solver."""
        return RadiometerLinearization(self, values)

    def view_cosine(self, angle: str, values: Values) -> Array:
        """Return the cosine (column,) of the named angle, which the surface has checked."""
        cosine = np.cos(np.radians(values[angle]))
        self._check_incidence(cosine, values)
        return cosine

    def _check_incidence(self, cosine: Array, values: Values) -> None:
        if self._angle_limited_surface is not None:
            self._angle_limited_surface.check_incidence(cosine, values_of_part(values, "surface"))

    def path_fields(self, optics: Optics, values: Values) -> Array:
        """Return the `RadiometerFields` of one frequency after another."""
        return self._fields.pack(optics)

    @property
    def path_memory_weight(self) -> int:
        """The number of `path_fields`, in threes."""
        return self.frequency.size * self._fields.size // 3

    def path_field_indices(self, channels: Sequence[ChannelSpec]) -> np.ndarray:
        """Return the positions in `path_fields` of the fields that some of the channels need."""
        per_frequency = self._fields.size
        offsets = np.searchsorted(self.frequency, _distinct_frequencies(channels)) * per_frequency
        return np.add.outer(offsets, np.arange(per_frequency)).ravel()

    def simulate_slant_paths(
        self,
        channels: Sequence[ChannelSpec],
        direct: SlantColumns,
        reflected: SlantColumns,
        cosine: Array,
        values: Values,
    ) -> Array:
        """Compute the upwelling brightness temperatures along slant paths through a 3-D scene.

        Parameters
        ----------
        channels : sequence of ChannelSpec
            Those of the operator's channels that look along these paths.
        direct, reflected : SlantColumns
            The lines of sight, and the paths by which the downwelling radiation reaches the same
            points. They hold the fields of `path_field_indices`.
        cosine : numpy.ndarray
            The cosine of the incidence angle, (path,).
        values : mapping of str to numpy.ndarray
            The values (path,) of the surface and the sky where each path meets the ground.

        Returns
        -------
        numpy.ndarray
            The brightness temperatures in K, (path, channel).
        """
        self._check_incidence(cosine, values)
        per_frequency = self._fields.size
        thickness = np.diff(direct.height_edge, axis=0) / 1000

        def medium_along(paths: SlantColumns, k: int, f: float) -> tuple[Medium, OrientationTerms]:
            rows = paths.fields[k * per_frequency : (k + 1) * per_frequency]
            sums, phase, terms = self._fields.unpack(rows)
            profiles = sums, phase, thickness, paths.temperature_edge
            return _build_medium(self.scene.surface, f, *profiles, values), terms

        tb = {}
        for k, f in enumerate(_distinct_frequencies(channels)):
            media = medium_along(direct, k, f), medium_along(reflected, k, f)
            radiances = oriented_slant_radiances(self.solver, *media, cosine)
            tb[f] = planck.brightness_temperature(f, radiances)
        return np.transpose([_sideband_mean(channel, tb) for channel in channels])

    def medium(self, frequency: float, layers: LayerOptics, values: Values) -> Medium:
        """Return what the solver needs of a block of columns at one of the frequencies."""
        k, (air, optics, _) = np.searchsorted(self.frequency, frequency), layers
        profiles = optics.sums[:, k], optics.phase[k], air.thickness, air.temperature_edge
        return _build_medium(self.scene.surface, frequency, *profiles, values)

    def orientation_terms(self, frequency: float, optics: Optics) -> OrientationTerms:
        """Return the terms of orientation at one of the frequencies."""
        return optics.orientation_terms(int(np.searchsorted(self.frequency, frequency)))

    def to_channels(self, solutions: Mapping[tuple[str, float], Array]) -> Array:
        """Turn arrays (V or H, ...), one for each angle and frequency, into (channel, ...)."""
        by_angle: dict[str, dict[float, Array]] = {angle: {} for angle in self._channel_angles}
        for (angle, f), solution in solutions.items():
            by_angle[angle][f] = solution
        pairs = zip(self.channels, self._channel_angles, strict=True)
        return np.stack([_sideband_mean(channel, by_angle[angle]) for channel, angle in pairs])


class RadiometerLinearization:
    """The brightness temperatures of a block of columns, with their responses to perturbations.

    It satisfies `radtran.operators.base.Linearization`, and its outputs are the channels.
    """

    def __init__(self, operator: RadiometerOperator, values: Values) -> None:
        self._operator, self.layers = operator, operator.layer_optics(values)
        media = self._media(values)
        self._adjoints = {
            (angle, f): self._adjoint(f, media[f], operator.view_cosine(angle, values))
            for angle, f in operator.angles_and_frequencies
        }
        tb = {
            (angle, f): planck.brightness_temperature(f, adjoint.radiances)
            for (angle, f), adjoint in self._adjoints.items()
        }
        self._tb_per_radiance = {
            (angle, f): 1 / planck.radiance_derivative(f, tb[angle, f]) for angle, f in tb
        }
        self.simulated = operator.to_channels(tb)

    def optics_response(self, d_optics: Optics) -> Array:
        """Return the change in K (channel, layer, column) with each layer's optics."""
        position = {f: k for k, f in enumerate(self._operator.frequency)}

        def radiance_response(adjoint: _Adjoint, f: float) -> Array:
            d_sums = d_optics.sums[:, position[f]]
            if isinstance(adjoint, EddingtonJacobian):
                return adjoint.response_to_optics(d_sums)
            return adjoint.response_to_optics(d_sums, d_optics.orientation_terms(position[f]))

        return self._tb_response(radiance_response)

    def emission_response(self) -> Array:
        """Return dTb/dT (channel, bottom or top, layer, column) for the edges' Planck sources."""
        temperature_edge = self.layers.air.temperature_edge

        def radiance_per_kelvin(adjoint: _Adjoint, f: float) -> Array:
            planck_slope = planck.radiance_derivative_series(f, temperature_edge)
            return adjoint.d_planck_radiance * np.stack([planck_slope[:-1], planck_slope[1:]])

        return self._tb_response(radiance_per_kelvin)

    def boundary_response(self, values: Values) -> Array:
        """Return the change in K (channel, column) with the surface and the sky of `values`."""
        media = self._media(values)
        return self._tb_response(lambda adjoint, f: adjoint.response_to_boundaries(media[f]))

    def source_weights(self) -> tuple[Array, Array, Array]:
        """Return the derivatives of the radiance with respect to each source's Planck radiance.

        Those are the layers (channel, layer, column), the surface and the sky (channel, column).
        """
        adjoints, to_channels = self._adjoints.items(), self._operator.to_channels
        return (
            to_channels({key: adjoint.d_planck_radiance.sum(axis=1) for key, adjoint in adjoints}),
            to_channels({key: adjoint.d_surface_planck_radiance for key, adjoint in adjoints}),
            to_channels({key: adjoint.d_sky_radiance for key, adjoint in adjoints}),
        )

    def _adjoint(self, frequency: float, medium: Medium, cosine: Array) -> _Adjoint:
        solver, looking = self._operator.solver, self._operator.looking
        assert isinstance(solver, Eddington)
        if (terms := self._operator.orientation_terms(frequency, self.layers.optics)).is_empty:
            return EddingtonJacobian(solver, medium, cosine, looking)
        return OrientedJacobian(solver, medium, terms, cosine, looking)

    def _tb_response(self, radiance_response: Callable[[_Adjoint, float], Array]) -> Array:
        """Turn each solution's change of radiance into the channels' change of Tb."""
        changes = {
            (angle, f): radiance_response(adjoint, f)
            for (angle, f), adjoint in self._adjoints.items()
        }
        for key, change in changes.items():
            change *= np.expand_dims(self._tb_per_radiance[key], tuple(range(1, change.ndim - 1)))
        return self._operator.to_channels(changes)

    def _media(self, values: Values) -> dict[float, Medium]:
        return {f: self._operator.medium(f, self.layers, values) for f in self._operator.frequency}


def radiometer_observations(
    scene: SceneContents, radiometer: PassiveInstrument, solver: Solver
) -> ObservationVector:
    """Return the operators for all of a radiometer's channels, with the labels of ``tb``."""
    channels = radiometer.looks()
    arrays = [*scene.parameters.values(), *(channel.incidence for channel in channels)]
    operators = [
        RadiometerOperator(scene, group, radiometer.looking, solver)
        for group in group_channels(channels, arrays)
    ]
    provenance = scene.provenance(radiometer) | {"sensor": radiometer.name, "solver": repr(solver)}
    sizes, coords = {"channel": len(channels)}, labels.channel_coords(channels)
    return ObservationVector(operators, "tb", ATTRIBUTES["tb"], sizes, coords, provenance)


def simulate_brightness_temperature(
    scene: SceneContents, radiometer: PassiveInstrument, solver: Solver, progress: bool
) -> xr.DataArray:
    """Simulate every column of a scene, and return ``tb`` (..., channel) in K, without noise."""
    observations = radiometer_observations(scene, radiometer, solver)
    progress_label = radiometer.name if progress else None

    def run(operator: ObservationOperator) -> tuple[Columns, Array, xr.Variable]:
        columns = Columns(operator.parameters, scene.atmosphere.top_down, operator.memory_weight)
        results, quality = columns.run(
            lambda values: {"tb": operator.simulate(values)},
            {"tb": (operator.output_count,)},
            progress_label,
        )
        return columns, results["tb"], quality

    with each_warning_once():
        runs = [run(operator) for operator in observations.operators]
    columns, tb, quality = runs[0]
    if len(runs) > 1:
        tb = np.concatenate([group_tb for _, group_tb, _ in runs], axis=-1)
        quality = quality.copy(data=np.bitwise_or.reduce([flags.values for *_, flags in runs]))
    coords = columns.layout.coords_with({**observations.coords, "quality": quality})
    record = conditions.describe_conditions(
        conditions.surface_codes(scene.surface),
        {"incidence": conditions.channel_incidence(radiometer.looks())},
        columns.layout.sizes,
        coords,
    )
    attrs = {**observations.attrs, **observations.provenance, **record.attrs}
    if radiometer.looking != "down":
        attrs["looking"] = radiometer.looking
    variable = columns.layout.variable(tb, "channel")
    return xr.DataArray(variable, {**coords, **record.coords}, name="tb", attrs=attrs)


def add_radiometer_noise(
    tb: xr.DataArray, channels: Sequence[ChannelSpec], seed: int | None
) -> xr.DataArray:
    """Return `tb` with each channel's Gaussian noise, or as it is if `seed` is None."""
    if seed is None:
        return tb
    (noisy,) = noise.add_gaussian_noise([tb.data], [channel.noise for channel in channels], seed)
    return tb.copy(data=noisy).assign_attrs(noise_seed=str(seed))


def group_channels(
    channels: Sequence[ChannelSpec], arrays: Iterable[xr.DataArray]
) -> list[Sequence[ChannelSpec]]:
    """Put all channels in one group, or each in its own if any of `arrays` varies by channel."""
    varies_by_channel = any("channel" in array.dims for array in arrays)
    return [[channel] for channel in channels] if varies_by_channel else [channels]


def _build_medium(
    surface: Surface,
    frequency: float,
    sums: Array,
    phase: Array,
    thickness: Array,
    temperature_edge: Array,
    values: Values,
) -> Medium:
    """Join the rows of `Optics.sums` at one frequency with the Planck sources and the surface."""
    surface_values = values_of_part(values, "surface")
    non_specular = surface if isinstance(surface, NonSpecularSurface) else None
    return Medium(
        sums[ABSORPTION],
        sums[SCATTERING],
        sums[SCATTERING_ASYMMETRY],
        phase,
        thickness,
        planck.radiance_series(frequency, temperature_edge),
        planck.radiance(frequency, values["sky_temperature"]),
        planck.radiance(frequency, surface_values["temperature"]),
        lambda cosine: (
            surface.emissivities(frequency, cosine, surface_values)
            + surface_values.get(EMISSIVITY_OFFSET, 0.0)
        ),
        lambda cosine: (
            None
            if non_specular is None
            else non_specular.mirror_rays(frequency, cosine, surface_values)
        ),
    )


def _sideband_mean(channel: ChannelSpec, by_frequency: Mapping[float, Array]) -> Array:
    """Average a channel's polarisation of arrays (V or H, ...) over its sidebands."""
    polarization = _POLARIZATIONS.index(channel.polarization)
    first_sideband, *other_sidebands = (by_frequency[f][polarization] for f in channel.frequencies)
    return (
        sum(other_sidebands, first_sideband) / len(channel.frequencies)
        if other_sidebands
        else first_sideband
    )


def _distinct_frequencies(channels: Sequence[ChannelSpec]) -> Array:
    return np.unique([f for channel in channels for f in channel.frequencies])


def _distinct_angles(channels: Sequence[ChannelSpec]) -> tuple[dict[str, xr.DataArray], list[str]]:
    """Return each distinct incidence under a name, and the name that goes with each channel."""
    names: dict[object, str] = {}
    angles, channel_angles = {}, []
    for channel in channels:
        key = id(channel.incidence) if channel.incidence.ndim else float(channel.incidence)
        name = names.setdefault(key, f"incidence of {channel.name}")
        angles[name] = channel.incidence
        channel_angles.append(name)
    return angles, channel_angles
