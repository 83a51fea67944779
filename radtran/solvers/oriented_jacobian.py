"""The derivatives of the Eddington solver's radiances with terms of orientation."""

from radtran.core.arrays import Array
from radtran.orientation import OrientationTerms
from radtran.solvers.base import Medium
from radtran.solvers.eddington import Eddington
from radtran.solvers.eddington.jacobian import EddingtonJacobian
from radtran.solvers.oriented import own_polarizations, path_media


class OrientedJacobian:
    """The V part of one `EddingtonJacobian` and the H part of another, with the same attributes.

    Parameters
    ----------
    solver, medium, terms, cosine, looking
        As for `oriented_radiances`.
    """

    def __init__(
        self,
        solver: Eddington,
        medium: Medium,
        terms: OrientationTerms,
        cosine: Array,
        looking: str,
    ) -> None:
        self._cosine, self._has_path_optics = cosine, terms.directional is not None
        self._parts = parts = [
            EddingtonJacobian(solver, scaled, cosine, looking, path_optics)
            for scaled, path_optics in path_media(medium, terms, cosine)
        ]
        self.radiances = own_polarizations(part.radiances for part in parts)
        self.d_planck_radiance = own_polarizations(part.d_planck_radiance for part in parts)
        self.d_sky_radiance = own_polarizations(part.d_sky_radiance for part in parts)
        self.d_surface_planck_radiance = own_polarizations(
            part.d_surface_planck_radiance for part in parts
        )

    def response_to_optics(self, d_sums: Array, d_terms: OrientationTerms) -> Array:
        """Return the change (2, layer, column) with the sums and the terms of each layer alone."""
        changes = d_terms.diffuse_sums(d_sums[:3], self._cosine)
        response = own_polarizations(
            map(EddingtonJacobian.response_to_optics, self._parts, changes)
        )
        if self._has_path_optics:
            changes = d_terms.line_of_sight_sums(d_sums[:3], self._cosine)
            response += own_polarizations(
                map(EddingtonJacobian.response_to_path_optics, self._parts, changes)
            )
        return response

    def response_to_boundaries(self, perturbed: Medium) -> Array:
        """Return the first-order change (2, column) with the surface and sky of another medium."""
        return own_polarizations(part.response_to_boundaries(perturbed) for part in self._parts)
