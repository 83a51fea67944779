"""Recognising radiometer channels in the headings of a table, and the imager that has them."""

import re
from collections.abc import Iterable, Sequence

from instruments.catalog.imagers import IMAGERS
from instruments.radiometer import Radiometer
from radtran import InputError
from radtran.io import normalize_heading

_FREQUENCY = r"(\d+(?:[.,_]\d+)?)_?(?:ghz)?"
_CHANNEL_HEADING = re.compile(rf"(?:tb?|x)?_?{_FREQUENCY}_?([vh])_?(\d|b)?")
_SIDEBAND_FIRST = re.compile(r"(183(?:[.,]31?)?)_?(?:ghz)?[_+/±]+(\d)_?(?:ghz)?_?([vh])$")
_OTHER_AFFIX = re.compile(r"^(?:tc|bt|tbb|ch|chan|channel)_?(?=[\dvh])|(?<=[vh])_(?:tb|tc|bt)$")
_POLARIZATION_FIRST = re.compile(r"(?:tb?)?_?([vh])_?(?:pol)?_?(\d.*)")
_HORN = re.compile(r"(?<=\d)_?(?:ghz)?_?(?:([ab])_?([vh])|([vh])_?a)$")


def is_channel_heading(word: str) -> bool:
    """Return whether a heading from `normalize_heading` looks like a channel's."""
    return _parse_channel_heading(word) is not None


def drop_lookalikes(words: Sequence[str], header: Sequence[str]) -> list[str]:
    """Return those headings like channels' that are taken for channels.

    Beside two of the plain kind, such as ``10V``, the other kinds are other data. So are those like
    ``H500`` beside two like ``TBV10``. ``V10`` beside ``V1`` and ``V2`` is merely the tenth column.
    """
    plain = [word for word in words if not is_channel_heading(word) or _parse_plain_heading(word)]
    if len(plain) >= 2 or {"v1", "v2"} <= {_first_word(cell).lower() for cell in header}:
        return plain
    marked = [word for word in words if not word.startswith(("v", "h"))]
    return marked if len(marked) >= 2 else list(words)


def without_wind(header: Sequence[str]) -> list[str]:
    """Return a header with a blank for the wind ``v10``, which stands beside ``u10``.

    Of two such headings, the wind is that in the letter case of ``u10``. One alone is a channel if
    there is ``H10`` too.
    """
    names = [_first_word(cell) for cell in header]
    lowered = [name.lower() for name in names]
    if "u10" not in lowered or (lowered.count("v10") == 1 and "h10" in lowered):
        return list(header)
    winds = ["v10" if "u10" in names else "V10"] if lowered.count("v10") > 1 else ["v10", "V10"]
    return ["" if name in winds else cell for name, cell in zip(names, header, strict=True)]


def _first_word(heading: str) -> str:
    return re.split(r"[ (\[]", heading)[0]


def _parse_plain_heading(word: str) -> re.Match[str] | None:
    return _CHANNEL_HEADING.fullmatch(_SIDEBAND_FIRST.sub(r"\1\3\2", re.sub("_?pol$", "", word)))


def _parse_channel_heading(word: str) -> re.Match[str] | None:
    """Split a heading into frequency, polarisation and suffix, which is a sideband or "b"."""
    if match := _parse_plain_heading(word):
        return match
    word = _OTHER_AFFIX.sub("", word)
    if swapped := _POLARIZATION_FIRST.fullmatch(word):
        word = swapped[2] + swapped[1]
    if horn := _HORN.search(word):
        word = word[: horn.start()] + (horn[2] or horn[3]) + "b" * (horn[1] == "b")
    return _parse_plain_heading(word)


def match_channels(words: Sequence[str], instrument: Radiometer) -> dict[int, str | None]:
    """Name the instrument's channel for each heading, by the heading's position.

    A heading that looks like a channel, but is none of this instrument's, has None. A frequency
    must agree to 0.15 GHz if it has decimals, and otherwise to 0.99 GHz.
    """
    name_by_word = {
        normalize_heading(channel.name): channel.name for channel in instrument.channels
    }
    matches: dict[int, str | None] = {}
    for position, word in enumerate(words):
        if word in name_by_word:
            matches[position] = name_by_word[word]
        elif match := _parse_channel_heading(word):
            frequency, ending = re.sub("[,_]", ".", match[1]), match[2] + (match[3] or "")
            tolerance = 0.15 if "." in frequency else 0.99
            candidates = (
                channel.name
                for channel in instrument.channels
                if abs(float(channel.frequency) - float(frequency)) <= tolerance
                and channel.name.lower().lstrip("0123456789") == ending
            )
            matches[position] = next(candidates, None)
    return matches


def identify_imager(headings: Iterable[object]) -> Radiometer:
    """Find the imager of the catalogue that has these channels.

    Parameters
    ----------
    headings : iterable
        The names or frequencies of channels, such as "10V" or "10.65V".

    Returns
    -------
    Radiometer
        The imager that matches the most headings and, among equals, the most by name. A remaining
        tie goes to one that has no other channels.

    Raises
    ------
    InputError
        If no imager matches any heading, or several match equally well.
    """
    words = [str(heading).lower() for heading in headings]

    def match_counts(instrument: Radiometer) -> tuple[int, int]:
        names = [channel.name.lower() for channel in instrument.channels]
        matches = match_channels(words, instrument).values()
        return sum(name is not None for name in matches), sum(word in names for word in words)

    imagers = [imager_class() for imager_class in IMAGERS.values()]
    best = [imager for imager in imagers if match_counts(imager) == max(map(match_counts, imagers))]
    if not match_counts(best[0])[0]:
        raise InputError(
            "No radiometer of the catalogue has these channels; give your own as instrument."
        )
    complete = [imager for imager in best if len(imager.channels) == match_counts(imager)[0]]
    if len(best := complete or best) > 1:
        names = " or ".join(imager.name for imager in best)
        raise InputError(f"The channels could be those of {names}; name the instrument.")
    return best[0]
