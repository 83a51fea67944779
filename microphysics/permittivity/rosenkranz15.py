"""The permittivity of supercooled water by Rosenkranz (2015)."""

import numpy as np

from microphysics.permittivity.base import COLDEST_WATER, PermittivityModel
from radtran.core import FREEZING, Array, ComplexArray


class Rosenkranz15(PermittivityModel):
    r"""The permittivity of liquid water by Rosenkranz (2015), also for supercooled cloud.

    .. math::

        \varepsilon^* = \varepsilon_s - \frac{\Delta \, z}{\nu + z}
        + \frac{\delta}{2} [L(z_1, z_2) + L(z_1^*, z_2^*)] - \delta, \qquad
        L(p, q) = \frac{\ln[(z - q) / (z - p)]}{\ln(q / p)}

    Here z is i times the frequency, and :math:`\varepsilon_s` the static permittivity. Δ and ν
    describe a Debye relaxation, and δ, z₁ and z₂ a broad band of faster ones.

    The model was validated from 1 to 1000 GHz at 273 to 330 K, and from 20 to 220 GHz down to
    248 K. It gives a `ModelRangeWarning` beyond, except for supercooled water from 1 to 20 GHz,
    where the Debye term rules and the model agrees with `Turner16`. Below −45 °C it keeps its value
    at that temperature.

    See Also
    --------
    Turner16 : A model that is valid down to −40 °C.

    References
    ----------
    Rosenkranz (2015)

    Examples
    --------
    >>> import rainscene as rs
    >>> complex(rs.Rosenkranz15()("90 GHz", "-20 degC").round(3))
    (7.417+4.876j)
    """

    range_warning = (
        "is used outside 248 to 330 K, below 1 GHz, or for supercooled water above 220 GHz, where "
        "its permittivity is an extrapolation; Turner16 reaches −40 °C, from 0.5 to 500 GHz."
    )

    def evaluate(self, frequency: Array, temperature: Array) -> ComplexArray:
        """Compute the permittivity from the static term, the Debye term and the B band.

        :meta private:
        """
        temperature = np.maximum(temperature, COLDEST_WATER)
        t, theta, z = temperature - FREEZING, 300 / temperature, 1j * frequency
        static = (
            -43.7527 * theta**0.05
            + 299.504 * theta**1.47
            - 399.364 * theta**2.11
            + 221.327 * theta**2.31
        )
        nu = 1164.023 * np.exp(-651.4728 / (t + 133.07))
        debye = 80.69715 * np.exp(-t / 226.45) * z / (nu + z)
        z_1 = (-0.75 + 1j) * (10.46012 + 0.1454962 * t + 0.063267156 * t**2 + 9.3786645e-4 * t**3)
        z_2 = -4500 + 2000j
        band = sum(
            np.log((z - q) / (z - p)) / np.log(q / p)
            for p, q in ((z_1, z_2), (np.conj(z_1), np.conj(z_2)))
        )
        return np.conj(static - debye + 4.008724 * np.exp(-t / 103.05) * (band / 2 - 1))

    def is_out_of_range(self, frequency: Array, temperature: Array) -> np.ndarray:
        """Return where the conditions are outside those for which the model was validated.

        :meta private:
        """
        coldest = np.where(frequency > 220, 273, 248)
        return (frequency < 1) | (temperature < coldest) | (temperature > 330)
