"""The Bayesian retrieval compared with DPR's rain, and applied to Cyclone Habana."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from instruments import GMI, open_table
from microphysics import Rain
from radtran import Atmosphere, Scene
from radtran.core import ignore_input_warnings
from radtran.geometry import sphere
from retrievals import BayesianRetrieval, GaussianError, matchup_database, scores
from retrievals.common import surface_type, tb_errors
from retrievals.common.observations import observing_radiometer
from surfaces import Ocean
from validation.support.check import Check
from validation.support.command_line import run_retrieve
from validation.support.metrics import rain_checks
from validation.support.sample_data import HABANA, granule_path, matchup_path, sample_granule

_FOLDS = 4


def checks() -> Iterator[Check]:
    """Yield the scores of a matchup database and the default one, and the structure of Habana."""
    raining = open_table(matchup_path("ocean_raining"))
    yield from _cross_validation_checks(raining)
    retrieval = run_retrieve("bayesian", matchup_path("ocean_raining"))
    yield from rain_checks(
        "default database", retrieval, raining, min_correlation=0.60, max_bias=30
    )
    yield Check(
        "default database: DPR's rain within one standard deviation",
        _percent_within_std(retrieval, raining),
        "%",
    )
    false_rain = run_retrieve("bayesian", matchup_path("ocean_dry"))["surface_rain"]
    yield Check(
        "default database: mean rain of rain-free pixels", float(false_rain.mean()), "mm/h", 0.1
    )
    yield from _habana_checks()
    yield from _surface_type_checks()


def _percent_within_std(retrieval: xr.Dataset, reference: xr.Dataset) -> float:
    return 100 * scores(retrieval, reference).within_std["surface_rain"]


def _cross_validation_checks(table: xr.Dataset) -> Iterator[Check]:
    """Hold out contiguous blocks of rows, so that neighbouring pixels stay in the same fold."""
    rows, with_fitted_errors, with_published_errors = np.arange(table.sizes["pixel"]), [], []
    published_error = GaussianError(
        "tb",
        tb_errors.map_from_tmi_channels(tb_errors.TB_ERROR_STD_RAIN, observing_radiometer(table)),
    )
    for held_out in np.array_split(rows, _FOLDS):
        database = matchup_database(table.drop_isel(pixel=held_out))
        with_fitted_errors.append(BayesianRetrieval(database).retrieve(table.isel(pixel=held_out)))
        with_published_errors.append(
            BayesianRetrieval(database, error=published_error).retrieve(table.isel(pixel=held_out))
        )
    retrieval, label = xr.concat(with_fitted_errors, "pixel"), f"matchup database, {_FOLDS} folds"
    yield from rain_checks(label, retrieval, table, min_correlation=0.72, max_bias=7)
    yield Check(
        f"{label}: DPR's rain within one standard deviation",
        _percent_within_std(retrieval, table),
        "%",
        76,
        60,
    )
    low, _, high = retrieval["surface_rain_quantile"].values.T
    is_inside = (low <= table["surface_rain"]) & (table["surface_rain"] <= high)
    yield Check(
        f"{label}: DPR's rain between the 16th and 84th percentiles",
        100 * float(is_inside.mean()),
        "%",
        76,
        60,
    )
    yield from rain_checks(
        "with the Tb errors of Kummerow et al. (2011)",
        xr.concat(with_published_errors, "pixel"),
        table,
    )


def _habana_checks() -> Iterator[Check]:
    """Check the eye, eyewall and rainbands.

    The eye is located by 89H alone, as the warmest pixel near the centre of the cold ring.
    """
    retrieval = run_retrieve("bayesian", granule_path(HABANA))
    tb = sample_granule(HABANA)["tb"].sel(channel="89H")
    positions = sphere.position(tb.latitude.values, tb.longitude.values)
    rain = retrieval.surface_rain.values
    is_cold_ring = (tb < 210) & (abs(tb.latitude + 18) < 2) & (abs(tb.longitude - 73) < 2)
    center = positions[is_cold_ring.values].mean(axis=0)
    is_near_center = sphere.distance(positions, center) < 40
    radius_km = sphere.distance(
        positions, positions[is_near_center][tb.values[is_near_center].argmax()]
    )
    eyewall = rain[(radius_km > 25) & (radius_km < 60)]
    yield Check(
        "Habana: mean rain in the eyewall, 25 to 60 km from the eye", eyewall.mean(), "mm/h", 50, 10
    )
    yield Check(
        "Habana: minimum rain in the eye, relative to the eyewall",
        rain[radius_km < 15].min() / eyewall.mean(),
        "",
        0.5,
    )
    rainbands = rain[(radius_km > 130) & (radius_km < 300)]
    yield Check(
        "Habana: area above 1 mm/h, 130 to 300 km from the eye",
        100 * np.mean(rainbands > 1),
        "%",
        50,
        3,
    )
    yield Check(
        "Habana: area below 0.1 mm/h, 130 to 300 km from the eye",
        100 * np.mean(rainbands < 0.1),
        "%",
        low=30,
    )


def _surface_type_checks() -> Iterator[Check]:
    """Check that heavy rain at sea is not taken for land, nor land for it, without geolocation."""
    rate = xr.DataArray([30, 40, 60], dims="pixel", attrs={"units": "mm/h"})
    scene = Scene(Atmosphere.standard("tropical"), Ocean("300 K"), [Rain(rate=rate, top="4.5 km")])
    rain = BayesianRetrieval().retrieve(scene.brightness_temperature(GMI()))["surface_rain"]
    yield Check(
        "simulated 30, 40 and 60 mm/h at sea: the lowest", float(rain.min()), "mm/h", low=20
    )

    swath = sample_granule(HABANA).drop_vars(["latitude", "longitude"])
    is_warm = (swath["tb"].sel(channel="10V") > 255).values.ravel()
    eyewall = xr.DataArray(
        swath["tb"].values.reshape(is_warm.size, -1)[is_warm],
        {"channel": swath["channel"].values},
        ("pixel", "channel"),
        attrs={"units": "K"},
    )
    with ignore_input_warnings():
        rain = BayesianRetrieval().retrieve(eyewall, sst="301 K")["surface_rain"]
    label = "Habana above 255 K at 10V, without geolocation: the lowest rain"
    yield Check(label, float(rain.min()), "mm/h", low=10)
    for name, highest in (("dry", 1), ("raining", 10)):
        table = open_table(matchup_path(f"land_{name}")).drop_vars(["latitude", "longitude"])
        percent = 100 * float(surface_type.is_open_ocean(table).mean())
        yield Check(f"{name} land without geolocation: taken for sea", percent, "%", highest)
