"""The sea of Meissner and Wentz (2012), compared with the results of its authors' Fortran."""

from collections.abc import Iterator

import xarray as xr

from surfaces import MeissnerWentz04, MeissnerWentz12, Ocean
from validation.support.check import Check
from validation.support.pamtra_columns import REFERENCE_FOLDER

_TEMPERATURE = 290  # K; turns a difference in emissivity into one in Tb


def checks() -> Iterator[Check]:
    """Yield the largest differences in 290 K × emissivity, from 6.9 to 89 GHz and up to 64°."""
    rss = xr.load_dataset(REFERENCE_FOLDER / "sea.nc").dropna("frequency", subset=["rss_flat"])
    sea = Ocean(rss["surface_temperature"], rss["wind_speed"], roughness=MeissnerWentz12())
    rough, flat, flat_of_2004 = (
        surface.emissivity_at(rss["frequency"], rss["incidence"])
        for surface in (
            sea,
            sea.replace(roughness=None),
            sea.replace(roughness=None, permittivity=MeissnerWentz04()),
        )
    )

    def largest(difference: xr.DataArray) -> float:
        return _TEMPERATURE * float(abs(difference).max(skipna=False))

    yield Check("flat sea, largest difference", largest(flat - rss["rss_flat"]), "K", 0.01)
    yield Check(
        "the wind's term, largest difference", largest(rough - flat - rss["rss_wind"]), "K", 0.5
    )
    yield Check(
        "flat sea with the permittivity of 2004, largest difference",
        largest(flat_of_2004 - rss["rss_flat"]),
        "K",
    )
