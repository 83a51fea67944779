"""The nominal orbits of the catalogue's satellites, and the boosts that raised two of them."""

import numpy as np
from numpy.typing import ArrayLike

from instruments.scanning.orbits import Orbit

TRMM = Orbit("350 km", "35 deg")
BOOSTED_TRMM = Orbit("402.5 km", "35 deg")
GPM = Orbit("407 km", "65 deg")
BOOSTED_GPM = Orbit("442 km", "65 deg")
DMSP = Orbit("833 km", "98.8 deg")
AQUA = Orbit("705 km", "98.2 deg")

# The middle of each boost, and an altitude in km that lies between those before and after it.
_TRMM_BOOST, _GPM_BOOST = (np.datetime64("2001-08-15"), 380.0), (np.datetime64("2023-11-08"), 427.0)
_BOOSTS = {"TMI": _TRMM_BOOST, "PR": _TRMM_BOOST, "GMI": _GPM_BOOST, "DPR": _GPM_BOOST}


def is_boosted(sensor: str, altitude: ArrayLike | None, time: ArrayLike | None) -> bool:
    """Tell whether a sensor measured from the raised orbit of TRMM or GPM.

    Parameters
    ----------
    sensor : str
        The name of the instrument, such as "GMI" or "DPR Ku".
    altitude : array-like or None
        The altitudes of the satellite in km, whose median decides if any of them is known.
    time : array-like or None
        The times of the scans, which decide otherwise.

    Returns
    -------
    bool
        False also for the sensors of other satellites, and if neither is known.
    """
    if (boost := _BOOSTS.get(sensor.partition(" ")[0])) is None:
        return False
    boost_date, dividing_altitude = boost
    altitudes, times = np.asarray(altitude, float), np.asarray(time)
    if np.isfinite(altitudes).any():
        return bool(np.nanmedian(altitudes) > dividing_altitude)
    return times.dtype.kind == "M" and bool(
        (times > boost_date).sum() > (times <= boost_date).sum()
    )
