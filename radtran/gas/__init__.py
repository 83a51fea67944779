"""Absorption by water vapour, oxygen and nitrogen."""
