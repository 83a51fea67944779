"""Checks against independent references: ``python -m validation [NAME ...]``.

Each NAME is a module or folder here. Its function ``checks()`` yields figures with their bounds.

- Radiative transfer: `pamtra`, `rt4`, `tables`, `soundings`, `wrf`, `paths`, `jacobians`.
- Microphysics: `viltard`, `disdrometer`, `bright_band`, `storms`, `supercooled`.
- Particles: `snow`, `olympex`, `snow_sizes`, `tmatrix`, `oriented`, `dualpol`, `ldquants`,
  `habits`.
- Instruments and files: `granules`, `scans`, `cf`, `cluster`.
- Retrievals: `radar`, `experiment`, `closure`, `ocean`, `bayesian`, `indices`, `land`,
  `consistency`, `cascades`.

`support` holds what they share, and `reference` holds stored results of PAMTRA and other peers.
"""
