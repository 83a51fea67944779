"""A tiny dataset in WRF's layout, with air whose true state is known."""

import numpy as np
import xarray as xr

from radtran.core import ignore_input_warnings
from rainscene import open_scene

EDGES = np.arange(0.0, 16_001, 2000)
HEIGHT = EDGES[1:] - 1000
TEMPERATURE = 300 - 6e-3 * HEIGHT
PRESSURE = 1e5 * (TEMPERATURE / 300) ** (9.81 / 287 / 6e-3)
VAPOR = 0.015 * np.exp(-HEIGHT / 2000)
DRY_DENSITY = PRESSURE / (287.05 * TEMPERATURE * (1 + VAPOR / 0.622))
WARM = TEMPERATURE > 273.15

_ICE, _NUMBERS = ["QICE", "QSNOW", "QGRAUP"], ["QNRAIN", "QNSNOW", "QNGRAUPEL"]
# What each package of WRF's Registry writes beside QCLOUD and QRAIN, as far as it is read.
SCHEME_VARIABLES = {
    **{number: [] for number in (0, 1, 3)},
    **dict.fromkeys((2, 6, 97), _ICE),
    **{number: [*_ICE, "QHAIL"] for number in (7, 24)},
    **{number: [*_ICE, "QNRAIN"] for number in (8, 16, 28)},
    **{number: [*_ICE, *_NUMBERS] for number in (10, 40)},
    4: _ICE[:2],
    14: [*_ICE[:2], "QNRAIN"],
    26: [*_ICE, "QHAIL", "QNRAIN"],
    38: [*_ICE, "QNRAIN", "QNGRAUPEL", "QVGRAUPEL"],
}


def wrf_dataset(scheme=6, version="4.7.1", rimed_ice=0.0, **attrs):
    """Return two time steps of 2 × 3 columns across the date line, of which one corner is land.

    Below 0 °C, QGRAUP and QHAIL each hold `rimed_ice` in kg/kg.
    """
    grid = ("Time", "south_north", "west_east")

    def profile(values, dim="bottom_top"):
        tiled = np.tile(np.reshape(values, (1, -1, 1, 1)), (2, 1, 2, 3))
        return ("Time", dim, *grid[1:]), tiled.astype(np.float32)

    def surface(values):
        return grid, np.broadcast_to(values, (2, 2, 3)).astype(np.float32)

    by_scheme = {
        **dict.fromkeys(["QICE", "QSNOW"], np.where(WARM, 0, 5e-4)),
        **dict.fromkeys(["QGRAUP", "QHAIL"], np.where(WARM, 0, rimed_ice)),
        **dict.fromkeys(_NUMBERS, 5e3 + 0 * HEIGHT),
        "QVGRAUPEL": np.where(WARM, 0, rimed_ice / 400),
    }
    variables = {
        "Times": ("Time", np.array([b"2020-03-01_00:00:00", b"2020-03-01_06:00:00"])),
        "XLAT": surface([[10], [10.1]]),
        "XLONG": surface([179.9, -180, -179.9]),
        "PHB": profile(9.81 * EDGES * 0.9, "bottom_top_stag"),
        "PH": profile(9.81 * EDGES * 0.1, "bottom_top_stag"),
        "PB": profile(PRESSURE - 200),
        "P": profile(200 + 0 * PRESSURE),
        "T": profile(TEMPERATURE * (1e5 / PRESSURE) ** (2 / 7) - 300),
        "QVAPOR": profile(VAPOR),
        **{name: profile(np.where(WARM, 1e-3, -1e-12)) for name in ("QCLOUD", "QRAIN")},
        **{name: profile(by_scheme[name]) for name in SCHEME_VARIABLES.get(scheme, [])},
        "TSK": surface(301),
        "T2": surface(299),
        "U10": surface(3),
        "V10": surface(-4),
        "LANDMASK": surface([[1, 0, 0], [0, 0, 0]]),
    }
    title = {"TITLE": f" OUTPUT FROM WRF V{version} MODEL"} if version else {}
    return xr.Dataset(variables, attrs={**title, "MP_PHYSICS": scheme, **attrs})


def sea_column(scene):
    """Return one column of the first step that lies at sea."""
    return scene.isel(time=0, south_north=1, west_east=1)


def open_quietly(source, **options):
    """Open WRF output whose warnings are beside the point."""
    with ignore_input_warnings():
        return open_scene(source, **options)
