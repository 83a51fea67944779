"""The optimal estimation problem of the rays that have an echo."""

import numpy as np
import xarray as xr

from instruments import Radiometer
from radtran.core import Array, ignore_input_warnings, schema
from retrievals.combined_oe.forward_model import (
    Ancillary,
    CombinedModel,
    radiometer_at,
    scene_from_states,
)
from retrievals.combined_oe.measurements import measurement_vector
from retrievals.combined_oe.state import MAX_RAIN_HEIGHT, prior_from_reflectivity
from retrievals.common import assumed_atmosphere, layer_reflectivity
from retrievals.common.assumed_atmosphere import DEFAULT_WIND_SPEED
from retrievals.common.radar_band import to_reference_k_squared
from retrievals.estimators.optimal_estimation.driver import StateEstimate, estimate_state
from retrievals.radar.rays import RadarRays

_COLUMNS_PER_BLOCK = 1500
_DAMPING, _TOLERANCE = 1.0, 0.01
_SST_RANGE = 271.0, 310.0  # K


class CombinedProblem:
    """The part of the problem that the radar determines, which is everything but the Tb.

    A column is a ray that has an echo, and only the columns are retrieved.

    Parameters
    ----------
    profiled : xarray.Dataset
        The result of `RadarProfiler`.
    radiometer : Radiometer
        The radiometer, with the channels that are used.
    sst : ndarray
        The sea surface temperature of each ray in K, or NaN if it is to follow the freezing level.
    tb_incidence : ndarray or None
        The radiometer's incidence (ray, channel) in degrees, if it varies from ray to ray.

    Attributes
    ----------
    rays : RadarRays
        All the rays of `profiled`.
    columns : ndarray
        The positions of the columns among the rays.
    ray_ancillary, ray_wind_speed : Ancillary, ndarray
        The fixed properties of every ray, and its a priori wind speed in m s⁻¹.
    ancillary, is_sea : Ancillary, ndarray
        The fixed properties of each column, and whether it is over the sea.
    """

    def __init__(
        self, profiled: xr.Dataset, radiometer: Radiometer, sst: Array, tb_incidence: Array | None
    ) -> None:
        self.profiled, self.radiometer = profiled, radiometer
        self.rays = rays = RadarRays(profiled)
        measured = layer_reflectivity.layered_radar_measurements(profiled, rays.band)
        self.columns = np.flatnonzero(rays.flatten_to_rays(measured["freezing_level"].notnull()))
        self.ray_ancillary = _ancillary(rays, sst)
        self.ray_wind_speed = rays.values("wind_speed", DEFAULT_WIND_SPEED)
        self.ancillary = self.ray_ancillary.select(self.columns)
        self.is_sea = rays.is_sea()[self.columns]

        reflectivity_name = "z_attenuated" if "z_attenuated" in measured else "ze"
        angles = None if tb_incidence is None else tb_incidence[self.columns]
        self._model = CombinedModel(
            rays.band, reflectivity_name, radiometer, self.ancillary, angles
        )
        self._z = self._select_columns(measured[reflectivity_name].variable)
        pia = rays.flatten_to_rays(measured["pia"])
        self._pia = np.where(rays.srt_is_lower_bound(), np.nan, pia)[self.columns]
        ze = to_reference_k_squared(profiled)["ze"]
        self._prior = prior_from_reflectivity(
            self._select_columns(
                layer_reflectivity.layer_mean_reflectivity(ze, profiled["height"], rays.band)
            ),
            self.ancillary.freezing_level,
            rays.values("rain_type")[self.columns] == schema.CONVECTIVE,
            self.ray_wind_speed[self.columns],
            rays.band,
        )

    def solve(self, tb: Array, max_iterations: int, progress: bool) -> StateEstimate:
        """Estimate the state from the radar and `tb` (column, channel), which may be all NaN."""
        measurements = measurement_vector(
            self._z,
            self._pia,
            tb,
            self.ancillary.freezing_level,
            self.is_sea,
            self.rays.band,
            self.radiometer,
        )
        with ignore_input_warnings():  # trial states may leave the ranges of the physical models
            return estimate_state(
                self._model._replace(simulates_tb=bool(np.isfinite(tb).any())),
                measurements,
                self._prior,
                damping=_DAMPING,
                tolerance=_TOLERANCE,
                max_iterations=max_iterations,
                block_size=_COLUMNS_PER_BLOCK,
                progress=progress,
            )

    def simulate_tb(self, states: Array) -> Array:
        """Return the Tb (column, channel) in K of the columns' states."""
        if not self.columns.size:
            return np.empty((0, len(self.radiometer.channels)))
        with ignore_input_warnings():
            scene = scene_from_states(states, self.ancillary)
            return scene.brightness_temperature(
                radiometer_at(self.radiometer, self._model.tb_incidence)
            ).values

    def _select_columns(self, by_layer: xr.Variable) -> Array:
        values = by_layer.transpose(*self.rays.dims, ...).values
        return values.reshape(self.rays.count, -1)[self.columns]


def _ancillary(rays: RadarRays, sst: Array) -> Ancillary:
    """Return the fixed properties of every ray, clipped to the ranges that the model allows."""
    freezing_level = rays.values("freezing_level", 0).clip(-1000, MAX_RAIN_HEIGHT)
    terrain = rays.values("surface_height", 0).clip(0, MAX_RAIN_HEIGHT)
    sst = np.where(np.isnan(sst), assumed_atmosphere.sst_from_freezing_level(freezing_level), sst)
    ground = np.where(rays.is_sea(), 0, terrain)
    level = np.where(rays.is_frozen(), np.minimum(freezing_level, ground), freezing_level)
    return Ancillary(
        assumed_atmosphere.freezing_level_of_air(level, ground, rays.values("air_temperature")),
        ground,
        sst.clip(*_SST_RANGE),
        rays.incidence(),
    )
