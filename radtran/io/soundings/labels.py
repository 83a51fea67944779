"""Finding a sounding's station, time and position in the lines of text around its table.

Lines are known by the words that they hold, and not by one program's wording of them.
"""

import contextlib
import html
import re
from collections.abc import Sequence

import numpy as np

from radtran.core.exceptions import InputError
from radtran.core.measures import HEIGHT, PRESSURE
from radtran.io.soundings.report import SoundingReport
from radtran.io.times import find_time


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.IGNORECASE)


_SEPARATOR = r"\s*(?:[:=\t,;|]|\s\s)[\s:=,;|]*"
_STATIONS = [  # in order of preference
    _pattern(rf"\b(?:station|site|platform) ?name\b(?:{_SEPARATOR}|\s)(.+)"),
    _pattern(rf"^(?:\w+ )?(?:station|site|platform){_SEPARATOR}(.+)"),
    _pattern(
        rf"\b(?:station|site|wmo) ?(?:id|identifier|number|no\.?|code|key|index){_SEPARATOR}(.+)"
    ),
    _pattern(r"\bstation +((?-i:[A-Z]*\d[-\w]{3,}))"),
    _pattern(r"\b(?:for|from|at) station +((?-i:[A-Z]\w+))"),
]
_TIME_WORDS = [  # in order of preference
    _pattern(r"launch|release|start"),
    _pattern(r"observ|valid|nominal|sounding|flight|ascent|sonde|station"),
    _pattern(r"\bdate|\btime|\d ?(Z|UTC|GMT)\b"),
]
_OTHER_TIME = _pattern(
    r"creat|generat|saved|export|print|download|process|modif|updat|version|calibrat|manufactur"
    r"|expir|terminat|burst|landing|\bend|\bstop|check|serial|elapsed|history"
)
_TIME_KEY = _pattern(r"(date|time)\b\D*\d")
_TIME_OF_DAY = _pattern(r"\d:\d\d|\d ?(Z|UTC?|GMT)\b")
_NUMBER = r"\d+(?:[.,]\d+)?"
# Degrees, with any minutes and seconds. Wrong code pages turn the degree sign into anything.
_ANGLE = (
    rf"(?P<sign>[-+]?)(?P<degrees>{_NUMBER}) ?(?:deg[a-z]*\.?[ _]?|[^\x00-\x7f]{{1,3}}|\?)? ?"
    rf"(?:(?P<minutes>{_NUMBER}) ?['′] ?(?:(?P<seconds>{_NUMBER}) ?(?:\"|″|''))? ?)?"
)
_HEMISPHERES = {"latitude": "N|S|north|south", "longitude": "E|W|east|west"}
_NAMED_ANGLES = {
    name: _pattern(
        rf"\b(?:{words})\b\.?(?: ?[(\[][^)\]]*[)\]])?[\s:=,;|]*(?:(?P<before>{hemispheres}) ?)?"
        rf"{_ANGLE}\s?(?:(?P<after>{hemispheres})\b)?"
    )
    for (name, hemispheres), words in zip(
        _HEMISPHERES.items(), ("s?lat|latitude", "s?lon|long|longitude"), strict=True
    )
}
_BARE_ANGLES = {
    name: _pattern(rf"(?<![\w.]){_ANGLE}(?P<after>{hemispheres})\b")
    for name, hemispheres in _HEMISPHERES.items()
}
_POSITION_WORDS = _pattern(r"\b(lat|latitude|position|location|coordinates)\b.*\d\.\d")
_PAIR = _pattern(r"(?P<latitude>[-+]?\d+\.\d+)[,;/\s]+(?P<longitude>[-+]?\d+\.\d+)")
_SURFACE_PRESSURE = _pattern(rf"surface pressure[\s:=,;]+({_NUMBER})\s*(\w+)")
_SURFACE_HEIGHT = _pattern(
    rf"(?:station (?:elevation|altitude|height)|release point height[a-z ]*)[\s:=,;]+"
    rf"(-?{_NUMBER})[ \t]*([a-z]*)"
)


def read_labels(report: SoundingReport, lines: Sequence[str]) -> None:
    """Give a report the labels that it lacks from a title block, and note any that is unreadable.

    The labels are the station, the time, the position, and the pressure and height of the ground.
    """
    lines = [text for line in lines if (text := _without_markup(line))]
    report.station = report.station or _find_station(lines)
    if np.isnat(report.time):
        _read_time(report, lines)
    if np.isnan(report.latitude):
        _read_position(report, lines)
    for name, pattern, measure in (
        ("surface_pressure", _SURFACE_PRESSURE, PRESSURE),
        ("surface_height", _SURFACE_HEIGHT, HEIGHT),
    ):
        if match := _first_match(pattern, lines):
            with contextlib.suppress(InputError):  # the levels themselves then tell the ground
                value = np.array([_to_float(match[1])])
                setattr(report, name, measure.convert_and_check(value, match[2] or "m", name)[0])


