"""Snow turning into rain below the freezing level."""
