"""Keeping standard output for one JSON document, whatever else tries to write there."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

_reserved: list[TextIO] = []


@contextmanager
def reserved_for_json(*, for_good: bool) -> Iterator[None]:
    """Send all other output to standard error; `for_good` is until the process has exited."""
    _flush()
    stream, descriptor = sys.stdout, os.dup(1)
    with os.fdopen(descriptor, "w") as document:
        _reserved.append(document if stream is sys.__stdout__ else stream)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        try:
            yield
        finally:
            _reserved.pop()
            if not for_good:
                _flush()
                os.dup2(descriptor, 1)
                sys.stdout = stream


def print_json(document: object) -> None:
    print(
        json.dumps(document, allow_nan=False),
        file=_reserved[-1] if _reserved else sys.stdout,
        flush=True,
    )


def _flush() -> None:
    """C keeps a buffer of its own."""
    import ctypes

    if sys.__stdout__:
        sys.__stdout__.flush()
    with suppress(OSError, TypeError):
        ctypes.CDLL(None).fflush(None)
