"""Parsing and converting units, so that strings, pint quantities and DataArrays become numbers.

Units are handled only where a value enters. Inside, all arrays are plain, in a documented unit.
"""

import functools
import re
import unicodedata
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
import pint
import xarray as xr
from numpy.typing import ArrayLike

from radtran.core.arrays import Array
from radtran.core.exceptions import UnitsError

units = pint.get_application_registry()

Quantity: TypeAlias = str | pint.Quantity | xr.DataArray | ArrayLike

_NUMBER_THEN_UNIT = re.compile(
    r"\s*([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf))\s*(.*?)\s*", re.IGNORECASE
)
_LINEAR_UNIT = {"dBZ": "mm6 m-3", "dB": "1"}
_DECIBEL_SPELLINGS = {"dBZ": ("dbz", "dbze"), "dB": ("db", "decibel", "decibels")}

# Whole units that pint lacks or misreads, in lower case and without spaces.
_SPELLINGS = {
    **dict.fromkeys(["", "1", "1.0", "-", "~", "#", "0-1", "0..1", "0to1"], "dimensionless"),
    **dict.fromkeys(["fraction", "none", "unitless", "dimensionless"], "dimensionless"),
    **dict.fromkeys(["psu", "pss", "pss-78", "pss78", "ppt", "1e-3", "0.001", "‰"], "g/kg"),
    **dict.fromkeys(["%", "%rh", "rh%", "pct", "percent", "percentage"], "percent"),
    **dict.fromkeys(["kmh", "kmph"], "km/h"),
    "mmph": "mm/h",
    "hpa": "hPa",
    "ppmw": "mg/kg",
}
# Words within a unit, in lower case. pint reads some as coulomb, farad, millibarn or kilotonne.
_WORDS = {
    **dict.fromkeys(["c", "celsius", "celcius", "centigrade"], "degC"),
    **dict.fromkeys(["f", "fahrenheit"], "degF"),
    **dict.fromkeys(["k", "kelvin", "kelvins"], "K"),
    **dict.fromkeys(["mb", "mbs", "mbar", "hpa"], "hPa"),
    **dict.fromkeys(["kt", "kts"], "knot"),
    **dict.fromkeys(["m", "gpm", "mgp", "mtr", "mtrs"], "m"),
    **dict.fromkeys(["gm", "gms"], "g"),
    **dict.fromkeys(["number", "drops", "particles"], "1"),
    "dgr": "degree",
    "gpdam": "dam",
    "gpkm": "km",
    "pa": "Pa",
    "kpa": "kPa",
    "ghz": "GHz",
    "db": "dB",
}
# A degree sign turns into "ø", "Â°" or U+FFFD when a file passes through the wrong encoding.
_TYPOGRAPHY = str.maketrans("º˚ø\ufffd−–·⋅×", "°°°°--***", "Â{}$")
_DEGREE = r"(?:°|deg(?:ree)?s?\.?)"
# pint writes its own misreading of "deg C" as "coulomb * degree", so that is undone too.
_SCALE = (
    r"(?:delta_degree_(?=celsius|fahrenheit))?"
    r"(kelvins?|cel[sc]ius|centigrade|coulomb|fahrenheit|farad|[kcf])"
)
_DEGREES_OF_TEMPERATURE = re.compile(
    rf"(?<![a-z_])(?:(?:{_DEGREE}|o)[ _*-]*{_SCALE}|{_SCALE}[ _*-]*{_DEGREE})(?![a-z])",
    re.IGNORECASE,
)
_QUALIFIED_DEGREES = re.compile(rf"({_DEGREE})(?: ?\((\w+)\)|[ _]of[ _](\w+))", re.IGNORECASE)
_DEGREES_OF_ANGLE = re.compile(
    rf"(?:decimal[ _])?{_DEGREE}?[ _]*(?:n|e|north|east|(?<=[ _])true)?", re.IGNORECASE
)
_SEA_LEVEL = re.compile(
    r"[ _,(]*(?:a\.?m?\.?s\.?l\.?|m\.?s\.?l\.?|(?:above[ _])?(?:mean[ _])?sea[ _-]level)\)?$",
    re.IGNORECASE,
)
_GROUND_LEVEL = re.compile(
    r"[ _,(]*(?:a\.?g\.?l\.?|above[ _](?:the[ _])?(?:ground|surface)(?:[ _]level)?)\)?$",
    re.IGNORECASE,
)
_REMARK = re.compile(
    r"^geopotential[ _]|[ _]((of[ _])?(liquid[ _])?water([ _]equivalent)?|w\.?e\.?|scale)$",
    re.IGNORECASE,
)
_MISSING_SPACE = re.compile(r"\b(k?g(?=m|kg)|m(?=s)|mm(?=h))(?=(?:m|kg|s|hr?)[*^]*-\d)")  # "ms-1"
_PRODUCT_SIGN = re.compile(r"(?<=[A-Za-z\d])[-.](?=[A-Za-z])")  # as in "m^3-mm" and "m.s-1"
_BARE_EXPONENT = re.compile(r"(?<=[A-Za-z])([-+]?\d+)")  # CF writes "g m-3" for g·m⁻³
_BY_VOLUME = re.compile(r"mol|pp[mb]|\b(?:[cd]?m|meter)[ *^]*3", re.IGNORECASE)

