"""The result folder, and how a run is kept in it."""
