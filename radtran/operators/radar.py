"""The observation operator of a radar: reflectivity, attenuation, surface echo and the adjoint."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from radtran.core import noise
from radtran.core.arrays import Array
from radtran.core.constants import DB_PER_NEPER
from radtran.core.quantities import to_decibels
from radtran.core.schema import schema_variable
from radtran.engine.blocks import Columns, Values, values_of_part
from radtran.geometry.beam_bundles import BeamBundle
from radtran.geometry.slant_paths import PathSegments, Volume
from radtran.operators import conditions, labels
from radtran.operators.base import ObservationOperator, ObservationVector
from radtran.operators.scene_columns import LayerOptics, SceneContents
from radtran.optics import BACKSCATTER, Optics
from radtran.protocols import ActiveInstrument, BackscatteringSurface, BandSpec
from radtran.solvers import radar_equation

DIFFERENTIABLE_QUANTITIES = "z_attenuated", "ze", "pia"


class RadarOperator(ObservationOperator):
    """The measurements of a radar that looks down, in all of its bands.

    It sends and receives horizontal polarisation, which matters only for oriented particles.

    Parameters
    ----------
    scene : SceneContents
        The scene.
    radar : ActiveInstrument
        The radar.
    on_gates : bool
        Whether profiles are means over the radar's range gates, or over the scene's layers.
    quantity : {"z_attenuated", "ze", "pia"}
        What `simulate` and `linearize` give, in dBZ or dB. The outputs run over the gates or
        layers, if it is a profile, and within each of those over the bands.
    """

    orders = 0
    has_adjoint = True

    def __init__(
        self,
        scene: SceneContents,
        radar: ActiveInstrument,
        on_gates: bool = True,
        quantity: str = "z_attenuated",
    ) -> None:
        self.scene, self.radar, self.on_gates, self.quantity = scene, radar, on_gates, quantity
        self.bands = radar.beams()
        parameters = {**scene.parameters, "incidence": radar.incidence}
        for band in self.bands:
            parameters[f"k_squared of {band.name}"] = band.k_squared
            parameters[f"sensitivity of {band.name}"] = band.sensitivity
        self.parameters = parameters
        self.frequency = np.array([band.frequency for band in self.bands])
        self.level_count = radar.gate_count if on_gates else scene.atmosphere.layer_count
        self.output_count = len(self.bands) * (1 if quantity == "pia" else self.level_count)
        self.memory_weight = max(self.output_count, 4)

    def simulate(self, values: Values) -> Array:
        """Return the chosen quantity (output, column), which is −inf where there is no echo."""
        return self.output_vector(self.layer_optics(values), values)

    def linearize(self, values: Values) -> "RadarLinearization":
        """Simulate a block of columns, and keep what the range integral's adjoint needs."""
        return RadarLinearization(self, values)

    def layer_optics(self, values: Values) -> LayerOptics:
        """Compute the optics that a horizontally polarised beam meets at the radar's incidence."""
        return self.scene.layer_optics(self.frequency, values, beam_zenith=values.get("incidence"))

    def output_vector(self, layers: LayerOptics, values: Values) -> Array:
        """Return the result of `simulate` from optical properties that are already computed."""
        output = self.observables(layers, values)[self.quantity]
        if self.on_gates and self.quantity == "z_attenuated":
            sensitivity = np.array([values[f"sensitivity of {band.name}"] for band in self.bands])
            output[output < sensitivity] = -np.inf
        return output.reshape(self.output_count, -1)

    def observables(self, layers: LayerOptics, values: Values) -> Values:
        """Compute all of the radar's observables in a block of columns, with no noise or threshold.

        The names and units are those of `Scene.reflectivity`. Profiles have the shape
        (gate or layer, band, column), and the rest (band, column).
        """
        (air, optics, refinement), surface = layers, self.scene.surface
        cosine = np.cos(np.radians(values["incidence"]))
        by_band = []
        for band, (ze, extinction) in zip(
            self.bands, self._ze_and_extinction(optics, values), strict=True
        ):
            beam = ze, extinction, air.height_edge, cosine
            if self.on_gates:
                gates = float(self.radar.gate_length), self.radar.gate_count
                profiles = radar_equation.integrate_gates(*beam, *gates)
            else:
                profiles = radar_equation.integrate_layers(*beam)
                profiles = profiles if refinement is None else refinement.parent_means(profiles)
                if self.scene.atmosphere.top_down:  # numpy rounds logarithms of a view differently
                    profiles = profiles[:, ::-1].copy()
            pia = 2 * radar_equation.one_way_path_attenuation(extinction, air.thickness, cosine)
            observables = profiles_in_decibels(profiles) | {"pia": pia}
            if isinstance(surface, BackscatteringSurface):
                sigma0 = surface.cross_section(
                    band.frequency, cosine, values_of_part(values, "surface")
                )
                observables["sigma0"] = to_decibels(sigma0)
                observables["sigma0_attenuated"] = observables["sigma0"] - pia
            by_band.append(observables)
        return {name: np.stack([band[name] for band in by_band], axis=-2) for name in by_band[0]}

    def path_fields(self, optics: Optics, values: Values) -> Array:
        """Return linear Ze and the extinction coefficient, for one band after another."""
        return np.stack([row for band in self._ze_and_extinction(optics, values) for row in band])

    def simulate_bundles(
        self, volume: Volume, paths: PathSegments, bundle: BeamBundle, cosine: Array, values: Values
    ) -> tuple[Array, Array]:
        """Compute the echoes of rays that are each a bundle of slant paths through a 3-D scene.

        Parameters
        ----------
        volume : Volume
            The columns that the paths cross, with the fields of `path_fields`.
        paths : PathSegments
            The traced paths.
        bundle : BeamBundle
            The ray to which each path belongs, and its two-way antenna gain.
        cosine : numpy.ndarray
            The cosine of the incidence angle, (ray,).
        values : mapping of str to numpy.ndarray
            The values of the surface under each column of `volume`.

        Returns
        -------
        profiles : numpy.ndarray
            Linear Ze, attenuated Z and extinction, (3, ray, gate, band).
        surface_terms : numpy.ndarray
            The two-way transmittance, linear σ⁰ and their product, each averaged over the beam,
            (3, ray, band). σ⁰ is 1 for a surface that has no cross-section.
        """
        surface, gates = self.scene.surface, (float(self.radar.gate_length), self.radar.gate_count)
        surface_slot = np.maximum(paths.surface_slot, 0)
        surface_values = {
            name: array[surface_slot] for name, array in values_of_part(values, "surface").items()
        }
        valid_bundle = bundle._replace(gain=bundle.gain * (paths.surface_slot >= 0))
        profiles, surface_terms = [], []
        for k, frequency in enumerate(self.frequency):
            ze, extinction = volume.fields[..., 2 * k], volume.fields[..., 2 * k + 1]
            band_profiles, transmittance = radar_equation.integrate_bundles(
                ze, extinction, volume.height_edge, *paths, bundle.ray, bundle.gain, cosine, *gates
            )
            sigma0 = np.ones_like(transmittance)
            if isinstance(surface, BackscatteringSurface):
                sigma0 = surface.cross_section(frequency, cosine[bundle.ray], surface_values)
            profiles.append(band_profiles)
            surface_terms.append(
                [
                    valid_bundle.weighted_mean(term)
                    for term in (transmittance, sigma0, transmittance * sigma0)
                ]
            )
        return np.stack(profiles, axis=-1), np.stack(surface_terms, axis=-1)

    def _ze_and_extinction(self, optics: Optics, values: Values) -> Iterator[tuple[Array, Array]]:
        """Yield each band's linear Ze and extinction coefficient, both (layer, column)."""
        for band, extinction, backscatter in zip(
            self.bands, optics.extinction, optics.sums[BACKSCATTER], strict=True
        ):
            k_squared = values[f"k_squared of {band.name}"]
            ze = radar_equation.equivalent_reflectivity(backscatter, band.frequency, k_squared)
            yield ze, extinction