# An amount of water is given as a depth or as a mass per area. For each of these targets, the unit
# of the other kind that equals it, at 1000 kg/m³.
_WATER_EQUIVALENTS = {"kg m-2": "mm", "kg m-2 s-1": "mm s-1", "mm h-1": "kg m-2 h-1"}


def split_unit(value: Quantity, label: str) -> tuple[Any, str | None]:
    """Separate a quantity into its numbers and its unit.

    Parameters
    ----------
    value : str, pint.Quantity, xarray.DataArray or array_like
        A value such as ``"300 K"``, a quantity of any pint registry, or an array.
    label : str
        The argument's name, for error messages.

    Returns
    -------
    numbers : float or array_like
        The magnitude, which is neither copied nor checked.
    unit : str or None
        The unit as it was written, or None if the value states none.
    """
    if isinstance(value, str):
        match = _NUMBER_THEN_UNIT.fullmatch(value.replace("−", "-"))
        if match is None:
            raise UnitsError(f"{label}={value!r} is not a number followed by a unit.")
        return float(match[1]), match[2] or None
    if isinstance(value, xr.DataArray):
        if hasattr(value.data, "magnitude"):
            return split_unit(value.data, label)
        unit = value.attrs.get("units")
        return value.data, None if unit is None else str(unit)
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        return value.magnitude, format(value.units, "D")
    return value, None


def convert_units(numbers: Array, unit: str, target: str, *, is_difference: bool = False) -> Array:
    """Convert numbers from `unit` to `target`.

    Parameters
    ----------
    numbers : numpy.ndarray
        The values in `unit`.
    unit : str
        The unit in pint's spelling, in CF's, such as ``g m-3``, or in one that is customary in
        files, such as ``deg C``, ``m MSL`` or ``1/(m^3-mm)``.
    target : str
        The unit of the result, which may be dBZ, dB, or dB per length. The targets ``kg m-2``,
        ``kg m-2 s-1`` and ``mm h-1`` are amounts of water, and take both a depth and a mass per
        area. Only the target ``m AGL`` takes a height that is marked as above the ground.
    is_difference : bool, optional
        Whether the numbers are differences, such as widths or errors, so that 1 °C is 1 K.

    Returns
    -------
    numpy.ndarray
        The values in `target`.

    Raises
    ------
    UnitsError
        If a unit is unknown or ambiguous, or the two have different dimensions.
    """
    if unit == target:
        return numbers
    if target in _LINEAR_UNIT:
        if unit.strip().lower() in _DECIBEL_SPELLINGS[target]:
            return numbers
        if is_difference and target == "dBZ":
            return convert_units(numbers, unit, "dB")
        return to_decibels(convert_units(numbers, unit, _LINEAR_UNIT[target]))
    if unit[:2].lower() == target[:2].lower() == "db":  # pint cannot divide a decibel by a length
        return convert_units(numbers, unit[2:].strip(), target[2:].strip())
    if target.startswith("dB"):
        raise UnitsError(f"{unit!r} cannot be converted to {target!r}")
    source_unit, target_unit = _match_units(unit, target, is_difference)
    return np.asarray(units.Quantity(numbers, source_unit).to(target_unit).magnitude)


@functools.cache
def is_convertible(unit: str, target: str) -> bool:
    """Return whether `convert_units` can convert from `unit` to `target`."""
    try:
        convert_units(np.ones(1), unit, target)
    except UnitsError:
        return False
    return True


