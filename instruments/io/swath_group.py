"""One swath of a granule: a group with its own times, geolocation and arrays."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from instruments.io.fill_values import mask_fill_values, mask_impossible
from instruments.io.hdf import GranuleFile
from instruments.io.lazy_arrays import ScanReader, lazy_scan_array
from instruments.io.scan_times import TIME_ARRAYS, read_scan_times
from instruments.scanning.swath_coordinates import build_pixel_coords, build_scan_coords
from radtran.core import Array, AssumptionWarning, cached_property, schema, warn
from radtran.geometry import sphere
from radtran.operators import RADAR_ATTRIBUTES

_PER_SCAN = re.compile("ScanTime|scanStatus|SCstatus|navigation|incidenceAngleIndex|GprofDHeadr")
# The satellite's latitude, longitude and altitude in each layout, and the altitude's unit in km.
_NAVIGATION_ARRAYS = (
    (("SCstatus/SClatitude", "SCstatus/SClongitude", "SCstatus/SCaltitude"), 1),
    (("navigation/scLat", "navigation/scLon", "navigation/scAlt"), 1e-3),
)
_MIN_ALTITUDE, _MAX_ALTITUDE = 150, 2000  # km

Navigation = tuple[Array, Array]  # the subsatellite points (scan, 3) and altitudes (scan,), in km


class ProductField(NamedTuple):
    """One of our variables, with the array of a granule that it is decoded from."""

    name: str  # of our variable
    sources: str  # the array's names in the product's versions, separated by spaces
    decode: Callable[[np.ndarray], np.ndarray] = mask_fill_values


class SwathGroup:
    """The arrays of one swath of a granule, addressed by their names within the group.

    An array of the scans, such as a time, counts as absent if a subsetter has left it uncut.

    Parameters
    ----------
    file : GranuleFile
        The granule.
    name : str
        The group, such as "S1" or "FS"; empty for a file without groups.
    dim : {"pixel", "ray"}
        The name of the dimension that runs along a scan.
    """

    def __init__(self, file: GranuleFile, name: str, dim: str) -> None:
        self.file, self.name, self.dims = file, name, ("scan", dim)
        self._prefix = f"{name}/" if name else ""
        shapes = Counter(
            shape[:2]
            for path, shape in file.shapes.items()
            if path.startswith(self._prefix) and len(shape) > 1 and not _PER_SCAN.search(path)
        )
        usual_shape = shapes.most_common(1)[0][0] if shapes else ()
        self.shape = file.shapes.get(f"{self._prefix}Latitude", usual_shape)
        if len(self.shape) != 2 or 0 in self.shape:
            raise file.input_error("holds no scans")
        self.is_geolocated = "Latitude" in self and "Longitude" in self

    def __contains__(self, name: str) -> bool:
        if (path := self._path(name)) is None:
            return False
        return not _PER_SCAN.match(name) or self.file.shapes[path][0] == self.shape[0]

    def _path(self, name: str) -> str | None:
        """Return an array's path in the file, which may have lost the folder within the swath."""
        paths = (self._prefix + name, self._prefix + name.rpartition("/")[2])
        return next((path for path in paths if path in self.file.shapes), None)

    def find_array(self, names: str) -> str | None:
        """Return the first of some names, separated by spaces, that the group holds."""
        return next((name for name in names.split() if name in self), None)

    def array_shape(self, name: str) -> tuple[int, ...]:
        """Return the shape of an array; one that does not fit the swath is refused."""
        shape = self.file.shapes[str(self._path(name))]
        if not _PER_SCAN.match(name) and shape[:2] != self.shape:
            raise self.file.input_error(
                f"its {self._prefix}{name} has the size {shape[:2]}, and its swath {self.shape}; "
                "subset all arrays alike, or download whole scans and give latitude= and longitude="
            )
        return shape

    def read(self, name: str, scans: slice = slice(None)) -> np.ndarray:
        """Read some scans of an array, undecoded; one that does not fit the swath is refused."""
        self.array_shape(name)
        return self.file.read(str(self._path(name)), scans)

    def units(self, name: str) -> str:
        """Read the attribute ``units`` of an array, which is empty if there is none."""
        return self.file.units(str(self._path(name)))

    def field_readers(
        self, fields: Iterable[ProductField]
    ) -> Iterator[tuple[str, str, ScanReader]]:
        """Yield our name, the array's name and a decoding reader for each field that is present."""
        for field in fields:
            if source := self.find_array(field.sources):
                self.array_shape(source)
                yield field.name, source, partial(self._read_field, field, source)

    def _read_field(self, field: ProductField, source: str, scans: slice) -> np.ndarray:
        return field.decode(self.read(source, scans))

    @cached_property
    def positions(self) -> Array:
        """The pixels as Earth-centred vectors (scan, pixel, 3) in km; NaN without geolocation."""
        return self.read_positions(slice(None))

    def read_positions(self, scans: slice) -> Array:
        """Read the `positions` of some scans."""
        if not self.is_geolocated:
            return np.full((*self.shape, 3), np.nan)[scans]
        return _decode_positions(self.read("Latitude", scans), self.read("Longitude", scans))

    def is_location_fill(self, scans: slice = slice(None)) -> np.ndarray:
        """Mark the pixels (scan, pixel) at which the geolocation, if there is any, is missing."""
        return np.isnan(self.positions[scans, :, 0]) & self.is_geolocated

    def read_navigation(self, infer: Callable[[Array], Navigation] | None) -> Navigation:
        """Read the satellite's positions, or `infer` them from the pixels' if the file has none."""
        for names, to_km in _NAVIGATION_ARRAYS:
            if all(name in self for name in names):
                latitude, longitude, altitude = map(self.read, names)
                altitude = altitude.astype(float) * to_km
                is_possible = (altitude > _MIN_ALTITUDE) & (altitude < _MAX_ALTITUDE)
                if is_possible.any():
                    nadir = _decode_positions(latitude, longitude)
                    return nadir, np.where(is_possible, altitude, np.nan)
        if infer is not None:
            return infer(self.positions)
        return np.full((self.shape[0], 3), np.nan), np.full(self.shape[0], np.nan)

    def geolocation(self, nadir: Array, altitude: Array) -> dict[str, xr.Variable]:
        """Build the coordinates of the pixels and scans, all but the incidence."""
        if not self.is_geolocated:
            warn(
                f"{self.file.name}: lacks {self._prefix}Latitude or Longitude, so its pixels have "
                "no geolocation; keep both when you subset the file."
            )
        scan_coords = build_scan_coords(
            np.arange(self.shape[0]), self._read_times(), nadir, altitude
        )
        return build_pixel_coords(self.dims[1], self.positions, nadir[:, np.newaxis]) | scan_coords

    def _read_times(self) -> np.ndarray:
        paths = {name: path for name in TIME_ARRAYS if (path := self._path(f"ScanTime/{name}"))}
        fitting = {name: path for name, path in paths.items() if f"ScanTime/{name}" in self}
        if paths and not fitting:
            warn(
                f"{self.file.name}: its {self._prefix}ScanTime was not cut to the scans of the "
                "other arrays, so their times are unknown."
            )
        return read_scan_times(self.file, fitting, self.shape[0])

    def lazy_variable(
        self, name: str, read: ScanReader, inner_sizes: dict[str, int] | None = None
    ) -> xr.Variable:
        """Build one of our variables, whose values are read when they are used.

        Parameters
        ----------
        name : str
            Our name for it, which selects its attributes.
        read : callable
            Returns the decoded values for a slice of scans.
        inner_sizes : dict, optional
            The dimensions that follow the scan and the pixel or ray, with their lengths.

        Returns
        -------
        xarray.Variable
            The variable, as float32 or with the integer type of its flags.
        """
        attrs: dict[str, Any] = {**RADAR_ATTRIBUTES, **schema.ATTRIBUTES}[name]
        flags = attrs.get("flag_values", attrs.get("flag_masks"))
        dtype = np.float32 if flags is None else flags.dtype

        def read_possible(scans: slice) -> np.ndarray:
            return mask_impossible(read(scans), name, self.file.name)

        data = lazy_scan_array((*self.shape, *(inner_sizes or {}).values()), dtype, read_possible)
        return xr.Variable((*self.dims, *(inner_sizes or {})), data, dict(attrs))


def note_assumption(swath: xr.Dataset, file: GranuleFile, text: str) -> xr.Dataset:
    """Warn of something that is assumed of a file, and record it in the swath's ``comment``."""
    warn(f"{file.name}: {text}.", AssumptionWarning)
    comment = f"{swath.attrs.get('comment', '')} {file.path.name}: {text}."
    return swath.assign_attrs(comment=comment.strip())


def _decode_positions(latitude: np.ndarray, longitude: np.ndarray) -> Array:
    """Convert degrees to Earth-centred vectors in km, which are NaN for fill values."""
    is_valid = (abs(latitude) <= 90) & (abs(longitude) <= 360)
    return sphere.position(
        np.where(is_valid, latitude, np.nan), np.where(is_valid, longitude, np.nan)
    )
