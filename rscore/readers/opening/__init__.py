"""Stage 1: a file's bytes become a rectangle of cells."""
