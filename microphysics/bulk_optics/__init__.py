"""Bulk optics: the absorption and scattering of particles, integrated over their sizes.

The modules, in reading order:

- ``population``: the particles in a block of columns, and the tables that they call for.
- ``coefficients``: the optics per unit mass of single particles, in the rows of each kind of table.
- ``tables``: the optics per unit mass, tabulated over temperature and median volume diameter.
- ``lookup``: the interpolation in those tables for a block of columns.
"""
