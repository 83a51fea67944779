"""The Goddard schemes, with the constants of WRF's ``module_mp_gsfcgce*.F``."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

from microphysics.psd.exponential import Exponential
from microphysics.psd.normalized_gamma import median_volume_diameter
from microphysics.schemes.model_fields import (
    ModelFields,
    SchemeOptions,
    SpeciesVariables,
    constant,
    with_column_density,
)
from microphysics.schemes.own_ice import OwnIce, flakes_of_density
from radtran.core import Array

_TRIPLE_POINT = 273.16  # K; the 4-ICE scheme's 0 °C
_COLDEST = -35.0  # °C, below which the size mapping is constant


class _SizeMapping(NamedTuple):
    """The constants by which the 4-ICE scheme scales an intercept with content and temperature.

    The factor is (exp(−`slope` T) W / `base`)^x for T in °C and W in g m⁻³. The exponent x falls
    from `max_exponent` by the fraction ((W − `onset`) / `width`)^`power`, up to `max_fall`. Each
    pair holds the values at 0 and at −35 °C, between which they follow (T / −35)^`transition`.
    """

    slope: float
    base: float
    max_exponent: float
    max_fall: float
    onset: tuple[float, float]
    width: tuple[float, float]
    power: tuple[float, float]
    transition: float

    def factor(self, content: Array, celsius: Array) -> Array:
        celsius = celsius.clip(_COLDEST, 0)
        coldness = (celsius / _COLDEST) ** self.transition
        onset, width, power = (
            warm + (cold - warm) * coldness for warm, cold in (self.onset, self.width, self.power)
        )
        fall = np.minimum(self.max_fall, ((content - onset) / width).clip(0) ** power)
        exponent = self.max_exponent * (1 - fall)
        return (np.exp(-self.slope * celsius) * content / self.base) ** exponent


_SNOW = _SizeMapping(0.11177209, 0.04, 0.97, 1.0, (-0.24, 0.7), (0.4, 3.25), (0.9, 1.5), 0.42)
_GRAUPEL = _SizeMapping(0.05756866, 0.013, 0.98, 0.9, (0.3, 0.3), (2.6, 2.7), (0.2, 0.2), 0.4)


def goddard_3ice(fields: ModelFields, options: SchemeOptions) -> SpeciesVariables:
    """Return the species of the scheme with fixed intercepts, and either graupel or hail."""
    variables = {
        **_cloud_and_rain(fields),
        "snow": fields.content("QSNOW"),
        "snow_n0": constant(1.6e7, "m-4"),
    }
    if options.makes_hail:
        return variables | {"hail": fields.content("QGRAUP"), "hail_n0": constant(2e5, "m-4")}
    return variables | {"graupel": fields.content("QGRAUP")}


def goddard_4ice(fields: ModelFields, options: SchemeOptions) -> SpeciesVariables:
    """Return the species of the scheme with graupel and hail, and with mapped sizes of ice."""
    variables = _cloud_and_rain(fields)
    snow, graupel, hail, celsius = _frozen_contents_and_celsius(fields)
    for name, content, (d0, density) in (
        ("snow", snow, _snow_sizes(snow.values, graupel.values, hail.values, celsius)),
        ("graupel", graupel, _graupel_sizes(graupel.values, celsius)),
    ):
        variables |= with_column_density(
            name, content, content.copy(data=d0), content.copy(data=density)
        )
    return variables | {
        "hail": hail,
        "hail_n0": constant(1e6, "m-4"),
        "hail_density": constant(900, "kg m-3"),
    }


def goddard_4ice_snow(fields: ModelFields) -> OwnIce:
    """Return snow with the density of each cell, and not that of its column.

    Each density needs tables of its own, so it is rounded to 100 kg m⁻³ times a power of √2. D0 is
    rescaled, by 6% at most, so that the particles keep their number and their masses.
    """
    snow, graupel, hail, celsius = _frozen_contents_and_celsius(fields)
    d0, density = _snow_sizes(snow.values, graupel.values, hail.values, celsius)
    rounded = 100 * 2 ** (np.round(2 * np.log2(density / 100)) / 2)
    d0 = (d0 * np.cbrt(density / rounded)).clip(0.01)
    psd = Exponential(d0=snow.copy(data=d0).assign_attrs(units="mm"))
    return {"snow": {"psd": psd, "particle": flakes_of_density(snow.copy(data=rounded))}}


def _frozen_contents_and_celsius(
    fields: ModelFields,
) -> tuple[xr.DataArray, xr.DataArray, xr.DataArray, Array]:
    """Return the contents of snow, graupel and hail, and the temperature in °C."""
    snow, graupel = fields.content("QSNOW"), fields.content("QGRAUP")
    hail = fields.content("QHAIL") if "QHAIL" in fields else xr.zeros_like(graupel)
    return snow, graupel, hail, fields.temperature.values - _TRIPLE_POINT


def _cloud_and_rain(fields: ModelFields) -> SpeciesVariables:
    names = {"cloud_water": "QCLOUD", "rain": "QRAIN", "cloud_ice": "QICE"}
    return {species: fields.content(name) for species, name in names.items()}


def _snow_sizes(snow: Array, graupel: Array, hail: Array, celsius: Array) -> tuple[Array, Array]:
    """Return D0 in mm and the density in kg m⁻³. Collisions with rimed ice break up the flakes."""
    snow = snow.clip(1e-12)
    graupel, hail = (  # near the melting level, the scheme takes what falls from the layer above
        np.where(celsius >= -5, np.roll(content, -1, axis=0), content)
        for content in (graupel, hail)
    )
    breakup = np.maximum(1, 125 * hail * (hail > 0.008) + 25 * graupel * (graupel > 0.04))
    n0 = np.minimum(1e7 * _SNOW.factor(snow, celsius) * breakup, _max_intercept(snow, 900, 1e-4))
    density = np.minimum(900, 1.996 * (0.01 * n0 / snow) ** 0.2995)
    return median_volume_diameter(snow, n0, density), density


def _graupel_sizes(graupel: Array, celsius: Array) -> tuple[Array, Array]:
    """Return D0 in mm and the density in kg m⁻³, which is greater above 2 g m⁻³."""
    graupel = graupel.clip(1e-12)
    n0 = np.minimum(4e6 * _GRAUPEL.factor(graupel, celsius), _max_intercept(graupel, 300, 1.35e-4))
    density = np.where(graupel > 2, 500.0, 300.0)
    return median_volume_diameter(graupel, n0, density), density


def _max_intercept(content: Array, density: float, min_diameter: float) -> Array:
    """Return the N0 in m⁻⁴ at which 1/Λ is `min_diameter` in m, for a content in g m⁻³."""
    return content / 1000 / (math.pi * density * min_diameter**4)
