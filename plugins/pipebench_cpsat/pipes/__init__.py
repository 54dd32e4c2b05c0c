"""The variables of one pipe: a `Line` if it runs one way, and a `Turning` if it turns round."""
