"""What can be down, and what each such thing is called."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Literal, NamedTuple

from fave_core.errors import InputError, suggestion
from fave_core.model.rows import Link, Node, RiskGroup

if TYPE_CHECKING:  # A scenario checks its windows' names with this module.
    from fave_core.model.scenario import Scenario

Kind = Literal["link", "node", "group"]


class Element(NamedTuple):
    """A link, node or risk group. It is a risk if its probability is above 0.

    It takes its `links` down. A partial failure takes none down, and leaves the `degraded` ones their
    `remaining_share` of capacity.
    """

    kind: Kind
    name: str
    probability: float
    links: tuple[int, ...]
    degraded: tuple[int, ...] = ()
    remaining_share: float = 0.0
    mttr_hours: float | None = None

    @property
    def affected_links(self) -> tuple[int, ...]:
        return self.links + self.degraded

    @property
    def qualified_name(self) -> str:
        return f"{self.kind}:{self.name}"


def elements(scenario: "Scenario") -> list[Element]:
    """Links, nodes and risk groups, each as listed."""
    link_index = {link.name: index for index, link in enumerate(scenario.links)}
    touching = defaultdict(list)
    for index, link in enumerate(scenario.links):
        touching[link.source].append(index)
        touching[link.target].append(index)

    def element(kind: Kind, row: Link | Node | RiskGroup, links: Iterable[int], share: float = 0.0) -> Element:
        down, degraded = ((), tuple(links)) if share else (tuple(links), ())
        return Element(kind, row.name, row.failure_probability, down, degraded, share, row.mttr_hours)

    return [
        *(element("link", link, [index]) for index, link in enumerate(scenario.links)),
        *(element("node", node, touching[node.name]) for node in scenario.nodes),
        *(
            element("group", group, (link_index[name] for name in group.links), group.remaining_share)
            for group in scenario.risk_groups
        ),
    ]


def risk_names(every: list[Element]) -> dict[int, str]:
    """The name of each risk, by its index among the elements; prefixed only where it would be mistaken."""
    risks = {index: element for index, element in enumerate(every) if element.probability > 0}
    uses = Counter(risk.name for risk in risks.values()) + Counter(element.qualified_name for element in every)
    return {index: risk.name if uses[risk.name] == 1 else risk.qualified_name for index, risk in risks.items()}


def find_elements(every: list[Element], names: Iterable[str]) -> list[int]:
    """The index of each named element. A plain name means the risk, where only one of that name can fail."""
    return list(map(element_finder(every), names))


def element_finder(every: list[Element]) -> Callable[[str], int]:
    qualified = {element.qualified_name: index for index, element in enumerate(every)}
    plain = defaultdict(list)
    for index, element in enumerate(every):
        plain[element.name].append(index)

    def find(name: str) -> int:
        if name in qualified:
            return qualified[name]
        if name not in plain:
            raise InputError(f"There is no link, node or risk group {name!r}.{suggestion(name, plain)}")
        matches = [index for index in plain[name] if every[index].probability > 0] or plain[name]
        if len(matches) > 1:
            choices = " or ".join(repr(every[index].qualified_name) for index in matches)
            raise InputError(f"{name!r} is ambiguous. Write {choices}.")
        return matches[0]

    return find


def route_failure_probabilities(scenario: "Scenario") -> dict[str, float]:
    """The chance that each link is taken down by itself or by any of its risk groups, partial failures aside."""
    chances = {link.name: link.failure_probability for link in scenario.links}
    for group in scenario.risk_groups:
        for name in () if group.remaining_share else set(group.links):
            chances[name] = min(1.0, chances[name] + (1 - chances[name]) * group.failure_probability)
    return chances
