"""The nonraining parameters: Kummerow et al. (2011), the opening of section 2.

Wind speed, total precipitable water (TPW) and cloud liquid water path (LWP) are retrieved by
optimal estimation in the footprints where the radar detects no rain. They are then interpolated to
every ray of the radar, raining or not (section 2a).
"""

import numpy as np
import xarray as xr

from instruments import Radiometer, collocate
from radtran import GasModel, InputError
from radtran.core import Quality, schema, schema_variable, warn
from retrievals.common import layers, observations, surface_type
from retrievals.common.ocean_oe import OceanOE
from retrievals.common.overpasses import MIN_RADAR_COVERAGE
from retrievals.common.rain_free_scene import RainFreeModels
from retrievals.common.sst import SstSource, climatology_notes, sst_at_pixels
from retrievals.estimators.tb_dataset import pixel_sizes
from retrievals.radar.rays import RadarRays
from surfaces import Ocean

_PARAMETERS = "wind_speed", "tpw", "lwp"
_MAX_CONTAMINATION = 0.01  # the fraction of the widest footprint that may hold an echo or land
_NEIGHBOR_COUNT, _SEARCH_DIAMETER = 6, "2000 km"


def background_models(sea: Ocean, gas: GasModel | None) -> RainFreeModels:
    """Return the sea, gas and layers that the optimal estimation and the 3-D scene share."""
    return RainFreeModels(sea, gas, tuple(layers.EDGES))


class NonrainingOE(OceanOE):
    """The optimal estimation over the ocean, on the layers of the 3-D scene.

    With the same layers in both, the retrieved parameters reproduce the observed Tb in that scene.
    """

    def scene_models(self) -> RainFreeModels:
        """Return the models on the layers of the radar's rays."""
        return background_models(self.sea, self.gas)


def choose_sst(sst: SstSource, observed: xr.Dataset, radar: xr.Dataset) -> SstSource:
    """Return `sst`, or the radar's SST at the pixels if `sst` is None and the radiometer has none.

    If the radar has none either, a warning says that the annual zonal mean is used.
    """
    if sst is None and "surface_temperature" not in observed:
        if "surface_temperature" in radar and radar["surface_temperature"].ndim == 2:
            at_pixels = collocate(radar["surface_temperature"], observed, "nearest")
            return at_pixels.reset_coords(drop=True)
        for note in climatology_notes(np.ones(1, bool), observed):
            warn(note)
    return sst


def is_ocean_ray(profiled: xr.Dataset) -> xr.Variable:
    """Return whether each ray of a radar lies over the open ocean.

    The land mask decides where the radar gives no surface type, as TRMM's does not without rain.
    """
    rays = RadarRays(profiled)
    is_ocean = rays.surface_types().reshape(tuple(rays.sizes.values())) == schema.OCEAN
    return xr.Variable(rays.dims, is_ocean).transpose(*profiled["rain_type"].dims)


def retrieve_parameters(
    estimation: OceanOE, observed: xr.Dataset, profiled: xr.Dataset, sst: SstSource
) -> xr.Dataset:
    """Retrieve wind speed, TPW and LWP in the footprints where the radar detects no rain.

    Parameters
    ----------
    estimation : OceanOE
        The optimal estimation.
    observed : xarray.Dataset
        The radiometer's swath, with ``tb`` (scan, pixel, channel).
    profiled : xarray.Dataset
        The result of `RadarProfiler`, whose ``rain_type`` serves as the rain flag.
    sst : quantity, path or None
        The sea surface temperature, as `OceanOE.retrieve` takes it.

    Returns
    -------
    xarray.Dataset
        ``surface_temperature``, ``wind_speed``, ``tpw``, ``lwp`` and ``is_outlier`` (scan, pixel).
        The three retrieved parameters are NaN where rain or land is in the field of view, outside
        the radar's swath, and for the outliers, which the estimation cannot fit.
    """
    observed = _assign_surface(observed, sst)
    is_rain_free = _is_rain_free(observed, profiled, estimation.instrument)
    fields = observed[["surface_temperature"]].drop_dims("channel", errors="ignore")
    fields = fields.assign(
        {
            name: schema_variable(name, is_rain_free.dims, np.full(is_rain_free.shape, np.nan))
            for name in _PARAMETERS
        }
    )
    fields["is_outlier"] = xr.zeros_like(is_rain_free)
    if is_rain_free.any():
        fit = estimation.retrieve(observed.assign(tb=observed["tb"].where(is_rain_free)))
        is_outlier = (fit["quality"] & (Quality.UNMATCHED | Quality.NOT_CONVERGED) > 0).variable
        fields = fields.assign(
            {name: fit[name].variable.where(~is_outlier) for name in _PARAMETERS}
        )
        fields["is_outlier"] = is_outlier
    return fields


def _assign_surface(observed: xr.Dataset, sst: SstSource) -> xr.Dataset:
    """Give each pixel its surface type, and its SST if it is over the ocean."""
    sizes, types = pixel_sizes(observed), surface_type.classify_surface(observed)
    pixel_sst = np.where(types == schema.OCEAN, sst_at_pixels(observed, sst)[0], np.nan)
    return observed.assign(
        {
            name: schema_variable(name, tuple(sizes), values.reshape(tuple(sizes.values())))
            for name, values in {"surface_temperature": pixel_sst, "surface_type": types}.items()
        }
    )


def _is_rain_free(
    observed: xr.Dataset, profiled: xr.Dataset, instrument: Radiometer | None
) -> xr.Variable:
    """Return whether each 10 GHz footprint lies in the radar's swath, clear of echoes and land."""
    channel = observations.nearest_channel(
        observations.observing_radiometer(observed, instrument), 10.65
    )
    rain_type = profiled["rain_type"].drop_attrs(deep=False)
    is_contaminated = ((rain_type > schema.NO_RAIN) | ~is_ocean_ray(profiled)).where(rain_type >= 0)
    fraction = collocate(is_contaminated.drop_attrs(deep=False), observed, channel=channel)
    return ((fraction < _MAX_CONTAMINATION) & (fraction["coverage"] > MIN_RADAR_COVERAGE)).variable


def interpolate_to_rays(fields: xr.Dataset, rays: xr.Dataset) -> dict[str, np.ndarray]:
    """Interpolate the SST and the nonraining parameters from the pixels to a radar's rays.

    Each value is a distance-weighted mean of the nearest pixels that have one. The arrays that are
    returned are flat, with one value for each ray.
    """
    ray_arrays: dict[str, np.ndarray] = {}
    for names in (_PARAMETERS, ["surface_temperature"]):
        has_value = fields[names[0]].notnull().values
        if not has_value.any():
            raise InputError(
                "No rain-free sea lies in the radar's swath, so wind speed and water vapour "
                "cannot be retrieved."
            )
        samples = xr.Dataset(
            {name: ("sample", fields[name].values[has_value]) for name in names},
            {
                name: schema_variable(name, "sample", fields[name].values[has_value])
                for name in ("latitude", "longitude")
            },
        )
        means = collocate(
            samples, rays, "neighbors", count=_NEIGHBOR_COUNT, diameter=_SEARCH_DIAMETER
        )
        ray_arrays |= {name: means[name].values.ravel() for name in names}
    return ray_arrays
