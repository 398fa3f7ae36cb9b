"""Inventories list circuits and services that are no longer, or not yet, in service."""

import re

from fave_core.formats.preview import Kind

_ENDED = re.compile(r"cease|decom|cancel|terminated|retired|removed|disconnected|inactive|expired|churned|obsolete")
_TO_COME = re.compile(r"plan|propos|order|pending|future|in build|not live|not in service")


def is_out_of_service(status: str, kind: Kind | None) -> bool:
    """A flow that is yet to come is a promise all the same, but a link that is yet to come carries nothing."""
    status = status.casefold()
    return bool(_ENDED.search(status) or (kind == "links" and _TO_COME.search(status)))
