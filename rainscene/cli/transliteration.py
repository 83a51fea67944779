"""Plain spellings for the symbols that the encoding of standard output or error lacks.

On Windows a redirected stream is cp1252, and in a batch job it may be ASCII.
"""

import codecs
import io
import re
import sys
import unicodedata

_HANDLER = "rainscene.transliterate"
_SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹]*")
_SPELLINGS = {
    **dict.fromkeys("−–—⁻─━", "-"),
    **dict.fromkeys("│├", "|"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”″", '"'),
    "└": "`",
    "°": "deg",
    "µ": "u",
    "×": "x",
    "·": "*",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "→": "->",
}


def transliterate_standard_streams() -> None:
    """Make standard output and error spell out what they cannot encode, for good."""
    codecs.register_error(_HANDLER, _transliterate)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _transliterate(error: UnicodeError) -> tuple[str, int]:
    """Spell what failed, and the rest of an exponent, which cp1252 would leave half raised."""
    assert isinstance(error, UnicodeEncodeError)
    exponent = _SUPERSCRIPTS.match(error.object, error.end)
    end = exponent.end() if exponent else error.end
    return "".join(map(_spell, error.object[error.start : end])), end


def _spell(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if greek := re.fullmatch(
        r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")
    ):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore")
    return (plain or character.encode("ascii", "backslashreplace")).decode()
