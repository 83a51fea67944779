"""Small scenes and parts that several tests share."""

import numpy as np
import xarray as xr

from instruments import Channel, Radiometer
from microphysics import CloudWater, Graupel, Rain, Snow
from radtran import Atmosphere, Measure, Parameter, Part, Scene
from surfaces import Ocean

EDGES = np.arange(0.0, 12_001, 1000)


def along(dim, values, unit="1", labelled=False):
    values = np.asarray(values, dtype=float)
    coords = {dim: values} if labelled else None
    return xr.DataArray(values, coords, dim, attrs={"units": unit})


def tropics(edges=EDGES, **options):
    return Atmosphere.standard("tropical", height_edge=along("edge", edges, "m"), **options)


def profiles(edges=EDGES, surface=300.0, lapse=6.0):
    """The arguments of a plain `Atmosphere`, from the ground up."""
    edges = np.asarray(edges, dtype=float)
    middle = (edges[1:] + edges[:-1]) / 2
    return {
        "height_edge": along("edge", edges, "m"),
        "temperature": along("layer", surface - lapse * middle / 1000, "K"),
        "temperature_edge": along("edge", surface - lapse * edges / 1000, "K"),
        "pressure": along("layer", 101_325 * np.exp(-middle / 8000), "Pa"),
        "vapor_density": along("layer", 15 * np.exp(-middle / 2000), "g m-3"),
    }


def storm(air=None, surface=None, rain="1 g/m^3"):
    return Scene(
        air or tropics(),
        surface or Ocean("300 K", "8 m/s"),
        [
            CloudWater("0.2 g/m^3", bottom="2 km", top="5 km"),
            Rain(rain, top="4 km"),
            Snow("0.4 g/m^3", bottom="5 km", top="10 km"),
            Graupel("0.8 g/m^3", bottom="5 km", top="8 km"),
        ],
    )


def both_polarizations(frequency="37 GHz", incidence="53 deg", looking="down"):
    channels = [Channel(name, frequency, name) for name in "VH"]
    return Radiometer("test", channels, incidence=incidence, looking=looking)


class Grey(Part):
    """A user's species: the same stated optics at every frequency."""

    extinction: Parameter = Parameter(Measure("km-1", 0, 1e9, "layer"))
    albedo: Parameter = Parameter(Measure("1", 0, 1, "layer"), 0)
    asymmetry: Parameter = Parameter(Measure("1", -1, 1, "layer"), 0)
    backscatter: Parameter = Parameter(Measure("km-1", 0, 1e9, "layer"), "0 km^-1")
    name: str = "grey"

    def add_optics(self, optics, air, values):
        optics.add(
            values["extinction"], values["albedo"], values["asymmetry"], values["backscatter"]
        )


def planck(gigahertz, temperature):
    quantum = 6.62607015e-34 / 1.380649e-23 * 1e9 * gigahertz
    return quantum / np.expm1(quantum / temperature)


def inverse_planck(gigahertz, radiance):
    quantum = 6.62607015e-34 / 1.380649e-23 * 1e9 * gigahertz
    return quantum / np.log1p(quantum / radiance)
