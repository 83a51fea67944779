"""What a microphysics scheme reads of a model, and the forms of distribution that it returns.

A scheme turns a model's fields into variables of the Profiles dataset (`retrievals.make_profiles`):
``snow`` is a water content, ``snow_n0`` and ``snow_d0`` are the intercept and the median volume
diameter of an exponential size distribution, and ``snow_density`` is the density of a particle.
Anything that a scheme does not set takes the default of the species' class, such as `Snow`.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np
import xarray as xr

from microphysics.mass_spectrum import LAMBDA_D0
from microphysics.psd.exponential import Exponential
from microphysics.schemes.own_ice import OwnIce
from radtran.core import FREEZING

SpeciesVariables = dict[str, xr.DataArray]


class ModelFields(Protocol):
    """The fields of a WRF file that a scheme reads.

    Each has the dimensions (layer, ...), runs from the ground up, and is zero above the model's
    top.
    """

    def __contains__(self, name: str) -> bool: ...

    @property
    def temperature(self) -> xr.DataArray:
        """The air temperature, in K."""

    def content(self, name: str) -> xr.DataArray:
        """Return the mixing ratio `name` as a water content in g m⁻³."""

    def per_volume(self, name: str) -> xr.DataArray:
        """Return `name`, a number or a volume per kg of dry air, as one per m³ of air."""

    def as_written(self, name: str) -> xr.DataArray:
        """Return the numbers of the variable `name` without any conversion."""


class SchemeOptions(NamedTuple):
    """What selects among the variants of one scheme.

    Attributes
    ----------
    version : tuple of int
        WRF's major and minor version.
    makes_hail : bool
        Whether the namelist has turned the scheme's graupel into hail.
    """

    version: tuple[int, int]
    makes_hail: bool = False


def constant(value: float, unit: str) -> xr.DataArray:
    """Return a parameter that holds in all cells."""
    return xr.DataArray(float(value), attrs={"units": unit})


def houze_snow_intercept(temperature: xr.DataArray) -> xr.DataArray:
    """Return N0 = 2e6 exp(0.12 (T₀ − T)) m⁻⁴, from 2e6 to 1e11: colder air has smaller flakes."""
    n0 = (2e6 * math.e ** (0.12 * (FREEZING - temperature))).clip(2e6, 1e11)
    return n0.assign_attrs(units="m-4")


def d0_from_number(
    content: xr.DataArray,
    number: xr.DataArray,
    density: float | xr.DataArray,
    limits: tuple[float, float],
    mu: int = 0,
) -> xr.DataArray:
    """Return D0 in mm, within its `limits`, of the gamma distribution with this mass and number.

    The content is in g m⁻³, the number in m⁻³ and the particles' density in kg m⁻³.
    """
    mean_cube = 6 * content / 1000 / (math.pi * density * number.clip(1e-12))
    d0 = 1000 * (LAMBDA_D0 + mu) * (mean_cube / ((mu + 1) * (mu + 2) * (mu + 3))) ** (1 / 3)
    return d0.clip(*limits).assign_attrs(units="mm")


def two_moment_cloud_ice(
    fields: ModelFields, density: float, limits: tuple[float, float]
) -> OwnIce:
    """Return exponential spheres with the predicted number, or nothing if the file lacks that.

    Their `density` is in kg m⁻³, and 1/Λ is kept within the scheme's `limits`, in mm.
    """
    if "QNICE" not in fields:
        return {}
    d0_limits = LAMBDA_D0 * limits[0], LAMBDA_D0 * limits[1]
    d0 = d0_from_number(fields.content("QICE"), fields.per_volume("QNICE"), density, d0_limits)
    return {"cloud_ice": {"psd": Exponential(d0=d0), "density": constant(density, "kg m-3")}}


def with_column_density(
    species: str, content: xr.DataArray, d0: xr.DataArray, density: xr.DataArray
) -> SpeciesVariables:
    """Return the variables of an ice species whose density, in kg m⁻³, varies from cell to cell.

    A species has one density in a column, so it takes the mean by mass. D0, in mm, is rescaled so
    that the particles keep their number and their masses, which govern scattering. The mean is
    rounded to 50 or a multiple of 100 kg m⁻³, since each density needs its own tables.
    """
    mean = (content * density).sum("layer") / content.sum("layer").clip(1e-30)
    column_density = (mean / 100).round().clip(0.5, 9) * 100
    d0 = (d0 * np.cbrt(density / column_density)).clip(0.01)
    return {
        species: content,
        f"{species}_d0": d0.assign_attrs(units="mm"),
        f"{species}_density": column_density.assign_attrs(units="kg m-3"),
    }
