"""Where scenarios run: on this computer's threads, or on a Dask cluster."""

import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

from geocarp.carp.solvers import thread_count
from geocarp.errors import InputError, ServiceError
from geocarp.progress import Event, Reporter

CONNECT_S = 10


class Workers(NamedTuple):
    executor: Executor
    slots: int
    threads_each: int
    remote: bool
    progress: Callable[[Event], None] | None


@contextmanager
def local_workers(scenarios: int, threads: int | None, report: Reporter) -> Iterator[Workers]:
    """Threads suffice, since the search releases the GIL."""
    threads = thread_count(threads)
    slots, abandoned = max(1, min(threads, scenarios)), threading.Event()

    def progress(event: Event) -> None:
        if abandoned.is_set():
            raise CancelledError
        if event.kind == "note":
            report.note(event.text)

    executor = ThreadPoolExecutor(slots)
    try:
        yield Workers(executor, slots, threads // slots, False, progress)
    finally:
        abandoned.set()
        executor.shutdown(cancel_futures=True)


@contextmanager
def dask_workers(address: str, report: Reporter) -> Iterator[Workers]:
    """Dask runs a scenario again if its worker dies."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install geocarp with its extra: '.[dask]'."
        ) from None
    try:
        client = Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise ServiceError(
            f"No Dask scheduler answers at {address}. Start one with 'dask scheduler', or leave "
            "out --scheduler."
        ) from None
    with client, warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Sending large graph"
        )  # scattered data dies with its worker
        slots = sum(client.nthreads().values())
        if not slots:
            report.note(f"The scheduler has no workers yet. Waiting for 'dask worker {address}'.")
        yield Workers(client.get_executor(pure=False), max(2, slots), 1, True, None)
