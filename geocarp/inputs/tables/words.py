"""The words that councils head their columns with, in the world's larger languages."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from pathlib import Path

_WORDS = tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))


def _folded(text: str) -> str:
    """Without case and accents."""
    letters = unicodedata.normalize("NFKD", text).casefold().replace("đ", "d").replace("ı", "i")
    bare = "".join(one for one in letters if unicodedata.category(one) not in ("Mn", "Mc", "Cf"))
    return unicodedata.normalize("NFC", bare)


CONCEPTS = {_folded(word): concept for concept, words in _WORDS.items() for word in words.split()}
_UNSPACED = re.compile(
    "|".join(sorted((word for word in CONCEPTS if word >= "\u0e00"), key=len, reverse=True))
)
"""The words of scripts that are written with no spaces."""


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """The same for all ways of typing a header."""
    return "".join(filter(str.isalnum, _folded(header)))


@lru_cache(maxsize=4096)
def concepts(header: str) -> tuple[str, ...]:
    """What each word of a header stands for. An unknown word stands for itself, after a '?'."""
    if header_key(header) in CONCEPTS:
        return (CONCEPTS[header_key(header)],)
    text = _folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)).replace("#", " number ")
    text = _UNSPACED.sub(r" \g<0> ", re.sub(r"/ ?a\b|\bp\.a\b", " year", text))
    words, found = re.findall(r"[mм]3|yd3|[^\W\d_]+|\d+(?:[.,]\d+)*", text), []
    while words:
        size = 2 if "".join(words[:2]) in CONCEPTS else 1
        word, words = "".join(words[:size]), words[size:]
        found.append(CONCEPTS.get(word, "?" + word))
    return tuple(found)