class RadarLinearization:
    """A radar's measurements in a block of columns, with their responses to perturbations.

    It satisfies `radtran.operators.base.Linearization`.
    """

    def __init__(self, operator: RadarOperator, values: Values) -> None:
        self._operator, self.layers = operator, operator.layer_optics(values)
        self.simulated = operator.output_vector(self.layers, values)
        self._cosine = np.cos(np.radians(values["incidence"]))
        self._gate_edge = values["atmosphere.height_edge"]
        if operator.on_gates:
            slant_distance = np.arange(operator.level_count + 1) * float(operator.radar.gate_length)
            self._gate_edge = np.outer(slant_distance, self._cosine)

    def optics_response(self, d_optics: Optics) -> Array:
        """Return the change in dB (output, layer, column) with each layer's optics."""
        operator, (air, optics, _) = self._operator, self.layers
        d_extinction = d_optics.extinction
        if operator.quantity == "pia":
            return 2 * DB_PER_NEPER * d_extinction * air.thickness / self._cosine
        is_attenuated = operator.quantity == "z_attenuated"
        bands = zip(
            optics.sums[BACKSCATTER],
            is_attenuated * optics.extinction,
            d_optics.sums[BACKSCATTER],
            is_attenuated * d_extinction,
            strict=True,
        )
        geometry = air.height_edge, self._cosine, self._gate_edge
        by_band = [radar_equation.reflectivity_jacobian(*band, *geometry) for band in bands]
        response = np.stack(by_band, axis=1)
        if operator.scene.atmosphere.top_down and not operator.on_gates:
            response = response[::-1]
        return response.reshape(operator.output_count, *response.shape[2:])

    def emission_response(self) -> None:
        """Return None, since a radar does not measure emission."""

    def boundary_response(self, values: Values) -> Array:
        """Return zeros, since neither the surface nor the sky affects Z or the PIA."""
        return np.zeros_like(self.simulated)


