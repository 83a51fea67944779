"""Bringing swaths, grids and the land beneath them onto the same pixels."""
