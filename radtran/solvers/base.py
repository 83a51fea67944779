"""The base class of the solvers, and the `Medium` that each is given."""

import abc
import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from radtran.core.arrays import Array
from radtran.core.parts import Part
from radtran.protocols import BistaticReflectance


class Medium(NamedTuple):
    """The optical properties and boundaries of some columns, at one frequency.

    The scene makes it and hands it to a `Solver`, which must not change its arrays. Layers and
    edges run from the ground up, and columns with missing input are left out. Radiances are in
    kelvin: they are Planck radiances, scaled so as to tend to the temperature at low frequency.

    Parameters
    ----------
    absorption : numpy.ndarray
        Absorption coefficient of gas and all species, in km⁻¹, of shape (layer, column).
    scattering : numpy.ndarray
        Scattering coefficient, in km⁻¹, of shape (layer, column).
    scattering_asymmetry : numpy.ndarray
        Scattering coefficient times the asymmetry parameter, in km⁻¹, of shape (layer, column).
    phase : numpy.ndarray
        Expansion coefficients α₁, α₂ and β₁ of the phase matrix in generalised spherical
        functions, of shape (layer, column, order, 3), with `Solver.orders` orders. They are not
        normalised: where a cell scatters, divide them by its α₁ of order 0.
    thickness : numpy.ndarray
        Vertical thickness, in km, of shape (layer, column). It may be zero.
    planck_radiance : numpy.ndarray
        Planck radiance at the temperature of the air, in K, of shape (edge, column).
    sky_radiance : numpy.ndarray
        Isotropic, unpolarised radiance that enters at the top, in K, of shape (column,).
    surface_planck_radiance : numpy.ndarray
        Planck radiance at the temperature of the surface, in K, of shape (column,).
    emissivities : callable
        Takes cosines of incidence, of shape (angle, column), and returns the V and H
        emissivities of the surface, of shape (2, angle, column).
    bistatic_reflectance : callable
        Takes the same cosines, and returns None for a specular surface. For any other it returns
        the directions of the sky that are reflected into each view: a named tuple of ``cosine``,
        of shape (ray, angle, column), and ``weight``, of shape (V or H reflected, V or H incident,
        ray, angle, column). Only the ratios of the weights count, since the emissivity fixes
        their sum. A column whose weights are all zero is specular.

    See Also
    --------
    Solver : The base class of the solvers that take a medium.
    """

    absorption: Array
    scattering: Array
    scattering_asymmetry: Array
    phase: Array
    thickness: Array
    planck_radiance: Array
    sky_radiance: Array
    surface_planck_radiance: Array
    emissivities: Callable[[Array], Array]
    bistatic_reflectance: Callable[[Array], BistaticReflectance | None]

    @property
    def optical_depth(self) -> Array:
        """The vertical optical depth of each layer, of shape (layer, column)."""
        return (self.absorption + self.scattering) * self.thickness


class Solver(Part, abc.ABC):
    """The base class of solvers, which compute the radiances that leave a plane-parallel medium.

    To write your own, derive from this class and implement `radiances`. Override `orders` if it
    needs the phase matrix. Annotated class attributes become its options, as in any `Part`. Pass
    an instance as ``solver=`` to `Scene.brightness_temperature` or `Scene.observe`.

    The scene calls the solver for each frequency, incidence angle and block of columns, and
    converts the radiances to brightness temperatures. Blocks may run on several threads at once,
    so a solver must keep no state between calls. If particles are oriented, it is called twice,
    with the coefficients that V and that H meet along the line of sight. That is a poor
    approximation for spheroids that scatter, which therefore give a `ModelRangeWarning`.

    See Also
    --------
    Eddington : Eddington's second approximation.
    Multistream : Polarised doubling and adding.
    Medium : What a solver is given.

    Examples
    --------
    This solver ignores the air, and sees only the surface and the sky that it reflects.

    >>> import rainscene as rs
    >>> class SurfaceOnly(rs.Solver):
    ...     def radiances(self, medium, cosine, looking):
    ...         e = medium.emissivities(cosine[None])[:, 0]
    ...         return e * medium.surface_planck_radiance + (1 - e) * medium.sky_radiance
    >>> scene = rs.Scene(rs.Atmosphere.standard("tropical"), rs.Specular(1, "300 K"))
    >>> round(float(scene.brightness_temperature(rs.TMI(), solver=SurfaceOnly()).mean()), 1)
    300.0
    """

    @property
    def orders(self) -> int:
        """The number of orders that the solver needs in `Medium.phase`, by default 0."""
        return 0

    @abc.abstractmethod
    def radiances(self, medium: Medium, cosine: Array, looking: str) -> Array:
        """Compute the V and H radiances along one line of sight through each column.

        Parameters
        ----------
        medium : Medium
            The columns, at one frequency.
        cosine : numpy.ndarray
            Cosine of the angle between the line of sight and the vertical, of shape (column,).
            It is positive for either way of looking.
        looking : {"down", "up"}
            "down" asks for the upwelling radiance at the top of the atmosphere, and "up" for the
            downwelling radiance at the surface.

        Returns
        -------
        numpy.ndarray
            V and H radiance, in K as in `Medium`, of shape (2, column).
        """

    def slant_radiances(self, direct: Medium, reflected: Medium, cosine: Array) -> Array:
        r"""Compute the upwelling radiances along slant paths through a three-dimensional scene.

        The sky that the surface reflects comes down by another path than the line of sight. By
        default the plane-parallel solution is corrected for that as for a specular surface,

        .. math::

            I = I^\uparrow_d + (1 - e) \, e^{-\tau_d / \mu} \, (I^\downarrow_r - I^\downarrow_d),

        where *d* and *r* mark the direct and the reflected path, *e* is the emissivity, τ the
        optical depth of the whole path and μ its cosine. That takes three calls of `radiances`,
        looking both ways, so a solver may override it to save time.

        Parameters
        ----------
        direct : Medium
            The medium that the line of sight crosses between the surface and the radiometer.
        reflected : Medium
            The medium that the downwelling radiation crosses to the same point of the surface.
        cosine : numpy.ndarray
            Cosine of the incidence angle, of shape (column,).

        Returns
        -------
        numpy.ndarray
            V and H radiance at the top of the atmosphere, in K, of shape (2, column).
        """
        sky_change = self.radiances(reflected, cosine, "up") - self.radiances(direct, cosine, "up")
        upwelling = self.radiances(direct, cosine, "down")
        return correct_for_reflected_path(upwelling, sky_change, direct, cosine)


def correct_for_reflected_path(
    upwelling: Array, sky_change: Array, direct: Medium, cosine: Array
) -> Array:
    """Add to the radiances (2, column) what a specular surface reflects of a change in the sky."""
    transmittance = np.exp(-sum(direct.optical_depth) / cosine)
    sky_weight = transmittance * (1 - direct.emissivities(cosine[np.newaxis])[:, 0])
    return upwelling + sky_weight * sky_change


@functools.cache
def gauss_streams(count: int, quadrature: str = "hemisphere") -> tuple[Array, Array]:
    """Return the cosines of `count` streams in one hemisphere, and weights that add up to 1.

    `quadrature` is "hemisphere" for a Gauss–Legendre rule on (0, 1), or "sphere" for the positive
    half of a rule on (−1, 1).
    """
    if quadrature == "sphere":
        nodes, weights = np.polynomial.legendre.leggauss(2 * count)
        return nodes[count:], weights[count:]
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2
