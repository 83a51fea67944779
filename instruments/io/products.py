"""The choice of a granule's decoder, from the product and version in its header."""

import re

import xarray as xr

from instruments.io import gprof, radar_2a, radiometer_l1, trmm_v7
from instruments.io.hdf import GranuleFile
from instruments.io.swath_group import note_assumption
from radtran.core import UnknownFormatError, prefix_errors_with

_OLDEST_VERSION, _NEWEST_VERSION = 4, 8
_TRMM_VERSION = 7
READABLE_FILES = (
    "open_granule reads the files of save_swath, and these products of GPM and TRMM: "
    f"1B and 1C of {', '.join(radiometer_l1.LEVEL1_LAYOUTS)}; 2A and 2A-ENV of PR, Ku, Ka and DPR; "
    f"and 2A GPROF, all from version {_OLDEST_VERSION}; "
    f"and 2A23 and 2A25 of version {_TRMM_VERSION}"
)


def is_granule(file: GranuleFile) -> bool:
    """Tell whether a file has the header of a TRMM or GPM product."""
    return "AlgorithmID" in file.header


def decode_granule(file: GranuleFile, sampling: str | None) -> xr.Dataset:
    """Decode a granule to a lazy swath; any error message begins with the file's name."""
    with prefix_errors_with(file.name):
        return _decode_product(file, sampling)


def _decode_product(file: GranuleFile, sampling: str | None) -> xr.Dataset:
    """Call the product's decoder, and record the header in the attributes."""
    header = file.header
    algorithm = header["AlgorithmID"]
    sensor = header.get("InstrumentName") or _sensor_of_algorithm(algorithm)
    version_text = header.get("ProductVersion", "unknown")
    version_match = re.match(r"V?(\d+)", version_text)
    version = int(version_match[1]) if version_match else None
    is_known_version = version is None or version >= _OLDEST_VERSION
    if (match := re.match("2A2[35]", algorithm)) and version == _TRMM_VERSION:
        swath = trmm_v7.decode_trmm_v7(file, match[0], sampling)
    elif is_known_version and (match := re.match("2A(PR|Ku|Ka|DPR)(ENV)?(?!PS)", algorithm)):
        swath = (radar_2a.decode_environment if match[2] else radar_2a.decode_radar_2a)(
            file, match[1], sampling
        )
    elif is_known_version and algorithm.startswith("2AGPROF"):
        swath = gprof.decode_gprof(file, sensor, version or _NEWEST_VERSION, sampling)
    elif (
        is_known_version
        and algorithm[:2] in ("1B", "1C")
        and sensor in radiometer_l1.LEVEL1_LAYOUTS
    ):
        swath = radiometer_l1.decode_level1(file, sensor, sampling)
    else:
        raise file.input_error(
            f"is version {version_text} of the product {algorithm}, which is not read; "
            f"{READABLE_FILES}",
            UnknownFormatError,
        )
    if not swath.data_vars:
        raise file.input_error(f"holds none of the variables of {algorithm} that can be read")
    satellite = header.get("SatelliteName", "GPM" if sensor in ("GMI", "DPR") else "TRMM")
    attrs = {
        "title": f"{satellite} {sensor} {algorithm} version {version_text}",
        "satellite": satellite,
        "sensor": sensor,
        "product": algorithm,
        "product_version": version_text,
        "orbit": header.get("GranuleNumber", "").lstrip("0"),
        "files": file.path.name,
    }
    if file.is_header_assumed:
        swath = note_assumption(
            swath, file, f"has no FileHeader, so it is taken for {attrs['title']}, as it is named"
        )
    if version is None or version > _NEWEST_VERSION:
        swath = note_assumption(
            swath,
            file,
            f"its version is {version_text}, and it is read as version {_NEWEST_VERSION}, the "
            "newest that this release knows; check that no unit or code has changed",
        )
    return swath.assign_attrs(attrs)


def _sensor_of_algorithm(algorithm: str) -> str:
    """Return the sensor of a product whose header does not name it."""
    if re.match("2A(Ku|Ka|DPR)", algorithm):
        return "DPR"
    return re.sub("^(1B|1C|2AGPROF)", "", algorithm) if re.match("1|2AGPROF", algorithm) else "PR"
