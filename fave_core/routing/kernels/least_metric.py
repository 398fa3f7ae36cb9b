"""The entry points for `shortest-path` and `ecmp` routing.

Each state starts from the routes with no failure, repairs them (`trees.py`), and lists what may be overloaded
(`crossings.py`). Every route entry that a repair touches is noted, so that the next state can undo just those.
"""

from fave_core.routing.kernels.arrays import (
    NONE,
    Baseline,
    Crossings,
    Graph,
    LoadLog,
    Outage,
    Routes,
    Traffic,
)
from fave_core.routing.kernels.crossings import (
    close_arc,
    flag_arcs_to_list,
    has_room_for_arc,
    list_from_trees,
    listed_so_far,
    open_state,
)
from fave_core.routing.kernels.outage import enter_state, log_loads
from fave_core.routing.kernels.path_arrays import PathState
from fave_core.routing.kernels.paths import route_paths
from fave_core.routing.kernels.trees import (
    clear_marks,
    find_affected_nodes,
    is_next_hop,
    mark_disconnected,
    mark_slow,
    note_for_undo,
    reroute_traffic,
    restart_orphans,
    run_dijkstra,
    undo_repairs,
    withdraw_traffic,
)
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers, Records
from fave_core.runtime.bitsets import next_flagged
from fave_core.runtime.compilation import inlined, kernel


@kernel
def build_baseline(graph: Graph, traffic: Traffic, outage: Outage, routes: Routes, baseline: Baseline) -> None:
    """Route from nothing, as a repair in which every node but the target is orphaned. Fills `routes` too."""
    for target in range(len(traffic.targets)):
        tree = routes.route_entries[target]
        order = baseline.order[target]
        root = traffic.targets[target].node
        orphaned = 0
        for node in range(len(tree)):
            if node != root:
                routes.nodes[node].orphaned = True
                routes.orphaned[orphaned] = node
                orphaned += 1
        restart_orphans(routes, tree, orphaned)
        settled = run_dijkstra(graph, outage, routes, tree, orphaned)
        for rank in range(settled + 1):
            order[rank] = routes.settled[settled - 1 - rank] if rank < settled else root
            tree[order[rank]].rank = rank
        reroute_traffic(graph, outage, routes, tree, order, settled)
        mark_disconnected(traffic, routes, tree, orphaned, baseline.disconnected)
        mark_slow(graph, traffic, outage, routes, tree, order, settled)
        clear_marks(routes, routes.orphaned, orphaned)


@inlined
def _start_from_baseline(baseline: Baseline, routes: Routes, failed: Bits) -> None:
    undo_repairs(baseline, routes)
    for arc in range(len(routes.load)):
        routes.load[arc] = baseline.load[arc]
    for word in range(len(failed)):
        failed[word] = baseline.disconnected[word]
        routes.slow[word] = baseline.slow[word]


@inlined
def _repair(graph: Graph, traffic: Traffic, baseline: Baseline, outage: Outage, routes: Routes, failed: Bits) -> None:
    down_arcs = outage.down_arcs[: outage.sizes[0].down_arcs]
    for target in range(len(traffic.targets)):
        tree = routes.route_entries[target]
        order = baseline.order[target]
        affected, orphaned = find_affected_nodes(graph, outage, routes, tree, down_arcs)
        if not affected and not outage.sizes[0].latency_changed:
            continue
        for k in range(affected):
            note_for_undo(routes, target, routes.affected[k])
        withdraw_traffic(graph, outage, routes, tree, affected)
        restart_orphans(routes, tree, orphaned)
        settled = run_dijkstra(graph, outage, routes, tree, orphaned)
        reroute_traffic(graph, outage, routes, tree, order, settled)
        if settled < orphaned:
            mark_disconnected(traffic, routes, tree, orphaned, failed)
        if traffic.targets[target].has_limits:
            mark_slow(graph, traffic, outage, routes, tree, order, settled)
        clear_marks(routes, routes.affected, affected)


@kernel
def route_states(
    graph: Graph,
    traffic: Traffic,
    baseline: Baseline,
    outage: Outage,
    routes: Routes,
    crossings: Crossings,
    paths: PathState,
    states: Bools,
    elements: Integers,
    timed: bool,
    fullness: float,
    failed: Bits,
    log: LoadLog,
) -> int:
    """Mark the flows that are disconnected or, if `timed`, too slow, and list the arcs that are over this `fullness`.

    The last state's routes are left in place. Returns how many states were done: fewer than all where `crossings` or
    `paths` needs more room.
    """
    has_paths = len(traffic.paths.flows) > 0
    no_failures = paths.rerouting.failures[:0]
    for k in range(len(states)):
        if not open_state(crossings, k):
            return k
        row = failed[k]
        _start_from_baseline(baseline, routes, row)
        enter_state(graph, outage, states[k], elements)
        _repair(graph, traffic, baseline, outage, routes, row)
        if has_paths and not route_paths(graph, traffic, outage, paths, no_failures, routes.load, row, routes.slow):
            return k
        log_loads(outage, routes.load, baseline.load, log, k)
        arc = flag_arcs_to_list(outage, routes, crossings, fullness)
        while arc < len(routes.load):
            if not has_room_for_arc(traffic, crossings, k):
                return k
            count = list_from_trees(graph, traffic, outage, routes, crossings, arc, listed_so_far(crossings, k))
            close_arc(traffic, outage, paths, crossings, k, arc, count)
            arc = next_flagged(crossings.is_listed, arc + 1)
        if timed:
            for word in range(len(row)):
                row[word] |= routes.slow[word]
    return len(states)


@kernel
def carry(graph: Graph, outage: Outage, trees: Records, farthest_first: Integers, sent: Floats, load: Floats) -> None:
    """Add to `load` what each node sends towards each target. `sent` gathers what passes through them."""
    for target in range(len(trees)):
        tree = trees[target]
        amounts = sent[target]
        for node in farthest_first[target]:
            if tree[node].first_hop == NONE or amounts[node] == 0:
                continue
            for arc in range(graph.out_start[node], graph.out_start[node + 1]):
                head = graph.arcs[arc].head
                if is_next_hop(tree, node, head, arc, outage.metric[arc]):
                    load[arc] += amounts[node] / tree[node].next_hop_count
                    amounts[head] += amounts[node] / tree[node].next_hop_count


@kernel
def find_moved(
    graph: Graph, outage: Outage, before: Records, after: Records, farthest_first: Integers, moved: Bools
) -> None:
    """Mark, for each target, the nodes whose routes differ between the baseline and the current state."""
    for target in range(len(after)):
        for k in range(farthest_first.shape[1] - 1, -1, -1):
            node = farthest_first[target, k]
            for arc in range(graph.out_start[node], graph.out_start[node + 1]):
                head = graph.arcs[arc].head
                used = is_next_hop(after[target], node, head, arc, outage.metric[arc])
                was_used = is_next_hop(before[target], node, head, arc, graph.arcs[arc].metric)
                moved[target, node] |= used != was_used or (used and moved[target, head])
