"""Data sheets, plots and pages."""
