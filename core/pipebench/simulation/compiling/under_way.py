"""What is being compiled at this moment, for a progress line. It imports no numba."""

names: dict[object, str] = {}
"""By whoever compiles it: a function's cache in this process, or a worker."""


def being_compiled() -> str:
    """Those names in one line; empty if there is none."""
    return ", ".join(sorted(set(filter(None, list(names.values())))))
