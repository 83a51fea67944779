"""The decoder of a radiometer's level 1B and 1C brightness temperatures.

A granule keeps the channels of each feed horn in a swath of their own. All are resampled to the
pixels of one of these swaths.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.sparse import csr_array

from instruments.catalog.imagers import AMSRE, GMI, IMAGERS, SSMI, TMI
from instruments.catalog.satellites import is_boosted
from instruments.collocation.resampling_weights import (
    apply_weights,
    bilinear_weights,
    nearest_neighbor_weights,
)
from instruments.io.fill_values import as_codes, mask_impossible, mask_nonpositive
from instruments.io.hdf import GranuleFile
from instruments.io.inferred_navigation import infer_conical_navigation
from instruments.io.swath_group import Navigation, SwathGroup
from instruments.radiometer import Radiometer
from instruments.scanning.viewing_angles import incidence_from_positions
from radtran.core import Quality, counting_bad_values, require_choice, warn
from radtran.geometry import Grid, sphere
from radtran.operators import channel_coords


class _Level1Layout(NamedTuple):
    """The division of one radiometer's channels among the swaths of its granules."""

    instrument: Callable[[], Radiometer]
    swaths: tuple[str, ...]  # the channels of S1, S2 and so on
    default_swath: int  # the index of the swath near 37 GHz
    aligned_count: int  # this many swaths from S1 coincide, to a small fraction of a footprint
    twins: tuple[int, int] | None = None  # a swath, and that of a second horn for its channels


LEVEL1_LAYOUTS = {
    "TMI": _Level1Layout(TMI, ("10V 10H", "19V 19H 21V 37V 37H", "85V 85H"), 1, 2),
    "GMI": _Level1Layout(
        GMI, ("10V 10H 18V 18H 23V 36V 36H 89V 89H", "166V 166H 183V3 183V7"), 0, 1
    ),
    "SSMI": _Level1Layout(SSMI, ("19V 19H 22V 37V 37H", "85V 85H"), 0, 1),
    "AMSRE": _Level1Layout(
        AMSRE, ("10V 10H", "18V 18H", "23V 23H", "36V 36H", "89V 89H", "89VB 89HB"), 3, 4, (4, 5)
    ),
}
_MAX_ALIGNED_OFFSET = 5.5  # km; TMI's 10 GHz lies 4 km from its other channels
_SCANS_PER_CHUNK = 256
_CHUNK_MARGIN = 40  # scans; at the edge of the swath, GMI's two cones are 17 scans apart
# The codes of the array Quality; any other marks a pixel as suspect.
_QUALITY_CODES = {0: 0, 1: Quality.SUN_GLINT, 2: Quality.INTERFERENCE}


def decode_level1(file: GranuleFile, sensor: str, sampling: str | None) -> xr.Dataset:
    """Decode a level 1B or 1C granule to ``tb`` (scan, pixel, channel), in K.

    Parameters
    ----------
    file : GranuleFile
        The granule, which may hold only some of the swaths.
    sensor : str
        A key of `LEVEL1_LAYOUTS`.
    sampling : str or None
        The channel to whose pixels all are resampled. The default is the swath near 37 GHz or, if
        the file lacks that, its first.

    Returns
    -------
    xarray.Dataset
        The swath as `open_granule` describes it.
    """
    layout = LEVEL1_LAYOUTS[sensor]
    channels = {number: names.split() for number, names in enumerate(layout.swaths)}
    feeds = {
        number: _FeedHorn(file, number, layout.instrument().select(*names))
        for number, names in channels.items()
        if {f"S{number + 1}/Tc", f"S{number + 1}/Tb"} & file.shapes.keys()
    }
    if not feeds:
        raise file.input_error("holds no brightness temperatures, which are Tc or Tb of a swath")
    # The horns that supply each swath's channels: its own, and where that has no data its twin.
    suppliers, attrs = {number: [feed] for number, feed in feeds.items()}, {}
    if layout.twins and layout.twins[1] in feeds:
        first, second = layout.twins
        suppliers[first] = [*suppliers.get(first, []), feeds[second]]
        if first not in feeds or (not feeds[first].has_data() and feeds[second].has_data()):
            feeds.pop(first, None)
            suppliers[first] = [feeds[second]]
            attrs["comment"] = f"{layout.swaths[first]} are those of {layout.swaths[second]}."

    swath_by_channel = {name: number for number in sorted(suppliers) for name in channels[number]}
    require_choice("sampling", sampling, (None, *swath_by_channel))
    reference = swath_by_channel.get(str(sampling))
    if reference is None:
        reference = max(
            sorted(suppliers),
            key=lambda n: (suppliers[n][0].group.is_geolocated, n == layout.default_swath),
        )
    reference_feed = suppliers[reference][0]
    group = reference_feed.group
    for number, feed in feeds.items():
        should_align = max(number, reference) < layout.aligned_count
        if feed is reference_feed or (should_align and _are_aligned(feed.group, group)):
            continue
        feed.target = group
        if not (group.is_geolocated and feed.group.is_geolocated):
            warn(
                f"{file.name}: {layout.swaths[number]} are left out, since {feed.group.name} and "
                f"{group.name} both need their Latitude and Longitude to be joined; sampling= "
                "selects either alone."
            )
            suppliers = {n: [f for f in fs if f is not feed] for n, fs in suppliers.items()}
    suppliers = {number: suppliers[number] for number in sorted(suppliers) if suppliers[number]}
    names = [name for number in suppliers for name in channels[number]]

    def join_feeds(name: str) -> xr.Variable:
        def read(scans: slice) -> np.ndarray:
            parts = [_read_from_either(horns, name, scans) for horns in suppliers.values()]
            if name == "tb":
                with counting_bad_values():
                    for feed in feeds.values():
                        feed.report_impossible(scans)
            return np.concatenate(parts, axis=-1)

        return group.lazy_variable(name, read, {"channel": len(names)})

    nadir, altitude = reference_feed.navigation()
    coords = group.geolocation(nadir, altitude)
    as_flown = {"boosted": True} if is_boosted(sensor, altitude, coords["time"].values) else {}
    instrument = IMAGERS[sensor](**as_flown).select(*names)
    coords |= {
        **channel_coords(instrument.looks()),
        **instrument.footprints(altitude),
        **{name: join_feeds(name) for name in ("incidence", "quality")},
    }
    if np.isnan(altitude).all() and not any(feed.has_angles for feed in feeds.values()):
        del coords["incidence"]
    attrs["sampling"] = layout.swaths[reference]
    return xr.Dataset({"tb": join_feeds("tb")}, coords, attrs)


