"""Bulk optics by direct integration of Mie theory over the size distribution.

No quadrature or scattering table is shared with `microphysics`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from microphysics import Hydrometeor
from microphysics.particles import mie
from radtran import Air, Optics
from radtran.engine.blocks import Values

_MIN_SIZE_COUNT = 400


@dataclass(frozen=True)
class DirectMie:
    """The optics of the wrapped `species` are integrated over size by the midpoint rule.

    The permittivity is evaluated at each layer's own temperature. `species` must have been given by
    its ``content``.
    """

    species: Any

    @property
    def name(self) -> str:
        """The name is that of the wrapped species."""
        return self.species.name

    def parameters(self) -> dict[str, xr.DataArray]:
        """Return the parameters of the wrapped species."""
        return self.species.parameters()

    def add_optics(self, optics: Optics, air: Air, values: Values) -> None:
        """Integrate each cell that has any content, and add the result to `optics`."""
        shape = air.temperature.shape
        fields = {name: np.broadcast_to(array, shape) for name, array in values.items()}
        properties = np.zeros((4, optics.frequency.size, *shape))
        for layer, column in np.argwhere(fields["content"]):
            cell = layer, column
            parameters = {name: float(array[cell]) for name, array in fields.items()}
            for k, frequency in enumerate(optics.frequency):
                eps = _permittivity(self.species, frequency, air.temperature[cell], parameters)
                properties[:, k, layer, column] = _bulk_optics(eps, frequency, parameters)
        optics.add(*properties)


def _permittivity(
    species: Hydrometeor, frequency: float, temperature: float, parameters: dict
) -> complex:
    """Return the permittivity of the particles, mixed with air if the species has a rule."""
    eps = species.permittivity.evaluate(frequency, temperature)  # type: ignore[attr-defined]
    mixing: Callable | None = getattr(species, "mixing", None)
    return complex(eps if mixing is None else mixing(eps, parameters["density"] / 917))


def _bulk_optics(eps: complex, frequency: float, parameters: dict[str, float]) -> tuple[float, ...]:
    """Return the extinction, single-scattering albedo, asymmetry parameter and backscatter.

    Diameters are in metres here, and the two coefficients in km⁻¹.
    """
    content, density = parameters["content"] / 1000, parameters.get("density", 1000.0)
    wavelength = 0.299792458 / frequency
    if "psd.diameter" in parameters:
        diameter, concentration = np.array([parameters["psd.diameter"] / 1000]), np.ones(1)
    else:
        mu = parameters.get("psd.mu", 0.0)
        d0 = 3.67 * (content / (math.pi * density * parameters["psd.n0"])) ** 0.25
        max_diameter = min(parameters["max_diameter"] / 1000, d0 * (mu + 34) / (mu + 3.67))
        size_count = max(_MIN_SIZE_COUNT, int(300 * max_diameter / wavelength))
        diameter = (np.arange(size_count) + 0.5) * max_diameter / size_count
        concentration = (diameter / d0) ** mu * np.exp(-(3.67 + mu) * diameter / d0)
    concentration = (
        concentration * content / (concentration * density * math.pi / 6 * diameter**3).sum()
    )
    mie_sphere, refractive_index = (
        mie.load_routines().efficiencies,
        complex(np.sqrt(eps).conjugate()),
    )
    efficiencies = np.array(
        [mie_sphere(refractive_index, math.pi * d / wavelength) for d in diameter]
    )
    efficiencies[:, 3] *= efficiencies[:, 1]
    extinction, scattering, backscatter, weighted_asymmetry = (
        1000 * (concentration * math.pi / 4 * diameter**2) @ efficiencies
    )
    return extinction, scattering / extinction, weighted_asymmetry / scattering, backscatter
