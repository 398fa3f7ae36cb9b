"""One flow's path as it is being picked: what a click adds, and how the path is described and drawn."""

from collections.abc import Sequence

from dashboard.charts import style
from dashboard.charts.map_looks import FROM, MUTED, ROUTE, TO, Look, NodeMark, styled
from dashboard.charts.network_map import NetworkMap, network_map
from fave_core import Flow, Scenario, Step
from fave_core.errors import require
from fave_core.formats.values.paths import PathNodes, PathReader
from fave_core.model import edits
from fave_core.model.directions import link_directions
from fave_core.model.paths import legs
from fave_core.model.rows import Path
from fave_core.text import wording

PICKED = Look(ROUTE.color, "New path", priority=4, notable=True, weight=1.2)
PRIMARY = Look(style.GREEN, "Primary path", priority=3, notable=True)
BACKUP = Look(style.PURPLE, "Backup path", priority=2, dashed=True, notable=True)


class Picker:
    def __init__(self, scenario: Scenario, flow: Flow) -> None:
        self._scenario, self._flow = scenario, flow
        self._reader = PathReader((node.name for node in scenario.nodes), scenario.links)

    def read(self, text: str, path_nodes: PathNodes) -> Path:
        return self._reader.read(text, self._flow.source, self._flow.target, path_nodes)

    def end_of(self, path: Path) -> str:
        """Where the steps lead, before the implied one to the target."""
        if not path:
            return self._flow.source
        if path[-1].node:
            return path[-1].node
        return next(leg.target for leg in reversed(legs(self._flow, path, self._reader.links)) if leg.link)

    def next_steps(self, path: Path, clicked: Sequence[str], path_nodes: PathNodes) -> list[Step]:
        """What a click on 'node:NAME', or on a line of 'link:NAME's, may mean. Parallel links give several."""
        at, (kind, _, name) = self.end_of(path), clicked[0].partition(":")
        leaving = {
            link.name: way.target for link in self._scenario.links for way in link_directions(link) if way.source == at
        }
        if kind == "link":
            links = [link for link in leaving if f"link:{link}" in clicked]
            require(
                bool(links), f"The path is at {at}, and {name} does not lead on from there. Click a link that does."
            )
        elif name == at:
            return []
        elif path_nodes == "waypoints":
            return [Step(node=name)]
        else:
            links = [link for link, end in leaving.items() if end == name]
            require(
                bool(links), f"No link leads from {at} to {name}. Click the nodes between them, or make it a waypoint."
            )
        return [Step(link=link) for link in links]

    def description(self, path: Path) -> str:
        found = legs(self._flow, path, self._reader.links)
        loose = [f"from {leg.source} to {leg.target}" for leg in found if not leg.link]
        if not loose:
            return f"Pinned all the way, over {wording.count(len(found), 'link')}."
        pinned = f"Pinned over {wording.count(len(found) - len(loose), 'link')}. " * (len(loose) < len(found))
        return f"{pinned}Traffic takes the ordinary route, and reroutes, {wording.listing(loose)}."

    def map(self, picked: Path) -> NetworkMap:
        flow = self._flow
        shown = [*((path, BACKUP) for path in flow.paths[1:]), *((path, PRIMARY) for path in flow.paths[:1])]
        links, nodes = {}, {}
        for path, look in (*shown, (picked, PICKED)):
            for number, step in enumerate(path, 1):
                if step.link:
                    links[step.link] = styled(look, str(number) if look is PICKED else "")
                elif step.node:
                    nodes[step.node] = NodeMark(look.color, str(number), "Waypoint", priority=look.priority)
        return network_map(self._scenario, links, nodes | {flow.source: FROM, flow.target: TO}, default=MUTED)


def with_paths(scenario: Scenario, flow: str, paths: Sequence[Path], fallback: bool) -> Scenario:
    """A flow with no path takes the ordinary route, so it is not left marked as one that does not."""
    return edits.set_fields(scenario, "flows", {flow: {"paths": tuple(paths), "fallback": fallback or not paths}})
