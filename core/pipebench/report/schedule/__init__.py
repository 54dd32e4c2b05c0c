"""One schedule, in words and tables."""
