"""Stage 5: check the batches and join them into a `Dataset`."""
