"""Planck's law, with radiance scaled to kelvin so that it tends to T at low frequency."""

import numpy as np

from radtran.core.compiled import Array
from radtran.core.constants import PLANCK_OVER_BOLTZMANN


def radiance(frequency: float, temperature: Array) -> Array:
    quantum = PLANCK_OVER_BOLTZMANN * frequency
    return quantum / np.expm1(quantum / temperature)


def brightness_temperature(frequency: float, radiance: Array) -> Array:
    quantum = PLANCK_OVER_BOLTZMANN * frequency
    return quantum / np.log1p(quantum / radiance)
