"""The forward model, from states to a scene and on to the radar's and radiometer's measurements."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple, Self

import numpy as np
import xarray as xr
from scipy.special import expit

from instruments import Radar, Radiometer
from microphysics import Exponential, NormalizedGamma
from radtran import Scene
from radtran.core import Array
from retrievals.combined_oe.state import CLOUD, GRAUPEL, ICE, ICE_N0, N0, RAIN, VAPOR, WIND
from retrievals.common import assumed_atmosphere
from retrievals.common.layers import EDGES, MIDDLES
from retrievals.common.profiles import SceneAssumptions, make_profiles
from retrievals.common.radar_band import RadarBand
from retrievals.common.scene_assembly import scene_from_profiles
from retrievals.common.storm_database import DATABASE_OCEAN

RAIN_MU = 3  # the shape parameter of the drop size distribution
_RELATIVE_HUMIDITY = np.interp(MIDDLES, [0, 5000, 14_000], [0.9, 0.85, 0.45])  # in rain
_ASSUMPTIONS = SceneAssumptions(
    species={
        "rain": {"psd": NormalizedGamma(mu=RAIN_MU)},
        "snow": {"psd": Exponential()},
        "graupel": {"psd": Exponential()},
    },
    sea=DATABASE_OCEAN("300 K"),
)
_COLUMN = "column"
_SPECIES = "rain", "snow", "graupel", "cloud_water"
_HYDROMETEOR_PARAMETERS = *_SPECIES, "rain.psd.n0", "snow.psd.n0", "graupel.psd.n0"
_ATMOSPHERE_PARAMETERS = *_HYDROMETEOR_PARAMETERS, "vapor_density"
_LOWEST_HEIGHT = -1000.0  # m; no species accepts a bottom or a top below this
_FLOOR_SOFTNESS = 2.0  # dB, over which a simulated echo merges into the floor


class Ancillary(NamedTuple):
    """The properties of each column that are taken as known, and are not retrieved."""

    freezing_level: Array  # m; under the ground in a wholly frozen column
    surface_height: Array  # m
    sst: Array  # K
    incidence: Array  # degrees, of the radar

    def select(self, columns: Any) -> Self:
        """Return the properties of some columns."""
        return type(self)(*(values[columns] for values in self))

    @property
    def edges(self) -> Array:
        """The layers' edges (column, edge) in m, with those below the ground raised to it."""
        return np.maximum(EDGES, self.surface_height[:, np.newaxis])

    def thickness_between(self, bottom: Any, top: Any) -> Array:
        """Return the thickness (column, layer), in km, of each layer between two heights in m."""
        return np.diff(self.edges.clip(np.c_[bottom], np.c_[np.maximum(bottom, top)])) / 1000


def species_contents(states: Array, ancillary: Ancillary) -> dict[str, Array]:
    """Return the content (column, layer) of each species, in g m⁻³.

    The content of rain holds in the part of a layer below the freezing level, and that of ice in
    the part above. Cloud water is a mean over the layer. The cloud is uniform from 500 m above the
    ground to 500 m above the freezing level, and at least 1 km deep.
    """
    rain, ice = np.zeros((len(states), MIDDLES.size)), np.exp(states[:, ICE])
    rain[:, RAIN], graupel_fraction = np.exp(states[:, RAIN]), expit(states[:, [GRAUPEL]])
    ground = ancillary.surface_height
    cloud_top = np.maximum(ancillary.freezing_level, ground + 1000) + 500
    cloudy_km = ancillary.thickness_between(ground + 500, cloud_top)
    path_fraction = cloudy_km / cloudy_km.sum(axis=1, keepdims=True)
    content_per_path = path_fraction / np.maximum(np.diff(ancillary.edges), 1) * 1000
    return {
        "rain": rain,
        "snow": ice * (1 - graupel_fraction),
        "graupel": ice * graupel_fraction,
        "cloud_water": content_per_path * np.exp(states[:, [CLOUD]]),
    }


def profiles_from_states(
    states: Array, ancillary: Ancillary, sizes: Mapping[Hashable, int], coords: Any = None
) -> xr.Dataset:
    """Return the Profiles of states (column, element), with the columns on dimensions `sizes`."""

    def variable(values: Array, unit: str, *vertical: str) -> xr.Variable:
        values = values.reshape((*sizes.values(), *values.shape[1:]))
        return xr.Variable((*sizes, *vertical), values, {"units": unit})

    humidity = np.outer(_RELATIVE_HUMIDITY, np.exp(states[:, VAPOR]))
    air = assumed_atmosphere.assumed_air(
        ancillary.edges.T, ancillary.sst, ancillary.freezing_level, humidity
    )
    contents = species_contents(states, ancillary)
    freezing_level = variable(ancillary.freezing_level.clip(_LOWEST_HEIGHT), "m")
    ice_n0 = variable(np.exp(states[:, ICE_N0]), "m-4")
    variables = {
        "height_edge": variable(air.height_edge.T, "m", "edge"),
        "temperature_edge": variable(air.temperature_edge.T, "K", "edge"),
        "temperature": variable(air.temperature.T, "K", "layer"),
        "pressure": variable(air.pressure.T, "Pa", "layer"),
        "vapor_density": variable(air.vapor_density.T, "g m-3", "layer"),
        **{name: variable(content, "g m-3", "layer") for name, content in contents.items()},
        "rain_n0": variable(np.exp(states[:, N0]), "m-4"),
        **dict.fromkeys(("snow_n0", "graupel_n0"), ice_n0),
        **dict.fromkeys(("rain_top", "snow_bottom", "graupel_bottom"), freezing_level),
        "surface_temperature": variable(ancillary.sst, "K"),
        "wind_speed": variable(states[:, WIND].clip(0), "m s-1"),
    }
    return make_profiles(variables, coords)


