"""Fluid properties that run inside kernels."""
