"""The chromosome `batches`, for an instance by volume, and the operators that work on it."""
