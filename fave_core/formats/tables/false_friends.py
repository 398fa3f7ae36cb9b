"""Columns that have a field's heading, but whose cells show that they hold something else."""

import re

from fave_core.formats.tables.columns import CURRENCY

_COMPASS = re.compile(
    r"(north|south|east|west|(north|south)[ -]?(east|west))([ -]?bound)?|(anti|counter)?[ -]?clockwise|c?cw",
    re.IGNORECASE,
)
_REGION = re.compile(r"(?!UP|DN|IS|NO)[A-Z]{2}|NSW|VIC|QLD|TAS")


def is_false_friend(key: str, cells: set[str]) -> bool:
    """`key` is the heading's, and `cells` are the column's texts that are not blank.

    >>> is_false_friend("state", {"TX", "CA"}), is_false_friend("state", {"UP", "DN"})
    (True, False)
    """
    if key in ("cost", "linkcost"):
        return any(map(CURRENCY.search, cells))
    if key == "direction":
        return bool(cells) and all(map(_COMPASS.fullmatch, cells))
    return key in ("state", "estado") and len(cells) > 1 and all(map(_REGION.fullmatch, cells))
