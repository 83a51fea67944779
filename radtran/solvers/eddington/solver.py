"""The Eddington solver, which joins the atmosphere's radiances with the surface and the sky."""

from typing import NamedTuple, Self

import numpy as np

from radtran.core.arrays import Array
from radtran.solvers import surface_reflection
from radtran.solvers.base import Medium, Solver, gauss_streams
from radtran.solvers.eddington import forward

# Two-point Gauss rule for the flux-weighted mean over a hemisphere, 2 ∫ e(μ) μ dμ.
_FLUX_COSINES = np.array([0.6 - 0.06**0.5, 0.6 + 0.06**0.5])
_FLUX_WEIGHTS = np.array([0.5 - 54**-0.5, 0.5 + 54**-0.5])
# The directions in which the downwelling radiance is computed over a non-specular surface.
_SKY_COSINES, _ = gauss_streams(8)


class Eddington(Solver):
    r"""A fast solver, which applies Eddington's second approximation to the scattered radiation.

    It follows Weinman and Davies (1978), as does the forward model of Viltard et al. (2000). It is
    exact without scattering. The diffuse radiation is unpolarised, so V and H differ only through
    the surface, and through the optics of oriented particles along the line of sight.

    Parameters
    ----------
    delta : bool, default True
        Whether to treat the forward peak of the phase function, a fraction g² of the scattering,
        as unscattered (Joseph et al. 1976). The solver of Viltard et al. (2000) is
        ``delta=False``, which has twice the error at 85 GHz.

    See Also
    --------
    Multistream : A slower solver, with polarised scattering and the full phase matrix.

    Notes
    -----
    The diffuse radiance is taken as linear in the cosine μ of the zenith angle,
    :math:`I_0 + \mu I_1`. With the single-scattering albedo ω, the asymmetry parameter *g* and
    the Planck radiance *B*, that gives the source function

    .. math:: J = (1 - \omega) B + \omega (I_0 + g \mu I_1),

    which is integrated exactly along the line of sight.

    References
    ----------
    Weinman and Davies (1978)

    Joseph et al. (1976)

    Viltard et al. (2000), section 5

    Examples
    --------
    >>> import rainscene as rs
    >>> scene = rs.Scene(rs.Atmosphere.standard("tropical"), rs.Specular(0.5, "300 K"))
    >>> scene.brightness_temperature(rs.TMI(), solver=rs.Eddington(delta=False)).attrs["solver"]
    'Eddington(delta=False)'
    """

    delta: bool = True

    def radiances(self, medium: Medium, cosine: Array, looking: str) -> Array:
        """Compute the V and H radiances, which are equal when looking up.

        :meta private:
        """
        return line_of_sight_radiances(PathMedium(medium), cosine, looking, self.delta)

    def slant_radiances(self, direct: Medium, reflected: Medium, cosine: Array) -> Array:
        """Compute the upwelling radiances, with one solution for each of the two paths.

        :meta private:
        """
        path = PathMedium(direct)
        sky_path = path if reflected is direct else PathMedium(reflected)
        return upwelling_radiances(path, sky_path, cosine, self.delta)


class PathMedium(NamedTuple):
    """The medium of the diffuse radiance, with what a line of sight meets among oriented particles.

    `path_optics` holds the medium's first three fields along that line, as (3, layer, column).
    """

    medium: Medium
    path_optics: Array | None = None


def line_of_sight_radiances(path: PathMedium, cosine: Array, looking: str, delta: bool) -> Array:
    """Compute the V and H radiances (2, column) of plane-parallel columns."""
    if looking == "down":
        return upwelling_radiances(path, path, cosine, delta)
    emissivity = LowerBoundary.from_medium(path.medium, cosine).hemispheric_emissivity
    _, downwelling, _ = path_radiances(path, emissivity, cosine[np.newaxis], delta)
    return np.stack([downwelling[0], downwelling[0]])


