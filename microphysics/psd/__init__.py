"""Particle size distributions (PSDs); that of rain is the drop size distribution (DSD).

The modules, in reading order:

- ``base``: what every size distribution provides.
- ``normalized_gamma``: the normalised gamma distribution and its equations.
- ``exponential``: its special case of μ = 0.
- ``rescaled``: what the distributions of snow by its content and temperature share.
- ``field07``, ``field05``: those distributions.
- ``monodisperse``: particles of one diameter.
- ``binned``: measured or modelled numbers of particles in bins of diameter.
- ``method_of_moments``: the fit of a normalised gamma distribution to binned spectra.
- ``size_dimension``: the check that a dimension of sizes is not taken for one of columns.
- ``disdrometer``: what the readers of disdrometer files return, and the common sensors.
- ``disdrometer_text``, ``disdrometer_netcdf``: those readers.
"""
