"""Simulated annealing by volume."""
