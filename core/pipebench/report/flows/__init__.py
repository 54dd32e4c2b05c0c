"""A flow plan in words and tables, for the terminal, files and the page."""
