"""FAVE: flow availability and capacity planning for backbone networks. This module is the public API."""

from fave_core.errors import InputError, ScenarioError
from fave_core.estimation.estimate import estimate
from fave_core.formats.scenario_file import load_scenario, save_scenario
from fave_core.model.rows import Flow, Link, Node, Proposal, RiskGroup
from fave_core.model.scaling import scaled
from fave_core.model.scenario import Scenario
from fave_core.routing.simulation import simulate
from fave_core.routing.simulator import Simulator

__all__ = [
    "Flow",
    "InputError",
    "Link",
    "Node",
    "Proposal",
    "RiskGroup",
    "Scenario",
    "ScenarioError",
    "Simulator",
    "estimate",
    "load_scenario",
    "save_scenario",
    "scaled",
    "simulate",
]
