"""One run: an algorithm and then its passes, with every result checked."""
