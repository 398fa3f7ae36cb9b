"""How much capacity an overloaded arc would need, to serve each flow that crosses it.

Under max-min fairness a flow gets a rate if the arc has room for all earlier priority classes, and for every flow
of its own class up to that same rate. That is sufficient whatever happens on other arcs, since they can only hold
competitors back.
"""

from typing import NamedTuple

import numpy as np

from fave_core.model.rules import TOLERANCE
from fave_core.routing.kernels.arrays import Traffic
from fave_core.runtime.arrays import Floats, Integers, Records


class Overload(NamedTuple):
    links: Integers  # the arc's links that are up
    link_shares: Floats  # of each one's capacity that is left
    capacity: float
    flows: Integers  # by their place in the scenario
    needed: Floats


def capacities_needed(traffic: Traffic, crossings: Records) -> tuple[Integers, Floats]:
    order = np.argsort(crossings["flow"])
    positions, shares = crossings["flow"][order], crossings["share"][order]
    demands, classes = traffic.flows["demand"][positions], traffic.flows["priority"][positions]
    rates = np.minimum(demands, demands * traffic.flows["least_share"][positions] / (1 - TOLERANCE))
    shares_before, loads_before = np.append(0.0, np.cumsum(shares)), np.append(0.0, np.cumsum(shares * demands))
    # The flows come by class and then demand. Those before `held` get their demand, and the rest of the class the rate.
    held = np.searchsorted(classes + 1j * demands, classes + 1j * rates)  # Complex numbers sort as pairs.
    class_end = np.searchsorted(classes, classes, side="right")
    needed = loads_before[held] + rates * (shares_before[class_end] - shares_before[held])
    return traffic.flows["index"][positions], np.where(demands > 0, needed, 0.0)
