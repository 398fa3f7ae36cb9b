"""A scenario file among the files to import."""

from fave_core.formats.readers.file_format import FileFormat, TextFile
from fave_core.formats.report import Report
from fave_core.model import document
from fave_core.model.scenario import Scenario


def is_scenario(file: TextFile) -> bool:
    """A scenario with a mistake in its header counts too, so that it gets a scenario file's error messages."""
    keys = file.json if isinstance(file.json, dict) else {}
    return keys.get("format") == document.FORMAT or {"nodes", "links"} <= set(keys)


def read_scenario(file: TextFile, report: Report) -> list[Scenario]:
    return [document.scenario_from_document(file.json, file.name)]


FORMAT = FileFormat("scenario files", is_scenario, read_scenario)
