"""What is said beside the answer: warnings, costs, starting values and who leads."""
