"""XML, parsed without expanding entities."""

import re
from xml.etree.ElementTree import Element, ParseError

from fave_core.errors import InputError
from fave_core.formats.grid import require_within_limit

_LIMITED_TAGS = {"node": "nodes", "edge": "links", "link": "links", "demand": "flows"}


def parse_xml(name: str, text: str) -> Element:
    """The root, with namespaces taken off the tags."""
    from defusedxml import DefusedXmlException, ElementTree

    for tag, table in _LIMITED_TAGS.items():
        require_within_limit(name, table, text.count(f"<{tag} ") + text.count(f"<{tag}>"))
    # The text is decoded already, so the encoding in its declaration must not be applied again.
    body = re.sub(r"\A\s*<\?xml\s[^>]*>", lambda found: "\n" * found[0].count("\n"), text, count=1)
    try:
        root: Element = ElementTree.fromstring(body)
    except DefusedXmlException:
        raise InputError(f"{name} declares XML entities, which are not expanded. Remove its DOCTYPE.") from None
    except ParseError as error:
        raise InputError(f"{name} is not valid XML: {error}. Fix it, or copy it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
