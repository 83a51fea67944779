"""ERA5, the IFS and ICON, compared with integrals of the files' own variables."""

import itertools
import math
import operator
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.integrate import trapezoid

from instruments import GMI, Band, Radar
from radtran import AssumptionWarning, Liebe85, Scene
from radtran.atmosphere import DEFAULT_GAS
from radtran.core import Array, ignore_warnings
from rainscene import open_scene
from surfaces import Specular
from validation.support.check import Check
from validation.support.command_line import run_simulate
from validation.support.sample_data import data_file

GRAVITY = 9.80665
ERA5_FILES = "era5_reanalysis-2018-08-20T11-00-00.nc", "era5_reanalysis-2019-06-25T12-00-00.nc"
CLOUDNET_FILES = {
    "IFS": "20190517_mace-head_ecmwf.nc",
    "ICON": "20210104_ny-alesund_icon-iglo-12-23.nc",
}
ERA5_NAMES = {"cloud_water": "clwc", "cloud_ice": "ciwc", "rain": "crwc", "snow": "cswc"}
CLOUDNET_NAMES = {"cloud_water": "ql", "cloud_ice": "qi", "rain": "qr", "snow": "qs"}
MIN_PATH = 0.005  # kg m-2; a smaller path is compared with this, and not with itself
MOUNTAIN_PRESSURE = 735.0  # hPa
RAYLEIGH_RADAR = Radar("L band", [Band("L", "1 GHz", k_squared=0.93)])

# The moment relation of Field et al. (2005), in the order of the arrays sa and sb of WRF.
_FIELD_A = (
    5.065339,
    -0.062659,
    -3.032362,
    0.029469,
    -0.000285,
    0.31255,
    0.000204,
    0.003199,
    0,
    -0.015952,
)
_FIELD_B = (
    0.476221,
    -0.015896,
    0.165977,
    0.007468,
    -0.000141,
    0.060366,
    0.000079,
    0.000594,
    0,
    -0.003577,
)


class ModelSnow(NamedTuple):
    """A model's snow of mass 0.069 D² in its lowest layers, as (..., layer) in SI units."""

    content: Array
    scale: Array
    shape: Callable[[Array], Array]  # proportional to N(D), at D over the scale
    fourth_moment: Array  # as the model computes it


def checks() -> Iterator[Check]:
    """Yield the checks of each file: the command's output, its paths, and gaseous attenuation."""
    for name in ERA5_FILES:
        yield from era5_checks(f"ERA5 {name[16:26]}", data_file(f"nwp/{name}"))
    for label, name in CLOUDNET_FILES.items():
        yield from cloudnet_checks(label, data_file(f"nwp/{name}"))
        yield from own_snow_checks(label, data_file(f"nwp/{name}"))


def era5_checks(label: str, path: Path) -> Iterator[Check]:
    """Compare with ∫ q dp / g over the pressure levels, whole and cut at a mountain."""
    scene, era5 = open_quietly(path), xr.load_dataset(path).transpose(..., "level")
    yield command_check(label, path, scene)

    def integral(name: str, surface: float = 1000) -> Array:
        levels = np.r_[era5.level[era5.level < surface], surface]
        return trapezoid(era5[name].clip(0).interp(level=levels), 100 * levels) / GRAVITY

    yield path_check(f"{label}, vapour", scene.atmosphere.tpw.values, integral("q"))
    for species, name in ERA5_NAMES.items():
        yield path_check(f"{label}, {species}", water_path(scene, species), integral(name))
    for variant, source in {
        "cut at 735 hPa": era5,
        "cut at 735 hPa, NaN beneath": era5.where(era5.level < MOUNTAIN_PRESSURE),
    }.items():
        tpw = open_quietly(source, surface_pressure=f"{MOUNTAIN_PRESSURE} hPa").atmosphere.tpw
        yield path_check(f"{label}, vapour {variant}", tpw.values, integral("q", MOUNTAIN_PRESSURE))
    tpw = open_quietly(era5.drop_vars("q")).atmosphere.tpw
    yield path_check(f"{label}, vapour from r alone", tpw.values, integral("q"))


