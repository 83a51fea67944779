"""The derivatives of the Eddington solver's radiances about one medium, from the adjoint."""

import numpy as np

from radtran.core.arrays import Array
from radtran.solvers.base import Medium
from radtran.solvers.eddington import adjoint
from radtran.solvers.eddington.solver import Eddington, LowerBoundary, PathMedium, path_radiances

_UPWELLING, _DOWNWELLING, _TRANSMITTANCE = range(3)  # the rows of `path_radiances`


class EddingtonJacobian:
    """The Eddington solver's radiances for one medium, and their derivatives.

    The first axis of every array is the polarisation, V then H, and the last is the column.
    A name like ``d_sky_radiance`` is the derivative of the radiances with respect to that field
    of the `Medium`.

    Parameters
    ----------
    solver : Eddington
        The solver to differentiate.
    medium, cosine, looking
        As for `Solver.radiances`.
    path_optics : numpy.ndarray, optional
        As in `PathMedium`.

    Attributes
    ----------
    radiances : numpy.ndarray
        What the solver itself returns, in K, of shape (2, column).
    """

    def __init__(
        self,
        solver: Eddington,
        medium: Medium,
        cosine: Array,
        looking: str,
        path_optics: Array | None = None,
    ) -> None:
        self._medium, self._cosine, self._looks_down = medium, cosine, looking == "down"
        self._delta, self._path_optics = bool(solver.delta), path_optics
        self._surface = surface = LowerBoundary.from_medium(medium, cosine)
        self._path = path_radiances(
            PathMedium(medium, path_optics),
            surface.hemispheric_emissivity,
            surface.sky_cosines,
            self._delta,
        )
        upwelling, downwelling, transmittance = self._path
        self.radiances = np.stack([downwelling[0], downwelling[0]])
        if self._looks_down:
            from_surface = surface.upwelling_radiance(downwelling)
            self.radiances = upwelling[0] + transmittance[0] * from_surface

        d_path = self._path_derivatives()
        min_absorption = adjoint.MIN_OPTICAL_DEPTH / np.maximum(medium.thickness, 1e-6)
        if path_optics is not None:
            path_optics = np.stack([np.maximum(path_optics[0], min_absorption), *path_optics[1:]])
        self._d_layers, self._d_boundaries = adjoint.gradients(
            np.maximum(medium.absorption, min_absorption), medium.scattering,
            medium.scattering_asymmetry, medium.thickness, medium.planck_radiance,
            medium.sky_radiance, medium.surface_planck_radiance, surface.hemispheric_emissivity,
            surface.sky_cosines, self._delta, path_optics, d_path,
        )  # fmt: skip
        self._d_boundaries[:, 0] += (d_path[:, _DOWNWELLING] * transmittance).sum(axis=1)

    @property
    def d_planck_radiance(self) -> Array:
        """The derivative for the air's Planck radiance, (2, bottom or top, layer, column)."""
        return self._d_layers[:, adjoint.D_PLANCK_BOTTOM : adjoint.D_PATH_OPTICS]

    @property
    def d_sky_radiance(self) -> Array:
        """The derivative for the radiance that enters at the top, of shape (2, column)."""
        return self._d_boundaries[:, 0]

    @property
    def d_surface_planck_radiance(self) -> Array:
        """The derivative for the surface's Planck radiance, of shape (2, column)."""
        direct = self._path[_TRANSMITTANCE, 0] * self._surface.emissivity if self._looks_down else 0
        return self._d_boundaries[:, 1] + direct

    def response_to_optics(self, perturbations: Array) -> Array:
        """Return the first-order change of the radiances with the optics of each layer alone.

        Parameters
        ----------
        perturbations : numpy.ndarray
            Changes or derivatives of the rows of `Optics.sums`, of shape (row, layer, column).

        Returns
        -------
        numpy.ndarray
            The changes or derivatives of the radiances, of shape (2, layer, column).
        """
        optics = self._medium.scattering, self._medium.scattering_asymmetry
        return adjoint.radiance_perturbations(
            self._d_layers, *optics, tuple(perturbations[:3]), self._delta
        )

    def response_to_path_optics(self, perturbations: Array) -> Array:
        """Return the like of `response_to_optics`, for the optics along the line of sight."""
        assert self._path_optics is not None
        d_layers = np.ascontiguousarray(self._d_layers[:, adjoint.D_PATH_OPTICS :])
        _, scattering, asymmetry = self._path_optics
        return adjoint.radiance_perturbations(
            d_layers, scattering, asymmetry, tuple(perturbations), self._delta
        )

    def response_to_boundaries(self, perturbed: Medium) -> Array:
        """Return the first-order change (2, column) with the surface and sky of another medium."""
        medium, surface = self._medium, LowerBoundary.from_medium(perturbed, self._cosine)
        steps = (
            perturbed.sky_radiance - medium.sky_radiance,
            perturbed.surface_planck_radiance - medium.surface_planck_radiance,
            surface.hemispheric_emissivity - self._surface.hemispheric_emissivity,
        )
        through_atmosphere = sum(self._d_boundaries[:, n] * step for n, step in enumerate(steps))
        _, downwelling, transmittance = self._path
        direct = transmittance[0] * (
            surface.upwelling_radiance(downwelling) - self._surface.upwelling_radiance(downwelling)
        )
        return through_atmosphere + self._looks_down * direct

    def _path_derivatives(self) -> Array:
        """Return the derivatives (2, 3, angle, column) for the results of `forward.solve`.

        Those are the atmosphere's own upwelling and downwelling radiances, and its transmittance.
        """
        (_, downwelling, transmittance), surface = self._path, self._surface
        d_path = np.zeros((2, *self._path.shape))
        if self._looks_down:
            d_path[:, _UPWELLING, 0] = 1
            d_path[:, _TRANSMITTANCE, 0] = surface.upwelling_radiance(downwelling)
            d_sky = transmittance[0] * (1 - surface.emissivity)
            d_path[:, _DOWNWELLING] = d_sky[:, np.newaxis] * surface.sky_weights
        else:
            d_path[:, _DOWNWELLING, 0] = 1
        d_path[:, _TRANSMITTANCE] += d_path[:, _DOWNWELLING] * self._medium.sky_radiance
        return d_path
