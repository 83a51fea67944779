"""Scattering by spheroids, from the T-matrices of rustmatrix.

The modules, in reading order:

- ``worker``, ``processes``: the subprocesses in which rustmatrix runs.
- ``solution``: the range in which it converges, and the checked amplitudes of one spheroid.
- ``family``: the spheroids of every size, of one material at one frequency.
- ``size_table``: the adaptive grid of sizes on which they are solved, and the interpolation.
- ``canting``: the distribution of the tilt of their axes.
- ``radar``: the forward and backward amplitudes, and what a radar sees.
- ``harmonics``, ``passive``: the series of `radtran.orientation`, of one spheroid and tabulated.
"""
