"""The code that decides a result. Its digest is part of a run's key, so an edit makes a new run."""
