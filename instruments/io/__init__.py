"""Readers of NASA's granules and of matchup tables, and the netCDF format of swaths.

A granule is one file of a TRMM or GPM product. Its arrays are read and decoded lazily, for the
scans in use. The modules, in reading order:

``granule``
    `open_granule`, which joins companion files and selects a box.
``products``
    The choice of a decoder, from the product and version in the file's header.
``radiometer_l1``, ``gprof``
    The decoders of level 1B and 1C brightness temperatures, and of GPROF's retrievals.
``radar_2a``, ``trmm_v7``
    The decoders of the 2A and 2A-ENV products of PR and DPR, and of TRMM's 2A25 and 2A23.
``radar_swath``
    What the radar decoders share: the geometry of rays and gates, and missing rays.
``swath_group``
    What all decoders share: the times, geolocation and variables of one swath in a file.
``scan_times``, ``inferred_navigation``
    The times and the satellite's positions, from whatever a subset of a granule holds.
``fill_values``
    The decoding of fill values, impossible values and classification codes.
``hdf``
    Access to HDF5, HDF4 and netCDF files.
``archive_names``
    The header and the arrays' paths, under the names that archives and subsetters give them.
``lazy_arrays``, ``pickling``
    Arrays that are read at first use, and that can be sent unread to another process.
``swath_netcdf``
    `save_swath`, and the reader of what it writes.
``matchups``
    `open_table`, the reader of delimited tables of brightness temperatures.
``channel_headings``
    The recognition of channels in a table's headings, and of the imager that has them.
"""

from instruments.io.channel_headings import identify_imager
from instruments.io.granule import is_swath
from instruments.io.hdf import open_hdf
from instruments.io.matchups import is_table
from instruments.io.products import is_granule

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = ["identify_imager", "is_granule", "is_swath", "is_table", "open_hdf"]
