"""The database of indices and collocated radar rain (Viltard et al. 2006, sections 2 and 3a)."""

from collections.abc import Iterable, Iterator

import numpy as np
import xarray as xr

from instruments import Radiometer, collocate
from microphysics import Storm
from radtran import InputError
from radtran.core import Array, schema_variable
from retrievals.common import observations, tb_errors
from retrievals.common.database_cache import cached_database
from retrievals.common.overpasses import (
    Overpass,
    central_rays,
    open_overpass,
    overpass_files,
    simulate_overpass,
    skip_bad_files,
)
from retrievals.common.sst import SstSource
from retrievals.common.storm_database import DATABASE_OCEAN
from retrievals.common.surface_type import is_open_ocean
from retrievals.estimators.database import ENTRY, Database
from retrievals.estimators.tb_dataset import as_tb_dataset
from retrievals.radar.profiler import RadarProfiler
from retrievals.radar.rays import RadarRays
from retrievals.viltard2006.indices import detect_rain_free, swath_indices

_CENTRAL_RAY_COUNT = 29
_PROFILER = RadarProfiler("viltard2006", extension="linear")
_DEFAULT_STORM_SSTS = {  # K
    "hurricane": (299, 301, 303),
    "squall_line": (297, 299, 301, 303),
    "frontal": (289, 293, 297),
}


def viltard_database(
    overpasses: Iterable[Overpass], instrument: Radiometer | None = None, *, sst: SstSource = None
) -> Database:
    """Build a database of the indices of raining pixels at sea, with the radar's rain.

    The radar's 29 central rays are profiled by Eq. 6 of Viltard et al. (2006), and the surface
    rain is 1.1 times the rain at 2 km. It is averaged over a disc 12.5 km wide at each pixel.
    Pixels with snowfall are left out. `Database.split` sets a test set aside.

    Parameters
    ----------
    overpasses : iterable of tuple
        Pairs of a radiometer's swath or file and a radar's. A file that cannot be read is skipped
        with a warning.
    instrument : Radiometer, optional
        The radiometer, by default that of the observations.
    sst : str, xarray.DataArray or path, optional
        The sea surface temperature with which rain-free pixels are found; see `OceanOE.retrieve`.

    Returns
    -------
    Database
        The entries ``indices`` (entry, index), and ``surface_rain`` (entry,) in mm h⁻¹.

    References
    ----------
    Viltard et al. (2006), sections 2 and 3a.
    """
    entry_sets, radiometers = [], []
    for overpass in overpasses:
        with (
            skip_bad_files(*overpass_files(overpass)),
            open_overpass(overpass) as (observed, radar),
        ):
            swath = as_tb_dataset(observed, instrument)
            entry_sets.append(_overpass_entries(swath, radar, instrument, sst))
            radiometers.append(observations.observing_radiometer(swath, instrument))
    if len(sensors := {radiometer.name for radiometer in radiometers}) > 1:
        raise InputError(f"The overpasses are of {' and '.join(sorted(sensors))}; keep to one.")
    if not sum(entries.sizes[ENTRY] for entries in entry_sets):
        raise InputError("The overpasses hold no rain at sea that both instruments observe.")
    title = "Indices and rain, after Viltard et al. (2006)"
    entries = xr.concat(entry_sets, ENTRY, join="inner").assign_attrs(title=title)
    return Database(entries, observations.at_mean_incidence(radiometers))


def default_index_database(instrument: Radiometer) -> Database:
    """Return the database of ten synthetic storms, which is built at first use and then cached."""
    instrument = instrument.select(*tb_errors.tmi_equivalent_channels(instrument))

    def simulate_overpasses() -> Iterator[Overpass]:
        for kind, ssts in _DEFAULT_STORM_SSTS.items():
            for sst in ssts:
                storm = Storm(kind, f"{sst} K", seed=sst, size="600 km", spacing="4 km")
                yield simulate_overpass(storm, storm.scene(DATABASE_OCEAN), instrument)

    database = cached_database(
        "indices", instrument, lambda: viltard_database(simulate_overpasses(), instrument)
    )
    # Real ice is oriented and keeps P85 near 1 in heavy rain, where spheres give 0.
    return Database(database.entries.drop_sel(index="P85", errors="ignore"), instrument)


def _overpass_entries(
    observed: xr.Dataset, radar: xr.Dataset, instrument: Radiometer | None, sst: SstSource
) -> xr.Dataset:
    rain = _collocate_radar_rain(radar, observed)
    is_rain_free = detect_rain_free(observed, instrument, sst) & ~(rain > 0)
    radiometer = observations.observing_radiometer(observed, instrument)
    indices = swath_indices(observed, radiometer, is_rain_free)
    values = indices.values.reshape(rain.size, -1)
    is_entry = (rain > 0) & is_open_ocean(observed) & np.isfinite(values).all(axis=1)
    variables = {
        "indices": xr.Variable((ENTRY, "index"), values[is_entry], indices.attrs),
        "surface_rain": schema_variable("surface_rain", ENTRY, rain[is_entry]),
    }
    return xr.Dataset(variables, {"index": indices["index"].values})


def _collocate_radar_rain(radar: xr.Dataset, observed: xr.Dataset) -> Array:
    """Return the mean rain (pixel,) in discs 12.5 km wide; NaN if the radar does not fill one.

    The snowfall of a wholly frozen ray is not rain, and leaves a gap.
    """
    profiled = central_rays(_PROFILER.retrieve(radar), _CENTRAL_RAY_COUNT)
    rays, rain = RadarRays(profiled), profiled["surface_rain"]
    is_frozen = xr.Variable(rays.dims, rays.is_frozen().reshape(tuple(rays.sizes.values())))
    rain = rain.where(~(is_frozen & (rain.variable > 0)))
    means = collocate(rain, observed, "disc", diameter="12.5 km")
    return observations.flatten_to_pixels(observed, means.where(means["coverage"] > 0.99))
