"""Two real runs of WRF, compared with closed forms of the file's own variables."""

import math
import warnings
from collections.abc import Iterator

import numpy as np
import xarray as xr

from instruments import GMI, Band, Radar
from radtran import InputWarning
from radtran.core import Array
from rainscene import open_scene
from validation.support.check import Check
from validation.support.command_line import run_simulate
from validation.support.sample_data import data_file

_THOMPSON_SPECIES = {
    "cloud_water": "QCLOUD",
    "rain": "QRAIN",
    "cloud_ice": "QICE",
    "snow": "QSNOW",
    "graupel": "QGRAUP",
}


def checks() -> Iterator[Check]:
    """Yield the checks of both runs."""
    yield from _katrina_checks()
    yield from _thompson_checks()


def _katrina_checks() -> Iterator[Check]:
    """Yield the checks of the command's output, the air mass, the water mass and Rayleigh Ze."""
    path = data_file("model/wrf_katrina.nc")
    result = run_simulate(path, "--instrument", "tmi", "--instrument", "pr")
    complete = np.isfinite(result.tb).all("channel") & np.isfinite(result.pia)
    yield Check("columns with every Tb and a PIA", int(complete.sum()), low=9216, high=9216)
    yield Check("10H, minimum", float(result.tb.sel(channel="10H").min()), "K")
    yield Check("10H, maximum", float(result.tb.sel(channel="10H").max()), "K")

    wrf = xr.load_dataset(path).transpose(..., "bottom_top", "bottom_top_stag")
    pressure = (wrf.P + wrf.PB).values.astype(float)
    temperature = (wrf["T"].values + 300) * (pressure / 1e5) ** (2 / 7)
    q_vapor, q_rain = wrf.QVAPOR.values, wrf.QRAIN.values.clip(0)
    dry_density = pressure / (287.0 * temperature * (1 + q_vapor / 0.622))
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        scene = open_scene(path, emissivity=1)
    model_layers = {"layer": slice(pressure.shape[-1])}

    # The weight of the model's air follows from its pressures too, without heights or densities.
    atmosphere, thickness = scene.atmosphere, scene.atmosphere.thickness.isel(model_layers)
    moist_density = dry_density * (1 + q_vapor + q_rain + wrf.QCLOUD.values)
    layer_mass = moist_density * thickness.values
    mass_below_top_level = layer_mass[..., :-1].sum(-1) + layer_mass[..., -1] / 2
    balance = (
        9.81
        * mass_below_top_level
        / (wrf.PSFC.values - atmosphere.pressure.isel(model_layers).values[..., -1])
    )
    yield Check(
        "largest departure from hydrostatic balance", 100 * abs(balance - 1).max(), "%", 1.5
    )

    content = sum(
        scene[name].content_in(atmosphere).isel(model_layers) for name in ("rain", "snow")
    )
    ratio = (
        float((content * thickness).sum()) / (1000 * dry_density * q_rain * thickness.values).sum()
    )
    yield Check("total rain and snow compared with QRAIN", 100 * abs(ratio - 1), "%", 0.1)

    # Z = 720 N0 / Λ⁷ holds for drops far smaller than the wavelength, and with no largest drop.
    radar = Radar("L band", [Band("L", "1 GHz", k_squared=0.93)])
    ze = scene.reflectivity(radar, gates="layers").ze.isel(model_layers).values
    is_rain = (temperature > 273.15) & (q_rain > 1e-5) & (q_rain < 2e-3)
    slope = (math.pi * 1000 * 8e6 / (dry_density * q_rain)[is_rain]) ** 0.25
    rayleigh_ze = 10 * np.log10(720 * 8e6 / slope**7 * 1e18)
    yield Check(
        "Ze at 1 GHz compared with WSM3's sixth moment, largest difference",
        abs(ze[is_rain] - rayleigh_ze).max(),
        "dB",
        0.2,
    )


def _thompson_checks() -> Iterator[Check]:
    """Yield the checks of a full-depth run's water paths, against its dry mass coordinate."""
    path = data_file("nwp/wrf_thompson.nc")
    result = run_simulate(path, "--instrument", "gmi", "--instrument", "dpr-ku")
    complete = np.isfinite(result.tb).all("channel") & np.isfinite(result.pia)
    yield Check("Thompson: columns with every Tb and a PIA", int(complete.sum()), low=320, high=320)

    with warnings.catch_warnings(action="ignore", category=InputWarning):
        scene = open_scene(path)
    in_memory = scene.brightness_temperature(GMI()).values
    difference = abs(result.tb.values - in_memory).max()
    yield Check("Thompson: the command's Tb compared with the scene's", difference, "K", 0.01)

    # A layer holds (MU + MUB) |Δη| / g of dry air, whatever its height, pressure and temperature.
    wrf, atmosphere = xr.load_dataset(path), scene.atmosphere
    dry_mass = -(wrf.MU + wrf.MUB) * wrf.DNW / 9.81

    def own_path(name: str) -> Array:
        return (dry_mass * wrf[name].clip(0)).sum("bottom_top").values

    error = abs(atmosphere.tpw.values / own_path("QVAPOR") - 1).max()
    yield Check("Thompson: vapour path, largest difference", 100 * error, "%", 3)
    for species, name in _THOMPSON_SPECIES.items():
        content = scene[species].content_in(atmosphere)
        water_path, own = (
            (content * atmosphere.thickness).sum("layer").values / 1000,
            own_path(name),
        )
        yield Check(
            f"Thompson: path of {species} (up to {1000 * own.max():.3g} g m-2), largest difference",
            100 * abs(water_path - own).max() / own.max(),
            "% of that",
            3,
        )