def cloudnet_checks(label: str, path: Path) -> Iterator[Check]:
    """Compare with sums over the model's own layers, whose boundaries are the flux levels."""
    scene, model = open_quietly(path), xr.load_dataset(path, decode_timedelta=False)
    yield command_check(label, path, scene)
    density = (model.pressure / (287.05 * model.temperature * (1 + 0.608 * model.q))).values
    thickness = np.diff(model.flx_height)
    vapor_path = (model.q.values * density * thickness).sum(-1)
    yield path_check(f"{label}, vapour", scene.atmosphere.tpw.values, vapor_path)
    for species, name in CLOUDNET_NAMES.items():
        if name in model:
            content, origin = model[name].values * density, ""
        else:
            flux = (model[f"flx_ls_{species}"] + model[f"flx_conv_{species}"]).values.clip(0)
            content = content_of_flux(species, (flux[:, 1:] + flux[:, :-1]) / 2, density)
            origin = " from fluxes"
        expected = (content * thickness).sum(-1)
        yield path_check(f"{label}, {species}{origin}", water_path(scene, species), expected)

    air = scene.atmosphere
    gases = {"Liebe85": Liebe85(), "the default gas": DEFAULT_GAS}
    for (index, frequency), (name, gas) in itertools.product(
        enumerate(model.frequency.values), gases.items()
    ):
        state = air.temperature, air.pressure, air.vapor_density
        absorption = gas.absorption(f"{frequency} GHz", *state)
        two_way = 2 * 10 / math.log(10) * (absorption * air.thickness).sum("layer") / 1000
        ratio = two_way.values / model.gas_atten[index].max("level").values
        yield Check(
            f"{label}, attenuation by {name} at {frequency:.0f} GHz minus Cloudnet's, mean",
            100 * (ratio.mean() - 1),
            "%",
            low=-15,
            high=15,
        )


def own_snow_checks(label: str, path: Path) -> Iterator[Check]:
    """Compare the model's own snow with the closed form of its exponential, where m = 0.069 D²."""
    default, scene = open_quietly(path), open_quietly(path, scheme_particles=True)
    change = abs(water_path(scene, "snow") - water_path(default, "snow")).max()
    yield Check(f"{label}, change of the snow's path by its own laws", change, "kg m-2", 1e-9)
    snow = default["snow"].content_in(default.atmosphere).values / 1000
    n0: Array | float = 2e6
    if label == "ICON":  # as in its subroutine compute_field_dbz_1mom
        celsius = (scene.atmosphere.temperature.values - 273.15).clip(-40, 0)
        m2, typical = snow.clip(1e-15) / 0.069, 13.5 * 5.65e5 * np.exp(-0.107 * celsius)
        n0 = 13.5 * m2 * (m2 / field05_moment(3, m2, celsius)) ** 3
        n0 = n0.clip(typical / 2, 100 * typical).clip(8e5, 1e9)
    slope = np.cbrt(2 * 0.069 * n0 / snow.clip(1e-15))
    model = ModelSnow(snow, 1 / slope, lambda x: np.exp(-x), 24 * n0 / slope**5)
    yield from snow_reflectivity_checks(label, default, scene, model)


