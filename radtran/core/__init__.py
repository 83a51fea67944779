"""What every package builds on: units, parameters, parts, columns and compiled code."""