def upwelling_radiances(
    direct: PathMedium, reflected: PathMedium, cosine: Array, delta: bool
) -> Array:
    """Compute the V and H radiances (2, column) at the top, as `Solver.slant_radiances` does."""
    surface = LowerBoundary.from_medium(direct.medium, cosine)
    emissivity, cosines = surface.hemispheric_emissivity, surface.sky_cosines
    upwelling, downwelling, transmittance = path_radiances(reflected, emissivity, cosines, delta)
    if direct is not reflected:
        upwelling, _, transmittance = path_radiances(direct, emissivity, cosines[:1], delta)
    return upwelling[0] + transmittance[0] * surface.upwelling_radiance(downwelling)


def path_radiances(
    path: PathMedium, hemispheric_emissivity: Array, cosines: Array, delta: bool
) -> Array:
    """Compute the upwelling and downwelling radiances and the transmittance of the atmosphere.

    Parameters
    ----------
    path : PathMedium
        The columns, at one frequency.
    hemispheric_emissivity : numpy.ndarray
        Emissivity of the surface for the diffuse fluxes, of shape (column,).
    cosines : numpy.ndarray
        Cosines of the lines of sight, of shape (angle, column).
    delta : bool
        Whether to apply delta scaling.

    Returns
    -------
    numpy.ndarray
        Of shape (3, angle, column): the radiance that the atmosphere itself sends out of its top;
        all the radiance that reaches the surface, the sky's included; and the transmittance.
    """
    medium, path_optics = path
    _, downwelling, transmittance = results = forward.solve(
        medium.absorption, medium.scattering, medium.scattering_asymmetry, medium.thickness,
        medium.planck_radiance, medium.sky_radiance, medium.surface_planck_radiance,
        hemispheric_emissivity, cosines, bool(delta), path_optics,
    )  # fmt: skip
    downwelling += transmittance * medium.sky_radiance
    return results


class LowerBoundary(NamedTuple):
    """The boundary conditions at the surface, for one line of sight and for the diffuse fluxes."""

    planck_radiance: Array  # (column,), K
    emissivity: Array  # (V or H, column), along the line of sight
    hemispheric_emissivity: Array  # (column,), the flux-weighted mean of V and H
    sky_cosines: Array  # (angle, column), of the sky that it reflects; the specular one is first
    sky_weights: Array  # (V or H, angle, column), which add up to 1 over the angles

    @classmethod
    def from_medium(cls, medium: Medium, cosine: Array) -> Self:
        """Evaluate the surface of a medium for the incidence cosines (column,)."""
        cosines = np.empty((3, cosine.size))
        cosines[0], cosines[1:] = cosine, _FLUX_COSINES[:, np.newaxis]
        emissivity = medium.emissivities(cosines)
        unpolarized = (emissivity[0, 1:] + emissivity[1, 1:]) / 2
        hemispheric = _FLUX_WEIGHTS[0] * unpolarized[0] + _FLUX_WEIGHTS[1] * unpolarized[1]
        sky_cosines, sky_weights = cosine[np.newaxis], np.ones((2, 1, 1))
        if (reflectance := medium.bistatic_reflectance(sky_cosines)) is not None:
            weights = surface_reflection.node_weights(reflectance, _SKY_COSINES).transpose(1, 2, 0)
            weights = weights[:, ::2] + weights[:, 1::2]  # the sky is unpolarised
            sky_cosines = np.vstack(np.broadcast_arrays(cosine, *_SKY_COSINES))
            sky_weights = np.concatenate([1 - weights.cumsum(axis=1)[:, -1:], weights], axis=1)
        return cls(
            medium.surface_planck_radiance, emissivity[:, 0], hemispheric, sky_cosines, sky_weights
        )

    def upwelling_radiance(self, downwelling: Array) -> Array:
        r"""Return the V and H radiance (2, column) that leaves along the line of sight.

        .. math:: I^\uparrow = e B_s + (1 - e) \sum_n w_n I^\downarrow_n

        `downwelling` is the radiance (angle, column) at the `sky_cosines`, and *w* their weights.
        """
        sky = sum(self.sky_weights[:, n] * downwelling[n] for n in range(len(downwelling)))
        return sky + self.emissivity * (self.planck_radiance - sky)
