"""The sea surface temperature (SST) at a radiometer's pixels.

It is the value or the map that the user gives, or else the observations' own, or else a zonal
climatology.

The modules, in reading order:

- ``pixels``: the choice among those sources.
- ``maps``: the reading of a map's variable and axes.
- ``grid``: the interpolation in latitude and longitude, around coasts and undeclared marks.
- ``dates``: the time labels of a file, in any calendar.
- ``periods``: the period that each map stands for, and the map that each pixel takes.
- ``notes``: the recording in a result of what had to be assumed.
"""

from retrievals.common.sst.maps import SstSource
from retrievals.common.sst.notes import with_sst_notes
from retrievals.common.sst.pixels import (
    CLIMATOLOGY_NOTE_PREFIX,
    climatology_notes,
    map_to_pixels,
    pixel_latitude,
    sst_at_pixels,
)

__all__ = [
    "CLIMATOLOGY_NOTE_PREFIX",
    "SstSource",
    "climatology_notes",
    "map_to_pixels",
    "pixel_latitude",
    "sst_at_pixels",
    "with_sst_notes",
]
