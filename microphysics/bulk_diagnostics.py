"""The bulk quantities and optics of a species as labelled arrays, without a scene."""

import dataclasses
import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import SimpleNamespace

import numpy as np
import xarray as xr

from microphysics.bulk_optics import lookup
from microphysics.bulk_optics.population import Population
from microphysics.bulk_quantities import ParticleEnsemble
from microphysics.mass_spectrum import untruncated
from microphysics.measures import AIR_DENSITY
from microphysics.particles.scattering import RadarCrossSections
from microphysics.polarimetry import POLARIMETRIC_ATTRIBUTES, polarimetric_variables
from microphysics.psd.normalized_gamma import normalized_intercept
from radtran import InputError, Measure, Optics
from radtran.core import (
    AIR_TEMPERATURE,
    FREQUENCIES,
    INCIDENCE,
    K_SQUARED,
    Array,
    Quantity,
    each_warning_once,
    require_choice,
    to_decibels,
)
from radtran.numerics import Values, elementwise_set
from radtran.orientation import directional_basis, scaling_taper

_INCIDENCE = dataclasses.replace(INCIDENCE, high=90)
_ELEVATION = Measure("degree", -90, 90, hint="It is the angle above the horizontal.")


class BulkDiagnostics:
    """An evaluator of one species, on all the dimensions of its parameters.

    It implements the methods of `Hydrometeor` that have the same names.

    Parameters
    ----------
    parameters : mapping of xarray.DataArray
        The parameters of the species. Its ``bottom`` and ``top`` are ignored.
    make_ensemble : callable
        The function that builds a `ParticleEnsemble` from those parameters as flat arrays.
    air_density : quantity
        The density of the air, which also stands for that of the dry air.
    temperature : quantity or None
        The temperature of the air and of the particles, if it is known.
    """

    def __init__(
        self,
        parameters: Mapping[str, xr.DataArray],
        make_ensemble: Callable[[Values, Array | None], ParticleEnsemble],
        air_density: Quantity,
        temperature: Quantity | None,
    ) -> None:
        self._make_ensemble = make_ensemble
        self._arguments = {
            **{name: array for name, array in parameters.items() if name not in ("bottom", "top")},
            "air_density": AIR_DENSITY.take(air_density, "air_density"),
        }
        if temperature is not None:
            self._arguments["temperature"] = AIR_TEMPERATURE.take(temperature, "temperature")

    def bulk(self) -> xr.Dataset:
        """Return the content, the rate, the reflectivity factor, D0 and N0*."""

        def formula(ensemble: ParticleEnsemble, content: Array) -> list[Array]:
            spectrum = ensemble.spectrum(content)
            d0, density = spectrum.d0, ensemble.mean_density(untruncated(spectrum))
            implied_n0 = normalized_intercept(content, d0, density)
            return [
                content,
                ensemble.rate(content, ensemble.values["air_density"]),
                to_decibels(ensemble.reflectivity(content)),
                d0,
                ensemble.values.get("psd.n0", implied_n0),
            ]

        units = {
            "content": "g m-3",
            "rate": "mm h-1",
            "reflectivity": "dBZ",
            "d0": "mm",
            "n0": "m-4",
        }
        return self._evaluate(formula, units)

    def moment(self, order: float) -> xr.DataArray:
        """Return the moment ∫ Dⁿ N(D) dD, in mmⁿ m⁻³."""
        return self._evaluate(
            lambda ensemble, content: [ensemble.moment(content, order)],
            {"moment": f"mm^{order:g} m-3"},
        )["moment"]

    def number_density(self, diameter: Quantity) -> xr.DataArray:
        """Return N(D), in m⁻⁴."""

        def formula(ensemble: ParticleEnsemble, content: Array) -> list[Array]:
            return [ensemble.number_density(content, ensemble.values["diameter"])]

        return self._evaluate(
            formula,
            {"number_density": "m-4"},
            diameter=Measure("mm", 0, 1000).take(diameter, "diameter"),
        )["number_density"]

    def optics(self, frequency: Quantity, incidence: Quantity, polarization: str) -> xr.Dataset:
        """Return the extinction, single-scattering albedo, asymmetry parameter and backscatter."""
        require_choice("polarization", polarization, ("V", "H"))
        return self._evaluate(
            functools.partial(_bulk_optics, polarization=polarization),
            {"extinction": "km-1", "albedo": "1", "asymmetry": "1", "backscatter": "km-1"},
            frequency=FREQUENCIES.take(frequency, "frequency"),
            incidence=_INCIDENCE.take(incidence, "incidence"),
        )

    def polarimetry(
        self, frequency: Quantity, elevation: Quantity, k_squared: Quantity
    ) -> xr.Dataset:
        """Return Zh, Zdr, Kdp, Ah, Av, ρhv and δ."""
        variables = self._evaluate(
            _polarimetry,
            {name: attrs["units"] for name, attrs in POLARIMETRIC_ATTRIBUTES.items()},
            frequency=FREQUENCIES.take(frequency, "frequency"),
            elevation=_ELEVATION.take(elevation, "elevation"),
            k_squared=K_SQUARED.take(k_squared, "k_squared"),
        )
        for name, attrs in POLARIMETRIC_ATTRIBUTES.items():
            variables[name].attrs.update(attrs)
        return variables

    def _evaluate(
        self,
        formula: Callable[[ParticleEnsemble, Array], Sequence[Array]],
        units: Mapping[str, str],
        **extra_arguments: xr.DataArray,
    ) -> xr.Dataset:
        """Apply ``formula(ensemble, content)``, which gives one array for each entry of `units`."""

        def on_flat_arrays(values: Values) -> Sequence[Array]:
            ensemble = self._make_ensemble(values, values.get("temperature"))
            air = SimpleNamespace(density=values["air_density"], dry_density=values["air_density"])
            with each_warning_once():
                content = ensemble.content(air)
                ensemble.check_sizes(content)
                return formula(ensemble, content)

        return elementwise_set(on_flat_arrays, units, self._arguments | extra_arguments)


