"""The reader of the JSON that the Iowa Environmental Mesonet's archive of soundings serves.

The archive's CSV is an ordinary table, which `delimited` reads.
"""

import json
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from radtran.core.exceptions import InputError
from radtran.io.soundings.labels import note_unread_time
from radtran.io.soundings.report import SoundingReport
from radtran.io.times import find_time

_KEYS = {
    "pres": ("pressure", "hPa"),
    "hght": ("height", "m"),
    "tmpc": ("temperature", "degC"),
    "dwpc": ("dewpoint", "degC"),
}
_START = re.compile(r'\s*\{[^\[]*"profiles"\s*:\s*\[')


def recognizes(lines: Sequence[str]) -> bool:
    """Return whether the text begins as a JSON object with a list ``profiles``."""
    return bool(_START.match(" ".join(line[:500] for line in lines[:20])))


def read(lines: Sequence[str]) -> list[SoundingReport]:
    """Return a report for each profile, also of several replies that were joined in one file."""
    text, profiles = "\n".join(lines).strip(), []
    try:
        while text:
            reply, end = json.JSONDecoder().raw_decode(text)
            profiles += reply["profiles"]
            text = text[end:].lstrip()
        return [_read_profile(profile, n) for n, profile in enumerate(profiles, start=1)]
    except json.JSONDecodeError as error:
        raise InputError(f"is truncated or damaged JSON ({error}).") from None
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(
            "is JSON, but not as Iowa's archive writes it: each of its 'profiles' needs a list "
            f"'profile' of levels, with the numbers {', '.join(_KEYS)}."
        ) from None


def _read_profile(profile: dict[str, Any], number: int) -> SoundingReport:
    report = SoundingReport(f"number {number}", station=str(profile.get("station") or "").strip())
    if valid_time := profile.get("valid"):
        report.time = find_time(valid_time)
        if np.isnat(report.time):
            note_unread_time(report, valid_time)
    for key, (name, unit) in _KEYS.items():
        numbers = np.array([level.get(key) for level in profile["profile"]], float)
        report.set_profile(name, numbers, unit)
    return report
