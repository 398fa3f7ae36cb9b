"""The model written slowly and plainly, in fractions, as the yardstick for the kernels."""

import itertools
import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import cache

import networkx as nx

SLACK = Fraction(1, 10**9)


def exactly(number):
    return Fraction(str(number))


def risks(scenario):
    """(probability, {name of a link: the share of its capacity that is left}) for each risk, in the model's order."""
    found = [(link.failure_probability, {link.name: 0}) for link in scenario.links]
    for node in scenario.nodes:
        touching = {link.name: 0 for link in scenario.links if node.name in (link.source, link.target)}
        found.append((node.failure_probability, touching))
    found += [
        (group.failure_probability, dict.fromkeys(group.links, group.remaining_share)) for group in scenario.risk_groups
    ]
    return [risk for risk in found if risk[0] > 0]


def links_down(scenario, state):
    """{name: the share of its capacity that is left} for each link that is down or degraded."""
    left = {}
    for (_, links), down in zip(risks(scenario), state, strict=True):
        left |= {name: min(share, left.get(name, 1)) for name, share in links.items() if down}
    return left


@cache
def one_way_links(link):
    if not link.duplex:
        return [link]
    capacity = link.capacity if link.reverse_capacity is None else link.reverse_capacity
    metric = link.metric if link.reverse_metric is None else link.reverse_metric
    return [link, replace(link, source=link.target, target=link.source, capacity=capacity, metric=metric)]


def next_hops(scenario, down):
    """{(tail, head, metric, link name or ""): member links}"""
    hops, left = defaultdict(list), down if isinstance(down, dict) else dict.fromkeys(down, 0)
    for link in scenario.links:
        share = exactly(left.get(link.name, 1))
        for way in one_way_links(link) if share else []:
            if way.capacity and share < 1:
                way = replace(way, capacity=float(exactly(way.capacity) * share))
            name = link.name * (scenario.parallel_links == "separate")
            hops[way.source, way.target, exactly(way.metric), name].append(way)
    return dict(hops)


def capacity(members):
    unlimited = any(link.capacity is None for link in members)
    return math.inf if unlimited else sum(exactly(link.capacity) for link in members)


def least_metric_paths(scenario, hops, source, target):
    """Every path that traffic takes from the source to the target, as (share, hops)."""
    closed = {node.name for node in scenario.nodes if not node.transit} - {target}
    hops = [hop for hop in hops if hop[1] not in closed or scenario.routing == "max-flow"]
    distance = {target: 0}
    for _ in scenario.nodes:
        for tail, head, metric, _ in hops:
            if head in distance:
                distance[tail] = min(distance.get(tail, math.inf), distance[head] + metric)

    def onward(node):
        if node == target:
            return [(Fraction(1), [])]
        least = sorted(h for h in hops if h[0] == node and distance.get(h[1], math.inf) + h[2] == distance[node])
        least = least if scenario.routing == "ecmp" else least[:1]
        return [(share / len(least), [hop, *rest]) for hop in least for share, rest in onward(hop[1])]

    return onward(source) if source in distance else []


def follow(scenario, hops, flow, steps):
    """For each step, the paths that it takes, as (share, hops). None where a step is not usable."""
    at, legs = flow.source, []
    for node, link in [*((step.node, step.link) for step in steps), (flow.target, None)]:
        if link is None:
            legs.append(least_metric_paths(scenario, hops, at, node))
        else:
            legs.append([(1, [hop]) for hop, ways in hops.items() if hop[0] == at and link in [w.name for w in ways]])
        if not legs[-1]:
            return None
        at = node or legs[-1][0][1][0][1]
    return legs


def route(scenario, hops, flow):
    """The legs of the flow's first usable path, or None."""
    candidates = list(flow.paths) if scenario.routing != "max-flow" else []
    candidates += [()] if flow.fallback or not candidates else []
    return next(filter(None, (follow(scenario, hops, flow, steps) for steps in candidates)), None)


def delay(hops, legs):
    return sum(max(sum(max(link.latency_ms for link in hops[hop]) for hop in path) for _, path in leg) for leg in legs)


