"""Synthetic storms: a plan of rain for each kind, the air around it, and the profiles above."""
