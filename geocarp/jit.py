"""Compiling hot loops with Numba, and telling the user when that happens."""

import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from geocarp.progress import Reporter

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk.

    Numba caches beside the source or, where the install is read-only, in the user's cache folder.
    """
    function.__qualname__ += f"_{_subkernel_digest()}"  # names the cache file
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder at all can be written, so every run compiles
        return cast(Function, numba.njit(**options)(function))


@cache
def _subkernel_digest() -> str:
    """Numba notices a change to a kernel's own file only, not to the files of what it calls."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.glob("carp/**/*.py")))
    return f"{zlib.crc32(b''.join(text for text in sources if b'@subkernel' in text)):08x}"


def subkernel(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates no arrays.

    Without reference counting, passing a tuple of arrays costs nothing; with it, the counting
    takes longer than the search itself. Integer arguments are widened to 64 bits, or Numba would
    compile the function again for every mix of integer types and every literal.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    compiled = numba.njit(error_model="numpy", forceinline=True, **options)(function)
    if hasattr(compiled, "get_call_template"):  # absent under NUMBA_DISABLE_JIT
        resolve = compiled.get_call_template
        compiled.get_call_template = lambda args, kws: resolve(tuple(map(_widen, args)), kws)
    return cast(Function, compiled)


def _widen(kind: object) -> object:
    plain = numba.types.unliteral(kind)
    return numba.int64 if isinstance(plain, numba.types.Integer) else plain


class Compilation(event.Listener):  # type: ignore[misc]
    """Listens for Numba at work: announces it once, and adds up the time that it takes."""

    def __init__(self, report: Reporter) -> None:
        self._report = report
        self._depth = 0
        self._began = self._seconds = 0.0

    @property
    def seconds(self) -> float:
        return self._seconds + (time.perf_counter() - self._began if self._depth else 0.0)

    def on_start(self, _event: object) -> None:
        self._report.note("Compiling for this computer. That happens once and takes under 30 s.")
        if not self._depth:
            self._began = time.perf_counter()
        self._depth += 1

    def on_end(self, _event: object) -> None:
        if self._depth == 1:
            self._seconds = self.seconds
        self._depth = max(0, self._depth - 1)


@contextmanager
def watch_compilation(report: Reporter) -> Iterator[Compilation]:
    compilation = Compilation(report)
    with event.install_listener("numba:compile", compilation):
        yield compilation
