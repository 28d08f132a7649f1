"""Writing files so that a failed or interrupted run leaves what was there intact."""

import contextlib
import hashlib
import itertools
import os
import re
import secrets
import shutil
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from geocarp.errors import GeocarpError, InputError

Content = bytes | str | Iterable[str]
"""Text may come in pieces, so that a large file is never held whole."""
_LEDGER = ".geocarp-exports"


def _scratch_in(folder: Path) -> Path:
    """Not tempfile's, whose owner-only access would follow the files out of it on Windows."""
    scratch = folder / f".geocarp-writing-{secrets.token_hex(6)}"
    scratch.mkdir()
    return scratch


def folder_name(name: str) -> str:
    """A name that every file system takes, in whatever script it is."""
    kept = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in name.lower())
    slug = "-".join(kept.split())[:60] or "area"
    reserved_on_windows = re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", slug)
    return f"{slug}-area" if reserved_on_windows else slug


def check_writable(folder: Path) -> None:
    """Fail now, not after a long solve. Creates nothing that stays."""
    try:
        existing = next(one for one in (folder, *folder.absolute().parents) if one.exists())
        _scratch_in(existing).rmdir()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"Cannot write to {folder} ({reason}). Choose another --out.") from None


@contextlib.contextmanager
def _staged(folder: Path) -> Iterator[Path]:
    """A scratch folder whose files take their places in `folder` once all are whole and on disk."""
    scratch = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = _scratch_in(folder)
        yield scratch
        written = sorted(path for path in scratch.rglob("*") if path.is_file())
        targets = [folder / path.relative_to(scratch) for path in written]
        for path, target in zip(written, targets, strict=True):
            with path.open("r+b") as file:
                os.fsync(file.fileno())
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.is_dir():
                raise IsADirectoryError(0, f"{target.name} is a folder")
        _replace_all(list(zip(written, targets, strict=True)), scratch)
    except OSError as error:
        raise GeocarpError(
            f"Cannot write to {folder} ({error.strerror or error}). Free some space, close files "
            "that are open there, or choose another folder. Earlier files are unchanged."
        ) from None
    finally:
        if scratch is not None:
            shutil.rmtree(scratch, ignore_errors=True)


def _replace_all(moves: list[tuple[Path, Path]], scratch: Path) -> None:
    """Each replacement is atomic; if one fails, as for a file open in Excel, all are undone."""
    backups = _scratch_in(scratch)
    done: list[tuple[Path, Path]] = []
    try:
        for index, (source, target) in enumerate(moves):
            backup = backups / str(index)
            if len(moves) > 1 and target.exists():
                try:
                    backup.hardlink_to(target)
                except OSError:  # the file system has no hard links
                    shutil.copy2(target, backup)
            source.replace(target)
            done.append((backup, target))
    except BaseException:
        for backup, target in done:
            if backup.exists():
                backup.replace(target)
            else:
                target.unlink()
        raise


def write_files(folder: Path, contents: Mapping[str, Content]) -> None:
    """Write files by their names within the folder, all or none. Text is written as UTF-8."""
    with _staged(folder) as scratch:
        for name, content in contents.items():
            path = scratch / name
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("wb") as file:
                for piece in [content] if isinstance(content, bytes | str) else content:
                    file.write(piece.encode(errors="replace") if isinstance(piece, str) else piece)


def write_beside_edits(
    folder: Path, name: str, content: bytes, along: Mapping[str, Content] | None = None
) -> Path:
    """Write a file that users edit. If one is there that is not just as we wrote it, add a number.

    A ledger in the folder holds the checksums of what we wrote. The files `along` are written
    with it, all or none.
    """
    path, ours = folder / name, {*_content(folder / _LEDGER).split(), _checksum(content)}
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    for target in itertools.chain([path], numbered):
        if not target.exists() or _checksum(_content(target)) in ours:
            break
    ledger = b"\n".join(sorted(ours))
    write_files(folder, {**(along or {}), target.name: content, _LEDGER: ledger})
    return target


def _content(path: Path) -> bytes:
    """Nothing for a folder, or for a file that a spreadsheet program holds locked."""
    try:
        return path.read_bytes()
    except OSError:
        return b""


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()
