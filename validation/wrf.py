"""Hurricane Katrina from WRF, beside closed forms worked out from the file's own variables."""

import math
import warnings
from collections.abc import Iterator

import numpy as np
import xarray as xr

from instruments import Band, Radar
from radtran import InputWarning
from rainscene import open_scene
from validation.checks import Check, data_file
from validation.command import simulated


def checks() -> Iterator[Check]:
    path = data_file("model/wrf_katrina.nc")
    result = simulated(path, "--instrument", "tmi", "--instrument", "pr")
    complete = np.isfinite(result.tb).all("channel") & np.isfinite(result.pia)
    yield Check("columns with every Tb and a PIA", int(complete.sum()), low=9216, high=9216)
    yield Check("10H, least", float(result.tb.sel(channel="10H").min()), "K")
    yield Check("10H, greatest", float(result.tb.sel(channel="10H").max()), "K")

    wrf = xr.load_dataset(path).transpose(..., "bottom_top", "bottom_top_stag")
    pressure = (wrf.P + wrf.PB).values.astype(float)
    temperature = (wrf["T"].values + 300) * (pressure / 1e5) ** (2 / 7)
    vapor, falling = wrf.QVAPOR.values, wrf.QRAIN.values.clip(0)
    dry_density = pressure / (287.0 * temperature * (1 + vapor / 0.622))
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        scene = open_scene(path, emissivity=1)
    own = {"layer": slice(pressure.shape[-1])}

    # The weight of the model's air follows from its pressures too, without heights or densities.
    air, depth = scene.atmosphere, scene.atmosphere.thickness.isel(own)
    moist_density = dry_density * (1 + vapor + falling + wrf.QCLOUD.values)
    mass = moist_density * depth.values
    above_middle = mass[..., :-1].sum(-1) + mass[..., -1] / 2
    balance = 9.81 * above_middle / (wrf.PSFC.values - air.pressure.isel(own).values[..., -1])
    yield Check("hydrostatic balance, worst", 100 * abs(balance - 1).max(), "%", 1.5)

    species = sum(scene[name].content_in(air).isel(own) for name in ("rain", "snow"))
    ratio = float((species * depth).sum()) / (1000 * dry_density * falling * depth.values).sum()
    yield Check("rain and snow beside QRAIN, total", 100 * abs(ratio - 1), "%", 0.1)

    # Z = 720 N0 / Λ⁷ holds for drops far smaller than the wavelength, and with no largest drop.
    radar = Radar("L band", [Band("L", "1 GHz", k_squared=0.93)])
    ze = scene.reflectivity(radar, gates="layers").ze.isel(own).values
    rain = (temperature > 273.15) & (falling > 1e-5) & (falling < 2e-3)
    slope = (math.pi * 1000 * 8e6 / (dry_density * falling)[rain]) ** 0.25
    expected = 10 * np.log10(720 * 8e6 / slope**7 * 1e18)
    yield Check(
        "Ze at 1 GHz beside WSM3's sixth moment, worst", abs(ze[rain] - expected).max(), "dB", 0.2
    )
