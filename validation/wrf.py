"""Two real runs of WRF, compared with closed forms of the file's own variables."""

import math
import warnings
from collections.abc import Iterator

import numpy as np
import xarray as xr

from instruments import GMI
from radtran import InputWarning
from radtran.core import Array
from rainscene import open_scene
from validation.nwp import RAYLEIGH_RADAR, ModelSnow, field05_moment, snow_reflectivity_checks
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
    yield from _thompson_ice_checks()


def _katrina_checks() -> Iterator[Check]:
    """Yield the checks of the command's output, the air mass, the water mass and Rayleigh Ze."""
    path = data_file("model/wrf_katrina.nc")
    result = run_simulate(path, "--instrument", "tmi", "--instrument", "pr")
    complete = np.isfinite(result.tb).all("channel") & np.isfinite(result.pia)
    yield Check("columns with every Tb and a PIA", int(complete.sum()), low=9216, high=9216)
    yield Check("10H, minimum", float(result.tb.sel(channel="10H").min()), "K")
    yield Check("10H, maximum", float(result.tb.sel(channel="10H").max()), "K")

    wrf = xr.load_dataset(path).transpose(..., "bottom_top", "bottom_top_stag")
    temperature, dry_density = _temperature_and_dry_density(wrf)
    q_vapor, q_rain = wrf.QVAPOR.values, wrf.QRAIN.values.clip(0)
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        scene = open_scene(path, emissivity=1)
    model_layers = {"layer": slice(temperature.shape[-1])}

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
    ze = scene.reflectivity(RAYLEIGH_RADAR, gates="layers").ze.isel(model_layers).values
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

    with warnings.catch_warnings(action="ignore", category=InputWarning):
        own_scene = open_scene(path, scheme_particles=True)
    changes = [
        abs(own_scene[name].content_in(atmosphere) - scene[name].content_in(atmosphere)).max()
        for name in _THOMPSON_SPECIES
    ]
    yield Check("Thompson: change of any content by its own laws", np.max(changes), "g m-3", 1e-12)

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


def _thompson_ice_checks() -> Iterator[Check]:
    """Yield the checks of the scheme's own laws, against the formulas of its source."""
    path = data_file("nwp/wrf_thompson.nc")
    wrf = xr.load_dataset(path).transpose(..., "bottom_top", "bottom_top_stag")
    temperature, dry_density = _temperature_and_dry_density(wrf)
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        default, scene = open_scene(path), open_scene(path, scheme_particles=True)
    result = run_simulate(path, "--instrument", "gmi", "--scheme-particles")
    difference = abs(result.tb.values - scene.brightness_temperature(GMI()).values).max()
    yield Check("Thompson's own laws: the command's Tb minus the scene's", difference, "K", 0.01)

    # WRF's subroutine calc_refl10cm takes M₄ from the moment relation, and not from N(D).
    snow = dry_density * wrf.QSNOW.values.clip(0)
    celsius = np.minimum(temperature - 273.15, -0.1)
    m2 = snow.clip(1e-15) / 0.069
    model = ModelSnow(
        snow,
        field05_moment(3, m2, celsius) / m2,
        lambda x: 490.6 * np.exp(-20.78 * x) + 17.46 * x**0.6357 * np.exp(-3.29 * x),
        field05_moment(4, m2, celsius),
    )
    yield from snow_reflectivity_checks("Thompson", default, scene, model)

    ice, number = (dry_density * wrf[name].values.clip(1e-20) for name in ("QICE", "QNICE"))
    mean_diameter = 4 * np.cbrt(ice / (math.pi * 890 * number))
    cells = (ice > 1e-8) & (mean_diameter > 5e-6) & (mean_diameter < 300e-6)
    simulated = scene["cloud_ice"].moment(0).values[..., : ice.shape[-1]]
    error = 100 * abs(simulated[cells] / number[cells] - 1).max()
    yield Check(f"Thompson: number of crystals in {cells.sum()} cells against QNICE", error, "%", 1)


def _temperature_and_dry_density(wrf: xr.Dataset) -> tuple[Array, Array]:
    """Return them in K and kg m⁻³."""
    pressure = (wrf.P + wrf.PB).values.astype(float)
    temperature = (wrf["T"].values + 300) * (pressure / 1e5) ** (2 / 7)
    return temperature, pressure / (287.0 * temperature * (1 + wrf.QVAPOR.values / 0.622))
