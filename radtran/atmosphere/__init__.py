"""The atmosphere of a scene, made from profiles, a standard atmosphere, the SST or a sounding.

In reading order:

- `layers`: `Air`, the layers as plain arrays, and the hydrostatic equation.
- `atmosphere`: `Atmosphere`, the labelled profiles that a user gives.
- `checks`: the tests that catch a wrong unit or order in those profiles.
- `standard`: the six AFGL standard atmospheres.
- `parametric`: the rain-free atmosphere of Kummerow et al. (2011), Eqs. 1 and 2.
- `upper_air`: the air above the top of a sounding or a model.
- `ground`: the pressure and height of the ground under a model's levels.
- `levels`: from a model's levels to layers, cut at the ground.
- `level_arguments`: the arguments of `Atmosphere.from_levels`, as plain arrays.
- `soundings`: from one sounding's reported levels to layers.
- `sounding_files`: from a file of soundings to columns of air, with notes on what was filled in.
- `refinement`: layers subdivided at the boundaries of a species or a melting layer.
"""

from radtran.atmosphere.atmosphere import DEFAULT_GAS
from radtran.atmosphere.checks import check_relative_humidity
from radtran.atmosphere.ground import Ground, height_from_geopotential
from radtran.atmosphere.layers import edge_temperatures, hydrostatic_pressure, midpoints
from radtran.atmosphere.levels import LEVEL_MEASURES, LayeredLevels
from radtran.atmosphere.parametric import zonal_lapse_rate
from radtran.atmosphere.sounding_files import read_soundings
from radtran.atmosphere.standard import STANDARD_ATMOSPHERES, nearest_standard_atmosphere
from radtran.atmosphere.upper_air import (
    ADDED_LAYERS,
    choose_upper_air,
    extend_with_standard_atmosphere,
)

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = [
    "ADDED_LAYERS",
    "DEFAULT_GAS",
    "LEVEL_MEASURES",
    "STANDARD_ATMOSPHERES",
    "Ground",
    "LayeredLevels",
    "check_relative_humidity",
    "choose_upper_air",
    "edge_temperatures",
    "extend_with_standard_atmosphere",
    "height_from_geopotential",
    "hydrostatic_pressure",
    "midpoints",
    "nearest_standard_atmosphere",
    "read_soundings",
    "zonal_lapse_rate",
]