def _are_aligned(first: SwathGroup, second: SwathGroup) -> bool:
    """Tell whether two swaths that coincide in the product have also been subset alike."""
    if first.shape != second.shape:
        return False
    middle = first.shape[0] // 2
    for scans in (slice(middle, middle + 4), slice(None)):
        offsets = sphere.distance(first.read_positions(scans), second.read_positions(scans))
        if np.isfinite(offsets).any():
            return bool(np.nanmedian(offsets) < _MAX_ALIGNED_OFFSET)
    return True


def _read_from_either(horns: list["_FeedHorn"], name: str, scans: slice) -> np.ndarray:
    """Read from the first horn, and from the second, if any, where only that has a Tb."""
    values = horns[0].read_on_target(name, scans)
    if len(horns) == 1:
        return values
    is_missing = np.isnan(values if name == "tb" else horns[0].read_on_target("tb", scans))
    if not is_missing.any():
        return values
    is_replaced = is_missing & ~np.isnan(horns[1].read_on_target("tb", scans))
    return np.where(is_replaced, horns[1].read_on_target(name, scans), values)


class _FeedHorn:
    """The swath of one feed horn: ``tb``, ``incidence`` and ``quality`` (scan, pixel, channel)."""

    def __init__(self, file: GranuleFile, number: int, imager: Radiometer) -> None:
        self.group, self._imager = SwathGroup(file, f"S{number + 1}", "pixel"), imager
        self.channel_count = len(imager.channels)
        self.target: SwathGroup | None = None  # None if no resampling is needed
        self.has_angles = "incidenceAngle" in self.group
        self._tb_array = str(self.group.find_array("Tc Tb"))
        if self.group.array_shape(self._tb_array)[2:] != (self.channel_count,):
            raise file.input_error(
                f"its {self.group.name} does not hold the expected {self.channel_count} channels, "
                "so it is unknown which they are; keep all of a swath's when you subset the file"
            )
        self._navigation: Navigation | None = None
        self._has_impossible_tb = False
        self._chunk_weights = functools.lru_cache(maxsize=32)(self._compute_chunk_weights)

    def navigation(self) -> Navigation:
        """Return the satellite's positions, from the file or else from the pixels."""
        if self._navigation is None:
            infer = functools.partial(infer_conical_navigation, imager=self._imager)
            self._navigation = self.group.read_navigation(infer)
        return self._navigation

    def has_data(self) -> bool:
        """Tell whether the horn has any valid brightness temperature."""
        return any(np.isfinite(self.tb(scans)).any() for scans in (slice(0, 1), slice(None)))

    def tb(self, scans: slice, source: str | None = None) -> np.ndarray:
        """Read Tb in K; impossible values are NaN, and are reported if a `source` is given."""
        stored = mask_nonpositive(self.group.read(self._tb_array, scans))
        tb = mask_impossible(stored, "tb", source)
        self._has_impossible_tb |= tb is not stored
        return tb

    def report_impossible(self, scans: slice) -> None:
        """Warn of the impossible values that have been met, for some scans of the target."""
        if self._has_impossible_tb:
            ratio = self.group.shape[0] / (self.target or self.group).shape[0]
            own_scans = slice(int(scans.start * ratio), int(np.ceil(scans.stop * ratio)))
            self.tb(own_scans, f"{self.group.name} in {self.group.file.name}")

    def incidence(self, scans: slice) -> np.ndarray:
        """Read or compute the incidence in degrees; a swath may have one for all its channels."""
        if self.has_angles:
            angles = self.group.read("incidenceAngle", scans)
        else:
            navigation = (array[scans] for array in self.navigation())
            angles = incidence_from_positions(self.group.positions[scans], *navigation)
        angles = np.atleast_3d(np.where((angles >= 0) & (angles < 90), angles, np.float32("nan")))
        return np.broadcast_to(angles, (*angles.shape[:2], self.channel_count))

    def quality(self, scans: slice) -> np.ndarray:
        """Combine the product's flags of pixels, scans and interference into ours."""
        group, is_missing = self.group, np.isnan(self.tb(scans))
        flags = group.is_location_fill(scans) * int(Quality.MISSING_INPUT)
        if "Quality" in group:
            code = as_codes(group.read("Quality", scans))
            flags |= np.select(
                [code == known_code for known_code in _QUALITY_CODES],
                [*_QUALITY_CODES.values()],
                Quality.SUSPECT,
            )
        if "scanStatus/dataQuality" in group:
            flags[group.read("scanStatus/dataQuality", scans) != 0] |= Quality.SUSPECT
        if "RFIFlag" in group:
            flags[(np.atleast_3d(group.read("RFIFlag", scans)) > 0).any(-1)] |= Quality.INTERFERENCE
        return np.where(is_missing, Quality.MISSING_INPUT, flags[..., np.newaxis])

    def read_on_target(self, name: str, scans: slice) -> np.ndarray:
        """Read "tb", "incidence" or "quality" on the target's pixels, for some of its scans."""
        if self.target is None:
            return getattr(self, name)(scans)
        chunks = range(scans.start // _SCANS_PER_CHUNK, (scans.stop - 1) // _SCANS_PER_CHUNK + 1)
        values = np.concatenate([self._resample_chunk(name, chunk) for chunk in chunks])
        values = values.reshape(-1, self.target.shape[1], self.channel_count)
        first_scan = chunks[0] * _SCANS_PER_CHUNK
        return values[scans.start - first_scan : scans.stop - first_scan]

    def _resample_chunk(self, name: str, chunk: int) -> np.ndarray:
        """Resample one chunk to (pixel, channel); a pixel has the flags of all its samples."""
        source_scans, weights = self._chunk_weights(chunk)
        values = getattr(self, name)(source_scans).reshape(-1, self.channel_count)
        if name == "quality":
            flags = sum(flag * (weights @ (values & flag) > 0) for flag in Quality)
            is_missing = np.isnan(self._resample_chunk("tb", chunk))
            return np.where(is_missing, Quality.MISSING_INPUT, flags & ~int(Quality.MISSING_INPUT))
        means, valid_fraction = apply_weights(weights, values)
        return np.where(valid_fraction >= 0.5, means, np.nan)

    def _compute_chunk_weights(self, chunk: int) -> tuple[slice, csr_array]:
        """Return the scans of this swath around one chunk of the target's, and their weights.

        Fixed chunks keep the two ends of an orbit apart, and make the result the same for any
        subset of scans. A denser target is interpolated; any other takes the nearest sample.
        """
        assert self.target is not None
        scans = slice(chunk * _SCANS_PER_CHUNK, (chunk + 1) * _SCANS_PER_CHUNK)
        target = self.target.positions[scans].reshape(-1, 3)
        source_scans = self._scans_around(scans)
        source = self.group.positions[source_scans]
        if min(source.shape[:2]) < 2 or not (grid := Grid(source)).is_geolocated.any():
            return source_scans, csr_array((len(target), source[..., 0].size))
        is_target_denser = _pixel_spacing(self.target.positions[scans]) < 0.75 * grid.spacing[1]
        compute_weights = bilinear_weights if is_target_denser else nearest_neighbor_weights
        return source_scans, compute_weights(grid, target)

    def _scans_around(self, scans: slice) -> slice:
        """Return the scans of this swath that may lie near some scans of the target.

        Its scan rate is ½, 1 or 2 times the target's. If the numbers of scans are in no such ratio,
        the two were subset separately, and any scan may be near.
        """
        assert self.target is not None
        count, target_count = self.group.shape[0], self.target.shape[0]
        ratio = min((0.5, 1, 2), key=lambda nominal: abs(count - nominal * target_count))
        if abs(count - ratio * target_count) > 2:
            return slice(0, count)
        first = min(max(0, int(scans.start * ratio) - _CHUNK_MARGIN), max(count - 2, 0))
        return slice(first, min(int(scans.stop * ratio) + _CHUNK_MARGIN, count))


def _pixel_spacing(positions: np.ndarray) -> float:
    """Compute the median distance between pixels along the scan, in km."""
    steps = np.linalg.norm(np.diff(positions, axis=1), axis=-1)
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else np.inf
