"""From a scenario's options and the [[stream]] tables to the options of each stream's plan."""

from collections.abc import Mapping, Sequence
from typing import Any

from geocarp.errors import InputError
from geocarp.feasibility.scenarios import Stream
from geocarp.inputs.config import overlaid
from geocarp.settings import TOTALS, Settings, validated

MOST_STREAMS = 8
REST = "residual"
_OWN_WASTE = {"demand", "demand_from", "waste_per_person", *TOTALS}


def streams_of(
    values: Mapping[str, Any], tables: Sequence[Mapping[str, Any]], working_days: int | None
) -> tuple[Stream, ...]:
    """What the shares leave over is one more stream, unless one with no share takes it.

    With `working_days`, a stream that gives no `days` is spread over the whole week.
    """
    if not tables:
        return (_stream("", dict(values), working_days),)
    if len(tables) > MOST_STREAMS:
        raise InputError(f"there are {len(tables)} streams, over the limit of {MOST_STREAMS}.")
    if "share" in values:
        raise InputError("with streams, a share belongs in each [[stream]]. Move it there.")
    named = {str(one.get("name", "")).strip(): dict(one) for one in tables}
    if "" in named or len({name.casefold() for name in named}) < len(tables):
        raise InputError('each [[stream]] needs a name of its own, such as name = "recycling".')
    left = 1 - sum(
        _checked(name, {"share": one["share"]}).share
        for name, one in named.items()
        if "share" in one
    )
    takers = [
        name for name, one in named.items() if "share" not in one and _OWN_WASTE.isdisjoint(one)
    ]
    if left < -1e-6 or (takers and left < 1e-6):
        raise InputError(
            f"the streams' shares add up to {1 - left:g}, and leave nothing. Lower one."
        )
    if takers[1:]:
        raise InputError(f"streams {takers[0]!r} and {takers[1]!r} both have no share. Give one.")
    if takers and len(named) == 1:
        raise InputError(f"stream {takers[0]!r} has no share. Give one, such as share = 0.2.")
    if not takers and left > 1e-6:
        takers = [REST if REST not in map(str.casefold, named) else "other"]
        named = {takers[0]: {}} | named
    for name in takers:
        named[name]["share"] = round(left, 9)
    streams = []
    for name, own in named.items():
        own.pop("name", None)
        if "share" in own and "collections_per_week" in own and _OWN_WASTE.isdisjoint(own):
            own["share_collections"] = own.pop("collections_per_week")
        streams.append(_stream(name, overlaid(values, own), working_days))
    return tuple(streams)


def _stream(name: str, values: dict[str, Any], working_days: int | None) -> Stream:
    settings = _checked(name, values)
    if working_days is None or "days" in settings.model_fields_set:
        return Stream(name, settings)
    days = min(31, max(1, int(working_days / settings.visits_per_week + 1e-9)))
    return Stream(name, settings.model_copy(update={"days": days}), room_days=days)


def _checked(name: str, values: Mapping[str, Any]) -> Settings:
    """TOML has no null, so `false` stands for an option that is not given."""
    try:
        return validated(
            Settings, {key: one for key, one in values.items() if one is not False}, ""
        )
    except InputError as error:
        raise InputError(f"in stream {name!r}, " * bool(name) + str(error)) from None
