"""Time spent searching. Compiling does not count, so that a first run searches as long as a later one."""

import threading
import time
from typing import Any

from numba.core import event


class _CompileTimer(event.Listener):  # type: ignore[misc]
    def __init__(self) -> None:
        self._lock, self._depth, self._since, self._total = threading.Lock(), 0, 0.0, 0.0

    def on_start(self, event: Any) -> None:
        with self._lock:
            self._since = self._since if self._depth else time.monotonic()
            self._depth += 1

    def on_end(self, event: Any) -> None:
        with self._lock:
            self._total += time.monotonic() - self._since if self._depth == 1 else 0.0
            self._depth = max(0, self._depth - 1)

    def now(self) -> float:
        with self._lock:
            return (self._since if self._depth else time.monotonic()) - self._total


_timer = _CompileTimer()
event.register("numba:compiler_lock", _timer)
working_time = _timer.now
