"""What a long-running program has read before, so that it need not read it again."""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

from geocarp.progress import Reporter

Value = TypeVar("Value")
HELD = 2
"""Of each kind."""


class Memory:
    def __init__(self) -> None:
        self._kinds: dict[str, dict[Hashable, Any]] = {}
        self._lock = threading.Lock()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """By `recalled`, in this thread."""
        token = _in_use.set(self)
        try:
            yield
        finally:
            _in_use.reset(token)

    def recall(self, kind: str, key: Hashable, make: Callable[[], Value]) -> Value:
        """None is not held."""
        with self._lock:
            held: Value | None = self._kinds.get(kind, {}).get(key)
        if (value := make() if held is None else held) is None:
            return value
        with self._lock:
            others = [pair for pair in self._kinds.get(kind, {}).items() if pair[0] != key]
            self._kinds[kind] = dict([*others, (key, value)][-HELD:])
        return value


_in_use: ContextVar[Memory | None] = ContextVar("memory", default=None)


def recalled(kind: str, key: Callable[[], Hashable], make: Callable[[], Value]) -> Value:
    """With no memory in use, it is always made."""
    memory = _in_use.get()
    return make() if memory is None else memory.recall(kind, key(), make)


def recalled_with_warnings(
    kind: str, key: Callable[[], Hashable], make: Callable[[], Value], report: Reporter
) -> Value:
    """The warnings that making it gave are given again."""
    known = len(report.warnings)
    value, warnings = recalled(kind, key, lambda: (make(), report.warnings[known:]))
    for warning in warnings:
        report.warn(warning)
    return value


def stamp(path: Path) -> Hashable:
    """The same for a file, and for hard links to it, until it changes."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return object()
    return status.st_dev, status.st_ino or path, status.st_size, status.st_mtime_ns
