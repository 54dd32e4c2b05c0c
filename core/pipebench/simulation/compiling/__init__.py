"""Knowing what went into a piece of code, so that nothing made from it outlives an edit."""
