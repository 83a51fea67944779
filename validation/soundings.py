"""Tb of soundings and standard atmospheres compared with pyrtlib 1.2.1 (Larosa et al. 2024)."""

import re
import warnings
from collections.abc import Iterator

import netCDF4
import numpy as np

from instruments import TMI
from radtran import Atmosphere, InputWarning, Rosenkranz98, Scene
from radtran.atmosphere.standard import STANDARD_ATMOSPHERES
from surfaces import Specular
from validation.support.check import Check, require_peer
from validation.support.command_line import run_simulate
from validation.support.sample_data import data_file

_CHANNELS = ["10V", "19V", "21V", "37V", "85V"]
_FREQUENCIES = np.array([10.65, 19.35, 21.3, 37.0, 85.5])
_ELEVATION = 90 - 52.8
_PYRTLIB_GAS = Rosenkranz98(oxygen_exponent=1)


def checks() -> Iterator[Check]:
    """Yield the largest differences in Tb over a black surface, and in TPW."""
    require_peer("pyrtlib", "validation")
    yield from _standard_atmosphere_checks()
    yield from _darwin_checks()
    yield from _igra_checks()
    yield from _arm_checks()


def _standard_atmosphere_checks() -> Iterator[Check]:
    from pyrtlib.climatology import AtmosphericProfiles
    from pyrtlib.utils import mr2rh, ppmv2gkg

    differences = []
    for number, name in enumerate(STANDARD_ATMOSPHERES):
        height_km, pressure_hpa, _, temperature, gases = AtmosphericProfiles.gl_atm(number)
        h2o_index = AtmosphericProfiles.H2O
        relative_humidity = (
            mr2rh(pressure_hpa, temperature, ppmv2gkg(gases[:, h2o_index], h2o_index))[0] / 100
        )
        simulated = _tb_over_blackbody(Atmosphere.standard(name, gas=_PYRTLIB_GAS))
        differences.append(
            simulated - _pyrtlib_tb(height_km, pressure_hpa, temperature, relative_humidity)
        )
    yield Check(
        "six standard atmospheres, black surface, largest difference",
        np.abs(differences).max(),
        "K",
        0.5,
    )


def _darwin_checks() -> Iterator[Check]:
    from pyrtlib.rt_equation import RTEquation

    path = data_file("soundings/darwin_sounding_2021_jan.txt")
    options = (
        "--instrument",
        "tmi",
        "--instrument",
        "pr",
        "--emissivity",
        "1",
        "--gas",
        "rosenkranz",
    )
    command_tb = run_simulate(path, *options).tb.sel(channel=_CHANNELS).values
    yield Check("Darwin soundings through the command line", len(command_tb), low=62, high=62)

    # The file is parsed independently of our reader, and given to pyrtlib on the reported levels.
    reference, listed_tpw = [], []
    for listing in path.read_text().split("Observations at")[1:]:
        rows = [line.split() for line in listing.splitlines() if re.match(r" +\d+\.\d ", line)]
        table = np.array([row[:6] for row in rows if len(row) > 8], float)
        pressure_hpa, height_m, celsius, dewpoint, _, mixing_ratio = table.T
        vapor_pressure, saturation_pressure = (
            RTEquation.vapor(t + 273.15, 1 + 0 * t)[0] for t in (dewpoint, celsius)
        )
        reference.append(
            _pyrtlib_tb(
                height_m / 1000,
                pressure_hpa,
                celsius + 273.15,
                vapor_pressure / saturation_pressure,
            )
        )
        listed_tpw.append(
            -np.trapezoid(mixing_ratio / (1000 + mixing_ratio), 100 * pressure_hpa) / 9.80665
        )

    atmosphere = Atmosphere.from_sounding(path, gas=_PYRTLIB_GAS)
    max_differences = abs(_tb_over_blackbody(atmosphere) - reference).max(axis=0)
    for frequency, difference in zip(_FREQUENCIES, max_differences, strict=True):
        yield Check(
            f"Darwin, black surface, {frequency:g} GHz, largest difference", difference, "K", 0.5
        )
    difference = abs(command_tb - reference).max()
    yield Check(
        "Darwin, with Rosenkranz's own oxygen widths, largest difference", difference, "K", 0.5
    )
    difference = 100 * abs(atmosphere.tpw.values / listed_tpw - 1).max()
    yield Check(
        "Darwin, TPW compared with ∫ q dp / g of the listing, largest difference",
        difference,
        "%",
        1.5,
    )


