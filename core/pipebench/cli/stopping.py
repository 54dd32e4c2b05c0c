"""Turns Ctrl-C and a request to terminate into a stop that keeps the work done so far."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")
_PATIENCE_SECONDS = 30  # after which one more signal ends a command that seems to hang


@contextmanager
def stop_on_signals(has_begun: Callable[[], bool]) -> Iterator[threading.Event]:
    """Give an event that a signal sets, in place of ending the command.

    Until the work `has_begun` there is nothing to lose, so a signal acts as usual.
    """
    stop, times = threading.Event(), list[float]()

    def handle(number: int, _: object) -> None:
        times.append(time.monotonic())
        is_first = len(times) == 1
        if not has_begun() or times[-1] - times[0] > _PATIENCE_SECONDS:
            cleanup.close()
            signal.raise_signal(number)
            return
        if is_first:
            stop.set()
        # `print` must not be entered twice, and the terminal may be gone.
        with suppress(OSError):
            verb = b"Stopping" if is_first else b"Still stopping"
            os.write(2, b"\n%s: the best schedule so far will follow.\n" % verb)

    with ExitStack() as cleanup:
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)):
                if signal.getsignal(number) is not signal.SIG_IGN:  # as under `nohup`
                    cleanup.callback(signal.signal, number, signal.signal(number, handle))
        yield stop
