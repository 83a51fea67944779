"""Small files in the layouts of NASA's products."""

import h5py
import numpy as np
import pandas as pd
from pyhdf.SD import SD, SDC

from instruments import DPR, GMI, PR, TMI

FILL = np.float32(-9999.9)
_TIME_PARTS = {
    "Year": "year",
    "Month": "month",
    "DayOfMonth": "day",
    "Hour": "hour",
    "Minute": "minute",
    "Second": "second",
}


def pixels(instrument, scans, sampling=None, longitude=180):
    place = {"latitude": "10 deg", "longitude": f"{longitude} deg", "time": "2014-12-31T23:59:59"}
    orbit = instrument.orbit.replace(**place)
    return instrument.swath(orbit, sampling=sampling).sel(scan=np.arange(scans) - scans // 2)


def header(algorithm, sensor=None, version="V07A"):
    entries = {"AlgorithmID": algorithm, "InstrumentName": sensor, "ProductVersion": version}
    return "".join(f"{key}={value};\n" for key, value in entries.items() if value)


def located(swath, times="ScanTime/", satellite=None):
    time = pd.DatetimeIndex(swath.time.values)
    arrays = {
        times + name: getattr(time, part).values.astype("i2") for name, part in _TIME_PARTS.items()
    }
    arrays[times + "MilliSecond"] = (time.microsecond.values // 1000).astype("i2")
    arrays |= {"Latitude": swath.latitude.values, "Longitude": swath.longitude.values}
    north, east, km = (
        swath[f"satellite_{name}"].values for name in ("latitude", "longitude", "altitude")
    )
    if satellite == "SCstatus":
        arrays |= {
            "SCstatus/SClatitude": north,
            "SCstatus/SClongitude": east,
            "SCstatus/SCaltitude": km,
        }
    elif satellite == "navigation":
        arrays |= {
            "navigation/scLat": north,
            "navigation/scLon": east,
            "navigation/scAlt": 1000 * km,
        }
    return {name: a.astype("f4") if a.dtype == float else a for name, a in arrays.items()}


def write_hdf5(path, text, groups):
    with h5py.File(path, "w") as file:
        file.attrs["FileHeader"] = np.bytes_(text)
        for group, arrays in groups.items():
            for name, array in arrays.items():
                file[f"{group}/{name}"] = array
    return path


def write_hdf4(path, text, arrays):
    file = SD(str(path), SDC.WRITE | SDC.CREATE)
    file.FileHeader = text
    for name, array in arrays.items():
        kind = SDC.FLOAT32 if array.dtype.kind == "f" else SDC.INT16
        file.create(name, kind, array.shape)[:] = array.astype(
            "f4" if kind == SDC.FLOAT32 else "i2"
        )
    file.end()
    return path


def warmth(swath):
    """A smooth field that tells where it was sampled."""
    return 200 + 2 * swath.latitude.values + (swath.longitude.values % 360 - 180)


def radiometer_groups(name, scans=12):
    instrument, feeds = {
        "TMI": (TMI(), [("10V", 2), ("19V", 5), ("85V", 2)]),
        "GMI": (GMI(), [("10V", 9), ("166V", 4)]),
    }[name]
    groups = {}
    for number, (lead, count) in enumerate(feeds, 1):
        swath = pixels(instrument, scans, lead)
        groups[f"S{number}"] = located(swath, satellite="SCstatus") | {
            "Tc": (warmth(swath)[..., None] + np.arange(count)).astype("f4"),
            "Quality": np.zeros(swath.latitude.shape, "i1"),
            "incidenceAngle": swath.incidence.sel(channel=[lead]).values.astype("f4"),
        }
    return groups


def radar_group(bands=1, final="zFactorFinal", bins=176, scans=6):
    """Rain of 30 dBZ from bin 141 down in the second scan; the last scan is missing."""
    swath = pixels(DPR(), scans)
    rays, shape = swath.latitude.shape, (*swath.latitude.shape, bins)

    def by_band(array):
        return array if bands == 1 else np.stack([array, np.where(array > 0, array - 2, array)], -1)

    measured, solved = np.full(shape, -28888, "f4"), np.full(shape, FILL)
    measured[1, :, -36:], solved[1, :, -36:] = 30, 31
    measured[..., :2], measured[..., -8:], measured[-1] = -29999, 70, FILL
    kind, rain = np.full(rays, -1111, "i4"), np.zeros(rays, "f4")
    kind[1], kind[1, 0], rain[1] = 10031000, 20032004, 2.5
    status = np.zeros(scans, "i1")
    status[-1], status[-2] = 1, 32
    return located(swath, satellite="navigation") | {
        "PRE/zFactorMeasured": by_band(measured),
        f"SLV/{final}": by_band(solved),
        "PRE/binClutterFreeBottom": np.full(rays, bins - 8, "i2"),
        "PRE/binRealSurface": by_band(np.full(rays, bins - 2, "i2")),
        "PRE/ellipsoidBinOffset": np.full(rays, 20, "f4"),
        "PRE/localZenithAngle": np.stack([swath.incidence.values] * bands, -1)
        .squeeze()
        .astype("f4"),
        "PRE/landSurfaceType": np.resize(np.int32([0, 113, 210, 300, -9999]), rays),
        "CSF/typePrecip": kind,
        "CSF/heightBB": np.resize(np.float32([4000, 0, -1111.1]), rays),
        "SLV/precipRateNearSurface": rain,
        "SLV/piaFinal": by_band(rain + 1),
        "scanStatus/dataQuality": np.stack([status] * bands, -1).squeeze(),
    }


def trmm_files(folder, longitude=180):
    swath = pixels(PR(boosted=True), 5, longitude=longitude)
    places, z = located(swath, times=""), np.zeros((5, 49, 80), "i2")
    z[2, :, 60:], z[..., 77:] = 3456, -8888
    kind = np.resize(np.int16([-88, 120, 210, 300, -99]), (5, 49))
    names = folder / "2A25.1.7.HDF", folder / "2A23.1.7.HDF"
    write_hdf4(names[0], header("2A25", version="7"), places | {"correctZFactor": z})
    write_hdf4(names[1], header("2A23", version="7"), places | {"rainType": kind})
    return *names, swath
