"""A scenario made ready for routing."""

import numpy as np
from numpy.typing import ArrayLike

from fave_core.errors import require
from fave_core.model.risks import elements, risk_names
from fave_core.model.scenario import Scenario, traffic_varies
from fave_core.routing.least_metric import LeastMetricRouter
from fave_core.routing.max_flow import MaxFlowRouter
from fave_core.routing.network import build_graph
from fave_core.routing.router import Router
from fave_core.routing.traffic import build_traffic
from fave_core.runtime.arrays import Bools
from fave_core.runtime.bitsets import unpack

ROUTERS: dict[str, type[Router]] = {
    "shortest-path": LeastMetricRouter,
    "ecmp": LeastMetricRouter,
    "max-flow": MaxFlowRouter,
}


def build_router(scenario: Scenario) -> Router:
    router = ROUTERS[scenario.routing](build_graph(scenario, elements(scenario)), build_traffic(scenario))
    require(
        router.reads_profiles or not traffic_varies(scenario),
        f"{scenario.routing} routing cannot follow traffic that varies. Use --fixed-traffic, or another routing.",
    )
    return router


class Simulator:
    """A scenario made ready for routing many states quickly.

    Parameters
    ----------
    scenario : Scenario
        The network and its flows.

    Attributes
    ----------
    risks : list of str
        The columns of a state: the links, nodes and risk groups whose failure probability is above 0.

    Examples
    --------
    >>> import fave_core as fave
    >>> simulator = fave.Simulator(fave.load_scenario("five-node"))
    >>> state = [risk in ("7", "8") for risk in simulator.risks]
    >>> bool(simulator.failed([state])[0, 0])
    True
    """

    def __init__(self, scenario: Scenario) -> None:
        names = risk_names(elements(scenario))
        self.risks = list(names.values())
        self._elements = np.array(list(names), np.int64)
        self._router = build_router(scenario)
        self._slot_count = len(scenario.profiles[0].values) if scenario.profiles else 1
        self._busiest_slot = self._router.busiest_slot

    def failed(self, states: ArrayLike, slots: ArrayLike | None = None) -> Bools:
        """Say which flows fail in each state. It runs on the calling thread.

        Parameters
        ----------
        states : array_like of bool, shape (states, risks)
            True where a risk is down.
        slots : array_like of int, shape (states,), optional
            Where traffic varies, each state's slot, from 0. By default the busiest.

        Returns
        -------
        ndarray of bool, shape (states, flows)
            True where a flow is not served.
        """
        flags = np.require(states, np.bool_, ["C", "W"])
        require(
            flags.ndim == 2 and flags.shape[1] == len(self.risks),
            f"The states have shape {flags.shape}. Give a row for each state, with {len(self.risks)} columns.",
        )
        chosen = np.asarray(self._busiest_slot if slots is None else slots)
        require(
            chosen.shape in ((), (len(flags),)) and bool(np.isin(chosen, np.arange(self._slot_count)).all()),
            f"Give a slot for each state, as a whole number from 0 to {self._slot_count - 1:,}.",
        )
        chosen = np.full(len(flags), chosen, np.int64) % self._router.slot_count
        return unpack(self._router.outcomes(flags, self._elements, chosen).failed, self._router.flow_count)
