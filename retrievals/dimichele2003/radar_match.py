"""The radar of a cloud-radiation database, and whether the observing radar is like it."""

from typing import Any

import numpy as np

from instruments import Radar
from radtran import AssumptionWarning, InputError
from radtran.core import schema, warn
from retrievals.common import radar_band
from retrievals.common.radar_band import RadarBand
from retrievals.estimators.database import Database
from retrievals.radar.rays import RadarRays

_FREQUENCY_BY_NAME = {"PR": radar_band.PR_FREQUENCY, "DPR": radar_band.DPR_FREQUENCY}
_MAX_PATH_RATIO = 1.07  # between two slant paths; nadir and 20° differ by 1.064
_REMEDY = "make one for this radar with radiation_database(scenes, radiometer, radar)"


def radar_attributes(radar: Radar) -> dict[str, Any]:
    """Return the attributes by which a database records its radar, in GHz, dBZ and degrees."""
    band = RadarBand.of_radar(radar)
    return {
        "radar": radar.name.split()[0],
        "radar_frequency": band.frequency,
        "radar_threshold": band.threshold,
        "radar_incidence": float(radar.incidence.mean()),
    }


def require_frequency_of_default(rays: RadarRays) -> None:
    """Refuse a radar for which there is no default database."""
    if not radar_band.is_pr_or_dpr(rays.band.frequency):
        raise InputError(
            "The default databases are for PR and DPR, at 13.8 and 13.6 GHz, and the echoes are at "
            f"{rays.band.frequency:g} GHz; {_REMEDY}, or use CombinedOE."
        )


def match_radar(crd: Database, rays: RadarRays, is_default: bool) -> tuple[RadarBand, list[str]]:
    """Return the band of a database's radar and notes on it, or refuse the rays of another radar.

    Parameters
    ----------
    crd : Database
        The cloud-radiation database.
    rays : RadarRays
        The result of `RadarProfiler`.
    is_default : bool
        Whether it is a default database, in which PR and DPR stand in for each other.

    Returns
    -------
    band : RadarBand
        The band whose threshold the database's reflectivities have.
    notes : list of str
        Sentences on what was assumed.
    """
    attrs, notes, observed = crd.entries.attrs, [], rays.band
    name, sensor = attrs["radar"], str(rays.swath.attrs.get("sensor") or "a radar")
    frequency = attrs.get("radar_frequency", _FREQUENCY_BY_NAME.get(name))
    names = {name, sensor.split()[0]} if "sensor" in rays.swath.attrs else {name}
    if (names == set(_FREQUENCY_BY_NAME) and not is_default) or (
        frequency is None and len(names) > 1
    ):
        raise InputError(
            f"The database was made for {name}, and the echoes are from {sensor}; {_REMEDY}."
        )
    if frequency is None:
        frequency = observed.frequency
        notes.append(
            f"The database records no frequency for {name}, so {frequency:g} GHz is assumed; "
            "build it again to have that checked."
        )
        warn(notes[-1], AssumptionWarning)
    band = RadarBand(float(frequency), float(attrs.get("radar_threshold", RadarBand().threshold)))
    if not radar_band.is_same_frequency(band.frequency, observed.frequency):
        if not is_default:
            raise InputError(
                f"The database was made for {name}, and the echoes are from {sensor}: at "
                f"{band.frequency:g} and {observed.frequency:g} GHz; {_REMEDY}."
            )
        notes.append(
            f"The database is that of {name}, applied as it is at {observed.frequency:g} GHz."
        )
    if observed.threshold > band.threshold + 0.1:
        raise InputError(
            f"The database expects every echo of {band.certain_echo:.3g} dBZ to be detected, and "
            f"{sensor} needs {observed.certain_echo:.3g} dBZ; {_REMEDY}."
        )
    _require_similar_incidence(rays, float(attrs.get("radar_incidence", 0)))
    return band, notes


def _require_similar_incidence(rays: RadarRays, simulated: float) -> None:
    """Refuse echoes whose slant path, and so their attenuation, is unlike the database's."""
    incidence = rays.incidence()[rays.values("rain_type") > schema.NO_RAIN]
    log_ratio = abs(np.log(np.cos(np.radians(incidence)) / np.cos(np.radians(simulated))))
    if (log_ratio > np.log(_MAX_PATH_RATIO)).any():
        raise InputError(
            f"The database's radar looks at {simulated:.0f}° of incidence, and some echoes are at "
            f"{incidence[log_ratio.argmax()]:.0f}°; {_REMEDY}, or use CombinedOE."
        )
