"""Driving a search, and the run folder."""
