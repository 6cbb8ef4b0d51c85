"""Turn Ctrl-C and a service manager's stop into an orderly cancel."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from splitter.values.errors import Cancelled


class Stop(threading.Event):
    exit_status = 128 + signal.SIGINT
    signalled = _interrupts = False

    def listen(self) -> None:
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            number = getattr(signal, name, None)
            if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):  # nohup
                signal.signal(number, self._on_signal)

    def stop_listening(self) -> None:
        for number, handler in [(n, signal.getsignal(n)) for n in signal.valid_signals()]:
            if handler == self._on_signal:
                signal.signal(number, signal.SIG_DFL)

    @contextmanager
    def interrupting(self) -> Iterator[None]:
        """For a wait that cannot be polled, such as that for a person's answer."""
        self._interrupts = True
        try:
            yield
        finally:
            self._interrupts = False

    def _on_signal(self, number: int, _frame: object) -> None:
        self.exit_status, self.signalled = 128 + number, True
        self.set()
        if self._interrupts:
            raise Cancelled("Cancelled.")


stop = Stop()
