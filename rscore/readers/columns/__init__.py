"""Stage 3: give the table's columns their roles."""