def to_decibels(linear: Array) -> Array:
    """Return 10 log₁₀ of a linear quantity, which is −inf for zero."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(linear)


@functools.lru_cache(maxsize=1024)
def _match_units(unit: str, target: str, is_difference: bool) -> tuple[Any, Any]:
    """Return pint's units for the first reading of `unit` that suits `target`, and for `target`."""
    if _GROUND_LEVEL.search(unit) and not _GROUND_LEVEL.search(target):
        raise UnitsError(f"{unit!r} is above the ground; add the ground's height above sea level")
    if _SEA_LEVEL.search(unit) and _GROUND_LEVEL.search(target):
        raise UnitsError(f"{unit!r} is above sea level, and not above the ground")
    if target == "kg kg-1" and _BY_VOLUME.search(unit):
        raise UnitsError(f"{unit!r} may be a ratio by volume; give one by mass, such as g/kg")
    if target == "degree" and unit.strip() and _DEGREES_OF_ANGLE.fullmatch(unit.strip()):
        unit = "degree"
    source_units = _parse_unit(unit)
    for spelling in (target, _WATER_EQUIVALENTS.get(target, target)):
        target_unit = _parse_unit(spelling)[0]
        for source_unit in source_units:
            if _dimensions(source_unit) == _dimensions(target_unit):
                if is_difference:
                    return _without_offset(source_unit), _without_offset(target_unit)
                return source_unit, target_unit
    raise UnitsError(f"{unit!r} cannot be converted to {target!r}")


def _parse_unit(unit: str) -> list[Any]:
    """Return pint's unit for each way in which a text can be read, the most literal first."""
    parsed_units = []
    for reading in dict.fromkeys(map(_to_pint_spelling, _readings(unit))):
        try:
            parsed = units.Unit(reading)
            _dimensions(parsed)  # fails for what pint parses but cannot work with, such as dB/km
        except Exception:  # pint's parser lets errors of many types through
            continue
        parsed_units.append(parsed)
    if not parsed_units:
        raise UnitsError(f"{unit!r} is not a known unit")
    return parsed_units


def _readings(unit: str) -> Iterator[str]:
    """Yield a unit without its remarks, and then its looser readings, for the target to settle.

    These are of capitals ("MM/HR"), of underscores ("mm_h"), and of a slash ("kg/m2 s").
    """
    text = unicodedata.normalize("NFKC", unit.translate(_TYPOGRAPHY)).replace("−", "-").strip()
    if bracketed := re.fullmatch(r"[(\[]([^()\[\]]*)[)\]]", text):
        text = bracketed[1].strip()
    for remark in (_SEA_LEVEL, _GROUND_LEVEL, _REMARK):
        text = remark.sub("", text) or text
    text = _QUALIFIED_DEGREES.sub(r"\1 \2\3", text)
    text = _DEGREES_OF_TEMPERATURE.sub(lambda match: f" {(match[1] or match[2])[0]} ", text).strip()
    for cased in (text, text.lower()):
        yield cased
        yield cased.replace("_", " ")
        yield cased.replace("_", "/")
        if cased.count("/") == 1:
            yield cased.replace("/", "/(") + ")"


def _to_pint_spelling(text: str) -> str:
    """Rewrite a unit from CF's or a customary spelling into pint's."""
    if spelling := _SPELLINGS.get(text.lower().replace(" ", "")):
        return spelling
    if re.match(_DEGREE, text, re.IGNORECASE) and _DEGREES_OF_ANGLE.fullmatch(text):
        return "degree"
    text = _MISSING_SPACE.sub(r"\1 ", text.rstrip(".").replace("#", "1").replace("°", "degree"))
    text = re.sub(r"(?<=[A-Za-z])\((-?\d+)\)", r"\1", text)  # WRF's "kg(-1)"
    text = _BARE_EXPONENT.sub(r"**\1 ", _PRODUCT_SIGN.sub(" ", text))
    text = re.sub(r"[A-Za-z_]+", lambda word: _WORDS.get(word[0].lower(), word[0]), text)
    return f"1{text}" if text.startswith("/") else text


def _dimensions(unit: Any) -> tuple[Any, Any]:
    """Return the dimensions of a unit, and the power of the angle in it.

    pint takes an angle for a pure number. That would let "50 %" pass as an incidence angle, and
    a stray "deg" scale a value by π/180.
    """
    root_units = pint.util.to_units_container(units.get_root_units(unit)[1])
    return unit.dimensionality, root_units.get("radian", 0)


def _without_offset(unit: Any) -> Any:
    """Return the unit of a difference, which is the unit itself but for °C and °F."""
    name = f"delta_{unit:D}"
    return units.Unit(name) if name.isidentifier() and name in units else unit