def _populations(ensemble: ParticleEnsemble, content: Array) -> Iterator[tuple[Array, Population]]:
    """Yield each distinct frequency (1,), with a population (1, cell) of the cells that have it.

    The highest comes first, so that particles too large for it are refused without a wait.
    """
    frequency, temperature = ensemble.values["frequency"], ensemble.values.get("temperature")
    if temperature is None:
        raise InputError('temperature=None, but scattering depends on it; give one, as "283 K".')
    for value in np.unique(frequency)[::-1, np.newaxis]:
        yield (
            value,
            ensemble.population(content[None], temperature[None], frequency == value, value),
        )


def _bulk_optics(ensemble: ParticleEnsemble, content: Array, polarization: str) -> list[Array]:
    incidence, is_horizontal = ensemble.values["incidence"], polarization == "H"
    cosine, sums = np.cos(np.radians(incidence)), np.zeros((4, content.size))
    for frequency, population in _populations(ensemble, content):
        optics = Optics(frequency, 1, content.size)
        lookup.add_optics(optics, population, ensemble.values.get("polarization_ratio"))
        if optics.scaled is not None:
            optics.sums[:3] += (
                (2 * is_horizontal - 1) * scaling_taper(cosine) * optics.scaled.sums[:3]
            )
        if optics.directional is not None:
            basis = directional_basis(cosine)[int(is_horizontal)]
            optics.sums[:3] += np.einsum("qstflc,stc->qflc", optics.directional[:3], basis)
            radar = lookup.radar_coefficients(population, frequency, incidence)
            optics.sums[3] = radar.backscatter_h if is_horizontal else radar.backscatter_v
        sums += optics.sums[:, 0, 0]
    absorption, scattering, scattering_times_asymmetry, backscatter = sums
    extinction = absorption + scattering
    albedo = scattering / np.where(extinction > 0, extinction, 1)
    asymmetry = scattering_times_asymmetry / np.where(scattering > 0, scattering, 1)
    return [extinction, albedo, asymmetry, backscatter]


def _polarimetry(ensemble: ParticleEnsemble, content: Array) -> list[Array]:
    values = ensemble.values
    zenith = 90 - abs(values["elevation"])  # particles look the same from above as from below
    sums = np.zeros((len(RadarCrossSections._fields), content.size))
    for frequency, population in _populations(ensemble, content):
        sums += np.reshape(lookup.radar_coefficients(population, frequency, zenith), sums.shape)
    radar = RadarCrossSections(*sums)
    if (ratio := values.get("polarization_ratio")) is not None:
        radar = radar._replace(
            extinction_h=_scaled_extinction(radar.extinction_h, ratio, zenith),
            extinction_v=_scaled_extinction(radar.extinction_v, 1 / ratio, zenith),
        )
    return polarimetric_variables(radar, values["frequency"], values["k_squared"])


def _scaled_extinction(extinction: Array, ratio: Array, zenith: Array) -> Array:
    """Scale one polarisation's extinction as a scene's radar does, by its ratio to the other."""
    unscaled = Optics(np.zeros(1), 1, extinction.size, beam_zenith=zenith)
    unscaled.add(extinction)
    scaled = unscaled.empty_like()
    scaled.add_scaled(unscaled, ratio)
    return scaled.extinction.ravel()
