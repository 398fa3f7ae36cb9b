"""How links and nodes can look on a map. All text is plain."""

from dataclasses import dataclass
from typing import NamedTuple

from dashboard.charts import style


@dataclass(frozen=True)
class Look:
    """A colour with its meaning.

    Attributes:
        color: Any CSS colour.
        legend: Its entry in the legend, if it has one.
        priority: Where several circuits are one line, the highest is shown, so trouble is never averaged away.
        notable: A closed site shows it as a ring, if one of the links inside has it.
        weight: Multiplies the width that its capacity gives it.
        absent: The link carries nothing, and adds nothing to the width of a line that it shares.
        apart: The link is drawn beside the others between its sites, not as one with them.
        quiet: The link is only background, so its directions are not told apart.
    """

    color: str
    legend: str | None = None
    priority: int = 0
    dashed: bool = False
    notable: bool = False
    weight: float = 1.0
    absent: bool = False
    apart: bool = False
    quiet: bool = False


class Half(NamedTuple):
    """One direction of a link. The halves with the highest `value` show their `figure`; hovering shows `detail`."""

    look: Look
    value: float = 0.0
    figure: str = ""
    detail: str = ""


class LinkStyle(NamedTuple):
    """`back` is like `there` unless it is given. `badge` is a sign or two at the middle, and `notes` are hover text."""

    there: Half
    back: Half | None = None
    badge: str = ""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class NodeMark:
    """A node that stands out, and is labelled first. A closed site shows the mark of highest `priority` in it.

    A `flag` is drawn small, beside the node or site, for what need not be true of the whole site.
    """

    color: str
    sign: str = ""
    legend: str | None = None
    radius: float = 11.0
    priority: float = 0
    flag: bool = False
    notes: tuple[str, ...] = ()


def styled(look: Look, badge: str = "", *notes: str) -> LinkStyle:
    """The same look in both directions."""
    return LinkStyle(Half(look), None, badge, notes)


# From cool to hot. Blue against yellow, and the steps in lightness after that, survive every common colour blindness.
HEAT = (
    "light-dark(#A9C9E9, #3C5E85)",
    "#4A94DA",
    "#EBC23F",
    "#EE7F2D",
    "light-dark(#B0143C, #FF5C8A)",
)
PLAIN = Look("light-dark(#8FB4DA, #4C739F)", quiet=True)
MUTED = Look("light-dark(#C5CEDA, #3A4657)", weight=0.5, quiet=True)
DOWN = Look("light-dark(#3A4453, #D5DBE4)", "Down", priority=-1, dashed=True, notable=True, weight=0.4, absent=True)
NEW_LINK = Look(style.GREEN, "New link", priority=5, notable=True, apart=True)
ROUTE = Look(style.BLUE, "Route", priority=3, notable=True)
USUAL_ROUTE = Look(style.PURPLE, "Usual route", priority=2, dashed=True, weight=0.55)
BACKUP = Look(style.PURPLE, "Backup", priority=2, notable=True, apart=True)
DEGRADED = Look(HEAT[2], "Degraded", priority=3, dashed=True, notable=True)
FULL = Look(HEAT[4], "Full", priority=4, notable=True)

DEGRADED_SIGN = "▼"
LINK_DOWN = styled(DOWN, "✕")
NODE_DOWN = NodeMark(DOWN.color, "✕", "Node down", priority=9, flag=True)
NEW_NODE = NodeMark(style.GREEN, "+", "New node")
FROM = NodeMark(style.BLUE, "A", "From", priority=7)
TO = NodeMark(style.BLUE, "Z", "To", priority=8)
