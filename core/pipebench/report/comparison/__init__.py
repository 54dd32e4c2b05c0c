"""A comparison of algorithms, in words and tables."""
