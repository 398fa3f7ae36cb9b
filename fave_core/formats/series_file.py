"""The profiles' values in a file of their own, so that the dashboard can save an edit without writing them again.

It is a NumPy array with a row for each profile, named after its content. The scenario file names it as `series_file`.
"""

import hashlib
import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from fave_core.errors import InputError, require
from fave_core.formats.disk import read_file
from fave_core.model.document import SERIES_FILE
from fave_core.model.scenario import Scenario
from fave_core.model.series import Series

SERIES_FILE_NAME = re.compile(r"series-[0-9a-f]{32}\.npy")


def series_file_name(scenario: Scenario) -> str | None:
    return _name(profile.values for profile in scenario.profiles) if scenario.profiles else None


def series_file_content(scenario: Scenario) -> bytes:
    content = io.BytesIO()
    np.save(content, np.array([np.asarray(profile.values) for profile in scenario.profiles]))
    return content.getvalue()


def with_series_read(document: dict[str, Any], folder: Path | None, origin: str) -> dict[str, Any]:
    """The whole document, from one that names a series file in `folder`."""
    name = str(document[SERIES_FILE])
    remedy = "Keep the two files together, or use Download under Manage in the dashboard, which gives one whole file."
    if folder is None or not SERIES_FILE_NAME.fullmatch(name) or not (folder / name).is_file():
        raise InputError(f"{origin} keeps the values of its profiles in {name!r}, which is not with it. {remedy}")
    content = read_file(folder / name)
    damage = f"{folder / name}, which holds the profiles of {origin}, is damaged or belongs to others. Restore it."
    try:
        series = [Series(row) for row in np.load(io.BytesIO(content), allow_pickle=False)]
        profiles = [{**row, "values": values} for row, values in zip(document["profiles"], series, strict=True)]
    except (ValueError, TypeError, KeyError, EOFError, MemoryError):
        raise InputError(damage) from None
    require(_name(series) == name, damage)
    return {key: value for key, value in document.items() if key != SERIES_FILE} | {"profiles": profiles}


def _name(series: Iterable[Series]) -> str:
    digest = hashlib.sha256("".join(values.digest for values in series).encode())
    return f"series-{digest.hexdigest()[:32]}.npy"
