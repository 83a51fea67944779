"""The top-level packages that make up rainscene, and the optional ones that it uses."""

import importlib.util
import sys

from radtran.core.exceptions import InputError

PACKAGES = ("radtran", "microphysics", "surfaces", "instruments", "retrievals", "rainscene")


def require_package(package: str, purpose: str) -> None:
    """Refuse `purpose` if an optional `package` is missing, and say how to install it.

    The command names the running interpreter, since a bare ``pip`` may belong to another.
    """
    if importlib.util.find_spec(package) is None:
        python = f'"{sys.executable}"' if " " in sys.executable else sys.executable or "python"
        raise InputError(f"{purpose} needs {package}; run {python} -m pip install {package}")
