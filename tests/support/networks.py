"""Networks for tests: random ones, hand-made ones and the reference cases."""

import json
import random
from dataclasses import replace
from pathlib import Path

import numpy as np

import fave_core as fave

REFERENCE = Path(__file__).parent.parent / "data" / "reference"
SMALL_CASES = sorted(path.stem for path in REFERENCE.glob("small-*.json") if "expected" not in path.name)
SMALL_CASES += ["directions", "no-transit", "partial", "paths", "paths-ecmp"]


def reference(file):
    return json.loads((REFERENCE / f"{file}.json").read_text())


def reference_scenario(name):
    path = REFERENCE / f"{name}.json"
    return fave.load_scenario(path if path.exists() else name)


def network(links, flows=(), **settings):
    """Links are (source, target, capacity, probability), named 1, 2, ...; flows are (source, target, demand, target
    availability), named F1, F2, ..."""
    names = sorted({end for row in [*links, *flows] for end in row[:2]})
    return fave.Scenario(
        nodes=[fave.Node(name=name) for name in names],
        links=[
            fave.Link(name=str(k), source=source, target=target, capacity=capacity, failure_probability=probability)
            for k, (source, target, capacity, probability) in enumerate(links, 1)
        ],
        flows=[
            fave.Flow(name=f"F{k}", source=source, target=target, demand=demand, availability_target=promised)
            for k, (source, target, demand, promised) in enumerate(flows, 1)
        ],
        **settings,
    )


def random_network(seed, *, nodes=None, links=None, probabilities=(0.001, 0.01, 0.05), routing=None):
    """Small and awkward: metric ties, parallel and one-way links, unreachable nodes, exact fits, zero demands."""
    rng = random.Random(seed)
    names = rng.sample(["A", "B", "N10", "N9", "a", "b", "Ö", "Z", "7", "x y"], nodes or rng.randint(2, 9))
    metrics = rng.choice([[1], [1, 2], [0.1, 0.2, 0.3]])
    link_rows = []
    for k in rng.sample(range(100), links or rng.randint(1, 20)):
        source, target = rng.sample(names, 2)
        link_rows.append(
            fave.Link(
                name=f"L{k}",
                source=source,
                target=target,
                capacity=rng.choice([0.3, 1, 1, 2.5, 4, None]),
                metric=rng.choice(metrics),
                duplex=rng.random() < 0.75,
                latency_ms=rng.randint(0, 4),
                failure_probability=rng.choice(probabilities),
            )
        )
    flows = []
    for k in range(rng.randint(1, 14)):
        source, target = rng.sample(names, 2)
        flows.append(
            fave.Flow(
                name=f"F{k}",
                source=source,
                target=target,
                demand=rng.choice([0, 0.1, 0.2, 0.5, 1, 1.7]),
                priority=rng.choice([0, 0, 1, -1]) * (seed % 2),
                max_latency_ms=rng.choice([None, None, 3, 6]),
            )
        )
    link_rows = [_with_unlike_directions(link, metrics, seed) for link in link_rows]
    members = [link.name for link in rng.sample(link_rows, min(3, len(link_rows)))]
    return fave.Scenario(
        routing=routing or rng.choice(["shortest-path", "shortest-path", "ecmp", "ecmp", "max-flow"]),
        parallel_links=rng.choice(["bundle", "separate"]),
        nodes=[
            fave.Node(
                name=name,
                failure_probability=probabilities[0] * (name == names[0]),
                transit=seed % 5 != 4 or name not in names[1:3],
            )
            for name in names
        ],
        links=link_rows,
        flows=flows,
        risk_groups=[fave.RiskGroup(name="duct", failure_probability=probabilities[0], links=members)],
    )


def with_services(scenario, seed):
    """With random paths on about half of the flows, some tolerance of loss, and two partial failures."""
    rng = random.Random(f"services {seed}")

    def path(at):
        steps = []
        for _ in range(rng.choice([0, 1, 1, 2, 4])):
            ways = [(link.name, link.target) for link in scenario.links if link.source == at]
            ways += [(link.name, link.source) for link in scenario.links if link.target == at and link.duplex]
            link, at = rng.choice(ways) if ways and rng.random() < 0.6 else (None, rng.choice(scenario.nodes).name)
            steps.append({"link": link} if link else {"node": at})
        return steps

    flows = [
        replace(
            flow,
            paths=[path(flow.source) for _ in range(rng.choice([0, 0, 1, 2, 3]) * (seed % 4 > 0))],
            fallback=rng.random() < 0.5,
            max_loss=rng.choice([0, 0, 0.05, 0.5]),
        )
        for flow in scenario.flows
    ]
    names, chance = [link.name for link in scenario.links], scenario.risk_groups[0].failure_probability
    partial = [
        fave.RiskGroup(name=name, failure_probability=chance, links=rng.choices(names, k=4), remaining_share=share)
        for name, share in (("rain", 0.5), ("card", 0.25))
    ]
    return replace(scenario, flows=flows, risk_groups=(*scenario.risk_groups, *partial))


def with_profiles(scenario, seed, slots=5):
    """Most flows vary: some share a profile, some are idle or burst at times, and two slots are alike."""
    rng = random.Random(f"profiles {seed}")
    profiles = []
    for number in range(rng.randint(1, len(scenario.flows))):
        values = [rng.choice([0, 0.2, 0.5, 0.5, 1, 1, 1.5, 3]) for _ in range(slots - 1)]
        profiles.append(fave.Profile(name=f"P{number}", values=[*values, values[0]]))
    names = [profile.name for profile in profiles]
    flows = [replace(flow, profile=rng.choice(names) if rng.random() < 0.8 else None) for flow in scenario.flows]
    return replace(scenario, flows=flows, profiles=profiles, start="2026-03-02T00:00", slot_minutes=60)


