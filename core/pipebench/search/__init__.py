"""What a search implements, is handed and gives back."""
