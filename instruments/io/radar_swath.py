"""The geometry of rays and gates, and the masking of missing rays, for all radar products."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr

from instruments.io.fill_values import as_codes, mask_fill_values
from instruments.io.inferred_navigation import infer_cross_track_navigation
from instruments.io.lazy_arrays import ScanReader
from instruments.io.swath_group import ProductField, SwathGroup, note_assumption
from instruments.radar import Radar
from instruments.scanning.viewing_angles import incidence_from_off_nadir, incidence_from_positions
from radtran.core import Array, Quality, schema_variable, warn
from radtran.operators import band_coords

_MAX_INCIDENCE = 60.0  # degrees; the scan reaches 18°
_OFFSET_ARRAY = "PRE/ellipsoidBinOffset"  # the lowest bin above the ellipsoid, in m along the beam
_HEIGHT_ARRAY = "PRE/height"  # of every bin, from version 7
# Our variables that have range gates, if their array has more than two dimensions.
_PROFILES = (
    "z_attenuated", "z_received", "ze", "echo_type", "rain_rate", "epsilon",
    "pressure", "temperature", "vapor_density", "cloud_water",
)  # fmt: skip


class RadarSwathReader:
    """A reader of one swath of a radar's granule, which builds its variables and coordinates.

    The file's range bins run from the top down to the ellipsoid; our gates run from the ground up.

    Parameters
    ----------
    group : SwathGroup
        The swath in the file.
    radar : Radar
        The instrument, with the bands that this swath holds.
    gate_count : int
        The number of range bins in the product.
    gate_length : float
        Their spacing along the beam, in m.
    zenith_array : str
        The array of local zenith angles. If the file lacks it, the incidence is computed from the
        geolocation.

    Attributes
    ----------
    is_missing, is_suspect : ndarray
        Masks (scan, ray, band), from which ``quality`` is made. A decoder may add to them.
    bins : range
        The product's range bins that the file holds, counted from 0 at the top.
    """

    def __init__(
        self,
        group: SwathGroup,
        radar: Radar,
        gate_count: int,
        gate_length: float,
        zenith_array: str,
    ) -> None:
        assert radar.scan is not None
        self.group, self.radar, self.scan, self.gate_length = group, radar, radar.scan, gate_length
        self.gate_count, self.band_count = gate_count, len(radar.bands)
        self.nadir, self.altitude = group.read_navigation(
            partial(infer_cross_track_navigation, scan=radar.scan)
        )
        self.is_missing = np.zeros((*group.shape, self.band_count), bool)
        self.is_suspect = np.zeros_like(self.is_missing)
        self.is_missing |= group.is_location_fill()[..., np.newaxis]
        self._is_incidence_assumed = False
        if zenith_array in group:
            angles = np.atleast_3d(group.read(zenith_array)).astype(float)
            angles[~((angles >= 0) & (angles < _MAX_INCIDENCE))] = np.nan
            self.incidence = angles[..., 0]
            self.is_missing |= np.isnan(angles)
        elif group.is_geolocated or group.shape[1] != radar.scan.rays:
            self.incidence = incidence_from_positions(group.positions, self.nadir, self.altitude)
            if np.isnan(self.incidence).all() and np.isfinite(group.positions).any():
                warn(
                    f"{group.file.name}: its geolocation does not show which rays it holds, so "
                    "their incidence and the heights of their gates are unknown; when you subset "
                    f"the file, keep {zenith_array}, or more rays."
                )
        else:
            assert radar.orbit is not None
            angles = incidence_from_off_nadir(abs(radar.scan.angles), float(radar.orbit.altitude))
            self.incidence, self._is_incidence_assumed = np.tile(angles, (len(self.nadir), 1)), True
        if "scanStatus/dataQuality" in group:
            status = as_codes(group.read("scanStatus/dataQuality")).reshape(group.shape[0], 1, -1)
            self.is_missing |= status & 1 > 0
            self.is_suspect |= status != 0
        self.bins = self._find_bins()
        self._is_missing_in_all_bands = np.logical_and.reduce(self.is_missing, axis=-1)

    def _find_bins(self) -> range:
        """Identify the bins of a file that is cut in range, if it holds their heights."""
        group = self.group
        if _HEIGHT_ARRAY not in group or group.array_shape(_HEIGHT_ARRAY)[2:] >= (self.gate_count,):
            return range(self.gate_count)
        heights = mask_fill_values(group.read(_HEIGHT_ARRAY))
        along_beam = heights / np.cos(np.radians(self.incidence[..., np.newaxis]))
        gates = (along_beam - self._read_offset(slice(None))) / self.gate_length
        if not (is_known := np.isfinite(gates).all(axis=-1)).any():
            return range(self.gate_count)
        bins = self.gate_count - 1 - np.median(gates[is_known], axis=0).round().astype(int)
        is_contiguous = (np.diff(bins) == 1).all()
        return range(bins[0], bins[-1] + 1) if is_contiguous else range(self.gate_count)

    def _read_offset(self, scans: slice) -> Array:
        """Read the distance (scan, ray, 1) of the last bin above the ellipsoid; 0 if unknown."""
        if _OFFSET_ARRAY not in self.group:
            return np.zeros((1, 1, 1))
        offset = self.group.read(_OFFSET_ARRAY, scans)[..., np.newaxis]
        return np.where(np.abs(offset) < 1000, offset, 0)

    def bin_heights(self, bins: np.ndarray, scans: slice) -> Array:
        """Compute the heights (scan, ray, bin) in m of range bins, counted from 0 at the top."""
        along_beam = self._read_offset(scans) + self.gate_length * (self.gate_count - 1 - bins)
        return along_beam * np.cos(np.radians(self.incidence[scans, :, np.newaxis]))

    def lazy_variables(
        self, fields: Sequence[ProductField], by_band: bool = True
    ) -> dict[str, xr.Variable]:
        """Build the variable of each field that the file holds; see `lazy_variable`."""
        readers = self.group.field_readers(fields)
        return {
            name: self.lazy_variable(name, source, read, by_band) for name, source, read in readers
        }

    def lazy_variable(
        self, name: str, source: str, read: ScanReader, by_band: bool = True
    ) -> xr.Variable:
        """Build one of our variables, with its gates from the ground up and missing rays masked.

        Parameters
        ----------
        name : str
            Our name for it.
        source : str
            The file's array, whose shape shows whether there are gates and bands.
        read : callable
            Returns the decoded values for a slice of scans, with the file's order of range bins.
        by_band : bool, default True
            Whether an axis of length 2 is the bands. In 2A-ENV it is not, and `read` removes it.

        Returns
        -------
        xarray.Variable
            The variable (scan, ray), followed by ``gate`` and ``band`` where the array has them.
            Missing rays are NaN, −1 for a class, or 0 for bit flags.
        """
        inner_sizes, sizes = {}, list(self.group.array_shape(source)[2:])
        if name in _PROFILES and sizes:
            inner_sizes["gate"] = sizes.pop(0)
        if inner_sizes.get("gate", len(self.bins)) != len(self.bins):
            raise self.group.file.input_error(
                f"its {source} has {inner_sizes['gate']} of the {self.gate_count} range bins, so "
                f"their heights are unknown; when you subset the file, keep them all, or keep "
                f"consecutive ones with their {_HEIGHT_ARRAY}"
            )
        if by_band and sizes and self.band_count == 2:
            if sizes != [2]:
                raise self.group.file.input_error(
                    f"its {source} has one of the two bands, and does not say which; keep both "
                    "when you subset the file"
                )
            inner_sizes["band"] = 2

        def read_masked(scans: slice) -> np.ndarray:
            values = read(scans)
            is_missing = (
                self.is_missing if "band" in inner_sizes else self._is_missing_in_all_bands
            )[scans]
            if "gate" in inner_sizes:
                values, is_missing = values[:, :, ::-1], is_missing[:, :, np.newaxis]
            return np.where(is_missing, missing_value, values)

        variable = self.group.lazy_variable(name, read_masked, inner_sizes)
        is_class, is_bit_flag = "flag_values" in variable.attrs, "flag_masks" in variable.attrs
        missing_value = -1 if is_class else 0 if is_bit_flag else np.float32("nan")
        return variable

    def _footprints(self, swath: xr.Dataset) -> dict[str, xr.Variable]:
        """Compute the sizes of the footprints, from the nominal altitude if none is known."""
        assert self.radar.orbit is not None
        if np.isnan(self.altitude).all():
            nominal = swath["satellite_altitude"].variable.fillna(float(self.radar.orbit.altitude))
            swath = swath.assign_coords(satellite_altitude=nominal)
        return self.scan.footprints(swath)

    def to_dataset(self, variables: dict[str, xr.Variable]) -> xr.Dataset:
        """Join variables with the coordinates of the swath.

        Parameters
        ----------
        variables : dict of xarray.Variable
            The data variables.

        Returns
        -------
        xarray.Dataset
            The swath as `open_granule` describes it. ``band`` is a dimension only for two bands.
        """
        group = self.group
        flags = np.select(
            [self.is_missing, self.is_suspect], [Quality.MISSING_INPUT, Quality.SUSPECT]
        )
        swath = xr.Dataset(variables, group.geolocation(self.nadir, self.altitude))
        swath.coords["incidence"] = schema_variable("incidence", group.dims, self.incidence)
        swath.coords["quality"] = schema_variable(
            "quality", (*group.dims, "band"), flags.astype(np.int16)
        )
        swath = swath.assign_coords(self._footprints(swath) | band_coords(self.radar.beams()))
        if gate_count := swath.sizes.get("gate"):

            def read_height(scans: slice) -> Array:
                return self.bin_heights(np.array(self.bins[::-1]), scans)

            swath.coords["height"] = group.lazy_variable(
                "height", read_height, {"gate": gate_count}
            )
            swath.coords["gate_length"] = schema_variable("gate_length", (), self.gate_length)
        if self._is_incidence_assumed:
            swath = note_assumption(
                swath,
                group.file,
                "has neither zenith angles nor geolocation, so those of the nominal scan are used",
            )
        return swath.isel(band=0) if self.band_count == 1 else swath
