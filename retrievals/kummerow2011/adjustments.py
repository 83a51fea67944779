"""The three adjustments of the default columns: Kummerow et al. (2011), section 2b.

In the paper's order, they add drizzle below the radar's detection threshold, change the drop size
distribution (DSD), and change the density of the ice. `bias_removal` finds their amounts.
"""

import xarray as xr

from microphysics import NormalizedGamma, Rain
from radtran.core import computed_once
from retrievals.estimators.database import Database
from retrievals.kummerow2011.default_profiles import rematch_model_profiles
from retrievals.kummerow2011.sst_tpw_bins import bin_indexers

MAX_DRIZZLE_RATE = 0.25  # mm h-1
_DRIZZLE_N0, _DRIZZLE_MU = 8e6, 3  # N0* in m-4, and the shape parameter
_FALL_SPEED_EXPONENT = 0.67  # a drop's fall speed goes as this power of its diameter


def adjust_columns(
    columns: xr.Dataset, amounts: xr.Dataset, model_profiles: Database | None
) -> xr.Dataset:
    """Apply the three adjustments to some columns.

    Parameters
    ----------
    columns : xarray.Dataset
        The default columns.
    amounts : xarray.Dataset
        ``drizzle`` (mm h⁻¹), ``d0_change`` and ``ice_change``. Each is a single value, or varies
        by (sst_bin, tpw_bin), or along a further dimension, which the columns then gain.
    model_profiles : Database or None
        The cloud-model profiles, which are matched anew where the DSD changes.

    Returns
    -------
    xarray.Dataset
        The adjusted columns, with the same variables.
    """
    ray_amounts = amounts[["drizzle", "d0_change", "ice_change"]]
    ray_amounts = ray_amounts.isel(bin_indexers(columns), missing_dims="ignore").reset_coords(
        drop=True
    )
    with xr.set_options(keep_attrs=True):
        adjusted = add_drizzle(columns, ray_amounts["drizzle"].variable)
        adjusted = change_d0(adjusted, ray_amounts["d0_change"].variable, model_profiles)
        adjusted = convert_snow_to_graupel(adjusted, ray_amounts["ice_change"].variable)
    return adjusted.assign(
        {name: array.assign_attrs(columns[name].attrs) for name, array in adjusted.items()}
    )


def add_drizzle(columns: xr.Dataset, rate: xr.Variable) -> xr.Dataset:
    """Add rain of `rate` mm h⁻¹, up to the freezing level, to the rays that border on rain."""
    added_rate = columns["is_beside_rain"] * rate
    exponent = 4 / (4 + _FALL_SPEED_EXPONENT)  # at a fixed N0*, W ∝ D0⁴ and R ∝ W D0^0.67
    added_content = _max_drizzle_content() * (added_rate / MAX_DRIZZLE_RATE) ** exponent
    return columns.assign(
        rain=columns["rain"] + added_content,
        surface_rain=columns["surface_rain"] + added_rate,
        n0=columns["n0"].where(~columns["is_beside_rain"], _DRIZZLE_N0),
        mu=columns["mu"].where(~columns["is_beside_rain"], _DRIZZLE_MU),
    )


@computed_once()
def _max_drizzle_content() -> float:
    """Return the water content, in g m⁻³, of drizzle at the greatest rate."""
    dsd = NormalizedGamma(f"{_DRIZZLE_N0} m^-4", _DRIZZLE_MU)
    return float(Rain(rate=f"{MAX_DRIZZLE_RATE} mm/h", psd=dsd).bulk()["content"])


def change_d0(
    columns: xr.Dataset, relative_change: xr.Variable, model_profiles: Database | None
) -> xr.Dataset:
    """Change the median volume diameter D0 by a fraction, at constant reflectivity.

    Since Z ∝ N0* D0⁷ and the water content W ∝ N0* D0⁴, N0* goes as D0⁻⁷ and W as D0⁻³. Rays whose
    DSD is fixed by the path-integrated attenuation (PIA) stay as they are. The others are matched
    to the cloud-model profiles again, if they have one.
    """
    is_free = (columns["is_modelled"] | columns["is_homogeneous"]) & ~columns["is_fixed"]
    d0_ratio = 1 + is_free * relative_change
    columns = columns.assign(
        n0=columns["n0"] * d0_ratio**-7.0,
        rain=columns["rain"] * d0_ratio**-3.0,
        surface_rain=columns["surface_rain"] * d0_ratio ** (_FALL_SPEED_EXPONENT - 3),
    )
    return rematch_model_profiles(columns, (d0_ratio != 1) & columns["is_modelled"], model_profiles)


def convert_snow_to_graupel(columns: xr.Dataset, fraction: xr.Variable) -> xr.Dataset:
    """Turn a fraction of the snow into graupel or, if it is negative, of the graupel into snow."""
    converted = columns["snow"] * fraction.clip(min=0) + columns["graupel"] * fraction.clip(max=0)
    return columns.assign(snow=columns["snow"] - converted, graupel=columns["graupel"] + converted)
