"""Readers of radiosonde files, whose formats are recognised by their content.

In reading order:

- `report`: `SoundingReport`, one sounding as its file reports it.
- `labels`: the station, the time and the position in a title block.
- `wyoming`: the University of Wyoming's text listing.
- `igra`: the Integrated Global Radiosonde Archive, version 2.
- `spc`: the text format of the Storm Prediction Center and of SHARPpy.
- `iowa`: the JSON of the Iowa Environmental Mesonet's archive.
- `delimited`: tables with named columns, such as CSV and Vaisala's exports.
- `datasets`: netCDF files and open Datasets, such as ARM's.
- `quality_flags`, `dataset_labels`: their flags, and their stations, times and positions.
- `flights`: telling apart the ascents, the descents and the time on the ground in a report.

`radtran.atmosphere.soundings` turns the reports into layers of air.
"""

import os
from collections.abc import Mapping

import xarray as xr

from radtran.core.exceptions import UnknownFormatError, prefix_errors_with
from radtran.io import netcdf
from radtran.io.soundings import datasets, delimited, igra, iowa, spc, wyoming
from radtran.io.soundings.flights import separate_flights
from radtran.io.soundings.report import SoundingReport
from radtran.io.text import read_lines

SOUNDING_FORMATS = (
    "University of Wyoming listings and CSV, IGRA 2, SPC text, Iowa's CSV and JSON, Vaisala's "
    "exports, and any table or netCDF profile of pressure, height, temperature and humidity"
)
"""The formats that are read, as messages list them."""


def read_reports(source: netcdf.Source, units: Mapping[str, str]) -> list[SoundingReport]:
    """Read every sounding in a file or a Dataset, in any of the `SOUNDING_FORMATS`.

    Parameters
    ----------
    source : path-like or xarray.Dataset
        The file, which may be compressed, or an open Dataset.
    units : mapping of str to str
        The units of columns or variables that state none, by quantity or by name.

    Returns
    -------
    list of SoundingReport
        A report for each flight, in the order of the file.

    Raises
    ------
    UnknownFormatError
        If the source is in none of the formats.
    """
    with prefix_errors_with(netcdf.source_name(source)):
        if isinstance(source, xr.Dataset) or netcdf.is_netcdf(source):
            with netcdf.open_source(source, decode_times=False) as dataset:
                is_sounding = datasets.is_sounding_dataset(dataset)
                reports = datasets.read(dataset, units) if is_sounding else None
        else:
            reports = _read_text(source, units)
        if reports is None:
            raise UnknownFormatError(
                f"is not a sounding in a format that is read. These are: {SOUNDING_FORMATS}."
            )
    return [flight for report in reports for flight in separate_flights(report)]


def _read_text(
    path: str | os.PathLike[str], units: Mapping[str, str]
) -> list[SoundingReport] | None:
    try:
        lines = read_lines(path)
    except UnknownFormatError as error:
        raise UnknownFormatError(f"{error} Soundings are read from {SOUNDING_FORMATS}.") from None
    for reader in (igra, spc, iowa, wyoming):
        if reader.recognizes(lines):
            return reader.read(lines)
    return delimited.read(lines, units)