def without_html(line: str) -> str:
    """Return a line of HTML as a browser shows it."""
    return html.unescape(re.sub(r"<[^<>]*>", "", line)).replace("\xa0", " ")


def parse_angle(text: str, name: str) -> float:
    """Return a ``"latitude"`` or ``"longitude"`` written like ``8.5S`` in degrees, or NaN."""
    angle = _BARE_ANGLES[name].fullmatch(text)
    return _degrees(angle) if angle else np.nan


def _without_markup(line: str) -> str:
    """Return a line without comment marks, a spreadsheet's quotes and padding, or underscores."""
    line = re.sub(r'(?<![\d\'])"|"(?![ NSEW])', "", line).strip(" \t#%,;|")
    return re.sub(r"^[A-Za-z_]+", lambda key: key[0].replace("_", " "), line)


def _first_match(pattern: re.Pattern[str], lines: Sequence[str]) -> re.Match[str] | None:
    return next(filter(None, map(pattern.search, lines)), None)


def _to_float(text: str | None) -> float:
    return float((text or "0").replace(",", "."))


def _find_station(lines: Sequence[str]) -> str:
    for pattern in _STATIONS:
        for match in filter(None, map(pattern.search, lines)):
            # Another label may follow on the same line.
            name = re.split(r"\t|[,;]? +[\w.]+( [a-z]+)? ?[:=]", match[1].strip())[0].strip()
            if re.search(r"\w", name):
                return " ".join(name.split())
    return ""


def _read_time(report: SoundingReport, lines: Sequence[str]) -> None:
    """Store the time of the launch, whose date and time of day may stand on separate lines."""
    candidates = [
        line
        for words in _TIME_WORDS
        for line in lines
        if words.search(line) and not _OTHER_TIME.search(re.split(r"\d", line)[0])
    ]
    candidates = list(dict.fromkeys(candidates))
    dated = next((line for line in candidates if not np.isnat(find_time(line))), None)
    if dated is not None:
        clocks = [
            line for line in candidates if _TIME_OF_DAY.search(line) and _TIME_KEY.search(line)
        ]
        is_whole = _TIME_OF_DAY.search(dated) or not clocks
        report.time = find_time(dated if is_whole else f"{dated} {clocks[0]}")
    if np.isnat(report.time) and (match := _first_match(_TIME_KEY, candidates)):
        note_unread_time(report, match.string)


def note_unread_time(report: SoundingReport, text: str) -> None:
    """Note that a sounding has no time, although `text` seems to state one."""
    report.notes.append(
        f"has no time, since {' '.join(text.split())!r} is not an unambiguous date in UTC; "
        "write it like 2021-02-01 12:00"
    )


def _read_position(report: SoundingReport, lines: Sequence[str]) -> None:
    """Store a position from named angles, from angles with hemispheres, or from a bare pair."""
    mentions = [line for line in lines if _POSITION_WORDS.search(line)]
    # In "Lat/Lon: 1.5, 2.5" the first number is not the longitude.
    is_paired = _first_match(_pattern(r"\blat\w*\W+lon"), mentions)
    for patterns in (_BARE_ANGLES,) if is_paired else (_NAMED_ANGLES, _BARE_ANGLES):
        latitude, longitude = (_first_match(pattern, lines) for pattern in patterns.values())
        if latitude and longitude:
            report.set_position(_degrees(latitude), _degrees(longitude))
            return
    pair = _first_match(_PAIR, mentions)
    if pair and not re.search(r"\blon.*\blat", pair.string, re.IGNORECASE):
        report.set_position(float(pair["latitude"]), float(pair["longitude"]))
    elif mentions:
        report.notes.append(
            f"has no position, since {' '.join(mentions[0].split())!r} is not understood; "
            "write it like 'Latitude: -12.42 Longitude: 130.89'"
        )


def _degrees(angle: re.Match[str]) -> float:
    """Return a matched angle in degrees, positive to the north and the east."""
    parts = angle.groupdict()
    degrees, minutes, seconds = (_to_float(parts[key]) for key in ("degrees", "minutes", "seconds"))
    hemisphere = (parts.get("before") or parts["after"] or "n")[0].lower()
    sign = -1 if parts["sign"] == "-" or hemisphere in "sw" else 1
    return sign * (degrees + minutes / 60 + seconds / 3600)
