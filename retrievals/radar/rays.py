"""A radar's dataset, checked and read as plain arrays, a block of rays at a time."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from instruments import land_mask
from radtran import InputError, Measure
from radtran.core import (
    AIR_TEMPERATURE,
    BELOW_NOISE,
    HEIGHT,
    INCIDENCE,
    MAX_MEASURED_DBZ,
    SURFACE_TEMPERATURE,
    WIND_SPEED,
    Array,
    Quantity,
    block_slices,
    schema,
)
from radtran.geometry import geolocate
from radtran.operators import INCIDENCE_ANGLE
from retrievals.common import assumed_atmosphere
from retrievals.common.radar_band import FILL_BELOW, RadarBand
from retrievals.estimators.viewing import INCIDENCE_USED

_REFLECTIVITY_NAMES = "z_attenuated", "z_received", "ze"
_GATES_PER_BLOCK = 2**21
_SRT_LOWER_BOUND = 3  # in reference_quality
_MEASURES = {
    "freezing_level": replace(HEIGHT, low=-10_000, high=10_000),
    "bright_band_height": replace(HEIGHT, high=10_000),
    "surface_height": replace(HEIGHT, high=10_000),
    "incidence": INCIDENCE,
    INCIDENCE_ANGLE: INCIDENCE,
    INCIDENCE_USED: INCIDENCE,
    "footprint_width": Measure("km", 0, 100),
    "gate_length": Measure("m", 1, 5000),
    "pia_reference": Measure("dB", -100, 200),
    "sigma0_attenuated": Measure("dB", -math.inf, 100),
    "surface_temperature": SURFACE_TEMPERATURE,
    "air_temperature": replace(AIR_TEMPERATURE, shape=SURFACE_TEMPERATURE.shape),
    "wind_speed": WIND_SPEED,
    "epsilon": Measure("1", 0.01, 100),
}


class RayBlock(NamedTuple):
    """A block of consecutive rays, as arrays (ray, gate) with the gates from the ground up."""

    rays: slice
    z: Array  # dBZ
    height: Array  # m
    echo_type: np.ndarray | None  # the product's flags, if it has them


class RadarRays:
    """The rays of a radar's dataset, read as flat arrays with one value for each ray.

    Parameters
    ----------
    swath : xarray.Dataset
        Reflectivity profiles along `gate`, with their `height`, in one band.

    Attributes
    ----------
    swath : xarray.Dataset
        The dataset.
    source : str
        The name of the reflectivity that is read: ``z_attenuated``, ``z_received`` or ``ze``.
    is_attenuated : bool
        Whether that reflectivity is as measured, and not yet corrected for attenuation.
    is_geolocated : bool
        Whether the rays have a latitude and a longitude.
    band : RadarBand
        The frequency and the threshold of detection.
    dims, sizes : tuple, dict
        The dimensions that count rays, in the order of flattening, and their sizes.
    count, gates : int
        The number of rays, and of gates in a ray.
    shape : tuple of int
        The rays as (case, row, column), where the rows and columns are those of a geolocated
        grid. Without such a grid, every ray is a case of its own, and has no neighbours.
    top_down : bool
        Whether the dataset's gates run downward. It is known once `blocks` has been read.
    """

    def __init__(self, swath: xr.Dataset) -> None:
        self.swath, self.source = swath, reflectivity_name(swath)
        self.is_attenuated = self.source != "ze"
        self.band = RadarBand.of_data(swath)
        ray_dims = [dim for dim in swath[self.source].dims if dim != "gate"]
        self.is_geolocated = {"latitude", "longitude"} <= set(swath.variables)
        geolocation_dims = (
            geolocate(swath.variables, "The radar's data")[0] if self.is_geolocated else ()
        )
        grid = geolocation_dims[-2:] if len(geolocation_dims) >= 2 else ()
        self.dims: tuple[Hashable, ...] = (*(dim for dim in ray_dims if dim not in grid), *grid)
        self.sizes = {dim: swath.sizes[dim] for dim in self.dims}
        self.count, self.gates = math.prod(self.sizes.values()), swath.sizes["gate"]
        if not self.count:
            raise InputError("The radar's data holds no ray.")
        rows, columns = (swath.sizes[dim] for dim in grid) if grid else (1, 1)
        self.shape = self.count // (rows * columns), rows, columns
        self.top_down = False

    def has(self, name: str) -> bool:
        """Return whether the dataset has this variable, with at most one value for each ray."""
        return name in self.swath.variables and set(self.swath[name].dims) <= set(self.dims)

    def values(self, name: str, default: float = math.nan) -> Array:
        """Return a variable as (ray,), checked and converted, with `default` where missing."""
        if name == "incidence":  # beside either of the others, it only labels a sweep
            name = next(filter(self.has, (INCIDENCE_ANGLE, INCIDENCE_USED)), name)
        if not self.has(name):
            return np.full(self.count, default, float)
        array = xr.DataArray(self.swath[name].variable)
        values = self.flatten_to_rays(self._convert(name, array) if name in _MEASURES else array)
        return np.where(np.isnan(values), default, values)

    def _convert(self, name: str, value: Quantity) -> xr.DataArray:
        return self.require_ray_dims(name, _MEASURES[name].take(value, name))

    def is_sea(self) -> np.ndarray:
        """Return whether each ray is over the sea. A ray without a surface type counts as sea."""
        return self.values("surface_type", schema.OCEAN) <= schema.OCEAN

    def surface_types(self, is_wanted: np.ndarray | bool = True) -> np.ndarray:
        """Return the surface type of each ray, or −1 if it is unknown.

        The land mask decides for the wanted rays that have none, and have a geolocation.
        """
        types = self.values("surface_type", -1).astype(np.int8)
        is_unknown = (types < 0) & is_wanted
        is_land = self.land_fraction(is_unknown) > 0.5
        is_located = np.isfinite(self.values("latitude") + self.values("longitude"))
        from_mask = np.where(is_land, schema.LAND, schema.OCEAN)
        return np.where(is_unknown & is_located, from_mask, types).astype(np.int8)

    def land_fraction(self, is_wanted: np.ndarray) -> Array:
        """Return the land mask at the wanted rays that have a geolocation, and NaN at the rest."""
        fraction = np.full(self.count, np.nan)
        if self.is_geolocated and is_wanted.any():
            geolocation = {name: self.values(name) for name in ("latitude", "longitude")}
            is_wanted = is_wanted & np.isfinite(sum(geolocation.values()))
            if is_wanted.any():
                points = {name: ("ray", values[is_wanted]) for name, values in geolocation.items()}
                fraction[is_wanted] = land_mask(xr.Dataset(coords=points))["land_fraction"].values
        return fraction

    def is_frozen(self) -> np.ndarray:
        """Return whether the dataset's freezing level is at or below the ground in each ray."""
        return assumed_atmosphere.is_wholly_frozen(
            self.values("freezing_level"), self.values("surface_height", 0)
        )

    def incidence(self) -> Array:
        """Return the incidence of each ray in degrees: the dataset's, that of its gates, or 0."""
        incidence = self.values("incidence")
        if self.has("gate_length") and np.isnan(incidence).any():
            ends = self.swath["height"].isel(gate=[0, -1])
            height = _read_height(ends, {**self.sizes, "gate": 2})
            secant = self.secant_of_incidence(abs(np.diff(height)[:, 0]) / (self.gates - 1))
            incidence = np.where(np.isnan(incidence), np.degrees(np.arccos(1 / secant)), incidence)
        return np.nan_to_num(incidence)

    def srt_is_lower_bound(self) -> np.ndarray:
        """Return whether the product marks each ray's surface reference as only a lower bound."""
        return self.values("reference_quality") == _SRT_LOWER_BOUND

    def secant_of_incidence(self, gate_depth: Array) -> Array:
        """Return 1 / cos(incidence) of each ray, whose gates have this vertical depth in m.

        The incidence is preferred to the gate length, which is stale if the gates were thinned.
        """
        from_length = np.fmax(self.values("gate_length") / gate_depth, 1)
        from_angle = 1 / np.cos(np.radians(self.values("incidence")))
        return np.where(np.isnan(from_angle), from_length, from_angle)

    def product_epsilon(self) -> Array:
        """Return the ε of a product that is corrected already, or else 1.

        GPM gives ε by gate, and its mean over the ray is taken.
        """
        if self.is_attenuated or "epsilon" not in self.swath:
            return np.ones(self.count)
        array = self.swath["epsilon"].reset_coords(drop=True)
        array = array.mean("gate", keep_attrs=True) if "gate" in array.dims else array
        return np.nan_to_num(self.flatten_to_rays(self._convert("epsilon", array)), nan=1)

    def require_ray_dims(self, name: str, array: xr.DataArray) -> xr.DataArray:
        """Return the array, or refuse it if it has any dimension that does not match the rays."""
        if any(self.sizes.get(dim) != size for dim, size in array.sizes.items()):
            raise InputError(f"{name} takes one value, or one for each ray: {self.sizes}.")
        return array

    def select_rays(self, rays: np.ndarray) -> xr.Dataset:
        """Return the dataset at some of the flattened rays, along a dimension `column`."""
        if not self.dims:
            return self.swath.reset_coords().expand_dims("column")
        indices = np.unravel_index(rays, tuple(self.sizes.values()))
        indexers = {
            dim: xr.Variable("column", n) for dim, n in zip(self.dims, indices, strict=True)
        }
        return (
            self.swath.reset_coords().drop_vars(self.dims, errors="ignore").compute().isel(indexers)
        )

    def flatten_to_rays(self, array: xr.DataArray) -> Array:
        """Broadcast an array to the rays, and return it as floats with shape (ray,)."""
        return array.variable.set_dims(self.sizes).values.astype(float).ravel()

    def positions(self) -> Array:
        """Return the Earth-centred positions (case, row, column, 3) in km, or NaN if unknown."""
        if not self.is_geolocated:
            return np.full((*self.shape, 3), np.nan)
        dims, positions = geolocate(self.swath.variables, "The radar's data")
        broadcast = xr.Variable((*dims, "xyz"), positions).set_dims({**self.sizes, "xyz": 3})
        return broadcast.values.reshape(*self.shape, 3)

    def blocks(self) -> Iterator[RayBlock]:
        """Yield the profiles in blocks, so that a large file is never converted as a whole."""
        for rays, block, sizes in self._dataset_blocks():
            z, height = _read_dbz(block[self.source], sizes), _read_height(block["height"], sizes)
            steps = height[:, -1] - height[:, 0]
            self.top_down |= bool((steps < 0).any())
            order = slice(None, None, -1 if self.top_down else 1)
            echo_type = None
            if "echo_type" in block:
                echo_type = np.nan_to_num(
                    _as_ray_table(block["echo_type"], sizes)[:, order]
                ).astype(np.int8)
            yield RayBlock(rays, z[:, order], _require_even_spacing(height[:, order]), echo_type)

    def temperature_profiles(
        self, is_wanted: np.ndarray
    ) -> Iterator[tuple[np.ndarray, Array, Array]]:
        """Yield blocks of the wanted rays, if the dataset has a ``temperature`` by gate.

        Each holds the rays' positions, and their heights in m and temperatures in K (ray, gate),
        from the ground up.
        """
        if not (self.has_temperature_profiles and is_wanted.any()):
            return
        for rays, block, sizes in self._dataset_blocks():
            if (wanted := np.flatnonzero(is_wanted[rays])).size:
                array = xr.DataArray(block["temperature"].variable.compute())
                kelvin = _MEASURES["air_temperature"].take(array, "temperature")
                height, temperature = (
                    _read_height(block["height"], sizes),
                    _as_ray_table(kelvin, sizes),
                )
                order = slice(None, None, -1 if (height[:, -1] < height[:, 0]).any() else 1)
                yield rays.start + wanted, height[wanted, order], temperature[wanted, order]

    @property
    def has_temperature_profiles(self) -> bool:
        """Whether the dataset has the ``temperature`` of the air by gate."""
        dims = set(self.swath["temperature"].dims) if "temperature" in self.swath else set()
        return "gate" in dims and dims <= {*self.dims, "gate"}

    def _dataset_blocks(self) -> Iterator[tuple[slice, xr.Dataset, dict[Hashable, int]]]:
        """Yield blocks of whole rows: their flattened rays, their dataset and its sizes."""
        leading = self.dims[:1]
        length = self.sizes[leading[0]] if leading else 1
        rays_per_row = self.count // length
        for rows in block_slices(length, max(1, _GATES_PER_BLOCK // (rays_per_row * self.gates))):
            block = self.swath.isel(dict.fromkeys(leading, rows))
            sizes = {dim: block.sizes[dim] for dim in (*self.dims, "gate")}
            yield slice(rows.start * rays_per_row, rows.stop * rays_per_row), block, sizes


def reflectivity_name(swath: xr.Dataset) -> str:
    """Return the name of the reflectivity that is read, and refuse anything but profiles."""
    if not isinstance(swath, xr.Dataset):
        raise InputError(
            f"A radar's data must be a Dataset, not a {type(swath).__name__}; get one from "
            "open_granule(path), Scene.observe or Scene.reflectivity."
        )
    names = [name for name in _REFLECTIVITY_NAMES if name in swath]
    if not names:
        title = swath.attrs.get("title", "The data")
        raise InputError(
            f"{title} holds no reflectivity (z_attenuated or ze); give a radar's profiles."
        )
    if swath[names[0]].sizes.get("gate", 0) < 2 or "height" not in swath.variables:
        raise InputError(
            f"{names[0]} needs a dimension 'gate' of range gates, and a coordinate 'height'."
        )
    return names[0]


def _as_ray_table(array: xr.DataArray, sizes: dict[Hashable, int]) -> np.ndarray:
    return array.variable.compute().set_dims(sizes).values.reshape(-1, sizes["gate"])


def _read_dbz(array: xr.DataArray, sizes: dict[Hashable, int]) -> np.ndarray:
    """Return reflectivity (ray, gate) in dBZ, with −inf for no echo and NaN for a fill value."""
    if str(array.attrs.get("units")).lower() != "dbz":
        raise InputError(f"{array.name} needs the attribute units='dBZ', and values in them.")
    z = _as_ray_table(array, sizes).astype(np.float32)
    z[z == BELOW_NOISE] = -np.inf
    z[np.isfinite(z) & ((z < FILL_BELOW) | (z > 1e30))] = np.nan
    if (z > MAX_MEASURED_DBZ).any():
        raise InputError(f"{array.name} reaches {np.nanmax(z):g} dBZ; is it scaled, or linear?")
    return z


def _read_height(array: xr.DataArray, sizes: dict[Hashable, int]) -> Array:
    """Return the heights (ray, gate) in m."""
    unit = array.attrs.get("units")
    if unit != "m":
        array = replace(HEIGHT, low=-10_000).take(xr.DataArray(array.variable), "height")
    return _as_ray_table(array, sizes)


def _require_even_spacing(height: Array) -> Array:
    step = (height[:, -1] - height[:, 0]) / (height.shape[1] - 1)
    middle = height.shape[1] // 2
    deviation = abs(height[:, [1, middle]] - height[:, :1] - np.outer(step, [1, middle])).max(
        axis=1
    )
    if ((deviation > 0.05 * step) | (step <= 0)).any():
        raise InputError("height must rise, or fall, evenly from gate to gate in every ray.")
    return height
