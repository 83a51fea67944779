"""The snow size distribution of Field et al. (2005), as Thompson's scheme implements it."""

import numpy as np

from microphysics.mass_spectrum import GammaTerm
from microphysics.psd.rescaled import RescaledDistribution
from radtran.core import Array

_SHAPE = GammaTerm(490.6, 0.0, 20.78), GammaTerm(17.46, 0.6357, 3.29)

# For each term tⁱ nʲ of the moment relation: i, j, and its coefficients in log₁₀ A and in B.
_MOMENT_TERMS = (
    (0, 0, 5.065339, 0.476221),
    (1, 0, -0.062659, -0.015896),
    (0, 1, -3.032362, 0.165977),
    (1, 1, 0.029469, 0.007468),
    (2, 0, -0.000285, -0.000141),
    (0, 2, 0.31255, 0.060366),
    (2, 1, 0.000204, 0.000079),
    (1, 2, 0.003199, 0.000594),
    (0, 3, -0.015952, -0.003577),
)
_WARMEST = -0.1  # °C; warmer snow has the sizes of this temperature
_MIN_CONTENT = 1e-9  # g m-3; the scheme's own floor, which keeps the sizes above zero


def moment_coefficients(order: Array | float, celsius: Array) -> tuple[Array, Array]:
    """Return A and B of Mₙ = A M₂^B by Field et al. (2005), for moments in SI units."""
    log_factor, power = np.zeros(()), np.zeros(())
    for i, j, in_log_factor, in_power in _MOMENT_TERMS:
        term = celsius**i * order**j
        log_factor, power = log_factor + in_log_factor * term, power + in_power * term
    return 10**log_factor, power


def moment_ratio(second_moment: Array, celsius: Array) -> Array:
    """Return M₃/M₂ in m, from M₂ in m⁻¹ and the temperature in °C."""
    factor, power = moment_coefficients(3, celsius)
    return factor * second_moment ** (power - 1)


class Field05(RescaledDistribution):
    r"""The size distribution of snow in Thompson's scheme, which is that of Field et al. (2005).

    .. math::

        N(D) = \frac{M_2^4}{M_3^3} \left[490.6 \, e^{-20.78 x}
        + 17.46 \, x^{0.6357} e^{-3.29 x}\right], \qquad x = D \frac{M_2}{M_3}

    Particles of mass :math:`a D^b` and water content W have the moment :math:`M_b = W / a`. The
    paper's relation between the moments gives :math:`M_2` and :math:`M_3` from that and from the
    temperature of the air. N(D) is then rescaled to hold the content exactly. Particles without a
    mass–size law have b = 3, and the density of their species.

    See Also
    --------
    Field07 : The later fit, to more clouds.
    open_scene : Its ``scheme_particles`` gives this distribution to Thompson's snow.

    Notes
    -----
    As in WRF, the relation is used in air of any coldness, snow above −0.1 °C has the sizes of that
    temperature, and :math:`M_2` is :math:`W / a` itself if b is 2.

    References
    ----------
    Field et al. (2005)

    Thompson et al. (2008)

    Examples
    --------
    >>> import rainscene as rs
    >>> flake = rs.Sphere(rs.MassSize(0.069, 2))
    >>> snow = rs.Snow("0.5 g/m^3", psd=rs.Field05(), particle=flake)
    >>> snow.bulk(temperature=[233, 268] * rs.units.K).d0.values.round(1)  # mm
    array([0.4, 2.6])
    """

    def shape_terms(self) -> tuple[GammaTerm, ...]:
        """Return the two terms of the distribution.

        :meta private:
        """
        return _SHAPE

    def size_scale(
        self, content: Array, coefficient: Array, exponent: Array | float, celsius: Array
    ) -> Array:
        """Return M₃/M₂ in m.

        :meta private:
        """
        moment = np.maximum(content, _MIN_CONTENT) / 1000 / coefficient
        celsius = np.minimum(celsius, _WARMEST)
        factor, power = moment_coefficients(exponent, celsius)
        is_second = np.abs(exponent - 2) < 1e-3
        return moment_ratio(np.where(is_second, moment, (moment / factor) ** (1 / power)), celsius)
