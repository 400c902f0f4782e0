"""Ranking and selection with subjective constraints."""
