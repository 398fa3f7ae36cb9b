"""Reads and writes users' files. Everything that FAVE saves goes through `write_atomically`."""

import os
import stat
import time
import uuid
from contextlib import suppress
from functools import partial
from pathlib import Path

from fave_core.errors import InputError
from fave_core.model.consistency import MAX_FILE_BYTES

# On Windows a virus scanner, an indexer or a sync client may hold a file open for a moment.
RETRY_PAUSES_SECONDS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8)


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            is_too_large = path.stat().st_size > MAX_FILE_BYTES
            # A pipe reports no size, so the read is bounded too.
            content = b"" if is_too_large else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name and its permissions.") from None
    if is_too_large or len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path} is past the limit of {MAX_FILE_BYTES // 10**6} MB a file. Split or reduce it.")
    return content


def write_atomically(path: Path, content: bytes) -> None:
    """Writes all or nothing. A symbolic link is followed, and a file that is there keeps its mode and its owner."""
    try:
        old = _status(path)
        if old and not stat.S_ISREG(old.st_mode):  # A pipe or a device must not be replaced.
            path.write_bytes(content)
        else:
            _replace(Path(os.path.realpath(path)), content, old)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Check the folder and its free space.") from None


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def _replace(path: Path, content: bytes, old: os.stat_result | None) -> None:
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        # The draft of a private file is private from the start.
        with open(draft, "xb", opener=partial(os.open, mode=0o600 if old else 0o666)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if old and hasattr(os, "chown"):
            # Any member may set the group, but only root the owner. Some file systems have neither, nor modes.
            with suppress(OSError):
                os.chown(draft, -1, old.st_gid)
                os.chown(draft, old.st_uid, -1)
            with suppress(OSError):
                draft.chmod(stat.S_IMODE(old.st_mode))
        _replace_with_retries(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _replace_with_retries(draft: Path, path: Path) -> None:
    for pause in RETRY_PAUSES_SECONDS:
        try:
            draft.replace(path)
            return
        except PermissionError:
            time.sleep(pause)
    draft.replace(path)
