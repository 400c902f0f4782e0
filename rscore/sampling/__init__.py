"""Getting replications to a procedure: in blocks, within the budget, and never twice if they are dear."""
