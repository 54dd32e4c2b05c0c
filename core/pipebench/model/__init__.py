"""Immutable values: instances, schedules, chromosomes and scores."""
