"""Bulk optical properties of spheres: Mie theory, its tables, and their cache."""