def _igra_checks() -> Iterator[Check]:
    path = data_file("soundings/USM00070026-data.txt")
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # the last one is empty
        atmosphere = Atmosphere.from_sounding(path, gas=_PYRTLIB_GAS)
    simulated = _tb_over_blackbody(atmosphere)
    reference = []
    for listing in path.read_text().split("#")[1:3]:
        rows = [re.findall(r"-?\d+", line)[2:6] for line in listing.splitlines()[1:]]
        table = np.array(rows, float)
        pressure_pa, height_m, decicelsius, relative_humidity = table[(table > -8888).all(axis=1)].T
        reference.append(
            _pyrtlib_tb(
                height_m / 1000,
                pressure_pa / 100,
                decicelsius / 10 + 273.15,
                relative_humidity / 1000,
            )
        )
    yield Check(
        "IGRA 2 at Utqiaġvik, black surface, largest difference",
        abs(simulated - reference).max(),
        "K",
        0.5,
    )


def _arm_checks() -> Iterator[Check]:
    path = data_file("ground/bnfsondewnpnM1.b1.20250619.053000.cdf")
    with netCDF4.Dataset(path) as sonde:
        pressure_hpa, height_m, celsius, percent = (
            np.array(sonde[name][:], float) for name in ("pres", "alt", "tdry", "rh")
        )
    # Our reader takes the dew point and integrates over height. This takes the relative humidity,
    # with Bolton's saturation pressure, and integrates over pressure.
    vapor_hpa = percent / 100 * 6.112 * np.exp(17.67 * celsius / (celsius + 243.5))
    specific_humidity = 0.622 * vapor_hpa / (pressure_hpa - 0.378 * vapor_hpa)
    tpw = -np.trapezoid(specific_humidity, 100 * pressure_hpa) / 9.80665
    atmosphere = Atmosphere.from_sounding(path, gas=_PYRTLIB_GAS)
    difference = 100 * abs(float(atmosphere.tpw) / tpw - 1)
    yield Check("ARM sonde, TPW compared with ∫ q dp / g of its humidity", difference, "%", 1)

    levels = slice(None, None, 10)  # pyrtlib is slow on all 4,998
    reference = _pyrtlib_tb(
        height_m[levels] / 1000,
        pressure_hpa[levels],
        celsius[levels] + 273.15,
        percent[levels] / 100,
    )
    difference = abs(_tb_over_blackbody(atmosphere) - reference).max()
    yield Check("ARM sonde, black surface, largest difference", difference, "K", 0.5)
    command_tb = run_simulate(path, "--instrument", "tmi", "--emissivity", "1").tb
    difference = abs(command_tb.sel(channel=_CHANNELS).values - reference).max()
    yield Check("ARM sonde through the command line, largest difference", difference, "K", 0.5)


def _tb_over_blackbody(atmosphere: Atmosphere) -> np.ndarray:
    assert atmosphere.temperature_edge is not None
    scene = Scene(atmosphere, Specular(1, atmosphere.temperature_edge.isel(edge=0)))
    return scene.brightness_temperature(TMI()).sel(channel=_CHANNELS).values


def _pyrtlib_tb(
    height_km: np.ndarray,
    pressure_hpa: np.ndarray,
    temperature: np.ndarray,
    relative_humidity: np.ndarray,
) -> np.ndarray:
    """Return pyrtlib's upwelling Tb in K, from levels in K and relative humidity as a fraction."""
    from pyrtlib.tb_spectrum import TbCloudRTE

    with warnings.catch_warnings(action="ignore"):  # it would like every profile to reach 10 hPa
        model = TbCloudRTE(
            height_km,
            pressure_hpa,
            temperature,
            relative_humidity,
            _FREQUENCIES,
            np.array([_ELEVATION]),
        )
        model.init_absmdl("R98")
        return model.execute()["tbtotal"].to_numpy()
