"""Readers of scenes and measurements, which recognise a file by its content.

A reader of scenes is one module whose function returns Profiles (`retrievals.make_profiles`), from
which `retrievals.scene_from_profiles` builds the scene. To add a source, write such a module, and
name it in `file_kinds.file_kind` and `scenes.read_scene`.

The modules, in reading order:

- ``scenes``: `open_scene`, which picks the reader for a file; ``file_kinds`` recognises the file,
  and ``stated_surface`` and ``stated_species`` put the user's choices in place of the source's.
- ``soundings``: the reader of radiosonde files.
- ``wrf``: the reader of WRF output. It takes the dimensions from ``wrf_layout`` and ``wrf_times``,
  the air from ``wrf_variables``, the surface from ``wrf_surface``, and the microphysics from
  ``wrf_scheme``, with the user's settings from ``wrf_namelist``.
- ``era5`` and ``cloudnet``: the readers of ERA5 and of Cloudnet's model files. They share
  ``model_grids`` for times and places, ``model_fields`` for variables and units, ``model_surface``
  for the surface and its defaults, and ``model_profiles`` for the result and its notes.
- ``gaps``: the missing values of any model, counted for its one warning on bad values.
- ``radar_granules``: the reader of a spaceborne radar's granule.
- ``large_scenes``: the division of a large file into pieces that fit in memory.
- ``measurements``: the opening of granules, saved swaths, simulations and tables.
"""
