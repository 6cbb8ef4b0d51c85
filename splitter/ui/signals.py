"""Turn Ctrl-C and a service manager's stop into an orderly cancel."""

import signal
import threading


class Stop(threading.Event):
    exit_status = 128 + signal.SIGINT

    def listen(self) -> None:
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            number = getattr(signal, name, None)
            if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):  # nohup
                signal.signal(number, self._on_signal)

    def _on_signal(self, number: int, _frame: object) -> None:
        self.exit_status = 128 + number
        self.set()


stop = Stop()