def snow_reflectivity_checks(
    label: str, default: Scene, own: Scene, model: ModelSnow
) -> Iterator[Check]:
    """Compare the snow's Ze with Rayleigh's law, in the cells that hold over 1 mg m⁻³ of it.

    The models' own formula lets flakes under 0.14 mm be denser than ice. The bounded check is
    therefore an integral of their N(D), with the masses capped and the content kept.
    """
    cells = model.content > 1e-6

    def difference(scene: Scene, squared_mass: Array) -> float:
        snow_only = scene.replace(surface=Specular(1, "280 K"), hydrometeors=[scene["snow"]])
        ze = snow_only.reflectivity(RAYLEIGH_RADAR, gates="layers").ze.values
        rayleigh_z = 1e18 * 0.176 / 0.93 * (6 / (math.pi * 917)) ** 2 * squared_mass
        return float(abs(ze[..., : cells.shape[-1]][cells] - 10 * np.log10(rayleigh_z)).max())

    x = np.geomspace(1e-4, 40, 2000)[:, np.newaxis]
    diameter = x * model.scale[cells]
    mass = np.minimum(0.069 * diameter**2, 917 * math.pi / 6 * diameter**3)
    first, second = (trapezoid(mass**power * model.shape(x), x, axis=0) for power in (1, 2))
    integral = model.content[cells] * second / first
    formula = 0.069**2 * model.fourth_moment[cells]
    label = f"{label}, Ze of snow in {cells.sum()} cells, largest difference"
    yield Check(f"{label}: own laws from N(D)", difference(own, integral), "dB", 0.2)
    yield Check(f"{label}: own laws from the formula", difference(own, formula), "dB")
    yield Check(f"{label}: spheres from the formula", difference(default, formula), "dB")


def field05_moment(order: int, second_moment: Array, celsius: Array) -> Array:
    """Return a moment of the size distribution of snow in SI units, by Field et al. (2005)."""
    n, t = order, celsius
    terms = 1, t, n, t * n, t * t, n * n, t * t * n, t * n * n, t**3, n**3
    log_a, b = (sum(map(operator.mul, constants, terms)) for constants in (_FIELD_A, _FIELD_B))
    return np.asarray(10**log_a * second_moment**b)


def content_of_flux(species: str, flux: Array, air_density: Array) -> Array:
    """Return the content in kg m⁻³ of the default exponential spectrum that carries a flux."""
    slope = np.geomspace(1e5, 300, 2000)  # m-1
    if species == "snow":  # 100 kg m-3, N0 = 4e6 m-4 and v = 1.139 D^0.11
        content = math.pi * 100 * 4e6 / slope**4
        speed = 1.139 * math.gamma(4.11) / 6 / slope**0.11
    else:  # N0 = 8e6 m-4 and v = 9.65 − 10.3 exp(−600 D), which is zero below 0.109 mm
        content = math.pi * 1000 * 8e6 / slope**4
        x = np.linspace(0, 30, 600)[:, np.newaxis]
        speeds = (9.65 - 10.3 * np.exp(-600 * x / slope)).clip(0)
        speed = trapezoid(speeds * x**3 * np.exp(-x), x, axis=0) / 6
    sea_level_flux = flux * (air_density / 1.204) ** 0.4
    return np.interp(sea_level_flux, np.r_[0, content * speed], np.r_[0, content])


def open_quietly(source: Path | xr.Dataset, **options: Any) -> Scene:
    """Open a scene without the warning that names its defaults."""
    with ignore_warnings(AssumptionWarning):
        return open_scene(source, **options)


def water_path(scene: Scene, species: str) -> Array:
    """Return a species' path in each column, in kg m⁻²."""
    content = scene[species].content_in(scene.atmosphere)
    return (content * scene.atmosphere.thickness).sum("layer", skipna=False).values / 1000


def command_check(label: str, path: Path, scene: Scene) -> Check:
    """Check that the command simulates every column of the scene whose paths are compared."""
    result = run_simulate(path, "--instrument", "gmi", "--instrument", "dpr")
    difference = abs(result.tb.values - scene.brightness_temperature(GMI()).values).max()
    return Check(f"{label}, Tb of the command minus the scene's, largest", difference, "K", 1e-6)


def path_check(label: str, path: Array, expected: Array) -> Check:
    """Compare a path with the file's own in the column where they differ most."""
    error = abs(path - expected) / np.maximum(expected, MIN_PATH)
    return Check(f"{label.replace('_', ' ')}: largest difference", 100 * error.max(), "%", 3)
