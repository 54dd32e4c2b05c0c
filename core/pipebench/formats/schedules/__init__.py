"""Schedule files and pumping orders."""
