"""Statistics and front indicators over stored runs."""
