"""How any solver takes the terms of `radtran.orientation`.

With Barlakas's scaling, V and H each have a medium of their own, and are solved apart. The
directional terms go to every stream of the multi-stream solver, and to the line of sight of the
Eddington solver. Any other solver gets a medium for V and one for H, which have in all directions
the coefficients of the line of sight, with a warning if the oriented particles scatter.
"""

from collections.abc import Iterable
from typing import TypeGuard, TypeVar

import numpy as np

from radtran.core.arrays import Array
from radtran.core.exceptions import ModelRangeWarning
from radtran.core.user_warnings import warn
from radtran.optics import SCATTERING
from radtran.orientation import OrientationTerms, scaling_taper
from radtran.solvers.base import Medium, Solver, correct_for_reflected_path
from radtran.solvers.eddington.solver import (
    Eddington,
    PathMedium,
    line_of_sight_radiances,
    upwelling_radiances,
)
from radtran.solvers.multistream import Multistream

_BuiltIn = TypeVar("_BuiltIn", bound=Solver)


def oriented_radiances(
    solver: Solver, medium: Medium, terms: OrientationTerms, cosine: Array, looking: str
) -> Array:
    """Return what `Solver.radiances` does, for a medium that may have terms of orientation."""
    if terms.is_empty:
        return solver.radiances(medium, cosine, looking)
    if _solves_as(solver, Eddington):
        return own_polarizations(
            line_of_sight_radiances(path, cosine, looking, solver.delta)
            for path in path_media(medium, terms, cosine)
        )
    if not _solves_as(solver, Multistream):
        _warn_of_oriented_scattering(solver, terms)
        media = _line_of_sight_media(medium, terms, cosine)
        return own_polarizations(solver.radiances(m, cosine, looking) for m in media)
    if terms.scaled is None:
        return solver.oriented_radiances(medium, terms, cosine, looking)
    media = _line_of_sight_media(medium, terms.scaling_only, cosine)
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
    if _solves_as(solver, Eddington):
        paths = zip(path_media(*direct, cosine), path_media(*reflected, cosine), strict=True)
        return own_polarizations(upwelling_radiances(*pair, cosine, solver.delta) for pair in paths)
    media = _line_of_sight_media(*direct, cosine)
    if not _solves_as(solver, Multistream):
        _warn_of_oriented_scattering(solver, terms)
        pairs = zip(media, _line_of_sight_media(*reflected, cosine), strict=True)
        return own_polarizations(solver.slant_radiances(*pair, cosine) for pair in pairs)
    sky, direct_sky = (
        oriented_radiances(solver, *path, cosine, "up") for path in (reflected, direct)
    )
    upwelling = oriented_radiances(solver, *direct, cosine, "down")
    return own_polarizations(
        correct_for_reflected_path(upwelling, sky - direct_sky, m, cosine) for m in media
    )


def path_media(medium: Medium, terms: OrientationTerms, cosine: Array) -> list[PathMedium]:
    """Return what the Eddington solver needs for V and for H."""
    diffuse = terms.diffuse_sums(np.array(medium[:3]), cosine)
    media = [_with_sums(medium, sums) for sums in diffuse]
    if terms.directional is None:
        return list(map(PathMedium, media))
    return list(map(PathMedium, media, _line_of_sight_sums(medium, terms, cosine)))


def own_polarizations(solutions: Iterable[Array]) -> Array:
    """Join V of the first solution (V or H, ...) with H of the second."""
    return np.stack([solution[n] for n, solution in enumerate(solutions)])


def _warn_of_oriented_scattering(solver: Solver, terms: OrientationTerms) -> None:
    if terms.directional is not None and terms.directional[SCATTERING].any():
        warn(
            f"{type(solver).__name__} is given the oriented particles' coefficients along the line "
            "of sight as if they held in every direction. Where they scatter strongly, Tb and "
            "V − H can be wrong by 10 K or more; compare with solver='multistream'.",
            ModelRangeWarning,
        )


def _line_of_sight_media(medium: Medium, terms: OrientationTerms, cosine: Array) -> list[Medium]:
    """Return the media for V and for H, with the coefficients that hold along the line of sight."""
    media = [_with_sums(medium, sums) for sums in _line_of_sight_sums(medium, terms, cosine)]
    if terms.scaled_phase is None:
        return media
    change = scaling_taper(cosine).reshape(-1, 1, 1) * terms.scaled_phase
    return [
        m._replace(phase=m.phase + sign * change) for m, sign in zip(media, (-1, 1), strict=True)
    ]


def _line_of_sight_sums(medium: Medium, terms: OrientationTerms, cosine: Array) -> Array:
    sums = terms.line_of_sight_sums(np.array(medium[:3]), cosine)
    # At a grazing angle, the first moment of a sharp forward peak can imply an asymmetry above 1.
    np.minimum(sums[:, 2], sums[:, 1], out=sums[:, 2])
    return sums


def _with_sums(medium: Medium, sums: Array) -> Medium:
    return medium._replace(absorption=sums[0], scattering=sums[1], scattering_asymmetry=sums[2])


def _solves_as(solver: Solver, kind: type[_BuiltIn]) -> TypeGuard[_BuiltIn]:
    """Return whether it is of a built-in kind, and has no methods of its own to be passed over."""
    own = type(solver)
    return own.radiances is kind.radiances and own.slant_radiances is kind.slant_radiances
