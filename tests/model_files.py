"""An atmosphere with closed forms, written in the layouts of ERA5 and of Cloudnet's model files.

The virtual temperature falls by 6.5 K/km to the 200 hPa level, and is constant above it. Specific
humidity goes as the cube of the pressure.
"""

import numpy as np
import xarray as xr

G, R_DRY, EARTH_RADIUS = 9.80665, 287.05, 6_371_000.0
SEA_LEVEL, SEA_LEVEL_TV, SEA_LEVEL_Q, TROPOPAUSE = 101_325.0, 300.0, 0.016, 20_000.0
ERA5_LEVELS = np.r_[1, 2, 3, 5, 7, 10, 20, 30, 50, 70, 100:250:25, 250:750:50, 750:1001:25]
TIMES = np.array(["2020-07-01T00", "2020-07-01T06"], "M8[ns]")
# Each species is a triangle in pressure: its peak in kg/kg, and its centre and half-width in Pa.
TRIANGLES = {
    "cloud_water": (2e-4, 70_000, 10_000),
    "cloud_ice": (5e-5, 30_000, 10_000),
    "rain": (3e-4, 85_000, 15_000),
    "snow": (4e-4, 45_000, 10_000),
}


def specific_humidity(p):
    return SEA_LEVEL_Q * (p / SEA_LEVEL) ** 3


def virtual_temperature(p):
    return SEA_LEVEL_TV * (np.maximum(p, TROPOPAUSE) / SEA_LEVEL) ** (R_DRY * 0.0065 / G)


def temperature(p):
    return virtual_temperature(p) / (1 + 0.6078 * specific_humidity(p))


def geopotential(p):
    isothermal = R_DRY * virtual_temperature(p) * np.log(TROPOPAUSE / np.minimum(p, TROPOPAUSE))
    return G * (SEA_LEVEL_TV - virtual_temperature(p)) / 0.0065 + isothermal


def height(p):
    return EARTH_RADIUS * geopotential(p) / (G * EARTH_RADIUS - geopotential(p))


def mass_fraction(species, p):
    peak, center, half_width = TRIANGLES[species]
    return peak * np.maximum(0, 1 - abs(p - center) / half_width)


def vapor_path(surface_pressure):
    """Return ∫ q dp / g, in kg m⁻²."""
    return specific_humidity(surface_pressure) * surface_pressure / (4 * G)


def water_path(species, surface_pressure):
    p = np.linspace(0, surface_pressure, 20_001)
    return mass_fraction(species, p).mean() * surface_pressure / G


def scene_path(scene, species):
    content = scene[species].content_in(scene.atmosphere)
    return (content * scene.atmosphere.thickness).sum("layer", skipna=False) / 1000


def _axes(times, latitude, longitude):
    return {
        "valid_time": ("valid_time", times, {"standard_name": "time"}),
        "latitude": ("latitude", np.array(latitude, float), {"units": "degrees_north"}),
        "longitude": ("longitude", np.array(longitude, float), {"units": "degrees_east"}),
        "number": 0,
        "expver": ("valid_time", ["0001"] * len(times)),
    }


def era5_levels(latitude=(0.25, 0), longitude=(219.75, 220, 220.25), levels=ERA5_LEVELS):
    """Return pressure levels in the Climate Data Store's layout, by default over the Pacific."""
    level = np.array(levels[::-1], float)
    coords = _axes(TIMES, latitude, longitude)
    coords["pressure_level"] = ("pressure_level", level, {"units": "hPa"})
    p = 100 * level[:, None, None] * np.ones((len(TIMES), 1, len(latitude), len(longitude)))
    fields = {
        "z": (geopotential(p), "m**2 s**-2"),
        "t": (temperature(p), "K"),
        "q": (specific_humidity(p), "kg kg**-1"),
    }
    names = {"clwc": "cloud_water", "ciwc": "cloud_ice", "crwc": "rain", "cswc": "snow"}
    fields |= {name: (mass_fraction(kind, p), "kg kg**-1") for name, kind in names.items()}
    dims = "valid_time", "pressure_level", "latitude", "longitude"
    variables = {name: (dims, values, {"units": unit}) for name, (values, unit) in fields.items()}
    return xr.Dataset(variables, coords, {"GRIB_centre": "ecmf"})


SURFACE_PRESSURE = np.array([[101_325.0, 100_800, 98_700], [101_325, 84_200, 61_300]])
IS_LAND = np.array([[False, False, True], [False, True, True]])


