"""Plan household waste-collection routes on real streets.

The names in `__all__` are the public API. Every module in the package is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from geocarp.errors import GeocarpError, InputError, ServiceError
from geocarp.progress import Event

if TYPE_CHECKING:
    from geocarp.carp.instances.answer import Solution
    from geocarp.comparing import Comparison, compare
    from geocarp.planning import plan
    from geocarp.result import Plan, load
    from geocarp.solving import solve
    from geocarp.studying import Study, study

__all__ = [
    "Comparison",
    "Event",
    "GeocarpError",
    "InputError",
    "Plan",
    "ServiceError",
    "Solution",
    "Study",
    "compare",
    "load",
    "plan",
    "solve",
    "study",
]

# Imported on first use, so that the command line starts quickly.
_HOMES = {
    "Comparison": "comparing",
    "Plan": "result",
    "Solution": "carp.instances.answer",
    "Study": "studying",
    "compare": "comparing",
    "load": "result",
    "plan": "planning",
    "solve": "solving",
    "study": "studying",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'geocarp' has no attribute {name!r}")
    return getattr(_import_module(f"geocarp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
