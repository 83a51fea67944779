"""Wind and TPW over the rain-free ocean, compared with ERA5, GPROF and pyOptimalEstimation."""

import contextlib
import io
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from instruments import GMI, open_table
from microphysics import CloudWater
from radtran import Atmosphere, Scene
from retrievals import OceanOE, OptimalEstimation, Unknown, scores
from retrievals.common import tb_errors
from retrievals.common.ocean_oe import GMI_TB_OFFSETS
from surfaces import Ocean
from validation.support.check import Check, require_peer
from validation.support.command_line import run_retrieve
from validation.support.sample_data import (
    granule_path,
    matchup_path,
    sample_granule,
    split_even_odd,
)

_TMI, _GPROF = "1C.TRMM.TMI*", "2A-CLIM.TRMM.TMI*"
_PRIOR = {
    "wind_speed": (8, 3.5, "m/s"),
    "tpw": (24.7, 15.1, "kg/m^2"),
    "lwp": (0.07, 0.19, "kg/m^2"),
}
_ANCILLARY = "surface_temperature", "latitude"
_CHANNELS = [channel.name for channel in GMI().channels[:9]]
_GMI = GMI().select(*_CHANNELS)
_TB_ERRORS = tb_errors.map_from_tmi_channels(tb_errors.TB_ERROR_STD_CLEAR, _GMI)


def checks() -> Iterator[Check]:
    """Yield the scores against ERA5 for each choice of models, then the other comparisons."""
    table = open_table(matchup_path("ocean_dry"))
    even, odd = split_even_odd(table)
    published = OceanOE.as_published()
    variants = {
        "the paper's models": published,
        "with reflection by facets": replace(
            published, sea=published.sea.replace(reflection="facets")
        ),
        "the default models, no offsets": OceanOE(offsets=False),
    }
    for label, method in variants.items():
        yield from _era5_checks(label, method.retrieve(odd), odd)
    _, retrieval = split_even_odd(run_retrieve("ocean-oe", matchup_path("ocean_dry")))
    yield from _era5_checks(
        "the command, with offsets", retrieval, odd, max_wind_rms=2.0, max_tpw_rms=2.7
    )
    offsets: Any = OceanOE().calibrate(even).offsets
    print("  offsets fitted to the even rows (K):", *np.round(offsets.values, 2))
    yield Check(
        "default offsets compared with those, largest difference",
        abs(offsets.values - GMI_TB_OFFSETS).max(),
        "K",
        0.02,
    )
    yield from _gprof_checks()
    yield from _peer_checks(odd.isel(pixel=slice(0, None, 60)))


def _era5_checks(
    label: str,
    retrieval: xr.Dataset,
    era5: xr.Dataset,
    max_wind_rms: float = np.inf,
    max_tpw_rms: float = np.inf,
) -> Iterator[Check]:
    table = scores(retrieval, era5)
    yield Check(f"{label}: wind speed, RMS error", table.rms["wind_speed"], "m/s", max_wind_rms)
    yield Check(f"{label}: wind speed, bias", table.bias["wind_speed"], "m/s")
    yield Check(f"{label}: TPW, RMS error", table.rms["tpw"], "mm", max_tpw_rms)


def _gprof_checks() -> Iterator[Check]:
    retrieval = run_retrieve("ocean-oe", granule_path(_TMI), "--sst", "293K")
    gprof = sample_granule(_GPROF)
    difference = retrieval["tpw"].values - gprof["tpw"].values
    yield Check("TMI: mean TPW minus GPROF's", difference.mean(), "mm", 2, -2)
    # A regression check: the bound is the measured value, rounded up.
    label = "TMI: TPW compared with GPROF's, largest difference (regression)"
    yield Check(label, abs(difference).max(), "mm", 2.6)
    yield Check("TMI: largest Tb residual", float(abs(retrieval["tb_residual"]).max()), "K", 3)


def _peer_checks(table: xr.Dataset) -> Iterator[Check]:
    """Compare both solvers with pyOptimalEstimation, on pixels whose solution is at no bound.

    `OceanOE` interpolates a table of the forward model, which the other two call directly.
    """
    require_peer("pyOptimalEstimation", "validation")
    screening = OceanOE.as_published().retrieve(table)
    table = table.isel(pixel=((screening["lwp"] > 0.02) & (screening["wind_speed"] > 1)).values)
    peer_solutions = [_solve_with_peer(table.isel(pixel=n)) for n in range(table.sizes["pixel"])]
    mean, std = np.transpose(peer_solutions, (1, 2, 0))
    unknowns = {
        name: Unknown(f"{prior_mean} {unit}", f"{prior_std} {unit}")
        for name, (prior_mean, prior_std, unit) in _PRIOR.items()
    }
    estimator = OptimalEstimation(_rain_free_scene, _GMI, unknowns, _TB_ERRORS, tolerance=1e-5)
    ancillary: dict[str, Any] = {name: table[name].reset_coords(drop=True) for name in _ANCILLARY}
    for label, retrieval, tolerance in (
        ("OptimalEstimation", estimator.retrieve(table, **ancillary), 1),
        ("OceanOE", OceanOE.as_published().retrieve(table), 10),
    ):
        label = f"{label} compared with pyOptimalEstimation, {len(peer_solutions)} pixels"
        difference = (retrieval[list(_PRIOR)].to_array().values - mean) / std
        ratio = retrieval[[f"{name}_std" for name in _PRIOR]].to_array().values / std
        yield Check(
            f"{label}: largest difference", 100 * abs(difference).max(), "% σ", 1.5 * tolerance
        )
        yield Check(f"{label}: largest difference in σ", 100 * abs(ratio - 1).max(), "%", tolerance)


def _rain_free_scene(
    wind_speed: Any, tpw: Any, lwp: Any, surface_temperature: Any, latitude: Any
) -> Scene:
    atmosphere = Atmosphere.from_sst(surface_temperature, tpw, latitude=latitude)
    cloud = CloudWater(lwp.clip(0).assign_attrs(units="g m-3"), bottom="1 km", top="2 km")
    return Scene(atmosphere, Ocean(surface_temperature, wind_speed=wind_speed), [cloud])


def _solve_with_peer(pixel: xr.Dataset) -> tuple[pd.Series, pd.Series]:
    """Return pyOptimalEstimation's state for one pixel, and its posterior standard deviation."""
    from pyOptimalEstimation import optimalEstimation

    def forward(x: pd.Series) -> np.ndarray:
        state = [xr.DataArray(x[name], attrs={"units": _PRIOR[name][2]}) for name in _PRIOR]
        ancillary = [pixel[name].reset_coords(drop=True) for name in _ANCILLARY]
        return _rain_free_scene(*state, *ancillary).brightness_temperature(_GMI).values

    prior, prior_std, _ = map(np.array, zip(*_PRIOR.values(), strict=True))
    observed = _CHANNELS, pixel["tb"].sel(channel=_CHANNELS).values, np.diag(_TB_ERRORS.values**2)
    options = {"perturbation": 0.002, "convergenceFactor": 1e5}
    peer = optimalEstimation(
        list(_PRIOR), prior, np.diag(prior_std**2), *observed, forward, **options
    )
    with contextlib.redirect_stdout(io.StringIO()):
        peer.doRetrieval(maxIter=20)
    return peer.x_op, peer.x_op_err
