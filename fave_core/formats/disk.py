"""Reads and writes users' files. Everything that FAVE saves goes through `write_atomically`."""

import os
import time
import uuid
from contextlib import suppress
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
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _replace_with_retries(draft, path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise InputError(f"Cannot write {path}: {error.strerror}. Check the folder and its free space.") from None


def _replace_with_retries(draft: Path, path: Path) -> None:
    for pause in RETRY_PAUSES_SECONDS:
        try:
            draft.replace(path)
            return
        except PermissionError:
            time.sleep(pause)
    draft.replace(path)
