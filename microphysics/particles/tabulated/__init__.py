"""Particles whose cross-sections come from a table.

The modules, in reading order:

- ``rows``: the rows of a table, in SI units and checked.
- ``interpolation``: the cross-sections between those rows, and beyond them.
- ``validity``: the warnings and refusals where a species leaves the table.
- ``files``: the readers of text, netCDF and scatdb's layout.
- ``habit``: the class `TabulatedHabit`.
"""
