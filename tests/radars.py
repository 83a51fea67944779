"""Radar data are made by hand, or from scenes whose microphysics is not the retrieval's."""

import numpy as np
import xarray as xr

from instruments import PR, Band, Radar
from microphysics import CloudWater, Exponential, MeltingLayer, Rain, Snow
from radtran import Atmosphere, Scene
from radtran.core import schema
from surfaces import Ocean
from tests.scenes import array_along

FREEZING_LEVEL = 4500.0  # m
AIR = Atmosphere.from_sst("300.15 K", "50 kg/m^2", lapse_rate="6 K/km")
GATE_HEIGHTS = 125 + 250 * np.arange(48.0)


def radar_dataset(z, name="z_attenuated", **by_ray):
    """Return vertical rays (..., gate). A swath of them is 5 km apart, across the date line."""
    z = np.asarray(z, float)
    dims = {1: (), 2: ("ray",), 3: ("scan", "ray")}[z.ndim]
    units = {"pia_reference": "dB", "sigma0_attenuated": "dB", "epsilon": "1"}
    surface = schema.OCEAN if z.ndim < 3 else None  # a swath has the land mask's
    by_ray = {"freezing_level": FREEZING_LEVEL, "surface_type": surface} | by_ray
    variables = {
        key: (dims, np.broadcast_to(values, z.shape[:-1]), {"units": units.get(key, "m")})
        for key, values in by_ray.items()
        if values is not None
    }
    coords = {"height": ("gate", GATE_HEIGHTS[: z.shape[-1]], {"units": "m"})}
    coords["radar_frequency"] = (), 13.8, {"units": "GHz"}
    if z.ndim == 3:
        north, east = np.indices(z.shape[:2]) * 5 / 111.195
        coords |= {"latitude": (dims, north - 5), "longitude": (dims, (east + 359.8) % 360 - 180)}
    return xr.Dataset({name: ((*dims, "gate"), z, {"units": "dBZ"}), **variables}, coords)


def uniform_echo(dbz, top=3000, bottom=0):
    """Return profiles with this reflectivity between two heights in m, and no echo elsewhere."""
    inside = (bottom < GATE_HEIGHTS) & (top > GATE_HEIGHTS)
    return np.where(inside, np.asarray(dbz, float)[..., np.newaxis], -np.inf)


def ku_radar(gigahertz, **settings):
    """Return a radar that differs from PR in its frequency, and in any other `settings`."""
    band = Band("Ku", f"{gigahertz} GHz", k_squared=0.9255, sensitivity="17 dBZ")
    return Radar("Mine", [band], scan=PR().scan, orbit=PR().orbit, **settings)


def warm_rain_scene(rates, psd):
    return Scene(
        AIR, Ocean("300 K"), [Rain(rate=array_along("rate", rates, "mm/h"), top="4 km", psd=psd)]
    )


def stratiform_scene(rate):
    snow = Snow(rate=rate, bottom=f"{FREEZING_LEVEL} m", top="7 km", psd=Exponential("1e8 m^-4"))
    species = Rain(rate=rate, top=f"{FREEZING_LEVEL} m"), snow, CloudWater("0.1 g/m^3", top="3 km")
    return Scene(AIR, Ocean("300 K"), species, melting_layer=MeltingLayer())


def simulate_radar(scene, radar=None):
    """Return the true profiles, and a radar's measurements with a perfect surface reference."""
    radar = radar or PR()
    truth = scene.reflectivity(radar)
    clear = scene.replace(hydrometeors=[], melting_layer=None).reflectivity(radar)
    reference = (truth.pia - clear.pia).assign_attrs(units="dB")
    return truth, truth[["z_attenuated"]].assign(pia_reference=reference)
