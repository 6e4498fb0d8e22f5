"""Ctrl-C and SIGTERM as a request to stop at the next safe point."""

from __future__ import annotations

import _thread
import signal
import threading
from typing import Any

GRACE_S = 3.0


class StopRequest:
    """The first signal only sets `asked`. A second, or a step that outlasts the grace, interrupts at once."""

    def __init__(self) -> None:
        self.asked = False
        self._before: dict[signal.Signals, Any] = {}
        self._timer = threading.Timer(GRACE_S, self._insist)
        self._timer.daemon = True

    def __enter__(self) -> StopRequest:
        if threading.current_thread() is threading.main_thread():
            self._before = {
                number: signal.signal(number, self._handle) for number in (signal.SIGINT, signal.SIGTERM)
            }
        return self

    def __exit__(self, *error: object) -> None:
        self._timer.cancel()
        for number, handler in self._before.items():
            signal.signal(number, handler)

    def _handle(self, number: int, frame: object) -> None:
        if self.asked:
            raise KeyboardInterrupt
        self.asked = True
        self._timer.start()

    def _insist(self) -> None:
        if hasattr(signal, "pthread_kill"):  # a real signal also ends a wait
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        else:
            _thread.interrupt_main()

    def granted(self) -> None:
        """The safe point is reached: saving may take as long as it needs."""
        self._timer.cancel()
