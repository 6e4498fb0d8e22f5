"""The template, styles and scripts of report.html."""
