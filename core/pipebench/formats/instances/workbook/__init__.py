"""An instance as a workbook: a sheet of settings, and one for each table."""
