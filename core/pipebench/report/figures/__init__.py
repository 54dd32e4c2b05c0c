"""The charts of the pages, which are also saved for papers."""
