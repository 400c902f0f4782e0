"""One feasibility test, one comparison, and the few loops that combine them. Start at `family`."""
