"""Observation operators, which map a scene to what an instrument measures.

Each instrument has one operator, which holds its forward run (``simulate``) and its adjoint
(``linearize``) side by side. The modules, in reading order:

- `scene_columns`: the parts of a scene, and their optical properties in a block of columns.
- `base`: the operators' base class, and their application to all the columns of a scene.
- `labels`: the coordinates and attributes of channels, bands and range gates.
- `conditions`: the record of a result's incidence and surface type.
- `radiometer`: brightness temperatures.
- `radar`: reflectivity, attenuation and the surface echo.
- `swath`: the same operators along the slant paths and through the antenna beams of a satellite.
"""

from radtran.operators.conditions import (
    CONDITION_ATTRIBUTES,
    INCIDENCE_ANGLE,
    channel_incidence,
    is_simulated,
    may_be_joined,
    record_extent,
    restore_conditions,
)
from radtran.operators.labels import (
    RADAR_ATTRIBUTES,
    band_coords,
    channel_coords,
    select_channel_parameters,
)

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = [
    "CONDITION_ATTRIBUTES",
    "INCIDENCE_ANGLE",
    "RADAR_ATTRIBUTES",
    "band_coords",
    "channel_coords",
    "channel_incidence",
    "is_simulated",
    "may_be_joined",
    "record_extent",
    "restore_conditions",
    "select_channel_parameters",
]
