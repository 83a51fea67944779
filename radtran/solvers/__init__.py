"""Solvers of the plane-parallel radiative transfer equation, and the radar equation.

In reading order:

- `planck`: Planck's law and its inverse, with radiance in kelvin.
- `base`: the `Medium` that a solver is given, and the `Solver` base class.
- `surface_reflection`: the reflection of a rough surface, on discrete streams.
- `eddington`: Eddington's second approximation, and its adjoint.
- `multistream`: the polarised discrete-stream solver, which adds layers together.
- `doubling`: the reflection, transmission and emission of one of its layers.
- `oriented_layer`: the same for a layer of oriented particles.
- `small_matrices`: the matrix algebra of those three.
- `oriented`: how any solver takes oriented particles and Barlakas's scaling.
- `oriented_jacobian`: the adjoint of that, for the Eddington solver.
- `radar_equation`: the attenuation of a radar's echo along its beam.
"""

from typing import Any

from radtran.core.checks import require_choice
from radtran.solvers.base import Solver
from radtran.solvers.eddington import Eddington
from radtran.solvers.multistream import Multistream
from radtran.solvers.radar_equation import equivalent_reflectivity

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = ["equivalent_reflectivity", "resolve_solver"]


SOLVERS: dict[str, Solver] = {"eddington": Eddington(), "multistream": Multistream()}


def resolve_solver(solver: Any) -> Solver:
    """Return the solver that a name in `SOLVERS` stands for, or a given `Solver` unchanged."""
    if isinstance(solver, Solver):
        return solver
    require_choice("solver", solver, tuple(SOLVERS))
    return SOLVERS[solver]
