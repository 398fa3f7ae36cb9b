"""The scenarios that can be opened: the user's saved ones, the bundled examples, and a file named at launch.

A saved scenario is a plain scenario file, `scenarios/NAME.json`. Beside it, `NAME.origin` may say what it is a copy of.
The values of its profiles lie beside it too, in a series file that its copies share, so that an edit leaves them alone.
"""

import contextlib
import hashlib
import json
import threading
import uuid
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

from dashboard import escape
from fave_core import InputError, Scenario
from fave_core.formats.disk import read_file, write_atomically
from fave_core.formats.scenario_file import EXAMPLES_FOLDER, example_names, scenario_from_json, scenario_to_json
from fave_core.formats.series_file import SERIES_FILE_NAME, series_file_content, series_file_name
from fave_core.model.document import SERIES_FILE

ORIGIN_VERSION = 1
DEFAULT_EXAMPLE = "abilene"
Kind = Literal["saved", "example", "file"]

# Makes checking a revision and replacing the file one step for all of this server's visitors.
_WRITE_LOCK = threading.RLock()


class Conflict(Exception):
    """Somebody else changed or deleted the file since it was read."""


@dataclass(frozen=True)
class Entry:
    """A scenario in the library. Only the kind 'saved' is ever written to."""

    key: str
    kind: Kind
    name: str
    path: Path
    damaged: bool = False

    @property
    def label(self) -> str:
        """Plain text for a list."""
        note = "damaged" if self.damaged else None if self.kind == "saved" else self.kind
        return f"{self.name} ({note})" if note else self.name


@dataclass(frozen=True)
class Stored:
    """A scenario as it was read or written. `revision` changes whenever the file's content does."""

    key: str
    scenario: Scenario
    revision: str


class _Header(NamedTuple):
    name: str
    series_file: str | None


