"""A radar's measurements, real or simulated, averaged onto the 14 layers of the databases.

These are the reflectivity vector z of Di Michele et al. (2003), section 3.2, and the two-way
path-integrated attenuation (PIA), which is twice their a.
"""

import numpy as np
import xarray as xr

from radtran.core import Array, block_slices, schema_variable
from retrievals.common import layers
from retrievals.common.radar_band import RadarBand, to_reference_k_squared

SRT_ERROR_DB = 1.0  # the standard deviation of the PIA from the surface reference technique
_MIN_VALID_FRACTION = 0.4  # of a layer's gates, for the layer to have a value
_ROUNDING = 1e-9  # dB
_RAYS_PER_BLOCK = 5000


def layer_mean_reflectivity(z: xr.DataArray, height: xr.DataArray, band: RadarBand) -> xr.Variable:
    """Average reflectivity, in linear units, over the range gates in each layer.

    Parameters
    ----------
    z : xarray.DataArray
        The reflectivity factor (..., gate) in dBZ.
    height : xarray.DataArray
        The heights of the gates above sea level, in m.
    band : RadarBand
        A gate below its certain echo, which is 18 dBZ for PR and DPR, counts as having none.

    Returns
    -------
    xarray.Variable
        The mean (..., layer) in dBZ, which is at least the band's floor. It is NaN where no more
        than 40% of a layer's gates have data, as in the surface clutter.
    """
    z = z.transpose(..., "gate")
    heights = height.variable.set_dims(z.sizes).values.reshape(-1, z.shape[-1])
    dbz, means = z.values.reshape(heights.shape), np.empty((len(heights), layers.MIDDLES.size))
    for block in block_slices(len(heights), _RAYS_PER_BLOCK):
        means[block] = _average_gates(dbz[block].astype(float), heights[block], band)
    attrs = {"units": "dBZ", "long_name": "mean reflectivity factor of the layer"}
    return xr.Variable((*z.dims[:-1], "layer"), means.reshape(*z.shape[:-1], -1), attrs)


def _average_gates(dbz: Array, height: Array, band: RadarBand) -> Array:
    """Return the means (ray, layer) of arrays (ray, gate)."""
    is_valid, linear = ~np.isnan(dbz), np.where(dbz >= band.certain_echo, 10 ** (dbz / 10), 0)
    layer_of_gate = np.searchsorted(layers.EDGES, height, "right") - 1
    means = np.empty((len(dbz), layers.MIDDLES.size))
    for layer in range(means.shape[1]):
        is_inside = layer_of_gate == layer
        count = (is_inside & is_valid).sum(axis=1)
        count = np.where(count > _MIN_VALID_FRACTION * is_inside.sum(axis=1), count, np.nan)
        means[:, layer] = (linear * is_inside).sum(axis=1) / count
    return 10 * np.log10(np.maximum(means, 10 ** (band.floor / 10)))


def layered_radar_measurements(profiled: xr.Dataset, band: RadarBand) -> xr.Dataset:
    """Return what a radar measured on each ray, in the form in which a database holds it.

    Parameters
    ----------
    profiled : xarray.Dataset
        The result of `RadarProfiler`, which passes the measurements on.
    band : RadarBand
        The band whose threshold is applied.

    Returns
    -------
    xarray.Dataset
        ``z_attenuated`` (..., layer) in dBZ, or ``ze`` if the radar's file has only corrected
        reflectivity; ``pia``, the two-way path-integrated attenuation from the surface reference,
        in dB; and ``freezing_level`` in m. All are NaN on a ray without an echo.
    """
    z_name = "z_attenuated" if "z_attenuated" in profiled else "ze"
    z = to_reference_k_squared(profiled)[z_name]
    layered = xr.Dataset({z_name: layer_mean_reflectivity(z, profiled["height"], band)})
    dims = layered[z_name].dims[:-1]
    for name, source in (("pia", "pia_reference"), ("freezing_level", "freezing_level")):
        layered[name] = schema_variable(source, dims, profiled[source].transpose(*dims).values)
    is_raining = profiled["rain_type"].variable > 0
    return layered.where(is_raining & (layered[z_name] > band.floor + _ROUNDING).any("layer"))
