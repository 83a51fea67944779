"""Reading text files in any common encoding and with any line ending, compressed or not."""

import codecs
import os
import re
from pathlib import Path

from radtran.core.exceptions import InputError, UnknownFormatError
from radtran.core.user_warnings import warn
from radtran.io.compression import first_bytes

MAX_TEXT_BYTES = 500 * 10**6  # bytes

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL_CHARACTER = re.compile(rb"[\x00-\x08\x0e-\x19]")
_ACCENTED_WORD = re.compile(r"[A-Za-z]*[À-ÿ]+\w*")
_TO_PLAIN_CHARACTERS = str.maketrans(
    {"\u00a0": " ", "\u202f": " ", "\u2212": "-", "\ufeff": None, "\x1a": None}
)


def read_lines(path: str | os.PathLike[str]) -> list[str]:
    """Return the lines of a text file, with no-break spaces and minus signs turned into ASCII.

    Raises
    ------
    InputError
        If the file is unreadable, damaged, empty, not text, or larger than `MAX_TEXT_BYTES`.

    Warns
    -----
    InputWarning
        If the file had to be read as Windows-1252, and holds accented letters.
    """
    try:
        text = _decode(_read_bytes(path), path)
    except UnicodeError as error:
        raise InputError(f"{path}: is truncated or damaged ({error}).") from None
    if text is None:
        raise UnknownFormatError(f"{path}: is not a text file.")
    if not text.strip():
        raise InputError(f"{path}: is empty.")
    return re.split(r"\r*\n|\r", text.translate(_TO_PLAIN_CHARACTERS))


def _read_bytes(path: str | os.PathLike[str]) -> bytes:
    """Return a file's decompressed content, and refuse a huge file or a tar archive."""
    size = Path(path).stat().st_size if Path(path).is_file() else 0
    if size > MAX_TEXT_BYTES or len(raw := first_bytes(path, MAX_TEXT_BYTES + 1)) > MAX_TEXT_BYTES:
        raise InputError(
            f"{path}: is over {MAX_TEXT_BYTES / 1e6:g} MB, the limit for text; split it into "
            "several files, which a command takes at once."
        )
    if raw[257:262] == b"ustar":
        raise InputError(f"{path}: is a tar archive; unpack it first.")
    return raw


def _decode(raw: bytes, path: str | os.PathLike[str]) -> str | None:
    """Decode bytes as UTF-32, UTF-16, UTF-8 or Windows-1252, or return None if not text."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding)
    start = raw[:2000]
    for high_byte, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[high_byte::2].count(0) > 0.4 * len(start) and 0 not in start[1 - high_byte :: 2]:
            return raw.decode(encoding)
    if _CONTROL_CHARACTER.search(start):
        return None
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        # Legacy code pages agree on digits and letters; a unit that this misreads is refused.
        text = raw.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if name := _ACCENTED_WORD.search(text):
        warn(f"{path}: is not UTF-8, and was read as Windows-1252; check names like {name[0]!r}.")
    return text
