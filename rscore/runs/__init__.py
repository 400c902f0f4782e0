"""Running, resuming, scoring and saving a study, and its result."""
