"""The options under which today's service is costed."""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from geocarp.errors import InputError
from geocarp.feasibility.options import Prices
from geocarp.inputs.config import overlaid
from geocarp.inputs.hints import Hints
from geocarp.inputs.parts import part_of
from geocarp.progress import Reporter
from geocarp.settings import Settings, validated

_OWN = {"capacity", "fleet", "truck", "volume", "shift", "break_minutes", "depot", "tip"}
"""What a saved plan tells of today's service, beyond its rounds."""
_PLANNED = {"reliability", "balance", "zones", "change_penalty", "assign", "bound"}
"""What is asked of new plans only."""


class _Known(NamedTuple):
    days: bool = True
    rounds: bool = True
    options: Mapping[str, Any] = {}


def todays_options(values: Mapping[str, Any], table: Mapping[str, Any]) -> dict[str, Any]:
    """[today] overrides a saved plan's trucks and sites, and those override the study's."""
    values = {key: value for key, value in values.items() if key not in _PLANNED}
    own = {
        key: one
        for key, one in overlaid(values, table).items()
        if key not in Prices.model_fields and one is not False
    }
    if "current" not in own:
        raise InputError(
            '[today] needs the rounds that it describes, as in current = "rounds.csv".'
        )
    known = _known(validated(Settings, own, prefix="today."))
    if known.days:
        values.pop("days", None)
    kept = {"keep": "trucks" if known.rounds else "days"}
    return overlaid(overlaid(values, {**known.options, **kept}), table)


def days_are_given(settings: Settings) -> bool:
    return settings.current is not None and _known(settings).days


def _known(settings: Settings) -> _Known:
    """A file that cannot be read is left for the plan to refuse."""
    assert settings.current is not None
    with suppress(InputError, OSError):
        return _read(
            settings.current, settings.hints, part_of(settings.current).path.stat().st_mtime_ns
        )
    return _Known()


@lru_cache(maxsize=8)
def _read(source: Path, hints: Hints, _stamp: int) -> _Known:
    from geocarp.current.reading import is_saved_plan
    from geocarp.current.tables import read_listing
    from geocarp.routes.plan_file import read_plan

    if is_saved_plan(source):
        saved = read_plan(source)[0].settings.model_dump(mode="json", include=_OWN)
        unused = {"capacity"} if saved["fleet"] else set()
        return _Known(options={key: one for key, one in saved.items() if one and key not in unused})
    service = read_listing(source, hints, None, Reporter())
    return _Known(service.has_days, service.has_rounds)