def fair_rates(asked, shares, hops):
    flows = list(asked)
    left = {hop: capacity(members) for hop, members in hops.items()}
    rates = dict.fromkeys(flows, Fraction(0))
    for priority in sorted({flow.priority for flow in flows}):
        rising = [flow for flow in flows if flow.priority == priority and shares[flow]]
        while rising:
            weight = {hop: sum(shares[flow].get(hop, 0) for flow in rising) for hop in hops}
            steps = [asked[flow] - rates[flow] for flow in rising]
            step = min(steps + [left[hop] / weight[hop] for hop in hops if weight[hop]])
            left = {hop: left[hop] - step * weight[hop] for hop in hops}
            rates |= {flow: rates[flow] + step for flow in rising}
            rising = [f for f in rising if rates[f] < asked[f] and all(left[hop] > 0 for hop in shares[f])]
    return rates


def maximum_flow(scenario, hops, flow):
    graph = nx.DiGraph()
    graph.add_nodes_from(node.name for node in scenario.nodes)
    for (tail, head, _, _), members in hops.items():
        graph.add_edge(tail, head, capacity=graph.get_edge_data(tail, head, {"capacity": 0})["capacity"])
        graph[tail][head]["capacity"] += capacity(members)
    try:
        return nx.maximum_flow_value(graph, flow.source, flow.target)
    except nx.NetworkXUnbounded:
        return math.inf


def slots(scenario):
    return range(len(scenario.profiles[0].values) if scenario.profiles else 1)


def sent(scenario, slot):
    """{flow: what it sends in the slot}"""
    profiles = scenario.profiles if scenario.routing != "max-flow" else ()
    values = {profile.name: exactly(profile.values[slot]) for profile in profiles}
    return {flow: exactly(flow.demand) * values.get(flow.profile, 1) for flow in scenario.flows}


def busiest_slot(scenario):
    return max(slots(scenario), key=lambda slot: sum(sent(scenario, slot).values()))


def outcomes(scenario, down, slot=None):
    """(rate, cause, {hop: share}) for each flow, with the named links down; by default in the busiest slot."""
    return outcomes_by_slot(scenario, down, [busiest_slot(scenario) if slot is None else slot])[0]


def outcomes_by_slot(scenario, down, chosen=None):
    hops = next_hops(scenario, down)
    routes = {flow: route(scenario, hops, flow) or [] for flow in scenario.flows}
    shares = {flow: defaultdict(Fraction) for flow in scenario.flows}
    for flow, legs in routes.items():
        for share, path in itertools.chain(*legs):
            for hop in path:
                shares[flow][hop] += share

    def in_slot(slot):
        asked = sent(scenario, slot)
        if scenario.routing == "max-flow":
            rates = {flow: min(asked[flow], maximum_flow(scenario, hops, flow)) for flow in scenario.flows}
        else:
            rates = fair_rates(asked, shares, hops)
        return [(rates[flow], cause(flow, rates[flow], asked[flow]), shares[flow]) for flow in scenario.flows]

    def cause(flow, rate, asked):
        if not routes[flow]:
            return "disconnected"
        loss = exactly(flow.max_loss) if scenario.routing != "max-flow" else 0
        if rate < min(asked, exactly(flow.demand)) * (1 - loss) * (1 - SLACK):
            return "congested"
        if flow.max_latency_ms is None or scenario.routing == "max-flow":
            return None
        return "latency" if delay(hops, routes[flow]) > flow.max_latency_ms * (1 + SLACK) else None

    return [in_slot(slot) for slot in (slots(scenario) if chosen is None else chosen)]


def failing_shares(scenario, down):
    """For each flow, the share of the slots in which it fails."""
    by_flow = zip(*outcomes_by_slot(scenario, down), strict=True)
    return [sum(cause is not None for _, cause, _ in its_slots) / len(its_slots) for its_slots in by_flow]


def every_state(scenario):
    """(state, probability) for each state."""
    chances = [probability for probability, _ in risks(scenario)]
    for state in itertools.product([False, True], repeat=len(chances)):
        yield state, math.prod(p if down else 1 - p for p, down in zip(chances, state, strict=True))


def unavailabilities(scenario):
    totals = [0.0] * len(scenario.flows)
    for state, probability in every_state(scenario):
        for flow, share in enumerate(failing_shares(scenario, links_down(scenario, state))):
            totals[flow] += probability * share
    return totals
