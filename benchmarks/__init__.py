"""Benchmarks of speed and memory: ``python -m benchmarks [NAME ...]``.

``__main__`` holds the targets, and takes each measurement in a process of its own. In reading
order:

- `measurement`: wall time and peak memory.
- `workload`: the columns that the forward model is timed on.
- `pamtra_peer`: the same columns in PAMTRA.
- `forward_model`, `streams`, `particles`, `swaths`, `large_scene`: the forward model.
- `radar_orbit`, `radiometer_retrievals`, `consistent_database`: the retrievals.
"""
