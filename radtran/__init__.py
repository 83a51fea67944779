"""The core of rainscene: units, the atmosphere, gas absorption, solvers and the `Scene`."""

from radtran.atmosphere.atmosphere import Atmosphere
from radtran.atmosphere.layers import Air
from radtran.core.deprecation import SupersededNameWarning
from radtran.core.exceptions import (
    AssumptionWarning,
    BadValuesWarning,
    InputError,
    InputWarning,
    MeltingLayerWarning,
    MissingDataWarning,
    ModelRangeWarning,
    NoOverlapWarning,
    SmallSampleWarning,
    UnitsError,
    UnknownFormatError,
    WindRangeWarning,
)
from radtran.core.parameters import Measure, OptionalParameter, Parameter
from radtran.core.parts import Part
from radtran.core.quantities import units
from radtran.gas.base import GasModel
from radtran.gas.liebe85 import Liebe85
from radtran.gas.rosenkranz98 import Rosenkranz98
from radtran.optics import Optics
from radtran.protocols import Species, Surface
from radtran.scene import Scene
from radtran.solvers.base import Medium, Solver
from radtran.solvers.eddington import Eddington
from radtran.solvers.multistream import Multistream

__all__ = [
    "Air",
    "AssumptionWarning",
    "Atmosphere",
    "BadValuesWarning",
    "Eddington",
    "GasModel",
    "InputError",
    "InputWarning",
    "Liebe85",
    "Measure",
    "Medium",
    "MeltingLayerWarning",
    "MissingDataWarning",
    "ModelRangeWarning",
    "Multistream",
    "NoOverlapWarning",
    "Optics",
    "OptionalParameter",
    "Parameter",
    "Part",
    "Rosenkranz98",
    "Scene",
    "SmallSampleWarning",
    "Solver",
    "Species",
    "SupersededNameWarning",
    "Surface",
    "UnitsError",
    "UnknownFormatError",
    "WindRangeWarning",
    "units",
]
