"""FAVE: flow availability and capacity planning for backbone networks. This module is the public API."""

from fave_core.errors import Cancelled, InputError, ScenarioError
from fave_core.estimation.estimate import estimate
from fave_core.estimation.seeds.listing import seeds
from fave_core.estimation.study.all_flows import study
from fave_core.formats.importer import import_scenario
from fave_core.formats.scenario_file import load_scenario, save_scenario
from fave_core.model.rows import Flow, Link, Node, Proposal, RiskGroup
from fave_core.model.scaling import scaled
from fave_core.model.scenario import Scenario
from fave_core.planning.proposals.comparison import plan
from fave_core.planning.rankings.ranking import rank
from fave_core.planning.sales.sale import admit
from fave_core.routing.simulation import simulate
from fave_core.routing.simulator import Simulator

__all__ = [
    "Cancelled",
    "Flow",
    "InputError",
    "Link",
    "Node",
    "Proposal",
    "RiskGroup",
    "Scenario",
    "ScenarioError",
    "Simulator",
    "admit",
    "estimate",
    "import_scenario",
    "load_scenario",
    "plan",
    "rank",
    "save_scenario",
    "scaled",
    "seeds",
    "simulate",
    "study",
]
