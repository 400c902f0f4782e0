"""Calling the user's own model. Worker processes import this folder and `basics` alone, so it needs only NumPy."""
