"""A made-up storm that needs no file."""

import numpy as np
import xarray as xr

from microphysics import CloudWater, Exponential, Graupel, MeltingLayer, NormalizedGamma, Rain, Snow
from radtran import Atmosphere, Scene
from surfaces import Ocean


def squall_line() -> Scene:
    """A slice through a convective line and the stratiform rain behind it, drawn from bumps."""
    air = Atmosphere.standard("tropical").replace(notes=("The storm is synthetic.",))
    km = np.arange(0.0, 200.0, 0.5)
    label = {"units": "km", "long_name": "distance across the synthetic squall line"}
    x = xr.DataArray(km, {"distance": ("distance", km, label)}, "distance")
    z = air.height / 1000

    def bump(position: xr.DataArray, centre: xr.DataArray | float, width: float) -> xr.DataArray:
        shape = np.e ** -(((position - centre) / width) ** 2)
        return shape.where(shape > 1e-3, 0)

    def amount(values: xr.DataArray, unit: str = "g m-3") -> xr.DataArray:
        return values.assign_attrs(units=unit)

    core = bump(x, 150 - 1.2 * z, 7)  # leaning back over the stratiform rain
    shield, shower = bump(x, 85, 38), bump(x, 180, 3) * bump(z, 0, 2.5)
    convective = bump(x, 150, 20) + bump(x, 180, 10)
    drops = NormalizedGamma(n0=amount(4.8e6 + 12.2e6 * convective, "m-4"), mu=1)
    return Scene(
        air,
        Ocean("300 K", amount(6 + 10 * bump(x, 158, 15), "m s-1")),
        [
            CloudWater(amount(0.8 * core * bump(z, 3.5, 2) + 0.5 * shower), top="9 km"),
            Rain(
                rate=amount(45 * core + 5 * shield + 8 * shower, "mm h-1"), top="4.5 km", psd=drops
            ),
            Snow(
                amount(0.5 * shield * bump(z, 5, 4) + 0.5 * bump(x, 130, 22) * bump(z, 9.5, 3)),
                bottom="4.5 km",
                psd=Exponential("5e7 m^-4"),
            ),
            Graupel(amount(2.2 * core * bump(z, 5, 4.5)), bottom="4.5 km"),
        ],
        melting_layer=MeltingLayer(amount(500 * (1 - convective).clip(0), "m")),
    )
