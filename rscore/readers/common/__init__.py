"""What every stage shares: the inputs, cells, numbers and words, and the `Dataset` that comes out."""
