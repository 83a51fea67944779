"""The hydrometeors of the microphysics schemes of weather models.

The modules, in reading order:

- ``model_fields``: what a scheme reads of a model, and the forms of distribution that it returns.
- ``wrf``: the table of WRF's schemes, with their species, size distributions and densities.
- ``thompson``, ``goddard``: the families of schemes whose distributions are diagnosed by a law.
- ``own_ice``: the forms of a scheme's own mass–size laws, which are used on request.
- ``global_models``: the ice of the IFS and of ICON.
"""

from microphysics.schemes.global_models import GLOBAL_SCHEMES
from microphysics.schemes.model_fields import SchemeOptions
from microphysics.schemes.own_ice import OPTION, OwnIce, flakes_of_density
from microphysics.schemes.wrf import LATEST_VERSION, SCHEMES, MicrophysicsScheme, select_scheme

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = [
    "GLOBAL_SCHEMES",
    "LATEST_VERSION",
    "OPTION",
    "SCHEMES",
    "MicrophysicsScheme",
    "OwnIce",
    "SchemeOptions",
    "flakes_of_density",
    "select_scheme",
]
