"""A radar sees oriented particles at its own angle: in columns, Jacobians and swaths."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from instruments import DPR, PR, CrossTrackScan
from microphysics import SSRGA, MeltingLayer, Rain, Snow
from radtran import Scene
from surfaces import Specular
from tests.grids import POLAR_ORBIT, constant_field
from tests.rayleigh_spheroid import RayleighSpheroid
from tests.scenes import array_along, tropical_atmosphere

AIR = tropical_atmosphere(np.arange(0.0, 8001, 1000))
GROUND = Specular(0.9, "300 K")


class Glinting(RayleighSpheroid):
    """Toward the horizon, its echo at H falls as cos⁸θ, and its extinction rises as 1 + sin²θ."""

    def radar_cross_sections(self, sample, zenith):
        vertical, cosine = super().radar_cross_sections(sample, 0), np.cos(np.radians(zenith))
        return vertical._replace(
            backscatter_h=vertical.backscatter_h * cosine**8,
            extinction_h=vertical.extinction_h * (2 - cosine**2),
        )


def rain(content="1 g/m^3", **options):
    return Rain(content, top="4.5 km", max_diameter="5 mm", particle=Glinting(), **options)


def test_each_column_is_seen_at_its_own_incidence_and_at_h():
    incidence = array_along("ray", [0, 17, 40.3], "deg")
    scene = Scene(AIR.replace(gas=None), GROUND, [rain()])
    result = scene.reflectivity(PR(incidence=incidence), gates="layers").isel(layer=1)
    cosine = np.cos(np.radians(incidence.values))
    assert_allclose(result.ze - result.ze[0], 80 * np.log10(cosine), atol=1e-4)
    assert_allclose(result.pia / result.pia[0], (2 - cosine**2) / cosine, 1e-6)


def test_the_bright_band_lies_between_oriented_rain_and_aggregates():
    snow = Snow(rate="3 mm/h", bottom="4.5 km", top="7 km", particle=SSRGA())
    oriented = rain("0.2 g/m^3")
    scene = Scene(AIR, GROUND, [oriented, snow], melting_layer=MeltingLayer(top="4.5 km"))
    spheres = scene.replace(hydrometeors=[oriented.replace(particle=None), snow])
    radar = PR(incidence="17 deg", gate_length="100 m")
    ze, with_spheres = (s.reflectivity(radar).ze.swap_dims(gate="height") for s in (scene, spheres))
    below, band = slice(3000, 3900), slice(4100, 4400)
    expected = oriented.polarimetry("13.8 GHz", "278 K", elevation="73 deg", k_squared=0.9255).zh
    assert_allclose(ze.sel(height=below), float(expected), atol=0.02)
    assert_allclose(ze.sel(height=band), with_spheres.sel(height=band))
    assert ze.sel(height=band).max() > 3 + max(expected, ze.sel(height=slice(4600, None)).max())


@pytest.mark.parametrize("quantity", ["z_attenuated", "pia"])
def test_the_jacobian_is_that_along_the_beam(quantity):
    radar, step = PR(incidence="40 deg"), array_along("step", [-1e-3, 1e-3])
    scene = Scene(AIR, GROUND, [rain()])
    jacobian = scene.jacobian(radar, ["rain.content", "atmosphere.pressure"], of=quantity)
    stepped = scene.replace(hydrometeors=[rain((1 + step).assign_attrs(units="g m-3"))])
    pressure = (AIR.pressure * (1 + step)).assign_attrs(AIR.pressure.attrs)
    for slope, perturbed in (
        (jacobian["rain.content"], stepped),
        (
            jacobian["atmosphere.pressure"] * AIR.pressure,
            scene.replace(atmosphere=AIR.replace(pressure=pressure)),
        ),
    ):
        result = perturbed.reflectivity(radar)[quantity].isel(gate=4, missing_dims="ignore")
        slope = slope.isel(gate=4, missing_dims="ignore").sum()
        assert_allclose(slope, result.diff("step") / 2e-3, 1e-3)


@pytest.mark.parametrize(
    ("radar", "widest"),
    [
        (DPR(), 18),
        (PR().replace(scan=CrossTrackScan(9, step="12 deg", period="9 s", beam_width="1 deg")), 50),
    ],
)
def test_a_uniform_swath_gives_each_ray_the_column_result_at_its_incidence(radar, widest):
    snow = Snow("0.5 g/m^3", bottom="4.5 km", top="7 km", particle=SSRGA(), polarization_ratio=1.4)
    species = rain(constant_field(8, 2.5 * widest, 0.7, "g m-3")), snow
    scene = Scene(AIR, GROUND, species, melting_layer=MeltingLayer(top="4.5 km"))
    swath = scene.observe(radar, POLAR_ORBIT.replace(altitude="407 km"))
    scan = swath.isel(scan=swath.sizes["scan"] // 2)
    incidence = xr.DataArray(scan.incidence.variable)
    columns = scene.isel(y=0, x=0).reflectivity(radar.replace(incidence=incidence))
    assert scan.incidence.max() > widest
    for name in columns.data_vars:
        assert_allclose(scan[name].transpose(*columns[name].dims), columns[name], atol=2e-3)
