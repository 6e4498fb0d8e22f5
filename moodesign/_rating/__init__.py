"""Calling a model on batches of designs, with the inner loop."""
