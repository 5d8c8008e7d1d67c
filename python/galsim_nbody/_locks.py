"""Locks for engine objects, which serve one thread at a time."""
from __future__ import annotations

import contextlib
import os
import threading
import weakref

from . import _core


class Lock:
    """It is free in the child of a fork, and raises an error where it would wait for itself."""

    def __init__(self, owner: str, waits: bool = True) -> None:
        self._owner, self._waits = owner, waits
        self._renew()
        _all_locks.add(self)

    def _renew(self) -> None:
        self._lock = threading.RLock()
        self._is_held = False

    def __enter__(self) -> None:
        if self._lock.acquire(self._waits):
            if not self._is_held:
                self._is_held = True
                return
            self._lock.release()
        raise RuntimeError(f"{self._owner} is in use by another call")

    def __exit__(self, *_: object) -> None:
        if self._is_held:
            self._is_held = False
            self._lock.release()


def _renew_all() -> None:
    for lock in _all_locks:
        lock._renew()


_all_locks: weakref.WeakSet[Lock] = weakref.WeakSet()
os.register_at_fork(after_in_child=_renew_all)

# Not every build of HDF5 is safe for threads.
FILES = contextlib.nullcontext() if _core.are_files_thread_safe() else Lock("the file library")
