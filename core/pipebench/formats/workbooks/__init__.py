"""Spreadsheet files: read as they look, whatever their format, and written as `.xlsx`."""
