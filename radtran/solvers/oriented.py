"""How any solver takes the terms of `radtran.orientation`.

With Barlakas's scaling, V and H each have a medium of their own, and are solved apart. So they are
with directional terms, if the solver knows nothing of them: each medium then has in all directions
the coefficients of the line of sight.
"""

from collections.abc import Iterable
from typing import TypeGuard

import numpy as np

from radtran.core.arrays import Array
from radtran.orientation import OrientationTerms, scaling_taper
from radtran.solvers.base import Medium, Solver, correct_for_reflected_path
from radtran.solvers.multistream import Multistream


def oriented_radiances(
    solver: Solver, medium: Medium, terms: OrientationTerms, cosine: Array, looking: str
) -> Array:
    """Return what `Solver.radiances` does, for a medium that may have terms of orientation."""
    if terms.is_empty:
        return solver.radiances(medium, cosine, looking)
    if not _takes_directional_terms(solver):
        media = line_of_sight_media(medium, terms, cosine)
        return own_polarizations(solver.radiances(m, cosine, looking) for m in media)
    if terms.scaled is None:
        return solver.oriented_radiances(medium, terms, cosine, looking)
    media = line_of_sight_media(medium, terms._replace(directional=None), cosine)
    return own_polarizations(solver.oriented_radiances(m, terms, cosine, looking) for m in media)


def oriented_slant_radiances(
    solver: Solver,
    direct: tuple[Medium, OrientationTerms],
    reflected: tuple[Medium, OrientationTerms],
    cosine: Array,
) -> Array:
    """Return what `Solver.slant_radiances` does, for media that may have terms of orientation."""
    medium, terms = direct
    if terms.is_empty:
        return solver.slant_radiances(medium, reflected[0], cosine)
    media = line_of_sight_media(*direct, cosine)
    if not _takes_directional_terms(solver):
        pairs = zip(media, line_of_sight_media(*reflected, cosine), strict=True)
        return own_polarizations(solver.slant_radiances(*pair, cosine) for pair in pairs)
    sky, direct_sky = (
        oriented_radiances(solver, *path, cosine, "up") for path in (reflected, direct)
    )
    upwelling = oriented_radiances(solver, *direct, cosine, "down")
    return own_polarizations(
        correct_for_reflected_path(upwelling, sky - direct_sky, m, cosine) for m in media
    )


def line_of_sight_media(medium: Medium, terms: OrientationTerms, cosine: Array) -> list[Medium]:
    """Return the media for V and for H, with the coefficients that hold along the line of sight."""
    phases = [medium.phase, medium.phase]
    if terms.scaled_phase is not None:
        change = scaling_taper(cosine).reshape(-1, 1, 1) * terms.scaled_phase
        phases = [medium.phase - change, medium.phase + change]
    return [
        medium._replace(
            absorption=medium.absorption + absorption,
            scattering=medium.scattering + scattering,
            scattering_asymmetry=medium.scattering_asymmetry + asymmetry,
            phase=phase,
        )
        for (absorption, scattering, asymmetry), phase in zip(
            terms.line_of_sight_change(cosine), phases, strict=True
        )
    ]


def own_polarizations(solutions: Iterable[Array]) -> Array:
    """Join V of the first solution (V or H, ...) with H of the second."""
    return np.stack([solution[n] for n, solution in enumerate(solutions)])


def _takes_directional_terms(solver: Solver) -> TypeGuard[Multistream]:
    """Return whether it is the multi-stream solver, without methods that would be passed over."""
    kind = type(solver)
    return (
        kind.radiances is Multistream.radiances and kind.slant_radiances is Solver.slant_radiances
    )
