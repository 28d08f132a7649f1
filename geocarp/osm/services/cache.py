"""Whole replies from the services, kept on disk. Runs may share it: every write is atomic."""

import gzip
import hashlib
import os
import zlib
from pathlib import Path

import platformdirs

from geocarp.errors import GeocarpError
from geocarp.files import write_files
from geocarp.progress import Reporter


def cache_folder() -> Path:
    return Path(os.environ.get("GEOCARP_CACHE_DIR") or platformdirs.user_cache_dir("geocarp"))


def _file_name(request: str) -> str:
    return hashlib.sha256(request.encode(errors="replace")).hexdigest()[:32] + ".json.gz"


def recall(request: str) -> bytes | None:
    """The reply to a request, or None if there is none or gzip's checksum shows it damaged."""
    try:
        return gzip.decompress((cache_folder() / _file_name(request)).read_bytes()) or None
    except (OSError, EOFError, zlib.error):
        return None


def remember(request: str, reply: bytes, report: Reporter) -> None:
    try:
        write_files(cache_folder(), {_file_name(request): gzip.compress(reply, 3)})
    except GeocarpError:
        report.note(
            f"Cannot write to the cache, {cache_folder()}. Set GEOCARP_CACHE_DIR to keep downloads."
        )
