"""The instruments and gas models that ``--instrument`` and ``--gas`` can name."""

import functools
import re
from collections.abc import Callable, Sequence

from instruments import AMSRE, DPR, GMI, PR, SSMI, TMI, Radar, Radiometer
from radtran import GasModel, InputError, Liebe85, Rosenkranz98
from radtran.core import require_choice

_INSTRUMENTS: dict[str, Callable[[], Radiometer | Radar]] = {
    "tmi": TMI,
    "tmi-boosted": functools.partial(TMI, boosted=True),
    "gmi": GMI,
    "gmi-boosted": functools.partial(GMI, boosted=True),
    "ssmi": SSMI,
    "amsre": AMSRE,
    "pr": PR,
    "pr-boosted": functools.partial(PR, boosted=True),
    "dpr": DPR,
    "dpr-ku": functools.partial(DPR, "Ku"),
    "dpr-ka": functools.partial(DPR, "Ka"),
    "dpr-boosted": functools.partial(DPR, boosted=True),
    "dpr-ku-boosted": functools.partial(DPR, "Ku", boosted=True),
    "dpr-ka-boosted": functools.partial(DPR, "Ka", boosted=True),
}
_GAS_MODELS: dict[str, GasModel] = {
    "rosenkranz": Rosenkranz98(),
    "liljegren": Rosenkranz98(liljegren=True),
    "turner": Rosenkranz98(liljegren=True, turner=True),
    "liebe": Liebe85(),
}


def parse_instruments(names: Sequence[str]) -> dict[str, Radiometer | Radar]:
    """Return the named instruments, keyed by the standard spelling of their names.

    Case and punctuation are ignored, so that "SSM/I" and "AMSR-E" are understood.
    """
    name_by_letters = {_letters_only(name): name for name in _INSTRUMENTS}
    standard_names = [name_by_letters.get(_letters_only(name), name) for name in names]
    for name in standard_names:
        require_choice("--instrument", name, tuple(_INSTRUMENTS))
    return {name: _INSTRUMENTS[name]() for name in standard_names}


def parse_radiometer(name: str) -> Radiometer:
    """Return the named instrument, and refuse a radar."""
    (instrument,) = parse_instruments([name]).values()
    if not isinstance(instrument, Radiometer):
        raise InputError(f"--instrument {name} is a radar; name a radiometer, such as tmi or gmi.")
    return instrument


def parse_gas_model(name: str) -> GasModel:
    """Return the named model of gaseous absorption."""
    require_choice("--gas", name.lower(), tuple(_GAS_MODELS))
    return _GAS_MODELS[name.lower()]


def _letters_only(name: str) -> str:
    return re.sub("[^a-z]", "", name.lower())
