"""Checks against outside references: ``python -m validation [NAME]``."""
