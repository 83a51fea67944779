"""The toolkit that every package builds on: errors, units, parameters, parts and the schema.

In reading order:

- `exceptions`: the classes of errors and warnings.
- `user_warnings`: issuing warnings, and ignoring them by class.
- `checks`: checks of arguments that are not physical quantities.
- `quantities`: parsing and converting units.
- `bad_values`: telling a few bad values of a field from a wrong unit, and counting them.
- `parameters`: physical arguments, which are converted, checked and frozen.
- `measures`: the units and plausible ranges of common quantities.
- `broadcasting`: the columns that a set of parameters spans.
- `parts`: `Part`, the immutable base of atmospheres, species, surfaces and instruments.
- `addresses`: dotted names such as ``rain.psd.n0`` for the parameters of a scene.
- `schema`: the names, attributes and quality flags of results.
- `time_coordinates`: finding the time at which data are valid.
- `constants`: physical constants.
- `noise`: instrument noise that does not depend on how a result is chunked.
- `laziness`, `threads`, `progress`, `context`: dask arrays, threads, progress bars, and settings
  that hold within a ``with`` block.
- `once`: caches that are safe on threads and in forked processes.
- `arrays`, `packages`, `version`, `deprecation`: array types, the names of the packages, the
  release number, and aliases for superseded names.
"""

from radtran.core import schema
from radtran.core.addresses import measure_at, with_values
from radtran.core.arrays import Array, ComplexArray
from radtran.core.bad_values import are_few, counting_bad_values, report_bad_values
from radtran.core.broadcasting import Layout
from radtran.core.checks import (
    random_generator,
    require_choice,
    require_count,
    require_kind,
    require_optional,
)
from radtran.core.constants import DB_PER_NEPER, FREEZING, GRAVITY, LIGHT_SPEED
from radtran.core.context import set_temporarily
from radtran.core.deprecation import superseded_by
from radtran.core.exceptions import (
    AssumptionWarning,
    BadValuesWarning,
    ImpossibleColumnError,
    UnknownFormatError,
    prefix_errors_with,
)
from radtran.core.laziness import is_lazy
from radtran.core.measures import (
    AIR_TEMPERATURE,
    CONTENT,
    FREQUENCIES,
    FREQUENCY,
    HEIGHT,
    INCIDENCE,
    K_SQUARED,
    MIXING_RATIO,
    RAIN_RATE,
    REFLECTIVITY,
    SURFACE_TEMPERATURE,
    TB,
    TPW,
    WIND_SPEED,
)
from radtran.core.once import cached_property, computed_once
from radtran.core.packages import require_package
from radtran.core.parameters import (
    VERTICAL_DIMS,
    fills_to_nan,
    has_unnamed_dimension,
    spans_columns,
)
from radtran.core.parts import describe, fields_of, map_arrays
from radtran.core.progress import announce, hide_progress_bars, with_progress_bar
from radtran.core.quantities import Quantity, convert_units, split_unit, to_decibels
from radtran.core.schema import (
    ATTRIBUTES,
    BELOW_NOISE,
    COAST,
    INLAND_WATER,
    LAND,
    MAX_MEASURED_DBZ,
    OCEAN,
    OVERPASS_ATTRIBUTES,
    SEA_ICE,
    TIME_ATTRIBUTES,
    Quality,
    schema_variable,
)
from radtran.core.threads import block_slices, map_on_threads, run_on_threads
from radtran.core.time_coordinates import find_time_coordinate, single_time
from radtran.core.user_warnings import (
    each_warning_once,
    ignore_input_warnings,
    ignore_warnings,
    processing_one_chunk,
    warn,
    warn_about_whole_input,
)
from radtran.core.version import VERSION

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = [
    "AIR_TEMPERATURE",
    "ATTRIBUTES",
    "BELOW_NOISE",
    "COAST",
    "CONTENT",
    "DB_PER_NEPER",
    "FREEZING",
    "FREQUENCIES",
    "FREQUENCY",
    "GRAVITY",
    "HEIGHT",
    "INCIDENCE",
    "INLAND_WATER",
    "K_SQUARED",
    "LAND",
    "LIGHT_SPEED",
    "MAX_MEASURED_DBZ",
    "MIXING_RATIO",
    "OCEAN",
    "OVERPASS_ATTRIBUTES",
    "RAIN_RATE",
    "REFLECTIVITY",
    "SEA_ICE",
    "SURFACE_TEMPERATURE",
    "TB",
    "TIME_ATTRIBUTES",
    "TPW",
    "VERSION",
    "VERTICAL_DIMS",
    "WIND_SPEED",
    "Array",
    "AssumptionWarning",
    "BadValuesWarning",
    "ComplexArray",
    "ImpossibleColumnError",
    "Layout",
    "Quality",
    "Quantity",
    "UnknownFormatError",
    "announce",
    "are_few",
    "block_slices",
    "cached_property",
    "computed_once",
    "convert_units",
    "counting_bad_values",
    "describe",
    "each_warning_once",
    "fields_of",
    "fills_to_nan",
    "find_time_coordinate",
    "has_unnamed_dimension",
    "hide_progress_bars",
    "ignore_input_warnings",
    "ignore_warnings",
    "is_lazy",
    "map_arrays",
    "map_on_threads",
    "measure_at",
    "prefix_errors_with",
    "processing_one_chunk",
    "random_generator",
    "report_bad_values",
    "require_choice",
    "require_count",
    "require_kind",
    "require_optional",
    "require_package",
    "run_on_threads",
    "schema",
    "schema_variable",
    "set_temporarily",
    "single_time",
    "spans_columns",
    "split_unit",
    "superseded_by",
    "to_decibels",
    "warn",
    "warn_about_whole_input",
    "with_progress_bar",
    "with_values",
]
