"""Scoring a change to one pipe without playing the rest of the schedule again."""
