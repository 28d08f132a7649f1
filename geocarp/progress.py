"""How library code tells its caller what is happening. It never prints."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Event:
    """One piece of news. A stage lasts until an event names another stage."""

    kind: Literal["stage", "note", "warning"]
    text: str
    fraction: float | None = None
    detail: str = ""


@dataclass
class Reporter:
    """Passes events to a callback, and keeps the warnings so that the plan can carry them."""

    callback: Callable[[Event], None] | None = None
    warnings: list[str] = field(default_factory=list)
    _notes: set[str] = field(default_factory=set)

    def stage(self, text: str, fraction: float | None = None, detail: str = "") -> None:
        """Begin a stage of work, or say how far the current one has come."""
        self._send(Event("stage", text, fraction, detail))

    def note(self, text: str) -> None:
        """Say something that the user should see once."""
        if text not in self._notes:
            self._notes.add(text)
            self._send(Event("note", text))

    def warn(self, text: str) -> None:
        """Say something that limits how far the result can be trusted."""
        if text not in self.warnings:
            self.warnings.append(text)
            self._send(Event("warning", text))

    def _send(self, event: Event) -> None:
        if self.callback is not None:
            self.callback(event)
