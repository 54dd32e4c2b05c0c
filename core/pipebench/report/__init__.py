"""Results for people to read: terminal tables, text, figures, pages and exports."""
