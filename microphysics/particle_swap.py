"""The exchange of a species' particles for others, which may have another mass–size law."""

import math
from typing import Any, TypeVar, cast

import numpy as np
import xarray as xr
from scipy.special import poch

from microphysics.hydrometeor import Hydrometeor
from microphysics.mass_spectrum import LAMBDA_D0
from microphysics.measures import DIAMETER, MAX_DIAMETER
from microphysics.particles.base import Particle
from microphysics.particles.rimed_aggregate import RimedAggregate
from microphysics.particles.sphere import SPHERE
from microphysics.particles.ssrga import SSRGA
from microphysics.permittivity.mixing import ICE_DENSITY
from microphysics.psd.monodisperse import Monodisperse
from microphysics.psd.normalized_gamma import GammaFamily
from microphysics.species import Snow
from radtran.core import Array, fields_of
from radtran.numerics import Values, elementwise_set, values_of_part

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = ["describe_swap", "swap_particle"]

_Species = TypeVar("_Species", bound=Hydrometeor)

_MAX_FLAKE_DIAMETER = "60 mm"  # light flakes are far larger than spheres of the same mass


def swap_particle(species: _Species, particle: Particle, *, keep_sizes: bool = False) -> _Species:
    """Return a species with other particles, and with the same amount.

    A distribution that is given by its intercept keeps it, and its slope follows from the new
    mass–size law. One that is given by its size, as a scheme of two moments gives it, keeps the
    number of its particles and so their mean mass. One that fixes N(D), and with it the amount, is
    unchanged.

    Parameters
    ----------
    species : Hydrometeor
        The species.
    particle : Particle
        Its new particles. If they could have a mass–size law and have none, they keep the present
        law or density.
    keep_sizes : bool, optional
        Whether the sizes are those of the new particles already.

    Returns
    -------
    Hydrometeor
        A species of the same class. If it is snow that had the default ``max_diameter``, and the
        particles scatter by SSRGA, that limit is raised. Oriented particles take the place of any
        ``polarization_ratio``.
    """
    present = species.particle or SPHERE
    if present.mass is not None and not particle.has_own_mass and "mass" in fields_of(particle):
        particle, keep_sizes = particle.replace(mass=present.mass), True
    changes: dict[str, object] = {"particle": particle}
    if hasattr(species, "density"):
        if particle.has_own_mass:
            changes["density"] = cast(Any, type(species)).density
        if particle.is_oriented:
            changes["polarization_ratio"] = None
    is_flake = isinstance(species, Snow) and isinstance(particle, SSRGA | RimedAggregate)
    if is_flake and species.max_diameter == MAX_DIAMETER.take(Snow.max_diameter, "max_diameter"):
        changes["max_diameter"] = _MAX_FLAKE_DIAMETER
    swapped = species.replace(**changes)
    name = "diameter" if isinstance(species.psd, Monodisperse) else "d0"
    is_given_by_size = isinstance(species.psd, Monodisperse | GammaFamily) and (
        name in species.psd.parameters() and not species.psd.fixes_content
    )
    if keep_sizes or not (is_given_by_size and (particle.has_own_mass or present.has_own_mass)):
        return swapped
    return swapped.replace(psd=species.psd.replace(**{name: _size_of_equal_mass(species, swapped)}))


def describe_swap(old: Hydrometeor, new: Hydrometeor) -> str:
    """Return a line for a scene's notes, on what `swap_particle` has changed and kept."""
    if new.psd is not old.psd:
        kept = "They are sized to keep its amount and their mean mass."
    elif old.psd.fixes_content:
        kept = "They keep its N(D), from which its amount follows."
    else:
        kept = "They keep its amount and the parameters of its size distribution."
    sentences = [f"The particles of {old.name.replace('_', ' ')} are set to {new.particle}.", kept]
    if "polarization_ratio" in old.parameters().keys() - new.parameters().keys():
        sentences.append("They are oriented in place of its polarisation ratio.")
    if new.max_diameter != old.max_diameter:
        sentences.append(f"Its largest diameter is raised to {_MAX_FLAKE_DIAMETER}.")
    return " ".join(sentences)


def _size_of_equal_mass(old: Hydrometeor, new: Hydrometeor) -> xr.DataArray:
    """Return the D0, or the one diameter, at which the new particles have the old mean mass."""
    is_monodisperse = isinstance(old.psd, Monodisperse)

    def compute(values: Values) -> list[Array]:
        def mean_power(exponent: Array | float) -> Array | float:
            """Return the mean of (D / D0)ᵇ over the number of particles."""
            if is_monodisperse:
                return 1.0
            mu = np.maximum(values.get("old.psd.mu", 0.0), -0.9)  # the number is infinite at −1
            return cast(Array, poch(mu + 1, exponent) / (LAMBDA_D0 + mu) ** exponent)

        # No particle is heavier than solid ice, which is a second power law.
        solid = math.pi / 6 * ICE_DENSITY, 3.0
        size = values["old.psd.diameter" if is_monodisperse else "old.psd.d0"] / 1000
        old_laws = _power_law(old, values_of_part(values, "old")), solid
        mass = np.minimum(*(a * mean_power(b) * size**b for a, b in old_laws))
        new_laws = _power_law(new, values_of_part(values, "new")), solid
        size = np.maximum(*((mass / (a * mean_power(b))) ** (1 / b) for a, b in new_laws))
        return [(1000 * size).clip(DIAMETER.low, DIAMETER.high)]

    arrays = {
        f"{label}.{name}": array
        for label, species in (("old", old), ("new", new))
        for name, array in species.parameters().items()
        if name.startswith(("psd.", "particle.", "density"))
    }
    return elementwise_set(compute, {"size": "mm"}, arrays)["size"]


def _power_law(species: Hydrometeor, values: Values) -> tuple[Array, Array | float]:
    """Return a and b of m = a Dᵇ in SI units, for a frozen species with these parameters."""
    law = (species.particle or SPHERE).mass_law(values_of_part(values, "particle"))
    return law or (math.pi / 6 * values["density"], 3.0)
