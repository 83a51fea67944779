"""The header and the array names of a granule, however an archive or a subsetter has spelt them.

OPeNDAP's netCDF has no groups, so ``FS/PRE/zFactorMeasured`` becomes ``FS_PRE_zFactorMeasured``,
and the header may become ``HDF5_GLOBAL.FileHeader``. Other tools drop some of the groups' names.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

_SWATH = r"S\d|[FNMH]S"
# NASA's name of a file: level, satellite, sensor, algorithm, times, orbit and version.
_FILE_NAME = re.compile(
    r"(?P<level>1B|1C|2A)(?P<variant>[^.]*)\.(?P<satellite>\w+)\.(?P<sensor>\w+)\."
    r"(?P<algorithm>[^.]+)\.\d{8}-S\d{6}-E\d{6}\.((?P<orbit>\d+)\.)?(?P<version>V\d\d[A-Z])"
)


def attribute_text(value: Any) -> str:
    """Return the text of an attribute, which may be stored as bytes or as an array of strings."""
    return "".join(
        part.decode(errors="replace") if isinstance(part, bytes) else str(part)
        for part in np.ravel(value).tolist()
    )


def parse_header(attributes: Mapping[str, Any]) -> dict[str, str]:
    """Return the entries of the ``FileHeader`` among a file's attributes, if there is one."""
    text = next((attribute_text(v) for k, v in attributes.items() if k.endswith("FileHeader")), "")
    entries = re.sub(r"\\+(n|012)", "\n", text).split(";")  # some servers escape the line ends
    pairs = (entry.partition("=") for entry in entries)
    return {key.strip(): value.strip() for key, _, value in pairs if value.strip()}


def header_from_file_name(file_name: str, arrays: Iterable[str]) -> dict[str, str]:
    """Return the header that NASA's name of a file implies, if the file has a swath's arrays."""
    match = _FILE_NAME.search(file_name)
    if match is None or not any(re.match(f"/?({_SWATH})[/_.]", name) for name in arrays):
        return {}
    sensor = match["sensor"]
    family = "GPROF" if match["algorithm"].startswith("GPROF") else ""
    return {
        "AlgorithmID": match["level"] + family + sensor + "ENV" * ("ENV" in match["variant"]),
        "SatelliteName": match["satellite"],
        "InstrumentName": "DPR" if sensor in ("Ku", "Ka") else sensor,
        "GranuleNumber": match["orbit"] or "",
        "ProductVersion": match["version"],
    }


def original_paths(
    arrays: Mapping[str, str], header: Mapping[str, str], attributes: Iterable[str]
) -> dict[str, str]:
    """Map the path of each array in the original product to its name in this file.

    Parameters
    ----------
    arrays : mapping of str
        For each name in the file, its attribute ``fullnamepath``, or else the name again.
    header : mapping of str
        The entries of the file's header.
    attributes : iterable of str
        The names of the file's global attributes.
    """
    algorithm = header.get("AlgorithmID", "")
    if re.match("2A2[35]", algorithm):  # TRMM's HDF4 has one swath, and no two arrays of one name
        folders = "^/?(Swath[/_])?((ScanTime|scanStatus|navigation)[/_])?"
        return {re.sub(folders, "", path): name for name, path in arrays.items()}
    paths = {
        (path if "/" in path else re.sub("[_.]+", "/", path)).strip("/"): name
        for name, path in arrays.items()
    }
    loose = {path: name for path, name in paths.items() if not re.match(f"({_SWATH})/", path)}
    swaths = {path.partition("/")[0] for path in paths.keys() - loose.keys()} or {
        match[1] for name in attributes if (match := re.match(f"({_SWATH})[_.]SwathHeader", name))
    }
    if not swaths and algorithm.startswith("2AGPROF"):
        swaths = {"S1"}
    elif not swaths and re.match("2A(Ku|PR)", algorithm):
        swaths = {"NS" if re.match("V?0[1-6]", header.get("ProductVersion", "")) else "FS"}
    if len(swaths) != 1:
        return paths
    (swath,) = swaths
    return {f"{swath}/{path}": name for path, name in loose.items()} | paths
