"""Where a satellite flies, and where its instruments look."""
