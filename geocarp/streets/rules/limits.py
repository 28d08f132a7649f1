"""What a truck does not fit: signed limits on its size, narrow roads and impassable ones."""

from collections.abc import Iterator
from typing import NamedTuple

from geocarp.osm.extract import SIZE_LIMITS, Tags
from geocarp.streets.rules.conditions import LOCAL_PURPOSES, WEIGHTS, InForce, Truck
from geocarp.streets.rules.units import measure

_NO_LIMIT = {"", "none", "no", "default", "unsigned", "no_sign", "no_indications", "unknown"}
_WIDTH_KEYS = ("width:carriageway", "width", "est_width")
_IMPASSABLE = {
    "smoothness": ("horrible", "very_horrible", "impassable"),
    "surface": ("impassable", "mud", "stepping_stones"),
    "4wd_only": ("yes",),
    "impassable": ("yes",),
    "status": ("impassable",),
}
_WORDS = {
    "weight": ("heavy", "--truck-weight", 1),
    "axleload": ("heavy on an axle", "--truck-axle-load", 1),
    "bogieweight": ("heavy on its rear axles", "--truck-axle-load", 2),
    "height": ("high", "--truck-height", 1),
    "width": ("wide", "--truck-width", 1),
    "length": ("long", "--truck-length", 1),
}
"""What the truck is too much of, the option that says so, and how many of that the limit is for."""
LIMIT_KEYS = (*SIZE_LIMITS, *_WIDTH_KEYS, *_IMPASSABLE, "except")
"""How the keys that are read here begin."""


class Closure(NamedTuple):
    reason: str
    remedy: str
    """The option that opens it, if any. A bare `--allow` is to be followed by the street."""


def misfit(tags: Tags, truck: Truck, side: str, *, local: bool) -> Closure | None:
    """Why the truck does not fit, going `:forward`, `:backward` or, with no side, either way."""
    for key, values in _IMPASSABLE.items():
        if tags.get(key) in values:
            return Closure(f"impassable for a truck ({key}={tags[key]})", "")
    for what, (key, value) in _limits(tags, truck, side, local):
        if value.lower() in _NO_LIMIT:
            continue
        limit = measure(value, weight=what in WEIGHTS)
        if limit is None:
            truck.unreadable.append(key)
        elif limit < (truck.size(what) or 0) - 1e-9:
            adjective, option, count = _WORDS[what]
            fitting = int(100 * limit / count + 1e-6) / 100
            return Closure(
                f"the truck is too {adjective} ({key}={tags[key]})", f"{option} {fitting:g}"
            )
    return None


def _limits(tags: Tags, truck: Truck, side: str, local: bool) -> Iterator[tuple[str, InForce]]:
    for limit, what in SIZE_LIMITS.items():
        if not any(key.startswith(limit) for key in tags):
            continue
        modes = [limit + mode for mode in (":hgv", ":goods", "")]
        keys = [mode + way for mode in modes for way in dict.fromkeys((side, ""))]
        if local:
            keys = [f"{key}:{why}" for key in keys for why in ("destination", "delivery")] + keys
        if not (local and _excepts_local_traffic(tags, modes)):
            yield from ((what, one) for one in truck.in_force(tags, keys, local=local))
        yield from ((what, one) for one in truck.in_force(tags, [f"{limit}:physical"], local=local))
    yield from (("width", one) for one in truck.in_force(tags, _WIDTH_KEYS, local=local))


def _excepts_local_traffic(tags: Tags, keys: list[str]) -> bool:
    listed = ";".join(tags.get(key, "") for key in ("except", *(f"{key}:except" for key in keys)))
    return not LOCAL_PURPOSES.isdisjoint(listed.replace(",", ";").replace(" ", "").split(";"))
