"""The normalised gamma size distribution of Viltard et al. (2000), and its equations."""

import math

import numpy as np
import xarray as xr
from scipy.special import gamma

from microphysics.absent_particles import (
    OptionalParticleParameter,
    ParticleParameter,
    checked_where_present,
    unchecked_measures,
    with_placeholders,
)
from microphysics.mass_law import MassLaw
from microphysics.mass_spectrum import LAMBDA_D0, GammaSpectrum, MassSpectrum
from microphysics.measures import DIAMETER, MU, N0
from microphysics.particles.materials import MIN_PARTICLE_DENSITY, WATER_DENSITY
from microphysics.psd.base import SizeDistribution
from radtran import InputError, Measure, OptionalParameter, Parameter
from radtran.core import CONTENT, Array, Quantity
from radtran.numerics import Values, elementwise_set

MARSHALL_PALMER_N0 = "8e6 m^-4"

_DIAMETER_AXIS = Measure("mm", 0, 1000)
_DENSITY = Measure("kg m-3", MIN_PARTICLE_DENSITY, WATER_DENSITY, hint="1 g/cm^3 is 1000 kg/m^3.")


def normalized_gamma_number_density(diameter: Array, n0: Array, d0: Array, mu: Array) -> Array:
    r"""Return N(D) by Viltard et al. (2000), Eq. 3.1, which is Viltard et al. (2006), Eq. 1.

    .. math:: N(D) = N_0^* \, \kappa(D, \mu) \exp\left[-(3.67 + \mu) \frac{D}{D_0}\right]

    Parameters
    ----------
    diameter : numpy.ndarray
        The particle diameter D, in mm.
    n0 : numpy.ndarray
        The normalised intercept N0* (also written Nw), in m⁻⁴.
    d0 : numpy.ndarray
        The median volume diameter D0, in mm.
    mu : numpy.ndarray
        The shape parameter μ.

    Returns
    -------
    numpy.ndarray
        The number of particles per volume of air and per unit of diameter, in m⁻⁴.
    """
    kappa = normalization_factor(diameter, d0, mu)
    return n0 * kappa * np.exp(-(LAMBDA_D0 + mu) * diameter / d0)


def normalization_factor(diameter: Array, d0: Array, mu: Array) -> Array:
    r"""Return κ(D, μ) by Viltard et al. (2000), Eq. 3.2, which is Viltard et al. (2006), Eq. 2.

    .. math::

        \kappa(D, \mu) = \frac{\Gamma(4) \, (3.67 + \mu)^{4 + \mu}}{3.67^4 \, \Gamma(4 + \mu)}
        \left(\frac{D}{D_0}\right)^\mu

    The diameter D and the median volume diameter D0 are in mm, μ is the shape parameter and Γ the
    gamma function. The factor has no unit. It makes the water content independent of μ.
    """
    constant = gamma(4) * (LAMBDA_D0 + mu) ** (4 + mu) / (LAMBDA_D0**4 * gamma(4 + mu))
    return constant * (diameter / d0) ** mu


def normalized_gamma_water_content(n0: Array, d0: Array, density: Array) -> Array:
    r"""Return the water content W in g m⁻³ by Viltard et al. (2000), Eq. 3.3.

    .. math:: W = \frac{\pi \rho N_0^* D_0^4}{3.67^4}

    The arguments are the normalised intercept N0* in m⁻⁴, the median volume diameter D0 in mm and
    the particle density ρ in kg m⁻³. The paper prints a further factor Γ(4) = 6: it lacks the 1/6
    of a sphere's volume π D³/6, which cancels that factor.
    """
    return 1000 * math.pi * density * n0 * (d0 / 1000 / LAMBDA_D0) ** 4


def median_volume_diameter(content: Array, n0: Array, density: Array) -> Array:
    """Return D0 in mm as the inverse of `normalized_gamma_water_content`, kept above zero."""
    d0_to_the_fourth = content / normalized_gamma_water_content(n0, np.ones(1), density)
    return np.sqrt(np.sqrt(d0_to_the_fourth)) + 1e-30


def normalized_intercept(content: Array, d0: Array, density: Array) -> Array:
    """Return N0* in m⁻⁴ as the inverse of `normalized_gamma_water_content`."""
    return content / normalized_gamma_water_content(np.ones(1), d0, density)


