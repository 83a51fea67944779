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
    media = scaled_media(medium, terms, cosine)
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


def scaled_media(medium: Medium, terms: OrientationTerms, cosine: Array) -> list[Medium]:
    """Return the media for V and for H under Barlakas's scaling, which may be the one given."""
    if terms.scaled is None or terms.scaled_phase is None:
        return [medium, medium]
    change = terms.scaling_change(cosine)
    phase_change = scaling_taper(cosine).reshape(-1, 1, 1) * terms.scaled_phase
    return [
        _add_coefficients(medium, sign * change)._replace(phase=medium.phase + sign * phase_change)
        for sign in (-1, 1)
    ]


def line_of_sight_media(medium: Medium, terms: OrientationTerms, cosine: Array) -> list[Medium]:
    """Return the `scaled_media` with the coefficients that hold along the line of sight."""
    media = scaled_media(medium, terms, cosine)
    if terms.directional is None:
        return media
    return list(map(_add_coefficients, media, terms.directional_change(cosine)))


def own_polarizations(solutions: Iterable[Array]) -> Array:
    """Join V of the first solution (V or H, ...) with H of the second."""
    return np.stack([solution[n] for n, solution in enumerate(solutions)])


def _add_coefficients(medium: Medium, change: Array) -> Medium:
    return medium._replace(
        absorption=medium.absorption + change[0],
        scattering=medium.scattering + change[1],
        scattering_asymmetry=medium.scattering_asymmetry + change[2],
    )


def _takes_directional_terms(solver: Solver) -> TypeGuard[Multistream]:
    """Return whether it is the multi-stream solver, without methods that would be passed over."""
    kind = type(solver)
    return (
        kind.radiances is Multistream.radiances and kind.slant_radiances is Solver.slant_radiances
    )
