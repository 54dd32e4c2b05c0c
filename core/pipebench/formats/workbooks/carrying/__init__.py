"""Keeps the user's own columns, notes and sheets in a file that follows from one of theirs."""
