"""A 3-D scene as a satellite sees it: slant paths, antenna beams, and how a swath is labelled."""
