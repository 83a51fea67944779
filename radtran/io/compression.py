"""Reading a file that is gzipped, or alone in a zip archive, as if it were a plain one."""

import contextlib
import functools
import gzip
import io
import os
import re
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from radtran.core.exceptions import InputError

MAX_COPY_BYTES = 4 * 10**9  # bytes; the limit for a temporary decompressed copy

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_OTHER_COMPRESSION = re.compile(rb"\x1f\x9d|BZh\d|\xfd7zX|\x28\xb5\x2f\xfd")  # .Z, .bz2, .xz, .zst
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "content.xml"}
_MAX_MEMBERS = 10
_BLOCK_BYTES = 2**22


def first_bytes(path: str | os.PathLike[str], count: int) -> bytes:
    """Return up to `count` bytes from the start of a file's decompressed content."""
    with _open_decompressed(path) as file:
        return file.read(count)


def is_compressed(path: str | os.PathLike[str]) -> bool:
    """Return whether a file is gzipped or is a zip archive, by its content and not by its name."""
    with _open_raw(path) as file:
        return file.read(4).startswith((_GZIP, _ZIP))


def decompressed_path(path: str | os.PathLike[str]) -> os.PathLike[str]:
    """Return a path to a file's decompressed content, for libraries that need a plain file.

    That is the file itself, or a temporary copy. Keep the returned object for as long as the copy
    is needed, since the copy is deleted once nothing refers to it.
    """
    absolute = Path(path).absolute()
    if not is_compressed(path):
        return absolute
    status = absolute.stat()
    return _recent_copy(absolute, os.fspath(path), status.st_mtime_ns, status.st_size)


@functools.lru_cache(maxsize=2)
def _recent_copy(path: Path, name: str, *mtime_and_size: int) -> "_TemporaryCopy":
    """Return a decompressed copy, and keep it, since a command opens a file several times.

    Error messages use `name`, the path as the user gave it. `mtime_and_size` is there only to
    invalidate the copy when the file changes.
    """
    try:
        return _TemporaryCopy(path)
    except InputError as error:
        raise InputError(name + str(error).removeprefix(str(path))) from None


def zip_members(path: str | os.PathLike[str]) -> list[os.PathLike[str]]:
    """Return temporary copies of the files in a zip archive that holds a few, or else none."""
    absolute = Path(path).absolute()
    try:
        with zipfile.ZipFile(absolute) as archive:
            names = _member_names(archive)
    except (OSError, zipfile.BadZipFile):
        return []
    if not 2 <= len(names) <= _MAX_MEMBERS or _WORKBOOK_MEMBERS & set(names):
        return []
    status = absolute.stat()
    return list(_recent_member_copies(absolute, tuple(names), status.st_mtime_ns, status.st_size))


@functools.lru_cache(maxsize=1)
def _recent_member_copies(
    path: Path, names: tuple[str, ...], *mtime_and_size: int
) -> tuple["_TemporaryCopy", ...]:
    return tuple(_TemporaryCopy(path, name) for name in names)


class _TemporaryCopy(os.PathLike[str]):
    """The path of a decompressed copy, which is deleted with this object.

    Unpickling makes a new copy from the source, so the path can be sent to another process.
    """

    def __init__(self, source: Path, member: str | None = None) -> None:
        self._source, self._member = source, member
        descriptor, self._name = tempfile.mkstemp(prefix="rainscene-")
        weakref.finalize(self, _remove, self._name, os.getpid())
        try:
            with os.fdopen(descriptor, "wb") as copy:
                for block in _read_blocks(source, member):
                    if copy.tell() + len(block) > MAX_COPY_BYTES:
                        raise InputError(
                            f"{source}: holds over {MAX_COPY_BYTES / 1e9:g} GB; unpack it first."
                        )
                    copy.write(block)
        except OSError as error:
            raise InputError(
                f"{source}: cannot be unpacked in {tempfile.gettempdir()} ({error.strerror}); "
                "set TMPDIR to a folder with room."
            ) from None

    def __fspath__(self) -> str:
        return self._name

    def __reduce__(self) -> tuple[Any, ...]:
        if self._member is not None:
            return _TemporaryCopy, (self._source, self._member)
        return decompressed_path, (self._source,)

    def __str__(self) -> str:
        return str(self._source) if self._member is None else f"{self._source} ({self._member})"


def _remove(name: str, owner_pid: int) -> None:
    if os.getpid() == owner_pid:  # a forked child must leave its parent's copy
        with contextlib.suppress(OSError):
            Path(name).unlink()


def _read_blocks(path: Path, member: str | None) -> Iterator[bytes]:
    with _open_decompressed(path, member) as file:
        while block := file.read(_BLOCK_BYTES):
            yield block


@contextlib.contextmanager
def _open_raw(path: str | os.PathLike[str]) -> Iterator[io.BufferedReader]:
    """Open a file as it is stored, and raise an `InputError` if it cannot be read."""
    try:
        with Path(path).open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


@contextlib.contextmanager
def _open_decompressed(path: str | os.PathLike[str], member: str | None = None) -> Iterator[Any]:
    """Open a file's decompressed content, and raise an `InputError` if it is damaged."""
    with _open_raw(path) as file:
        magic = file.peek(4)[:4]
        if _OTHER_COMPRESSION.match(magic):
            raise InputError(f"{path}: is compressed, and not by gzip or zip; unpack it first.")
        try:
            if magic.startswith(_GZIP):
                yield gzip.GzipFile(fileobj=file)
            elif magic == _ZIP:
                yield _open_member(zipfile.ZipFile(file), path, member)
            else:
                yield file
        except (EOFError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(f"{path}: is truncated or damaged ({error}).") from None


def _member_names(archive: zipfile.ZipFile) -> list[str]:
    """Return the names of the files in a zip archive, without folders and macOS's metadata."""
    return [n for n in archive.namelist() if not (n.endswith("/") or n.startswith("__MACOSX/"))]


def _open_member(
    archive: zipfile.ZipFile, path: str | os.PathLike[str], member: str | None
) -> IO[bytes]:
    """Open a file in a zip archive: the one named `member`, or else the only one."""
    names = _member_names(archive) if member is None else [member]
    if _WORKBOOK_MEMBERS & set(names):
        raise InputError(f"{path}: is a spreadsheet's workbook; save the sheet as CSV.")
    if len(names) != 1:
        raise InputError(f"{path}: is an archive of {len(names)} files; unpack it first.")
    try:
        return archive.open(names[0])
    except RuntimeError:
        raise InputError(f"{path}: has a password or a rare packing; unpack it first.") from None
