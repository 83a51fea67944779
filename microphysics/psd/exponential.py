"""The exponential size distribution."""

from microphysics.absent_particles import OptionalParticleParameter
from microphysics.measures import DIAMETER
from microphysics.psd.normalized_gamma import GammaFamily
from radtran import OptionalParameter


class Exponential(GammaFamily):
    r"""The exponential size distribution, which is the normalised gamma with μ = 0.

    .. math:: N(D) = N_0 \exp(-\Lambda D), \qquad \Lambda = 3.67 / D_0

    Of N0, D0 and the amount of the species, give two. For particles with a mass–size law, D is
    their size and Λ is still 3.67 / D0, although D0 is then not the median of their mass.

    Parameters
    ----------
    n0 : quantity, optional
        The intercept N0, which equals N0*. If neither it nor `d0` is given, it is the 8e6 m⁻⁴ of
        Marshall and Palmer (1948). It may vary by column and layer.
    d0 : quantity, optional
        The median volume diameter D0, such as "1.5 mm". It may vary by column and layer.

    References
    ----------
    Marshall and Palmer (1948)

    Examples
    --------
    >>> import rainscene as rs
    >>> snow = rs.Snow("0.5 g/m^3", psd=rs.Exponential("1e8 m^-4"))
    >>> round(float(snow.bulk().d0), 2)  # mm
    1.3
    """

    d0: OptionalParameter = OptionalParticleParameter(DIAMETER)
