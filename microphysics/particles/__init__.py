"""Single particles: what they are made of, and how they scatter.

The modules, in reading order:

- ``materials``: water, porous ice and melting mixtures, with the nodes of their tables.
- ``mass_size``: power laws of mass and area.
- ``scattering``: what a particle is asked, and the forms in which it answers.
- ``base``: the base class `Particle`.
- ``sphere``, ``mie``: the homogeneous sphere, and Mie theory.
- ``default_phase``: the phase matrix of a particle that gives only its asymmetry parameter.
- ``ssrga_theory``, ``ssrga``, ``rimed_aggregate``: snowflakes, by the Rayleigh–Gans approximation.
- ``spheroid``, ``drop_shapes``, ``tmatrix``: oriented spheroids, by the T-matrix method.
- ``tabulated``: a habit from a table of cross-sections.
"""
