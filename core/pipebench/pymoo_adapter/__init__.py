"""Runs pymoo's genetic algorithms on pipebench's problems, with pipebench's operators."""
