"""The atmosphere: its layers, its moisture, and ways to make one."""
