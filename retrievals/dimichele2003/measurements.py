"""The measurement vectors and their errors: Di Michele et al. (2003), sections 3.1 and 3.2.

The radiometer measures the brightness temperatures t_m. The radar measures the reflectivities z_m
and the path-integrated attenuation a_m, which is two-way here and one-way in the paper. So that one
database serves all climates, the SST is matched along with the Tb, and the freezing level along
with the radar's measurements; the paper matches neither.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from instruments import land_mask
from radtran.core import schema, schema_variable
from retrievals.common import database_errors, observations, surface_type
from retrievals.common.layer_reflectivity import SRT_ERROR_DB, layered_radar_measurements
from retrievals.common.radar_band import RadarBand
from retrievals.common.sst import SstSource, sst_at_pixels
from retrievals.estimators.bayesian.likelihood import GaussianError
from retrievals.estimators.database import Database

_SST_TOLERANCE, _FREEZING_LEVEL_TOLERANCE = "3 K", "300 m"
_SEA_NOTE = "Pixels with neither a surface type nor a geolocation are taken as sea; give surface."


class MeasurementVector(NamedTuple):
    """The measurements of each pixel or ray, with their error models.

    Attributes
    ----------
    values : xarray.Dataset
        The measurements, under the names that the database has for them. NaN is not matched.
    errors : sequence of GaussianError
        One error model for each variable. The errors of different variables are independent.
    """

    values: xr.Dataset
    errors: Sequence[GaussianError]

    def where(self, mask: xr.Variable) -> "MeasurementVector":
        """Return the vector with NaN outside a mask."""
        return MeasurementVector(self.values.where(mask), self.errors)

    def join(self, other: "MeasurementVector") -> "MeasurementVector":
        """Append another vector, so that the likelihood is the product of the two."""
        values = self.values.assign(other.values.data_vars)
        return MeasurementVector(values, [*self.errors, *other.errors])


class PixelSurface(NamedTuple):
    """The surface under a radiometer's pixels, as flat arrays (pixel,).

    Attributes
    ----------
    sst : numpy.ndarray
        The sea surface temperature, in K.
    is_climatology : numpy.ndarray
        Whether the SST is only the annual zonal mean.
    is_ocean : numpy.ndarray
        Whether the pixel is over the open ocean, without land or sea ice.
    types : PixelSurfaces
        The surface types before sea ice is looked for, and which of them are guessed.
    """

    sst: np.ndarray
    is_climatology: np.ndarray
    is_ocean: np.ndarray
    types: surface_type.PixelSurfaces


def pixel_surface(observed: xr.Dataset, sst: SstSource, nadir: bool) -> PixelSurface:
    """Find the SST of each pixel, and whether it is over the open ocean."""
    pixel_sst, is_climatology = sst_at_pixels(observed, sst)
    if nadir and "surface_type" not in observed:
        surfaces = _nadir_surfaces(observed, pixel_sst.size)
        return PixelSurface(pixel_sst, is_climatology, surfaces.types == schema.OCEAN, surfaces)
    surfaces = surface_type.identify_surfaces(observed)
    types = surface_type.flag_sea_ice(surfaces.types, observed, pixel_sst)
    return PixelSurface(pixel_sst, is_climatology, types == schema.OCEAN, surfaces)


def _nadir_surfaces(observed: xr.Dataset, count: int) -> surface_type.PixelSurfaces:
    """Return the land mask, or else sea. The usual thresholds of Tb assume a slant view."""
    types = np.full(count, -1, np.int8)
    if {"latitude", "longitude"} <= set(observed.variables):
        points = xr.Dataset(
            coords={name: observed[name].variable for name in ("latitude", "longitude")}
        )
        types = observations.flatten_to_pixels(observed, land_mask(points)["surface_type"])
    is_guessed = types < 0
    notes = [_SEA_NOTE] if is_guessed.any() else []
    return surface_type.PixelSurfaces(np.where(is_guessed, schema.OCEAN, types), is_guessed, notes)


def radiometer_vector(
    observed: xr.Dataset, surface: PixelSurface, database: Database
) -> MeasurementVector:
    """Return t_m with the SST, and the database's errors of Tb. Both are NaN off the open ocean."""
    tb = observed["tb"].reset_coords(drop=True)
    dims, shape = tb.dims[:-1], tb.shape[:-1]
    values = tb.to_dataset(name="tb").drop_vars([dim for dim in dims if dim in tb.coords])
    values["surface_temperature"] = schema_variable(
        "surface_temperature", dims, surface.sst.reshape(shape)
    )
    errors = [
        database_errors.tb_error_model(database),
        GaussianError("surface_temperature", _SST_TOLERANCE),
    ]
    is_ocean = xr.Variable(dims, surface.is_ocean.reshape(shape))
    return MeasurementVector(values, errors).where(is_ocean & tb.notnull().any("channel").variable)


def has_tb(tb_vector: MeasurementVector) -> xr.Variable:
    """Return whether each pixel of a `radiometer_vector` has a Tb in any channel."""
    return tb_vector.values["tb"].notnull().any("channel").variable


def radar_vector(profiled: xr.Dataset, database: Database, band: RadarBand) -> MeasurementVector:
    """Return z_m and a_m with the freezing level, and the errors of a vertical database.

    All are NaN on a ray without an echo in the database's `band`. The error of a_m is the forward
    model's, which is proportional to it, and that of the surface reference technique (SRT), in
    quadrature.
    """
    values, entries = layered_radar_measurements(profiled, band), database.entries
    z_covariance = entries["z_covariance"].values
    z_std = np.sqrt(np.diag(z_covariance))
    z_error = GaussianError(
        "z_attenuated" if "z_attenuated" in values else "ze",
        xr.DataArray(z_std, dims="layer", attrs={"units": "dB"}),
        z_covariance / np.outer(z_std, z_std),
    )
    pia_model_std = float(entries["pia_relative_error"]) * values["pia"].fillna(0)
    pia_std = (pia_model_std**2 + SRT_ERROR_DB**2) ** 0.5
    pia_error = GaussianError("pia", pia_std.assign_attrs(units="dB"))
    level_error = GaussianError("freezing_level", _FREEZING_LEVEL_TOLERANCE)
    return MeasurementVector(values, [z_error, pia_error, level_error])


def has_echo(z_pia_vector: MeasurementVector) -> xr.Variable:
    """Return whether each ray of a `radar_vector` has an echo to be matched."""
    return z_pia_vector.values["freezing_level"].notnull().variable
