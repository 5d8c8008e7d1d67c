"""A progress bar for a terminal or a notebook."""
from __future__ import annotations

import sys
import time
from typing import Any

_WIDTH = 30
_QUIET_SECONDS = 0.5  # a shorter run shows no bar, unless it is asked to
_SECONDS_A_FRAME = 0.1


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class ProgressBar:
    """With `wanted` None, it shows only where someone watches."""

    def __init__(self, start: float, until: float, wanted: bool | None) -> None:
        self._start, self._until = start, until
        self._in_notebook = _in_notebook()
        is_watched = self._in_notebook or (sys.stderr is not None and sys.stderr.isatty())
        self._is_wanted = is_watched if wanted is None else wanted
        self._began = time.monotonic()
        self._due = self._began + (0 if wanted else _QUIET_SECONDS)
        self._has_shown = False
        self._display: Any = None

    def update(self, now: float) -> None:
        if self._is_wanted and time.monotonic() >= self._due:
            self._show(now, "")

    def close(self, now: float) -> None:
        if self._has_shown:
            self._show(now, "\n")

    def _show(self, now: float, end: str) -> None:
        self._has_shown = True
        self._due = time.monotonic() + _SECONDS_A_FRAME
        span = self._until - self._start
        done = min(max((now - self._start) / span, 0.0), 1.0) if span else 1.0
        spent = time.monotonic() - self._began
        words = f"{done:4.0%}  time {now:.10g} of {self._until:.15g}, {spent:.0f} s"
        if 0 < done < 1 and not end:
            words += f", {spent * (1 - done) / done:.0f} s left"
        if not self._in_notebook:
            bar = ("#" * int(done * _WIDTH)).ljust(_WIDTH, ".")
            print(f"\r[{bar}] {words:<46}", end=end, file=sys.stderr, flush=True)
            return
        shown = {"text/html": f'<progress value="{done:.4f}" max="1"></progress> {words}',
                 "text/plain": words}
        if self._display is None:
            display = sys.modules["IPython.display"].display
            self._display = display(shown, raw=True, display_id=True)
        else:
            self._display.update(shown, raw=True)
