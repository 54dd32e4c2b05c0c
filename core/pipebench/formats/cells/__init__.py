"""Grids of cells, as CSV files and workbooks hold them, and the values in them."""
