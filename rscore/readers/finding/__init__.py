"""Stage 2: find the table among those cells."""
