"""The one place where a user's text file is decoded."""

import codecs
import re
from pathlib import Path

from geocarp.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LARGEST_FILE = 1_000_000_000
"""Bytes. Text files are read whole."""


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    """The file's content, or with `limit` only its beginning."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if limit is None and path.stat().st_size > LARGEST_FILE:
            raise InputError(f"{path} is over the limit of 1 GB. Cut it down and try again.")
        with path.open("rb") as file:
            return file.read(-1 if limit is None else limit)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read ({reason}). Check its name and access.") from None


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(read_bytes(path), str(path), encoding)


def marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > len(content[:400]) / 5 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(content: bytes, name: str, encoding: str | None = None) -> str:
    """Text with plain line ends. `encoding` applies to files that are not Unicode."""
    marked = marked_encoding(content)
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise InputError(f"{name} is cut off or damaged. Save it again as UTF-8.") from None
        text = _decode_legacy(content, name, encoding)
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{name} is not a text file. Check that it is the right file.")
    return re.sub(r"\r\r?\n|\r", "\n", text.lstrip("\ufeff").rstrip("\0\x1a"))


def _decode_legacy(content: bytes, name: str, encoding: str | None) -> str:
    """Western text has lone accented letters; long runs of them mean another script."""
    if declared := re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", content):
        encoding = declared[1].decode()
    if encoding is None and b"\0" not in content:
        as_utf8 = content.decode(errors="replace")
        if len(re.findall("[^\x00-\x7f\ufffd]", as_utf8)) > 2 * as_utf8.count("\ufffd"):
            line = as_utf8.partition("\ufffd")[0].count("\n") + 1
            raise InputError(
                f"{name} is UTF-8 but for a damaged character in line {line}. Mend it."
            )
        if re.search(rb"[\x80-\xff]{4}", content):
            raise InputError(
                f"{name} is neither Unicode nor Windows-1252. Save it as UTF-8 (or, for a table, "
                "name its encoding with --encoding)."
            )
    try:
        return content.decode(encoding or "cp1252", errors="strict" if encoding else "replace")
    except (UnicodeError, LookupError):
        raise InputError(f"{name} is not in the encoding {encoding}. Save it as UTF-8.") from None
