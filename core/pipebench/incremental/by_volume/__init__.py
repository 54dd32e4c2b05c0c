"""Drafts for an instance by volume, whose attempts are a problem's evaluations."""
