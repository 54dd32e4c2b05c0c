"""The best schedule for one instance, for a scheduler."""
