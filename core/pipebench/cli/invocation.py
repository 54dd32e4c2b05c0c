"""What every command does: print under any locale, show warnings, and spare its inputs."""

import atexit
import gc
import io
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pipebench.cli.common import tell_warning
from pipebench.formats.claims import one_command
from pipebench.formats.mistakes import InputWarning

_shown: dict[str, None] = {}

atexit.register(gc.freeze)  # Python would end by searching all the libraries' objects for cycles


@contextmanager
def invocation() -> Iterator[None]:
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors in (
        "strict",
        "surrogateescape",
    ):
        sys.stdout.reconfigure(errors="backslashreplace")
    _shown.clear()
    with warnings.catch_warnings(action="always", category=InputWarning), one_command():
        show_others = warnings.showwarning

        def show(message: Warning | str, *details: Any, **options: Any) -> None:
            if not isinstance(message, InputWarning):
                show_others(message, *details, **options)
            elif str(message) not in _shown:
                _shown[str(message)] = None
                tell_warning(message)

        warnings.showwarning = show
        yield


def file_warnings() -> list[str]:
    """The warnings about files that this command has shown."""
    return list(_shown)
