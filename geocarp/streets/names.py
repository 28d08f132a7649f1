"""Finding streets by name, however the name was typed."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

_SHORT_FORMS = {
    "jln": "jalan",
    "lrg": "lorong",
    "rd": "road",
    "st": "street",
    "ave": "avenue",
    "dr": "drive",
    "ln": "lane",
    "blvd": "boulevard",
    "ct": "court",
    "pl": "place",
}


@lru_cache(maxsize=100_000)
def name_key(name: str) -> str:
    """Without case, punctuation, Latin accents or the common abbreviations."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name)).casefold()
    spaced = "".join(" " if unicodedata.category(c)[0] in "PZC" else c for c in plain)
    words = [_SHORT_FORMS.get(word, word) for word in spaced.split()]
    return " ".join(re.sub("str$", "strasse", word) for word in words) or plain.strip()


def streets_by_name(names: Sequence[str]) -> dict[str, list[int]]:
    found = defaultdict(list)
    for street, name in enumerate(names):
        if name:
            found[name_key(name)].append(street)
    return dict(found)


def suggestion(name: str, names: Sequence[str], by_name: dict[str, list[int]]) -> str:
    close = difflib.get_close_matches(name_key(name), by_name, n=1, cutoff=0.75)
    return f"; did you mean {names[by_name[close[0]][0]]!r}?" if close else ""
