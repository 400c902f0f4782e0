"""What everything uses: types, messages, size limits, typed numbers, settings, random numbers and safe files."""
