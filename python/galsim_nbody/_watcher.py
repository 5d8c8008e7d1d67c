"""What the user sees of a run: its warnings, and a progress bar."""
from __future__ import annotations

import sys
import warnings
from typing import Any, Callable

from ._arrays import with_keywords


def warn(message: str) -> None:
    """As from the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(with_keywords(message), stacklevel=level)


def _is_watched() -> bool:
    ipython = sys.modules.get("IPython")
    in_notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


class Watcher:
    """The engine calls it during a run. With `progress` None, a bar shows if someone watches."""

    seconds = 0.1  # between calls of reached(), in which Ctrl-C is noticed too
    warn = staticmethod(warn)

    def __init__(self, start: float, until: float, progress: bool | None,
                 should_stop: Callable[[], bool] | None = None) -> None:
        self.should_stop = should_stop
        self.time, self._start, self._span = start, start, until - start
        self._progress = progress
        self._bar: Any = None
        if progress:
            self.reached(start)

    def reached(self, time: float) -> None:
        self.time = time
        if self._bar is None and (_is_watched() if self._progress is None else self._progress):
            from tqdm.auto import tqdm  # slow to import, so a short run does without

            self._bar = tqdm(total=1.0, bar_format="{l_bar}{bar}| {elapsed}<{remaining}{postfix}")
        if self._bar is not None:
            done = min(max((time - self._start) / self._span, 0.0), 1.0) if self._span else 1.0
            self._bar.set_postfix_str(f"time {time:.10g}", refresh=False)
            self._bar.update(done - self._bar.n)

    def close(self, time: float) -> None:
        if self._bar is not None:
            self.reached(time)
            self._bar.close()
