"""What the user has said about how to read their files."""

import re
from typing import NamedTuple

ROLES = (
    *("kg", "tonnes", "short_tons", "pounds", "tonnes_per_year"),
    *("households", "people", "litres", "m3", "bins"),
    *("lat", "lon", "x", "y", "coordinates", "street", "way", "date", "day", "truck", "zone"),
)
"""What `--column` can say that a column is."""


class Hints(NamedTuple):
    crs: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    columns: tuple[tuple[str, str], ...] = ()
    """Role and header. With an empty header, no column has that role."""


def as_typed(argument: str) -> str:
    """Quoted if a shell would need it, in the way that all usual shells take."""
    return argument if re.fullmatch(r"[\w./:=,+-]+", argument) else f'"{argument}"'