def scene_from_states(
    states: Array,
    ancillary: Ancillary,
    sizes: Mapping[Hashable, int] | None = None,
    coords: Any = None,
) -> Scene:
    """Return the scene of some states, by default along one dimension `column`."""
    sizes = {_COLUMN: len(states)} if sizes is None else sizes
    return scene_from_profiles(profiles_from_states(states, ancillary, sizes, coords), _ASSUMPTIONS)


def radiometer_at(radiometer: Radiometer, incidence: Array | None) -> Radiometer:
    """Return the radiometer at an `incidence` (column, channel) in degrees, or as it is."""
    if incidence is None:
        return radiometer
    names = {"channel": [channel.name for channel in radiometer.channels]}
    angles = xr.DataArray(incidence, names, (_COLUMN, "channel"), attrs={"units": "degree"})
    return radiometer.replace(incidence=angles)


class CombinedModel(NamedTuple):
    """The forward model of Z by layer, the PIA of the hydrometeors alone, and Tb."""

    band: RadarBand
    reflectivity_name: Any  # "z_attenuated", or "ze" for a file that has only that
    radiometer: Radiometer
    ancillary: Ancillary  # of all the columns
    tb_incidence: Array | None  # degrees (column, channel), if it is not the radiometer's own
    simulates_tb: bool = True  # if not, Tb and its Jacobian are left at 0

    def linearize(self, pixels: np.ndarray, state: Array) -> tuple[Array, Array]:
        """Return the simulated measurements of some columns, and their Jacobian."""
        ancillary = self.ancillary.select(pixels)
        scene = scene_from_states(state, ancillary)
        incidence = xr.DataArray(ancillary.incidence, dims=_COLUMN, attrs={"units": "degree"})
        radar = self.band.radar().replace(incidence=incidence)
        z, z_jacobian = _linearize_reflectivity(
            scene, radar, self.reflectivity_name, self.band.floor, state
        )
        pia, pia_jacobian = _linearize_pia(scene, radar, state)
        if self.simulates_tb:
            angles = None if self.tb_incidence is None else self.tb_incidence[pixels]
            jacobian = scene.jacobian(
                radiometer_at(self.radiometer, angles), [*_ATMOSPHERE_PARAMETERS, "wind_speed"]
            )
            tb, tb_jacobian = _chain_rule(jacobian, scene, state)
        else:
            tb = np.zeros((len(state), len(self.radiometer.channels)))
            tb_jacobian = np.zeros((*tb.shape, state.shape[1]))
        return np.hstack([z, pia, tb]), np.hstack([z_jacobian, pia_jacobian, tb_jacobian])


def _linearize_reflectivity(
    scene: Scene, radar: Radar, name: Any, floor: float, states: Array
) -> tuple[Array, Array]:
    """Return Z by layer in dBZ and its Jacobian, with a smoothed form of the measured Z's floor."""
    jacobian = scene.jacobian(radar, _ATMOSPHERE_PARAMETERS, of=name, gates="layers")
    z, z_jacobian = _chain_rule(jacobian, scene, states)
    excess = (np.nan_to_num(z, neginf=-100) - floor) / _FLOOR_SOFTNESS
    floored = floor + _FLOOR_SOFTNESS * np.logaddexp(excess, 0)
    return floored, z_jacobian * expit(excess)[..., np.newaxis]


def _linearize_pia(scene: Scene, radar: Radar, states: Array) -> tuple[Array, Array]:
    """Return the hydrometeors' PIA in dB, as the surface reference has it, and its Jacobian."""
    jacobian = scene.jacobian(radar, _HYDROMETEOR_PARAMETERS, of="pia")
    pia, pia_jacobian = _chain_rule(jacobian, scene, states)
    gas_pia = scene.replace(hydrometeors=[]).reflectivity(radar, gates="layers")["pia"].values
    return pia - gas_pia[:, np.newaxis], pia_jacobian


def _chain_rule(derivatives: xr.Dataset, scene: Scene, states: Array) -> tuple[Array, Array]:
    """Return the measurements, and convert their Jacobian from scene parameters to the state."""
    count, parameters = len(states), scene.parameters()
    name = next(name for name in ("tb", "z_attenuated", "ze", "pia") if name in derivatives.coords)
    simulated = derivatives[name].values.reshape(count, -1)

    def d_log(name: str, address: str | None = None) -> Array:
        """Return d(measurement) / d ln(parameter), with shape (column, measurement, layer)."""
        value = parameters[address or name].values.reshape(count, 1, -1)
        derivative = derivatives[name].values.reshape(count, -1, simulated.shape[1])
        return derivative.swapaxes(1, 2) * value

    rain, snow, graupel, cloud = (d_log(name, f"{name}.content") for name in _SPECIES)
    jacobian, fraction = np.zeros((*simulated.shape, states.shape[1])), expit(states[:, [GRAUPEL]])
    jacobian[..., RAIN], jacobian[..., ICE] = rain[..., RAIN], snow + graupel
    jacobian[..., GRAUPEL] = (1 - fraction) * graupel.sum(axis=-1) - fraction * snow.sum(axis=-1)
    jacobian[..., N0], jacobian[..., CLOUD] = d_log("rain.psd.n0")[..., 0], cloud.sum(axis=-1)
    jacobian[..., ICE_N0] = (d_log("snow.psd.n0") + d_log("graupel.psd.n0"))[..., 0]
    if "vapor_density" in derivatives:
        jacobian[..., VAPOR] = d_log("vapor_density", "atmosphere.vapor_density").sum(axis=-1)
    if "wind_speed" in derivatives:
        jacobian[..., WIND] = derivatives["wind_speed"].values
    return simulated, jacobian
