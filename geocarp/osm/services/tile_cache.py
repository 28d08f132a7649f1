"""What the cache knows of a tile, and how far that can be trusted.

A reply with data serves whichever server is asked next. An empty one may only mean that its server
covers another region, so it holds for the same servers and for a limited time.
"""

import hashlib
import json
import time
from contextlib import suppress
from enum import Enum
from typing import NamedTuple

from geocarp.errors import InputError
from geocarp.osm.formats.overpass_json import Reply, parse_reply
from geocarp.osm.services import cache
from geocarp.osm.services.overpass import OVERPASS
from geocarp.progress import Reporter

EMPTY_DAYS = 30
_QUARTERED = b"quartered"


class Tile(NamedTuple):
    statements: str
    statements_of_1_0: str
    """Version 1.0 asked for less, and kept each reply under its whole query."""

    @property
    def keys(self) -> tuple[str, str]:
        return self.statements, f"[out:json][timeout:180];{self.statements_of_1_0}"


class Known(Enum):
    NOTHING = "nothing"
    QUARTERED = "quartered"
    EMPTY = "empty"
    PERHAPS_EMPTY = "perhaps empty"


class Kept(NamedTuple):
    reply: Reply
    outdated: bool
    """Whether it answers the query of version 1.0, and that asked for less."""


def recall_tile(tile: Tile) -> Kept | Known:
    known = Known.NOTHING
    for key in tile.keys:
        content = cache.recall(key) or b""
        if content == _QUARTERED:
            return Known.QUARTERED
        with suppress(InputError):
            reply = parse_reply(content, "The cache")
            if reply.elements:
                return Kept(reply, key != tile.keys[0] and len(set(tile)) > 1)
            known = Known.PERHAPS_EMPTY
    with suppress(ValueError, TypeError):
        servers, seen = json.loads(cache.recall(f"empty {tile.statements}") or b"")
        fresh = servers == _servers() and 0 <= time.time() - seen < EMPTY_DAYS * 86_400
        known = Known.EMPTY if fresh else Known.PERHAPS_EMPTY
    return known


def remember_reply(tile: Tile, reply: Reply, report: Reporter) -> None:
    cache.remember(tile.statements, reply.content, report)


def remember_quartered(tile: Tile, report: Reporter) -> None:
    cache.remember(tile.statements, _QUARTERED, report)


def remember_empty(tile: Tile, report: Reporter) -> None:
    note = json.dumps([_servers(), time.time()])
    cache.remember(f"empty {tile.statements}", note.encode(), report)


def _servers() -> str:
    """An address may hold a key, which does not belong on disk."""
    return hashlib.sha256(repr(sorted(OVERPASS.urls)).encode(errors="replace")).hexdigest()
