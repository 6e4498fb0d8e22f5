"""Screening a design space, and deciding from a front."""