def _with_unlike_directions(link, metrics, seed):
    rng = random.Random(f"{seed} {link.name}")
    if not link.duplex or seed % 3 or rng.random() < 0.5:
        return link
    return replace(link, reverse_capacity=rng.choice([None, 0.3, 2.5]), reverse_metric=rng.choice([None, *metrics]))


def loaded_network(seed, cities=8, duct_probability=0.002):
    """As carriers' are: two routers a city, ducts, ECMP, priorities, and links that fill under some failures."""
    rng = random.Random(seed)
    routers = [f"C{city}{side}" for city in range(cities) for side in "ab"]
    spans = {(city, (city + 1) % cities) for city in range(cities)}
    spans |= {tuple(rng.sample(range(cities), 2)) for _ in range(cities // 3)}
    ends = [(f"C{city}a", f"C{city}b", 1) for city in range(cities)]
    ducts = []
    for first, second in sorted(spans):
        sides, metric = rng.choice(["a", "b", "ab", "ab"]), rng.randint(2, 4)
        members = tuple(f"L{len(ends) + k}" for k in range(len(sides)))
        chance = duct_probability * rng.choice([0.3, 1, 2])
        ducts.append(fave.RiskGroup(name=f"D{first}-{second}", failure_probability=chance, links=members))
        ends += [(f"C{first}{side}", f"C{second}{side}", metric) for side in sides]
    pairs = [(source, target) for source in routers for target in routers if source != target]
    gold = {pair for pair in pairs if rng.random() < 0.2}
    unlimited = fave.Scenario(
        routing="ecmp",
        nodes=[fave.Node(name=name, failure_probability=1e-5) for name in routers],
        links=[
            fave.Link(
                name=f"L{k}",
                source=a,
                target=b,
                capacity=None,
                metric=metric,
                latency_ms=metric,
                failure_probability=5e-5,
            )
            for k, (a, b, metric) in enumerate(ends)
        ],
        flows=[
            fave.Flow(
                name=f"F{k}",
                source=pair[0],
                target=pair[1],
                demand=round(rng.expovariate(0.1), 1),
                priority=int(pair not in gold),
                availability_target=0.9999 if pair in gold else 0.999,
            )
            for k, pair in enumerate(pairs)
        ],
        risk_groups=ducts,
    )
    load = dict.fromkeys((link.name for link in unlimited.links), 20.0)
    for row in fave.simulate(unlimited).links:
        load[row.name] = max(load[row.name], row.offered)
    sized = [replace(link, capacity=round(load[link.name] * rng.uniform(1.6, 3), -1)) for link in unlimited.links]
    return replace(unlimited, links=sized)


def truths(name):
    """Each flow's reference unavailability, and the slack above it."""
    expected = reference(f"{name}.expected")
    return expected["unavailability"], expected["slack"]


def holds(flow, truth, slack=0.0):
    return flow.low - slack - 1e-9 * truth <= truth <= flow.high + 1e-9 * truth


def with_bystanders(links, count=30, probability=0.001):
    """More risks, away from the flows, so that going through every state is out of the question."""
    return [*links, *(("Y", "Z", 1, probability) for _ in range(count))]


_FIVE_NODE = fave.load_scenario("five-node")
ODD_SCENARIOS = {
    "empty": fave.Scenario(),
    "one node": fave.Scenario(nodes=(fave.Node(name="A", latitude=90, longitude=180),)),
    "no flows": replace(_FIVE_NODE, flows=()),
    "max-flow": replace(_FIVE_NODE, routing="max-flow", links=_FIVE_NODE.links[:8]),
    "unlimited": network([("A", "B", None, 0.01), ("B", "C", None, 0.5)], [("A", "C", 0, 1)], routing="ecmp", unit=""),
    "disconnected": replace(_FIVE_NODE, links=_FIVE_NODE.links[:1]),
    "certain": network([("A", "B", 1, 0), ("B", "C", 1, 1)], [("A", "B", 1, 0)]),
}


NORTH, SOUTH = (fave.Step(link="AB"), fave.Step(link="BC")), (fave.Step(node="D"), fave.Step(link="DC"))
SQUARE = fave.Scenario(
    nodes=[fave.Node(name=name) for name in "ABCD"],
    links=[
        fave.Link(name=a + b, source=a, target=b, capacity=10, failure_probability=0.001, length_km=100)
        for a, b in ("AB", "BC", "AD", "DC")
    ],
    flows=[
        fave.Flow(name="Pinned", source="A", target="C", demand=1, paths=[NORTH], fallback=False),
        fave.Flow(name="Protected", source="A", target="C", demand=1, paths=[NORTH, SOUTH], fallback=False),
    ],
)

# With link 1 down, F1 and F2 go round by C, where there is room for 10G. F3 hangs on the spur to D.
SPUR_LINKS = [("A", "B", 100, 0.01), ("A", "C", 10, 0.01), ("C", "B", 10, 0.01), ("B", "D", 10, 0.01)]
SPUR = network(
    SPUR_LINKS, [("A", "B", 35, 0.999), ("A", "B", 8, 0.999), ("B", "D", 1, 0.999)], unit="Gbit/s", name="Spur"
)


def random_states(seed, risks, count):
    rng = np.random.default_rng(seed)
    return rng.random((count, risks)) < rng.choice([0, 0.1, 0.3], (count, 1))
