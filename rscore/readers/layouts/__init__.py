"""Stage 4: read a table into batches of replications, by the way it is laid out."""