def power_law_water_content(
    n0: Array, d0: Array | float, mu: Array, coefficient: Array, exponent: Array
) -> Array:
    r"""Return the water content W in g m⁻³ of particles of mass m = a Dᵇ, in SI units.

    .. math::

        W = a N_0^* \, \kappa(D_0, \mu) \, \Gamma(\mu + b + 1) \,
        \frac{D_0^{b + 1}}{(3.67 + \mu)^{\mu + b + 1}}

    N0* is in m⁻⁴ and D0 in mm, and κ is the `normalization_factor`.
    """
    order, one = mu + exponent + 1, np.ones(1)
    shape_factor = normalization_factor(one, one, mu) * gamma(order) / (LAMBDA_D0 + mu) ** order
    return 1000 * coefficient * shape_factor * (d0 / 1000) ** (exponent + 1) * n0


class GammaFamily(SizeDistribution):
    """The base class of `NormalizedGamma` and `Exponential`, with their intercept and methods.

    A subclass adds the field ``d0``, and ``mu`` unless that is zero.
    """

    n0: OptionalParameter = OptionalParticleParameter(N0)

    def __post_init__(self) -> None:
        if self.n0 is None and "d0" not in self.parameters():
            self.set_field("n0", MARSHALL_PALMER_N0)

    def number_density(
        self,
        diameter: Quantity,
        *,
        content: Quantity | None = None,
        density: Quantity = "1000 kg/m^3",
    ) -> xr.DataArray:
        """Evaluate N(D), the number of particles per volume of air and per unit of diameter.

        The distribution needs both ``n0`` and ``d0``, or one of them and `content`.

        Parameters
        ----------
        diameter : quantity
            The diameters D, from 0 to 1000 mm. A plain array becomes the dimension ``diameter``.
        content : quantity, optional
            The water content, such as "1 g/m^3", which sets whichever of N0* and D0 is not given.
        density : quantity, optional
            The density of the particles, by default that of water. It is used only with `content`.

        Returns
        -------
        xarray.DataArray
            N(D) in m⁻⁴, on the dimensions of the arguments and of the distribution's parameters,
            broadcast by name. It has the coordinate ``diameter`` in mm, and labels for ``.plot()``.

        Raises
        ------
        InputError
            Unless exactly two of N0*, D0 and `content` are given.

        See Also
        --------
        Hydrometeor.number_density : The same for a species, which truncates the distribution at
            its ``max_diameter`` and rescales it to keep the water content.

        References
        ----------
        Viltard et al. (2000), Eqs. 3.1 to 3.3

        Viltard et al. (2006), Eqs. 1 and 2

        Examples
        --------
        >>> import rainscene as rs
        >>> dsd = rs.NormalizedGamma(n0="8e6 m^-4", mu=3, d0="1.5 mm")
        >>> dsd.number_density([1, 2, 3] * rs.units.mm).values.round(-2)
        array([749400.,  70200.,   2800.])
        >>> marshall_palmer = rs.Exponential("8e6 m^-4")
        >>> float(marshall_palmer.number_density("0 mm", content="1 g/m^3"))
        8000000.0
        """
        self._require_two_of_n0_d0_and_content(content)
        diameters = _DIAMETER_AXIS.take(diameter, "diameter")
        arrays = {f"psd.{name}": array for name, array in self.parameters().items()}
        if content is not None:
            arrays["content"] = CONTENT.take(content, "content")
            arrays["density"] = _DENSITY.take(density, "density")
        arrays |= checked_where_present(
            type(self).__name__, arrays, unchecked_measures(self, "psd.")
        )
        arguments = {
            name.removeprefix("psd."): array for name, array in with_placeholders(arrays).items()
        } | {"diameter": diameters}
        result = elementwise_set(_number_density_of_cells, {"number_density": "m-4"}, arguments)
        labels = {"units": "mm", "long_name": "diameter"}
        result = result.assign_coords(diameter=(diameters.dims, diameters.data, labels))
        return result["number_density"].assign_attrs(long_name="number density N(D)")

    @property
    def fixes_content(self) -> bool:
        """Whether both N0* and D0 are given, which determines the water content.

        :meta private:
        """
        return {"n0", "d0"} <= self.parameters().keys()

    def water_content(self, density: Array, values: Values) -> Array:
        """Compute the water content from N0* and D0.

        :meta private:
        """
        return normalized_gamma_water_content(values["n0"], values["d0"], density)

    def mass_spectrum(
        self, content: Array, density: Array, values: Values, max_diameter: float
    ) -> GammaSpectrum:
        """Return the spectrum of the stated D0, or of the D0 that N0* and the content imply.

        :meta private:
        """
        mu = values["mu"] if "mu" in values else np.zeros_like(density)
        if "d0" in values:
            return GammaSpectrum(values["d0"], mu, max_diameter)
        d0 = median_volume_diameter(content, values["n0"], density)
        return GammaSpectrum(d0, mu, max_diameter)

    def spectrum_for_mass_law(
        self, content: Array, law: MassLaw, values: Values, max_diameter: float
    ) -> MassSpectrum:
        """Return the spectrum of the stated D0, or of the one that the mass–size law implies.

        :meta private:
        """
        if type(self).mass_spectrum is not GammaFamily.mass_spectrum:  # a subclass has its own rule
            return super().spectrum_for_mass_law(content, law, values, max_diameter)
        mu = values["mu"] if "mu" in values else np.zeros(law.column_count)
        if "d0" in values:
            return GammaSpectrum(values["d0"], mu, max_diameter)
        at_1_mm = power_law_water_content(values["n0"], 1.0, mu, law.coefficient, law.exponent)
        d0 = (content / at_1_mm + 1e-60) ** (1 / (law.exponent + 1))
        return GammaSpectrum(d0, mu, max_diameter)

    def _require_two_of_n0_d0_and_content(self, content: Quantity | None) -> None:
        if self.fixes_content and content is not None:
            raise InputError(
                f"{self!r} has both n0 and d0, which fix its water content; leave out content."
            )
        if not self.fixes_content and content is None:
            missing, example = ("n0", MARSHALL_PALMER_N0) if self.n0 is None else ("d0", "1.5 mm")
            raise InputError(
                f"{self!r} has no {missing}, and N(D) needs both n0 and d0; add it with "
                f'.replace({missing}="{example}"), or pass a water content, as in '
                'number_density(diameter, content="1 g/m^3").'
            )


