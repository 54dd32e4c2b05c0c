"""The compiled simulator by volume: runs are decoded into orders, played, and scored."""
