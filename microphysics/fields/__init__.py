"""Three-dimensional fields of air and hydrometeors."""
