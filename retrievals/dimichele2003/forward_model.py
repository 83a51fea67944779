"""The simulated radar and radiometer observations: Di Michele et al. (2003), section 2.2.

The radar views each column of a scene from above, and the radiometer views the scene along its
slant paths. Eqs. 1 to 3 are evaluated by `Scene.reflectivity`.
"""

import math

import xarray as xr

from instruments import Channel, Radar, collocate, tilt
from radtran import InputError, Scene, units
from radtran.core import schema_variable
from radtran.geometry import Grid
from retrievals.common import layers
from retrievals.common.cloud_database import freezing_level_from_temperature
from retrievals.common.columns import layer_variable
from retrievals.common.layer_reflectivity import layer_mean_reflectivity
from retrievals.common.radar_band import REFERENCE_K_SQUARED, RadarBand
from retrievals.common.water_contents import ICE_SPECIES, LAYER_HEIGHT, SPECIES

_RADAR_RESOLUTION = 4.3  # km; the one-way half-power width, and √2 times the two-way one


def scene_sst(scene: Scene) -> xr.Variable:
    """Return the sea surface temperature of each column of a scene, in K, with NaN over land."""
    parameters = scene.parameters()
    candidates = "surface.sea.temperature", "surface.temperature"
    name = next((name for name in candidates if name in parameters), None)
    if name is None:
        raise InputError("The scene's surface needs a parameter named temperature.")
    sst = parameters[name].where(parameters.get("surface.is_land", 0) == 0)
    return schema_variable(
        "surface_temperature", tuple(scene.sizes), sst.variable.set_dims(scene.sizes).values
    )


def slant_profiles(fields: xr.Dataset, swath: xr.Dataset, channel: str) -> xr.Dataset:
    """Average a scene's hydrometeors over a radiometer's footprints, along its lines of sight.

    Parameters
    ----------
    fields : xarray.Dataset
        The scene's water contents by layer, ``surface_rain`` and ``surface_temperature``.
    swath : xarray.Dataset
        The radiometer's swath, simulated from the same scene.
    channel : str
        The channel whose footprint and line of sight are used.

    Returns
    -------
    xarray.Dataset
        The same variables on (scan, pixel), with the swath's ``tb``.
    """
    contents = fields[list(SPECIES)].to_array("species").assign_coords(height=LAYER_HEIGHT)
    tilted = tilt(contents, swath, channel=channel, heights=layers.MIDDLES * units.m)
    profiles = collocate(fields[["surface_rain", "surface_temperature"]], swath, channel=channel)
    dims = profiles["surface_rain"].dims
    for name in SPECIES:
        # High up, where there is little precipitation, a line of sight may have left the scene.
        profiles[name] = layer_variable(name, dims, tilted.sel(species=name).fillna(0).values)
    return profiles.reset_coords(drop=True).assign(tb=swath["tb"].reset_coords(drop=True))


def simulate_radar(scene: Scene, radar: Radar) -> dict[str, xr.Variable]:
    """Simulate what a radar measures of each column of a scene, on the 14 layers.

    Parameters
    ----------
    scene : Scene
        The columns.
    radar : Radar
        A radar with one band, whose threshold is applied to the gates.

    Returns
    -------
    dict of xarray.Variable
        ``ze`` (Eq. 1) and ``z_attenuated`` (Eq. 2) by layer in dBZ; ``freezing_level`` in m; and
        ``pia`` in dB. The last is two-way, and so twice the a of Eq. 3. It excludes the gaseous
        attenuation, as the surface reference technique (SRT) does.
    """
    band = RadarBand.of_radar(radar)
    radar = radar.replace(sensitivity="-inf dBZ", k_squared=REFERENCE_K_SQUARED)
    simulated, air, sizes = scene.reflectivity(radar), scene.atmosphere, scene.sizes
    clear = scene.replace(hydrometeors=[], melting_layer=None).reflectivity(radar, gates="layers")
    upward = slice(None, None, -1 if air.top_down else 1)
    profile_sizes = {**sizes, "layer": air.layer_count}
    height, temperature = (
        profile.variable.set_dims(profile_sizes).values.reshape(-1, air.layer_count)[:, upward]
        for profile in (air.height, air.temperature)
    )
    level = freezing_level_from_temperature(height, temperature).reshape(tuple(sizes.values()))
    pia = (simulated["pia"] - clear["pia"]).transpose(*sizes).values
    return {
        "z_attenuated": layer_mean_reflectivity(
            simulated["z_attenuated"], simulated["height"], band
        ),
        "ze": layer_mean_reflectivity(simulated["ze"], simulated["height"], band),
        "pia": schema_variable("pia_reference", tuple(sizes), pia),
        "freezing_level": schema_variable("freezing_level", tuple(sizes), level),
    }


def average_to_radar_resolution(columns: xr.Dataset, grid: Grid) -> xr.Dataset:
    """Average a grid of columns over the radar's footprint, unless its cells are about as wide."""
    if (grid.spacing > 0.85 * _RADAR_RESOLUTION).all():
        return columns
    strides = [max(math.floor(_RADAR_RESOLUTION / cell_size), 1) for cell_size in grid.spacing]
    dims = columns["latitude"].dims if "latitude" in columns.coords else columns["pia"].dims
    centers = columns.isel(
        {dim: slice(None, None, stride) for dim, stride in zip(dims, strides, strict=True)}
    )
    return collocate(columns, centers[["pia"]], diameter=f"{_RADAR_RESOLUTION / math.sqrt(2)} km")


def footprint_mean_ice(
    fields: xr.Dataset, columns: xr.Dataset, channel: Channel
) -> dict[str, xr.Variable]:
    """Average a scene's ice around each column, at the resolution of a radiometer's channel.

    The weights are a circular Gaussian with the same half-power area as the channel's footprint.
    The results, ``snow_in_beam`` and ``graupel_in_beam``, are what BAMPR-C compares with the ice
    that BAMPR-P retrieves.
    """
    axes = (float(channel.parameters()[f"footprint_{side}"]) for side in ("length", "width"))
    diameter = f"{math.sqrt(math.prod(axes))} km"
    means = collocate(fields[list(ICE_SPECIES)], columns[["pia"]], diameter=diameter)
    return {
        f"{name}_in_beam": means[name].fillna(columns[name].variable).variable
        for name in ICE_SPECIES
    }