def _number_density_of_cells(values: Values) -> list[Array]:
    """Evaluate N(D) on flat arrays, after completing N0* or D0 from the water content."""
    diameter, n0, d0 = values["diameter"], values.get("n0"), values.get("d0")
    mu = values.get("mu", np.zeros_like(diameter))
    is_empty = values.get("content", np.ones(1)) == 0
    content = np.where(is_empty, 1, values.get("content", 1))  # an empty cell has no D0
    if d0 is None:
        d0 = median_volume_diameter(content, values["n0"], values["density"])
    if n0 is None:
        n0 = normalized_intercept(content, d0, values["density"])
    with np.errstate(divide="ignore"):  # N(0) is infinite for a negative μ
        return [np.where(is_empty, 0, normalized_gamma_number_density(diameter, n0, d0, mu))]


class NormalizedGamma(GammaFamily):
    r"""The normalised gamma size distribution, with the parameters N0*, D0 and μ.

    .. math::

        N(D) = N_0^* \, \frac{\Gamma(4) \, (3.67 + \mu)^{4 + \mu}}{3.67^4 \, \Gamma(4 + \mu)}
        \left(\frac{D}{D_0}\right)^\mu \exp\left[-(3.67 + \mu) \frac{D}{D_0}\right]

    The normalisation makes the water content :math:`W = \pi \rho N_0^* D_0^4 / 3.67^4` of
    particles of density ρ independent of μ. Of N0*, D0 and the amount of the species, give two.

    The same N(D) holds for particles with a mass–size law, with D as their size. D0 is then the
    median of D³ N(D), which is no longer that of the mass, and the content depends on μ.

    Parameters
    ----------
    n0 : quantity, optional
        The normalised intercept N0*, also written Nw. It is 8e6 m⁻⁴ if neither it nor `d0` is
        given. It may vary by column and layer.
    mu : float or xarray.DataArray, optional
        The shape parameter μ, from −2 to 30, which may vary by column. The default is that of
        TRMM's radar algorithm.
    d0 : quantity, optional
        The median volume diameter D0, such as "1.5 mm". It may vary by column and layer.

    References
    ----------
    Viltard et al. (2000), Eqs. 3.1 to 3.3

    Viltard et al. (2006), Eqs. 1 and 2

    Examples
    --------
    >>> import numpy as np
    >>> import rainscene as rs
    >>> dsd = rs.NormalizedGamma(n0="8e6 m^-4", mu=3, d0="1.5 mm")
    >>> round(float(rs.Rain(psd=dsd).bulk().content), 2)  # g m-3
    0.7
    >>> number_density = dsd.number_density(np.linspace(0, 6, 61) * rs.units.mm)
    >>> number_density.dims, number_density.units
    (('diameter',), 'm-4')
    >>> number_density.plot(yscale="log")  # doctest: +SKIP
    """

    mu: Parameter = ParticleParameter(MU, 3)
    d0: OptionalParameter = OptionalParticleParameter(DIAMETER)
