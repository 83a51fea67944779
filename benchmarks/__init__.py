"""Speed and memory beside PAMTRA: ``python -m benchmarks``."""
