"""Reading what users bring: studies, tables and files."""
