"""The detection of a user's own file or folder that hides one of our top-level packages.

Python looks in the script's folder, or in the working one, before it looks among the installed
packages. This module imports none of ours, since any of them may be the hidden one.
"""

import importlib.util
from pathlib import Path

_PACKAGES = "radtran", "microphysics", "surfaces", "instruments", "retrievals"


def require_unhidden() -> None:
    """Raise an `ImportError` that says what to rename, if any of our packages is hidden."""
    our_folder = Path(__file__).resolve().parents[1]
    hiding = {}
    for package in _PACKAGES:
        if (spec := importlib.util.find_spec(package)) is not None:
            place = next(iter(spec.submodule_search_locations or [str(spec.origin)]))
            is_ours = spec.origin and Path(spec.origin).resolve().parents[1] == our_folder
            if not (is_ours and spec.submodule_search_locations):
                hiding[package] = place
    if hiding:
        names = " and ".join(map(repr, hiding))
        raise ImportError(
            f"rainscene's own {names} cannot be imported, because Python finds "
            f"{' and '.join(hiding.values())} first; rename {'them' if len(hiding) > 1 else 'it'}, "
            f"for example to my_{Path(next(iter(hiding.values()))).name}, or work elsewhere."
        )
