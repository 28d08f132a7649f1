"""Reading kinds of truck, from [[truck]] tables or from text such as 'name=small,capacity=3000'."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from geocarp.inputs import option_values as read

MOST_KINDS = 12
SIZES = ("weight", "height", "width", "length", "axle_load")
_Number = Annotated[float, BeforeValidator(read.number)]
_OTHER_KEYS = {"payload": "capacity", "number": "count"}


class Kind(BaseModel):
    """What it leaves out is as for the plan's other trucks."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, str_strip_whitespace=True, coerce_numbers_to_str=True
    )

    name: str = Field(default="", max_length=60)
    count: Annotated[int, BeforeValidator(read.number)] | None = Field(default=None, ge=0, le=10**6)
    """None for as many as are needed."""
    capacity: _Number | None = Field(default=None, ge=1, le=1e9)
    volume: _Number | None = Field(default=None, ge=0.01, le=1e6)
    weight: _Number | None = Field(default=None, gt=0, le=200)
    height: _Number | None = Field(default=None, gt=0, le=10)
    width: _Number | None = Field(default=None, gt=0, le=10)
    length: _Number | None = Field(default=None, gt=0, le=60)
    axle_load: _Number | None = Field(default=None, gt=0, le=100)
    depot: Annotated[tuple[float, float] | str, BeforeValidator(read.site)] | None = None
    """None for any of the plan's depots."""


def kinds(value: Any) -> tuple[Kind, ...]:
    items = value if isinstance(value, list | tuple) else [value]
    if len(items) > MOST_KINDS:
        raise ValueError(f"there are {len(items)} kinds, over the limit of {MOST_KINDS}")
    found = tuple(_kind(item, number) for number, item in enumerate(items, 1))
    names = [one.name.casefold() for one in found]
    for one in found:
        if one.name and names.count(one.name.casefold()) > 1:
            raise ValueError(f"two kinds are called {one.name!r}; give each its own name")
    if found and all(one.count == 0 for one in found):
        raise ValueError("every kind has a count of 0; raise one")
    return found


def _kind(item: Any, number: int) -> Kind:
    if isinstance(item, Kind):
        return item
    if isinstance(item, str) and "=" in item:
        pairs = (one.partition("=") for one in re.split(r"[,;]\s*(?=[\w -]+=)", item))
        item = {key: text for key, _, text in pairs}
    if not isinstance(item, Mapping):
        raise ValueError("it should be KEY=VALUE,... such as name=small,count=2,capacity=3000")
    values = {}
    for spelling, given in item.items():
        key = re.sub(r"[-\s]", "_", str(spelling).strip().lower()).removeprefix("truck_")
        if (key := _OTHER_KEYS.get(key, key)) not in Kind.model_fields:
            raise ValueError(
                f"truck {number} has no key {key[:30]!r}; "
                f"did you mean {read.nearest_word(key, Kind.model_fields)!r}"
            )
        values[key] = given
    try:
        return Kind.model_validate(values)
    except ValidationError as error:
        fault = error.errors()[0]
        reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        name = repr(str(values["name"])[:30]) if values.get("name") else number
        raise ValueError(f"the {fault['loc'][0]} of truck {name}: {reason}") from None
