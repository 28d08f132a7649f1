"""Taking values out of plan.json, checked for type and range. A bad one is a ValueError."""

import json
from typing import Any

import numpy as np
import shapely


def require(condition: object, what: str) -> None:
    if not condition:
        raise ValueError(f"{what} is not valid")


def typed(value: Any, kind: type) -> Any:
    require(isinstance(value, kind), repr(value)[:40])
    return value


def numbers(values: Any, kind: type, low: float, high: float, size: int | None = None) -> Any:
    given = np.array(typed(values, list))
    kinds = "biuf" if kind is np.float64 or not given.size else "biu"
    require(
        given.ndim == 1 and given.dtype.kind in kinds and size in (None, len(given)), "a column"
    )
    require(((given >= low) & (given <= high)).all(), f"a number outside {low:g} to {high:g}")
    return given.astype(kind)


def real(value: Any, low: float = 0, high: float = 1e15) -> float:
    return float(numbers([value], np.float64, low, high)[0])


def whole(value: Any, low: float = 0, high: float = 1e9) -> int:
    return int(numbers([value], np.int64, low, high)[0])


def texts(values: Any, size: int | None = None) -> list[str]:
    require(size in (None, len(typed(values, list))), "a column")
    return [typed(value, str).encode(errors="replace").decode() for value in values]


def sequences(lists: Any, last_street: int, size: int | None = None) -> tuple[tuple[int, ...], ...]:
    found = tuple(
        tuple(numbers(one, np.int64, 0, 2 * last_street + 1, size).tolist()) for one in lists
    )
    require(all(len(one) > 1 for one in found), "a turn")
    return found


def shape(outline: Any, kinds: tuple[str, ...]) -> Any:
    try:
        found = shapely.from_geojson(json.dumps(outline))
    except shapely.errors.ShapelyError:
        raise ValueError("a shape is not valid") from None
    require(found.geom_type in kinds and np.abs(found.bounds).max() <= 360, "a shape")
    return found


def text(value: Any) -> str:
    return texts([value])[0]
