"""Small synthetic granules in the layouts of NASA's products."""

import h5py
import numpy as np
import pandas as pd
from pyhdf.SD import SD, SDC

from instruments import AMSRE, DPR, GMI, PR, TMI
from radtran.geometry import sphere
from radtran.protocols import BoundingCircle

FILL = np.float32(-9999.9)
_TIME_PARTS = {
    "Year": "year",
    "Month": "month",
    "DayOfMonth": "day",
    "Hour": "hour",
    "Minute": "minute",
    "Second": "second",
}


def swath_at_date_line(instrument, scans, sampling=None, longitude=180):
    """Return some scans that straddle the new year and, by default, the date line."""
    overpass = {
        "latitude": "10 deg",
        "longitude": f"{longitude} deg",
        "time": "2014-12-31T23:59:59",
    }
    orbit = instrument.orbit.replace(**overpass)
    near = BoundingCircle(sphere.position(10, longitude), 10.0 * scans, None)  # a part of the orbit
    swath = instrument.swath(orbit, sampling=sampling, near=near)
    return swath.sel(scan=np.arange(scans) - scans // 2)


def file_header(algorithm, sensor=None, version="V07A"):
    entries = {"AlgorithmID": algorithm, "InstrumentName": sensor, "ProductVersion": version}
    return "".join(f"{key}={value};\n" for key, value in entries.items() if value)


def geolocation_arrays(swath, times="ScanTime/", satellite=None):
    """Return a swath's times and geolocation, and its navigation in the group `satellite`."""
    time = pd.DatetimeIndex(swath.time.values)
    arrays = {
        times + name: getattr(time, part).values.astype("i2") for name, part in _TIME_PARTS.items()
    }
    arrays[times + "MilliSecond"] = (time.microsecond.values // 1000).astype("i2")
    arrays |= {"Latitude": swath.latitude.values, "Longitude": swath.longitude.values}
    latitude, longitude, altitude = (
        swath[f"satellite_{name}"].values for name in ("latitude", "longitude", "altitude")
    )
    if satellite == "SCstatus":
        arrays |= {
            "SCstatus/SClatitude": latitude,
            "SCstatus/SClongitude": longitude,
            "SCstatus/SCaltitude": altitude,
        }
    elif satellite == "navigation":
        arrays |= {
            "navigation/scLat": latitude,
            "navigation/scLon": longitude,
            "navigation/scAlt": 1000 * altitude,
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
        hdf_type = SDC.FLOAT32 if array.dtype.kind == "f" else SDC.INT16
        file.create(name, hdf_type, array.shape)[:] = array.astype(
            "f4" if hdf_type == SDC.FLOAT32 else "i2"
        )
    file.end()
    return path


def smooth_tb_field(swath):
    """Return a Tb that is linear in latitude and longitude, so it tells where it was sampled."""
    return 200 + 2 * swath.latitude.values + (swath.longitude.values % 360 - 180)


def radiometer_groups(name, scans=12):
    """Return the arrays of each swath of a 1C granule of "TMI", "GMI" or "AMSRE"."""
    instrument, feeds = {
        "TMI": (TMI(), [("10V", 2), ("19V", 5), ("85V", 2)]),
        "GMI": (GMI(), [("10V", 9), ("166V", 4)]),
        "AMSRE": (AMSRE(), [(c, 2) for c in ("10V", "18V", "23V", "36V", "89V", "89VB")]),
    }[name]
    groups = {}
    for number, (first_channel, channel_count) in enumerate(feeds, 1):
        swath = swath_at_date_line(instrument, scans, first_channel)
        groups[f"S{number}"] = geolocation_arrays(swath, satellite="SCstatus") | {
            "Tc": (smooth_tb_field(swath)[..., None] + np.arange(channel_count)).astype("f4"),
            "Quality": np.zeros(swath.latitude.shape, "i1"),
            "incidenceAngle": swath.incidence.sel(channel=[first_channel]).values.astype("f4"),
        }
    return groups


def radar_group(bands=1, corrected_array="zFactorFinal", bins=176, scans=6):
    """Return the arrays of one swath of a 2A granule.

    The second scan has rain of 30 dBZ in the lowest 36 bins, and the last scan is missing.
    """
    swath = swath_at_date_line(DPR(), scans)
    ray_shape, shape = swath.latitude.shape, (*swath.latitude.shape, bins)

    def stack_bands(array):
        return array if bands == 1 else np.stack([array, np.where(array > 0, array - 2, array)], -1)

    measured, corrected = np.full(shape, -28888, "f4"), np.full(shape, FILL)
    measured[1, :, -36:], corrected[1, :, -36:] = 30, 31
    measured[..., :2], measured[..., -8:], measured[-1] = -29999, 70, FILL
    rain_type, rain = np.full(ray_shape, -1111, "i4"), np.zeros(ray_shape, "f4")
    rain_type[1], rain_type[1, 0], rain[1] = 10031000, 20032004, 2.5
    status = np.zeros(scans, "i1")
    status[-1], status[-2] = 1, 32
    return geolocation_arrays(swath, satellite="navigation") | {
        "PRE/zFactorMeasured": stack_bands(measured),
        f"SLV/{corrected_array}": stack_bands(corrected),
        "PRE/binClutterFreeBottom": np.full(ray_shape, bins - 8, "i2"),
        "PRE/binRealSurface": stack_bands(np.full(ray_shape, bins - 2, "i2")),
        "PRE/ellipsoidBinOffset": np.full(ray_shape, 20, "f4"),
        "PRE/localZenithAngle": np.stack([swath.incidence.values] * bands, -1)
        .squeeze()
        .astype("f4"),
        "PRE/landSurfaceType": np.resize(np.int32([0, 113, 210, 300, -9999]), ray_shape),
        "CSF/typePrecip": rain_type,
        "CSF/heightBB": np.resize(np.float32([4000, 0, -1111.1]), ray_shape),
        "SLV/precipRateNearSurface": rain,
        "SLV/piaFinal": stack_bands(rain + 1),
        "scanStatus/dataQuality": np.stack([status] * bands, -1).squeeze(),
    }


def gprof_group():
    """Return the arrays of a GPROF granule of GMI, with 1.5 mm/h on every second pixel."""
    return geolocation_arrays(swath_at_date_line(GMI(), 3), satellite="SCstatus") | {
        "surfacePrecipitation": np.resize(np.float32([1.5, FILL]), (3, 221)),
        "pixelStatus": np.resize(np.int8([0, 2]), (3, 221)),
        "probabilityOfPrecip": np.resize(np.int8([80, -99]), (3, 221)),
    }


def write_trmm_v7_pair(folder, longitude=180):
    """Write a 2A25 and a 2A23 file, and return their paths and the swath that they lie on."""
    swath = swath_at_date_line(PR(boosted=True), 5, longitude=longitude)
    geolocation, z = geolocation_arrays(swath, times=""), np.zeros((5, 49, 80), "i2")
    z[2, :, 60:], z[..., 77:] = 3456, -8888
    rain_type = np.resize(np.int16([-88, 120, 210, 300, -99]), (5, 49))
    paths = folder / "2A25.1.7.HDF", folder / "2A23.1.7.HDF"
    write_hdf4(paths[0], file_header("2A25", version="7"), geolocation | {"correctZFactor": z})
    write_hdf4(paths[1], file_header("2A23", version="7"), geolocation | {"rainType": rain_type})
    return *paths, swath
