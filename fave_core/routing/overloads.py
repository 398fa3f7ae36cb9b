"""How much capacity an overloaded arc would need, to serve each flow that crosses it.

Under max-min fairness a flow gets its demand if the arc has room for all earlier priority classes, and for every flow
of its own class up to that same rate. That is sufficient whatever happens on other arcs, since they can only hold
competitors back.
"""

from typing import NamedTuple

import numpy as np

from fave_core.routing.kernels.arrays import Traffic
from fave_core.runtime.arrays import Floats, Integers, Records


class Overload(NamedTuple):
    links: Integers  # the arc's links that are up
    capacity: float
    flows: Integers  # by their place in the scenario
    needed: Floats


def capacities_needed(traffic: Traffic, crossings: Records) -> tuple[Integers, Floats]:
    order = np.argsort(crossings["flow"])
    positions, shares = crossings["flow"][order], crossings["share"][order]
    demands, classes = traffic.flows["demand"][positions], traffic.flows["priority"][positions]
    shares_so_far = np.cumsum(shares)
    larger_in_class = shares_so_far[np.searchsorted(classes, classes, side="right") - 1] - shares_so_far
    needed = np.cumsum(shares * demands) + demands * larger_in_class
    return traffic.flows["index"][positions], np.where(demands > 0, needed, 0.0)
