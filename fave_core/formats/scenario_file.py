"""The scenario file, and the bundled examples."""

import json
import os
from pathlib import Path

from fave_core.errors import InputError, suggestion
from fave_core.formats.disk import read_file, write_atomically
from fave_core.formats.series_file import with_series_read
from fave_core.model.document import SERIES_FILE, scenario_from_document, scenario_to_document
from fave_core.model.scenario import Scenario

_PACKAGE = Path(__file__).parent.parent
# A wheel holds the examples inside the package; a checkout holds them beside it.
EXAMPLES_FOLDER = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES_FOLDER.glob("*.json"))


def load_scenario(source: str | os.PathLike[str]) -> Scenario:
    """Read a scenario file, or a bundled example.

    Parameters
    ----------
    source : str or path
        A file, or the name of an example, such as "abilene", "abilene-week", "regional" or "germany".

    Returns
    -------
    Scenario

    Raises
    ------
    InputError
        If it cannot be read. For spreadsheets and other formats, use `import_scenario`.

    Examples
    --------
    >>> import fave_core as fave
    >>> len(fave.load_scenario("abilene").flows)
    132
    """
    path = Path(source)
    examples = example_names()
    if str(source) in examples and not path.is_file():
        path = EXAMPLES_FOLDER / f"{source}.json"
    if not os.path.exists(path):  # noqa: PTH110 - Path.exists raises on a name that is too long
        hint = suggestion(str(source), examples)
        raise InputError(f"There is no file {str(source)!r}.{hint} Give a file, or one of: {', '.join(examples)}.")
    return scenario_from_json(read_file(path), str(source), path.parent)


def save_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a scenario file.

    Parameters
    ----------
    scenario : Scenario
        What to save.
    path : str or path
        The file to write or replace.

    Raises
    ------
    InputError
        If it cannot be written. What was there is then left as it was.

    Examples
    --------
    >>> import fave_core as fave
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     fave.save_scenario(fave.load_scenario("abilene"), f"{folder}/copy.json")
    ...     len(fave.load_scenario(f"{folder}/copy.json").links)
    30
    """
    write_atomically(Path(path), scenario_to_json(scenario).encode())


def scenario_from_json(content: bytes | str, origin: str = "The scenario", folder: Path | None = None) -> Scenario:
    """`folder` is where the file lies, since the dashboard keeps a series beside it."""
    try:
        document = json.loads(content)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{origin} is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}. If it was cut off, "
            "copy it again. For a table or a topology in another format, use `fave import`."
        ) from None
    except UnicodeDecodeError as error:
        raise InputError(
            f"{origin} is not UTF-8 text at byte {error.start}. Save it as UTF-8. For a workbook, use `fave import`."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{origin} is nested too deeply or contains a number with too many digits. Check it."
        ) from None
    if isinstance(document, dict) and SERIES_FILE in document:
        document = with_series_read(document, folder, origin)
    return scenario_from_document(document, origin)


def scenario_to_json(scenario: Scenario, series_file: str | None = None) -> str:
    """Write one row a line, so that files can be read and compared. A `series_file` is named in place of the values."""
    encode = json.JSONEncoder(ensure_ascii=False).encode

    def entry(key: str, value: object) -> str:
        if isinstance(value, list) and value:
            return f' "{key}": [\n  ' + ",\n  ".join(map(encode, value)) + "\n ]"
        return f' "{key}": {encode(value)}'

    document = scenario_to_document(scenario, series_file)
    return "{\n" + ",\n".join(entry(key, value) for key, value in document.items()) + "\n}\n"
