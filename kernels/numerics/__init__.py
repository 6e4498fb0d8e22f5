"""Numerical methods that run inside kernels."""
