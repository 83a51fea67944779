"""The quality flags of a sounding in netCDF: ARM's bits and CF's flags."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from radtran.core.measures import HUMIDITIES

_ARM_BAD_BITS = 0b111  # missing, below valid_min and above valid_max, where a file does not say
_BAD_FLAG = re.compile(r"bad|fail|invalid|missing|reject", re.IGNORECASE)


def without_bad_values(
    dataset: xr.Dataset, fields: Mapping[str, xr.DataArray]
) -> dict[str, xr.Variable]:
    """Return the fields with NaN where their quality flags call them bad."""
    is_bad = {name: _is_flagged_bad(dataset, variable) for name, variable in fields.items()}
    # A sonde measures relative humidity, and the other humidities are derived from it.
    if "relative_humidity" in fields:
        is_bad_humidity = (
            is_bad["relative_humidity"] & fields["relative_humidity"].variable.notnull()
        )
        is_bad |= {name: is_bad[name] | is_bad_humidity for name in fields.keys() & HUMIDITIES}
    return {name: variable.variable.where(~is_bad[name]) for name, variable in fields.items()}


def _is_flagged_bad(dataset: xr.Dataset, variable: xr.DataArray) -> xr.Variable:
    """Return where ARM's bits or CF's flags call a variable bad, and not merely doubtful."""
    names = {f"qc_{variable.name}", f"{variable.name}_qc", f"{variable.name}_flag"}
    names |= set(str(variable.attrs.get("ancillary_variables", "")).split())
    is_bad = xr.Variable((), False)
    for name in names & set(dataset.variables):
        flags = dataset.variables[name]
        if flags.dtype.kind not in "fiu" or not set(flags.dims) <= set(variable.dims):
            continue
        codes, attrs = flags.fillna(0).astype(np.int64), flags.attrs
        verdicts = attrs.get("flag_assessments", attrs.get("flag_meanings", ""))
        verdicts = verdicts.split() if isinstance(verdicts, str) else verdicts
        if key := next((key for key in ("flag_masks", "flag_values") if key in attrs), None):
            listed = map(int, re.findall(r"-?\d+", " ".join(map(str, np.ravel(attrs[key])))))
            for code, verdict in zip(listed, verdicts, strict=False):
                if _BAD_FLAG.search(verdict):
                    is_bad = is_bad | (codes & code != 0 if key == "flag_masks" else codes == code)
        elif name.startswith("qc_"):
            is_bad = is_bad | (codes & _bad_bits(attrs, dataset.attrs) != 0)
    return is_bad


def _bad_bits(*attribute_sets: Mapping[Any, Any]) -> int:
    """Return the mask of the bits that ARM calls bad, in a variable's or the file's attributes."""
    for attrs in attribute_sets:
        verdicts = {
            int(match[1]): str(verdict)
            for key, verdict in attrs.items()
            if (match := re.fullmatch(r"(?:qc_)?bit_(\d+)_assessment", str(key)))
        }
        if verdicts:
            return sum(1 << (bit - 1) for bit, text in verdicts.items() if _BAD_FLAG.search(text))
    return _ARM_BAD_BITS
