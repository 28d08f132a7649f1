"""Compiling hot loops with Numba, and telling the user when that happens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from geocarp.progress import Reporter

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk.

    Numba caches beside the source or, where the install is read-only, in the user's cache folder.
    """
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder at all can be written, so every run compiles
        return cast(Function, numba.njit(**options)(function))


def subkernel(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates no arrays.

    Without reference counting, passing a tuple of arrays costs nothing; with it, the counting
    takes longer than the search itself.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(error_model="numpy", forceinline=True, **options)(function))


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, report: Reporter) -> None:
        self._report = report
        self._announced = False

    def on_start(self, _event: object) -> None:
        if not self._announced:
            self._announced = True
            self._report.note("Compiling for this computer. It happens once and takes under 30 s.")

    def on_end(self, _event: object) -> None:
        """Nothing to say: the work simply goes on."""


@contextmanager
def announce_compilation(report: Reporter) -> Iterator[None]:
    """Send one note if any kernel has to be compiled inside the block."""
    with event.install_listener("numba:compile", _Announcer(report)):
        yield