def era5_single_levels():
    """Return the surface under `era5_levels`: three columns of sea, a hill and two mountains."""
    fields = {
        "sp": (SURFACE_PRESSURE, "Pa"),
        "z": (geopotential(SURFACE_PRESSURE), "m**2 s**-2"),
        "lsm": (1.0 * IS_LAND, "(0 - 1)"),
        "siconc": (np.where(IS_LAND, np.nan, 0), "(0 - 1)"),
        "sst": (np.where(IS_LAND, np.nan, 299.0), "K"),
        "skt": (np.where(IS_LAND, 305.0, 298.5), "K"),
        "u10": (np.full((2, 3), 3.0), "m s**-1"),
        "v10": (np.full((2, 3), -4.0), "m s**-1"),
    }
    dims = "valid_time", "latitude", "longitude"
    variables = {
        name: (dims, np.stack([values] * 2), {"units": unit})
        for name, (values, unit) in fields.items()
    }
    return xr.Dataset(variables, _axes(TIMES, (0.25, 0), (219.75, 220, 220.25)))


def in_old_layout(dataset):
    """Return a download as it was until 2024: other axes, levels from the top, and packed."""
    old = dataset.drop_vars(["number", "expver"]).rename(valid_time="time").drop_attrs(deep=False)
    if "pressure_level" in old.dims:
        old = old.rename(pressure_level="level").isel(level=slice(None, None, -1))
        old["level"] = ("level", old["level"].values.astype("i4"), {"units": "millibars"})
    for field in old.data_vars.values():
        low, high = float(field.min()), float(field.max())
        step = (high - low) / 65_533 or 1e-6
        offset = (low + high) / 2 - 0.4 * step  # so that zero comes back a little negative
        field.encoding = {"dtype": "i2", "scale_factor": step, "add_offset": offset}
        field.encoding["_FillValue"] = -32768
    return old


CLOUDNET_PRESSURE = 95_000.0
RAIN_FLUX_TOP, SNOW_FLUX_TOP = 3000.0, 6000.0  # m above the ground


def cloudnet_day(fluxes=False):
    """Return three hours over a hill: with contents as ICON, or with fluxes as the IFS."""
    half = CLOUDNET_PRESSURE * (1 - np.linspace(0, 0.9995, 61) ** 1.5)
    p, ground = (half[1:] + half[:-1]) / 2, height(CLOUDNET_PRESSURE)
    above, flux_height = height(p) - ground, height(half) - ground
    levels = {
        "pressure": (p, "Pa"),
        "temperature": (temperature(p), "K"),
        "q": (specific_humidity(p), "1"),
        "height": (above, "m"),
        "ql": (mass_fraction("cloud_water", p), "1"),
        "qi": (mass_fraction("cloud_ice", p), "1"),
    }
    surface = {
        "sfc_pressure": (CLOUDNET_PRESSURE, "Pa"),
        "sfc_wind_u_10m": (6.0, "m s-1"),
        "sfc_wind_v_10m": (8.0, "m s-1"),
        "sfc_land_cover": (0.8, "1"),
    }
    flux_levels = {"flx_height": (flux_height, "m")}
    if fluxes:
        is_rain = flux_height < RAIN_FLUX_TOP
        is_snow = ~is_rain & (flux_height < SNOW_FLUX_TOP)
        rates = {"ls_rain": 2 * is_rain, "conv_rain": 3 * is_rain, "ls_snow": 1.5 * is_snow}
        flux_levels |= {f"flx_{key}": (rate / 3600, "kg m-2 s-1") for key, rate in rates.items()}
        surface |= {"sfc_skin_temp": (297.0, "K")}
        surface |= {"sfc_geopotential": (geopotential(CLOUDNET_PRESSURE), "m2 s-2")}
    else:
        levels |= {"qr": (mass_fraction("rain", p), "1"), "qs": (mass_fraction("snow", p), "1")}
        surface |= {"sfc_temp": (297.0, "K"), "sfc_height_amsl": (ground, "m")}
    groups = {("level",): levels, ("flux_level",): flux_levels, (): surface}
    variables = {
        name: (("time", *dims), np.stack([values] * 3), {"units": unit})
        for dims, group in groups.items()
        for name, (values, unit) in group.items()
    }
    variables["latitude"] = ((), 50.9, {"units": "degrees_N"})
    variables["longitude"] = ((), 6.4, {"units": "degrees_E"})
    hours = {"units": "hours since 2020-07-01 00:00:00 +00:00"}
    coords = {"time": ("time", np.arange(3, dtype="f4"), hours), "level": np.arange(60, 0, -1)}
    day = xr.Dataset(variables, coords, {} if fluxes else {"cloudnet_file_type": "model"})
    day["height"].attrs["long_name"] = "Height above ground"
    return day