class Library:
    def __init__(self, folder: Path, given: str | None = None) -> None:
        """`given` is the SCENARIO of the command line: a file, or an example's name."""
        self.folder = folder / "scenarios"
        self._given_file = Path(given).absolute() if given and Path(given).is_file() else None
        self.start_key = _key("file", self._given_file) if self._given_file else f"example.{given or DEFAULT_EXAMPLE}"

    def entries(self) -> list[Entry]:
        """Saved scenarios by name, then the launch file, then the examples."""
        saved = sorted((_entry("saved", path) for path in self.folder.glob("*.json")), key=_by_name)
        given = [_entry("file", self._given_file)] if self._given_file else []
        return [*saved, *given, *(_entry("example", EXAMPLES_FOLDER / f"{name}.json") for name in example_names())]

    def find(self, key: str | None) -> Entry | None:
        return next((entry for entry in self.entries() if entry.key == key), None)

    def load(self, key: str) -> Scenario:
        """The scenario as it is on disk now. A missing or damaged one raises `InputError`."""
        return self.read(key).scenario

    def read(self, key: str) -> Stored:
        entry = self.find(key)
        if entry is None:
            raise InputError("That scenario is no longer there. It may have been deleted in another tab.")
        try:
            if entry.kind != "saved":
                return Stored(key, *_read_original(entry.path, _stamp(entry.path)))
            with _WRITE_LOCK:  # Or its series could be deleted between the two files.
                return Stored(key, *_read(entry.path))
        except InputError as error:
            raise InputError(f"Cannot open {entry.path}. Repair it, or delete it under Manage.\n{error}") from None

    def create(self, scenario: Scenario, origin: str | None = None) -> Stored:
        """Save under a new key. `origin` is the key of the scenario that this one is a copy of."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot create {self.folder}: {error.strerror}. Check FAVE_DATA_DIR.") from None
        path = self.folder / f"{escape.file_stem(scenario.name)}-{uuid.uuid4().hex[:8]}.json"
        revision = self._write(path, scenario)
        if origin:
            with contextlib.suppress(InputError):  # The scenario is safe, and only the note of its original is lost.
                note = json.dumps({"version": ORIGIN_VERSION, "origin": origin})
                write_atomically(path.with_suffix(".origin"), note.encode())
        return Stored(_key("saved", path), scenario, revision)

    def update(self, previous: Stored, scenario: Scenario) -> Stored:
        """Replace a saved scenario, or raise `Conflict` if it is no longer `previous`."""
        with _WRITE_LOCK:
            if not self.is_current(previous):
                raise Conflict
            revision = self._write(self._saved_path(previous.key), scenario)
            if series_file_name(scenario) != series_file_name(previous.scenario):
                self._delete_unused_series()
        return Stored(previous.key, scenario, revision)

    def _write(self, path: Path, scenario: Scenario) -> str:
        """Returns the revision. The series goes first, so that no scenario ever names one that is not there."""
        series_file = series_file_name(scenario)
        content = scenario_to_json(scenario, series_file).encode()
        with _WRITE_LOCK:
            if series_file and not (self.folder / series_file).is_file():
                write_atomically(self.folder / series_file, series_file_content(scenario))
            write_atomically(path, content)
        return _revision(content)

    def _delete_unused_series(self) -> None:
        headers = [_header(path) for path in self.folder.glob("*.json")]
        if None in headers:  # A damaged scenario may yet be repaired, and may need any of them.
            return
        used = {header.series_file for header in headers if header}
        for path in self.folder.glob("*.npy"):
            if SERIES_FILE_NAME.fullmatch(path.name) and path.name not in used:
                with contextlib.suppress(OSError):
                    path.unlink()

    def is_current(self, stored: Stored) -> bool:
        try:
            return _revision(self._saved_path(stored.key).read_bytes()) == stored.revision
        except OSError:
            return False

    def delete(self, key: str) -> None:
        path = self._saved_path(key)
        try:
            with _WRITE_LOCK:
                path.unlink(missing_ok=True)
                path.with_suffix(".origin").unlink(missing_ok=True)
                self._delete_unused_series()
        except OSError as error:
            raise InputError(f"Cannot delete {path}: {error.strerror}. Check its permissions.") from None

    def origin_of(self, key: str) -> str | None:
        try:
            note = json.loads(self._saved_path(key).with_suffix(".origin").read_bytes())
            return str(note["origin"]) if note["version"] == ORIGIN_VERSION else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def example_behind(self, key: str) -> Scenario | None:
        """The example that a saved scenario was copied from, directly or through other copies."""
        seen = {key}
        while (origin := self.origin_of(key)) and origin not in seen:
            key = origin
            seen.add(key)
        return self.load(key) if key.startswith("example.") and self.find(key) else None

    def unused_name(self, wanted: str) -> str:
        taken = {entry.name for entry in self.entries() if entry.kind == "saved"}
        candidates = (wanted if number == 1 else f"{wanted} {number}" for number in range(1, len(taken) + 2))
        return next(name for name in candidates if name not in taken)

    def _saved_path(self, key: str) -> Path:
        kind, _, stem = key.partition(".")
        if kind != "saved" or Path(stem).name != stem:
            raise InputError("Only saved scenarios can be changed or deleted. Make a copy first.")
        return self.folder / f"{stem}.json"


def is_saved(key: str) -> bool:
    return key.startswith("saved.")


def _key(kind: Kind, path: Path) -> str:
    if kind == "file":  # Another launch may name another file with the same stem.
        return f"file.{escape.file_stem(path.stem)}-{_revision(bytes(path))[:8]}"
    return f"{kind}.{path.stem}"


def _by_name(entry: Entry) -> tuple[str, str]:
    return entry.name.casefold(), entry.key


def _revision(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _stamp(path: Path) -> tuple[int, ...]:
    """Changes when the file does."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_mtime_ns, status.st_size, status.st_ino


@lru_cache(maxsize=4)
def _parsed(content: bytes, folder: Path) -> Scenario:
    return scenario_from_json(content, "The file", folder)


def _read(path: Path) -> tuple[Scenario, str]:
    content = read_file(path)
    return _parsed(content, path.parent), _revision(content)


@lru_cache(maxsize=4)
def _read_original(path: Path, _stamp: tuple[int, ...]) -> tuple[Scenario, str]:
    """Pages compare with the original after each edit, and an example or a given file holds its whole series."""
    return _read(path)


def _entry(kind: Kind, path: Path) -> Entry:
    header = _header_at(path, _stamp(path))
    return Entry(_key(kind, path), kind, (header and header.name) or path.stem, path, damaged=header is None)


@lru_cache(maxsize=1024)
def _header_at(path: Path, _stamp: tuple[int, ...]) -> _Header | None:
    return _header(path)


def _header(path: Path) -> _Header | None:
    """None if the file is damaged."""
    try:
        document = json.loads(read_file(path))
        name = str(document.get("name", "")).encode(errors="replace").decode()
    except (ValueError, AttributeError, RecursionError):
        return None
    return _Header(name, str(document[SERIES_FILE]) if SERIES_FILE in document else None)
