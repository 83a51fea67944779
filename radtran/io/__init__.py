"""Reading and writing files. This package depends only on `radtran.core`.

In reading order:

- `atomic_write`: writing a file so that an interruption leaves no partial one.
- `compression`: gzipped and zipped files, read as if they were plain.
- `library_lock`: the lock for the netCDF and HDF libraries.
- `netcdf`: reading and writing netCDF, and the kinds and versions of our own files.
- `netcdf_handles`: opening a netCDF-4 file that is open already.
- `netcdf3_header`: detecting a truncated classic netCDF file.
- `incremental_netcdf`: writing a netCDF file that is larger than memory.
- `serialization`: saving and loading a scene.
- `cache`: the disk cache of computed tables.
- `text`: decoding text files.
- `delimited_text`, `headerless_csv`: tables with and without a header.
- `aligned_text`: tables that are aligned with spaces.
- `header_search`: finding the header below a title.
- `names`: the names that files give to each quantity.
- `column_headings`: recognising the quantity and the unit in a heading.
- `times`: dates and times in text.
- `soundings`: the formats of radiosonde reports.
"""

from radtran.io import cache, incremental_netcdf, netcdf, serialization
from radtran.io.atomic_write import check_destination, write_atomically
from radtran.io.cache import load_or_build
from radtran.io.column_headings import Column, Headings, UnitRow, normalize_heading
from radtran.io.compression import decompressed_path, first_bytes, is_compressed, zip_members
from radtran.io.delimited_text import Table, is_missing, is_number
from radtran.io.header_search import find_header, find_table
from radtran.io.headerless_csv import find_numeric_table
from radtran.io.incremental_netcdf import Where
from radtran.io.library_lock import LIBRARY_LOCK
from radtran.io.names import find_variable, known_names, recognize_name
from radtran.io.soundings import SOUNDING_FORMATS
from radtran.io.soundings.datasets import is_sounding_dataset
from radtran.io.text import read_lines
from radtran.io.times import parse_unambiguous_times

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = [
    "LIBRARY_LOCK",
    "SOUNDING_FORMATS",
    "Column",
    "Headings",
    "Table",
    "UnitRow",
    "Where",
    "cache",
    "check_destination",
    "decompressed_path",
    "find_header",
    "find_numeric_table",
    "find_table",
    "find_variable",
    "first_bytes",
    "incremental_netcdf",
    "is_compressed",
    "is_missing",
    "is_number",
    "is_sounding_dataset",
    "known_names",
    "load_or_build",
    "netcdf",
    "normalize_heading",
    "parse_unambiguous_times",
    "read_lines",
    "recognize_name",
    "serialization",
    "write_atomically",
    "zip_members",
]
