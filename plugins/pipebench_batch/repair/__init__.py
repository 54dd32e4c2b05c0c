"""The repair mutation. It learns of tanks only through look-ups that count as evaluations."""
