"""The repair mutation. It learns of tanks only through counted look-ups, and never works out a level itself."""
