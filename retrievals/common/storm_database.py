"""A radiometer's a priori database, simulated from synthetic storms at sea."""

import functools
from collections.abc import Iterable, Iterator

import numpy as np
import xarray as xr

from instruments import Radiometer, collocate
from microphysics import Storm
from radtran import InputError, Scene, WindRangeWarning
from radtran.core import ignore_warnings, require_kind
from retrievals.common import database_errors, layers, tb_errors
from retrievals.common.columns import layer_variable
from retrievals.common.database_cache import cached_database
from retrievals.common.observations import equivalent_channel
from retrievals.estimators.database import ENTRY, WEIGHT, Database
from surfaces import MeissnerWentz12, Ocean

_DEFAULT_SSTS = np.arange(275, 305.1, 1.5)  # K
_SST_RANGE_BY_STORM_KIND = {
    "frontal": (275, 300),
    "showers": (275, 305),
    "squall_line": (290, 305),
    "hurricane": (298, 305),
}
_COLUMN_VARIABLES = "surface_rain", "tpw", "lwp", "rain_water_path", "ice_water_path"
_SPECIES_BY_PROFILE = {"rain": ["rain"], "ice": ["snow", "graupel"], "cloud_water": ["cloud_water"]}
# The most raining (True) and rain-free pixels of a storm that become entries. Their weights make
# up for the pixels that are left out.
_MAX_ENTRIES_PER_STORM = {True: 900, False: 350}
_MIN_BIN_FRACTION = 0.45  # the least fraction of the database's total weight in a bin of SST
DATABASE_OCEAN = functools.partial(Ocean, roughness=MeissnerWentz12())


def storm_database(instrument: Radiometer, storms: Iterable[Storm] | None = None) -> Database:
    """Simulate an a priori database from synthetic storms at sea.

    The channels that have an equivalent on TMI are simulated with slant paths and antenna patterns,
    and the state is averaged over the 37 GHz footprint. The Tb errors are those of Kummerow et al.
    (2011).

    Parameters
    ----------
    instrument : Radiometer
        The radiometer to simulate.
    storms : iterable of Storm, optional
        The storms. The default set covers SSTs from 275 to 305 K. Its database takes about two
        minutes to build at first use, and is then cached.

    Returns
    -------
    Database
        The entries ``tb`` (entry, channel) in K; ``surface_rain`` in mm h⁻¹,
        ``surface_temperature`` in K, the water paths in kg m⁻² and ``weight``, each (entry,); and
        the profiles ``rain``, ``ice`` and ``cloud_water`` (entry, layer) in g m⁻³.

    References
    ----------
    Kummerow et al. (2011), Tables 1 and 2.
    """
    require_kind("instrument", instrument, Radiometer, "GMI()")
    instrument = instrument.select(*tb_errors.tmi_equivalent_channels(instrument))
    if storms is not None:
        return _simulate_database(instrument, storms)
    return cached_database(
        "storms", instrument, lambda: _simulate_database(instrument, default_storms())
    ).made_for(instrument)


def default_storms() -> Iterator[Storm]:
    """Yield the storms of the default database: each kind, over the SSTs at which it occurs."""
    for seed, sst in enumerate(_DEFAULT_SSTS):
        for kind, (coldest, warmest) in _SST_RANGE_BY_STORM_KIND.items():
            if coldest <= sst <= warmest:
                yield Storm(kind, f"{sst} K", seed=seed, size="440 km", spacing="4 km")


def _simulate_database(instrument: Radiometer, storms: Iterable[Storm]) -> Database:
    with ignore_warnings(WindRangeWarning):
        entry_sets = [_storm_entries(instrument, storm) for storm in storms]
    if not entry_sets:
        raise InputError("storms is empty; give at least one Storm.")
    entries = xr.concat(entry_sets, ENTRY).assign(
        database_errors.kummerow_error_variables(instrument)
    )
    title = f"Synthetic storms at sea, seen by {instrument.name}"
    # The errors of one storm's pixels are correlated, so a bin must hold many storms.
    binning = {
        "bins": "surface_temperature",
        "fewest": int(entries[WEIGHT].sum() * _MIN_BIN_FRACTION),
    }
    return Database(entries.assign_attrs(title=title, surfaces="ocean", **binning), instrument)


def _storm_entries(instrument: Radiometer, storm: Storm) -> xr.Dataset:
    """Observe one storm, and draw weighted entries from its unflagged pixels."""
    require_kind("storms", storm, Storm, 'Storm("frontal", "290 K")')
    scene = storm.scene(DATABASE_OCEAN)
    swath = scene.observe(instrument)
    reference_channel = equivalent_channel(instrument, 37, "V") or instrument.channels[-1].name
    truth = storm.fields[[*_COLUMN_VARIABLES, "surface_temperature"]].assign(
        _content_profiles(scene)
    )
    pixels = collocate(truth, swath, channel=reference_channel)
    pixels = pixels.drop_vars(list(pixels.coords)).assign(tb=swath["tb"].reset_coords(drop=True))
    rain = pixels["surface_rain"].values
    rain[rain < tb_errors.MIN_RAIN_RATE] = 0
    is_unflagged = (swath["quality"] == 0).all("channel").values
    rng, samples, weights = np.random.default_rng(storm.seed), [], []
    for is_raining, max_entries in _MAX_ENTRIES_PER_STORM.items():
        candidates = np.argwhere(is_unflagged & ((rain > 0) == is_raining))
        samples.append(rng.permutation(candidates)[:max_entries])
        weights += [len(candidates) / max(len(samples[-1]), 1)] * len(samples[-1])
    scan, pixel = (xr.Variable(ENTRY, positions) for positions in np.concatenate(samples).T)
    entries = (
        pixels.isel(scan=scan, pixel=pixel).drop_vars("scan").astype(np.float32, keep_attrs=True)
    )
    height = xr.Variable("layer", layers.MIDDLES, {"units": "m", "long_name": "height"})
    return entries.assign({WEIGHT: (ENTRY, weights)}).assign_coords(height=height)


def _content_profiles(scene: Scene) -> dict[str, xr.Variable]:
    """Return the water contents (y, x, layer) in g m⁻³, filtered onto the database's layers."""
    atmosphere, profiles = scene.atmosphere, {}
    weights = layers.cressman_filter(
        np.eye(atmosphere.layer_count),
        *np.atleast_2d(atmosphere.height.values, atmosphere.thickness.values),
    )
    for name, species in _SPECIES_BY_PROFILE.items():
        content = sum(
            scene[member].content_in(atmosphere).transpose("y", "x", "layer").values
            for member in species
        )
        profiles[name] = layer_variable(name, ("y", "x"), content @ weights)
    return profiles