def radar_observations(
    scene: SceneContents, radar: ActiveInstrument, quantity: str, on_gates: bool
) -> ObservationVector:
    """Return the operator for one of a radar's quantities, with the labels of its outputs.

    Their layers are named ``echo_layer``, since ``layer`` is that of a Jacobian's state variables.
    """
    operator = RadarOperator(scene, radar, on_gates, quantity)
    coords = labels.band_coords(operator.bands)
    vertical = "gate" if on_gates else "echo_layer"
    sizes = {} if quantity == "pia" else {vertical: operator.level_count}
    if "gate" in sizes:
        coords["gate_height"] = labels.gate_heights(radar, radar.incidence)
    sizes["band"] = len(operator.bands)
    attrs = labels.RADAR_ATTRIBUTES[quantity]
    return ObservationVector([operator], quantity, attrs, sizes, coords, scene.provenance(radar))


def simulate_reflectivity(
    scene: SceneContents, radar: ActiveInstrument, on_gates: bool, progress: bool
) -> xr.Dataset:
    """Simulate every column of a scene, and return the radar's observables by band.

    They have no noise or threshold yet; `apply_radar_detection` adds those.
    """
    operator = RadarOperator(scene, radar, on_gates)
    band_count = len(operator.bands)
    columns = Columns(operator.parameters, scene.atmosphere.top_down, band_count)
    shapes: dict[str, tuple[int, ...]] = dict.fromkeys(
        labels.RADAR_PROFILE_ATTRIBUTES, (operator.level_count, band_count)
    )
    shapes["pia"] = (band_count,)
    if isinstance(scene.surface, BackscatteringSurface):
        shapes["sigma0"] = shapes["sigma0_attenuated"] = (band_count,)
    results, quality = columns.run(
        lambda values: operator.observables(operator.layer_optics(values), values),
        shapes,
        radar.name if progress else None,
    )

    layout, vertical = columns.layout, "gate" if on_gates else "layer"
    variables = {
        name: layout.variable(
            values, *[vertical] * (values.ndim - 2), "band", **labels.RADAR_ATTRIBUTES[name]
        )
        for name, values in results.items()
    }
    if on_gates:
        height = labels.gate_heights(radar, radar.incidence)
    else:
        height = scene.atmosphere.height.variable
    height.attrs = dict(labels.HEIGHT_ATTRIBUTES)
    coords = {**labels.band_coords(operator.bands), "height": height, "quality": quality}
    if on_gates:
        coords["gate_length"] = schema_variable("gate_length", (), float(radar.gate_length))
    all_coords = layout.coords_with(coords, vertical)
    settings = {"incidence": radar.incidence.variable, **conditions.band_settings(operator.bands)}
    record = conditions.describe_conditions(
        conditions.surface_codes(scene.surface), settings, layout.sizes, all_coords
    )
    variables["z_attenuated"].attrs.update(record.attrs)
    attrs = scene.provenance(radar) | record.attrs
    return xr.Dataset(variables, {**all_coords, **record.coords}, attrs)


def apply_radar_detection(
    result: xr.Dataset, bands: Sequence[BandSpec], seed: int | None
) -> xr.Dataset:
    """Add noise if there is a `seed`, and then make gates below the sensitivity −inf.

    The dimension ``band`` is dropped if the radar has only one.
    """
    if seed is not None:
        arrays = {name: result[name].data for name in result}
        add_radar_noise(arrays, bands, seed)
        result = result.copy(data=arrays).assign_attrs(noise_seed=str(seed))
    if "gate" in (z_attenuated := result["z_attenuated"].variable).dims:
        sensitivity = xr.concat(
            [band.sensitivity for band in bands],
            "band",
            coords="minimal",
            compat="override",
            join="override",
        ).variable
        detected = np.where((z_attenuated < sensitivity).data, -np.inf, z_attenuated.data)
        result["z_attenuated"] = z_attenuated.copy(data=detected)
    return result.isel(band=0) if len(bands) == 1 else result


def add_radar_noise(arrays: dict[Any, Any], bands: Sequence[BandSpec], seed: int | None) -> None:
    """Replace the measured echoes (..., band) in `arrays` by noisy ones, if there is a `seed`."""
    if seed is not None:
        names = [name for name in ("z_attenuated", "sigma0_attenuated") if name in arrays]
        noisy = noise.add_gaussian_noise(
            [arrays[name] for name in names], [band.noise for band in bands], seed
        )
        arrays.update(zip(names, noisy, strict=True))


def profiles_in_decibels(profiles: Array) -> dict[str, Array]:
    """Name the rows (3, ...) of the range integral, and convert them to dBZ and dB km⁻¹."""
    return {
        "ze": to_decibels(profiles[0]),
        "z_attenuated": to_decibels(profiles[1]),
        "specific_attenuation": DB_PER_NEPER * profiles[2],
    }
