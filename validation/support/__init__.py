"""What the validation modules share. Nothing here is a check itself.

In reading order:

- `check`: a figure with its bounds, and the exception that skips a module.
- `runner`: running the modules in subprocesses, and counting their results.
- `metrics`: the RMS, the correlation, and the scores of a rain retrieval.
- `command_line`: running the ``rainscene`` command as a user does.
- `sample_data`: the real granules and matchup tables.
- `granule_subsets`: copies of a granule in the forms that archives hand out.
- `dpr_strips`: the strips of near-nadir DPR profiles with collocated GMI observations.
- `pamtra_columns`: PAMTRA's reference columns as a scene.
- `direct_mie`: bulk optics by direct integration of Mie theory.
- `finite_differences`: Jacobians by central differences.
"""
