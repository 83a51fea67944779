"""Numerical tools for the other packages: compiled kernels, lookup tables and column blocks.

They are implemented in `radtran.engine`, which is private to `radtran`.
"""

from radtran.engine import chunks
from radtran.engine.blocks import Columns, Values, values_of_part
from radtran.engine.elementwise import elementwise, elementwise_set
from radtran.engine.interpolation import Axis, align_table, interpolate
from radtran.engine.jit import EXP_TERMS_NINE_DIGITS, exp, inlined, kernel, unsigned_index
from radtran.engine.node_weights import cubic_weights

# What the other packages may import from here. Only the top-level names are public to users.
__all__ = [
    "EXP_TERMS_NINE_DIGITS",
    "Axis",
    "Columns",
    "Values",
    "align_table",
    "chunks",
    "cubic_weights",
    "elementwise",
    "elementwise_set",
    "exp",
    "inlined",
    "interpolate",
    "kernel",
    "unsigned_index",
    "values_of_part",
]
