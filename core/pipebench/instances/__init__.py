"""Where instances come from, and what can be said of one without a search."""
