"""The cache of the default databases, which take minutes to build: on disk, and in memory."""

import contextlib
import dataclasses
import hashlib
from collections.abc import Callable
from pathlib import Path

from instruments import Radiometer
from radtran import InputError
from radtran.core import VERSION, announce, computed_once, fields_of
from radtran.io import cache
from retrievals.estimators.database import Database

_RECIPE_REVISION = 3  # raise this when a default database changes, so that old copies are not used


@dataclasses.dataclass(frozen=True)
class _CacheEntry:
    """A database's place in the cache, which identifies it, and the way to build it."""

    path: Path
    sensor: str = dataclasses.field(compare=False)
    build: Callable[[], Database] = dataclasses.field(compare=False)


def cached_database(name: str, instrument: Radiometer, build: Callable[[], Database]) -> Database:
    """Load the database of this `name` and `instrument`, or `build` it and store it.

    A process does so once, however many chunks or threads ask for the database. A damaged file is
    built again. If the cache cannot be written, the database is kept in memory only.
    """
    recipe = repr([VERSION, _RECIPE_REVISION, fields_of(instrument)]).encode()
    path = cache.cache_folder() / f"{name}-{hashlib.sha256(recipe).hexdigest()[:24]}.nc"
    return _load_or_build(_CacheEntry(path, instrument.name, build))


@computed_once(maxsize=4)
def _load_or_build(entry: _CacheEntry) -> Database:
    with contextlib.suppress(InputError):
        return Database.load(entry.path)
    announce(f"simulating storms for a database of {entry.sensor} (first run only)")
    database = entry.build()
    with contextlib.suppress(OSError, InputError):
        entry.path.parent.mkdir(parents=True, exist_ok=True)
        database.save(entry.path)
    return database
