"""The text formats. To add one, write a module that defines a `FileFormat`, and list it here."""

from fave_core.formats.readers import (
    cisco_plan,
    delimited,
    gml,
    graphml,
    maintnote,
    netbox,
    node_link,
    pyntm,
    repetita,
    sndlib,
    unsupported,
)
from fave_core.formats.readers.file_format import FileFormat, MultiFileFormat
from fave_core.formats.readers.routers import reader as link_state

# A file goes to the first format that recognises it. Put a new one at the top, above the entries that refuse files.
FORMATS: list[FileFormat | MultiFileFormat] = [
    maintnote.FORMAT,
    link_state.FORMAT,
    cisco_plan.FORMAT,
    netbox.FORMAT,
    repetita.FORMAT,
    unsupported.OTHER_TEXT,
    node_link.FORMAT,
    node_link.SCENARIO_FORMAT,
    unsupported.OTHER_JSON,
    unsupported.HTML,
    graphml.FORMAT,
    sndlib.XML_FORMAT,
    unsupported.OTHER_XML,
    sndlib.FORMAT,
    pyntm.FORMAT,
    gml.FORMAT,
    delimited.FORMAT,  # It takes whatever is left.
]
# These are not text. `archives` recognises them as it unpacks a file.
WORKBOOK_FORMATS = ("xlsx", "xls", "ods")


def format_names() -> list[str]:
    """Every format that is read, the commonest first."""
    return list(dict.fromkeys([*WORKBOOK_FORMATS, *(each.name for each in reversed(FORMATS) if each.name)]))
