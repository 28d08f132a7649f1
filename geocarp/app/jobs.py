"""Long work, done one piece at a time beside the server, with its progress and a way to stop it."""

import itertools
import logging
import queue
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from geocarp.errors import GeocarpError
from geocarp.memory import Memory
from geocarp.progress import Event

MOST_WAITING = 4
"""Jobs in a lane, with the one that is running."""
KEPT = 10
_numbers = itertools.count(1)


class BusyError(GeocarpError):
    """A lane is full."""


@dataclass
class Job:
    kind: str
    title: str
    work: Callable[["Job"], None]
    explain: Callable[[str], tuple[str, str]]
    """From an error's message to its field and its words for the page."""
    number: int = field(default_factory=lambda: next(_numbers))
    state: Literal["waiting", "running", "done", "stopped", "failed"] = "waiting"
    news: Event = field(default_factory=lambda: Event("stage", "Waiting"))
    notes: list[str] = field(default_factory=list)
    result: dict[str, Any] = field(default_factory=dict)
    stopping: bool = False
    _searching: bool = False
    _told: bool = False

    def hear(self, event: Event) -> None:
        """The `progress` of a public call. Once there is a plan, only its search is stopped."""
        if event.kind != "stage":
            self.notes.append(self.explain(event.text)[1])
            return
        self.news, has_best = event, event.detail.startswith("best")
        self._searching |= has_best
        if self.stopping and not self._told and (has_best or not self._searching):
            self._told = has_best
            raise KeyboardInterrupt

    def run(self) -> None:
        self.state, self.news = "running", Event("stage", "Starting")
        try:
            self.hear(self.news)
            self.work(self)
        except KeyboardInterrupt:
            self.state = "stopped"
        except Exception as error:
            self.result = dict(zip(("field", "error"), self.explain(_words(error)), strict=True))
            self.state = "failed"
        else:
            self.state = "done"

    @property
    def is_over(self) -> bool:
        return self.state not in ("waiting", "running")

    def shown(self) -> dict[str, Any]:
        own = {
            key: getattr(self, key)
            for key in ("number", "kind", "title", "state", "stopping", "result")
        }
        news = {"stage": self.news.text, "fraction": self.news.fraction, "detail": self.news.detail}
        return own | news | {"notes": self.notes[-20:]}


def _words(error: Exception) -> str:
    if isinstance(error, GeocarpError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Choose a smaller area, or close other programs."
    if isinstance(error, OSError):
        return f"{error}. Check the disk and your access to it."
    logging.getLogger("geocarp").error("A job failed", exc_info=error)
    return "That failed, which is a bug in geocarp. The terminal has the details."


class Lane:
    def __init__(self, memory: Memory) -> None:
        self.jobs: list[Job] = []
        self._queue, self._lock = queue.SimpleQueue[Job | None](), threading.Lock()
        self._thread = threading.Thread(target=self._work, args=[memory], daemon=True)
        self._thread.start()

    def add(self, job: Job, *, replacing: bool = False) -> Job:
        with self._lock:
            for other in self.jobs if replacing else ():
                self.stop(other.number)
            if sum(not one.is_over for one in self.jobs) >= MOST_WAITING:
                raise BusyError(
                    f"{MOST_WAITING} runs are already queued, which is the limit. Wait, or stop "
                    "one."
                )
            over = [one for one in self.jobs if one.is_over][:-KEPT]
            self.jobs = [*(one for one in self.jobs if one not in over), job]
        self._queue.put(job)
        return job

    def stop(self, number: object) -> None:
        for job in self.jobs:
            if job.number == number:
                job.stopping = True
                job.state = "stopped" if job.state == "waiting" else job.state

    def close(self, wait_s: float) -> None:
        """A search that is under way saves its best plan, if that takes no longer."""
        for job in self.jobs:
            self.stop(job.number)
        self._queue.put(None)
        self._thread.join(wait_s)

    def _work(self, memory: Memory) -> None:
        with memory.in_use():
            while job := self._queue.get():
                if not job.is_over:
                    job.run()
