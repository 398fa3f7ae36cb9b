"""FAVE: flow availability and capacity planning for backbone networks.

The names in this module are the public API. Start with `load_scenario` or `import_scenario`, and then `estimate`.
"""

from fave_core.deduction.deduce import deduce
from fave_core.deduction.results import Deduction
from fave_core.errors import Cancelled, InputError, ScenarioError
from fave_core.estimation.estimate import Estimate, FlowEstimate, estimate
from fave_core.estimation.seeds.listing import Seeds, seeds
from fave_core.estimation.study.all_flows import Study, study
from fave_core.formats.importer import import_scenario
from fave_core.formats.preview import Imported
from fave_core.formats.scenario_file import load_scenario, save_scenario
from fave_core.model.deals import Deal
from fave_core.model.rows import Flow, Link, Node, Profile, Proposal, RiskGroup, Step, Window
from fave_core.model.scaling import scaled
from fave_core.model.scenario import Scenario, with_fixed_traffic
from fave_core.planning.maintenance.assessment import Maintenance, maintenance
from fave_core.planning.proposals.comparison import Comparison, ProposalResult, plan
from fave_core.planning.rankings.ranking import Ranking, rank
from fave_core.planning.sales.pipeline import Pipeline, pipeline
from fave_core.planning.sales.sale import Admission, admit
from fave_core.planning.sizing.capacity_plan import size
from fave_core.planning.sizing.results import Sizing
from fave_core.planning.sla.breach_risk import BreachRisk, sla
from fave_core.planning.tuning.results import Tuning
from fave_core.planning.tuning.tune import tune
from fave_core.routing.simulation import Simulation, simulate
from fave_core.routing.simulator import Simulator
from fave_core.runtime.progress import Progress

__version__ = "0.3.0"

__all__ = [
    "Admission",
    "BreachRisk",
    "Cancelled",
    "Comparison",
    "Deal",
    "Deduction",
    "Estimate",
    "Flow",
    "FlowEstimate",
    "Imported",
    "InputError",
    "Link",
    "Maintenance",
    "Node",
    "Pipeline",
    "Profile",
    "Progress",
    "Proposal",
    "ProposalResult",
    "Ranking",
    "RiskGroup",
    "Scenario",
    "ScenarioError",
    "Seeds",
    "Simulation",
    "Simulator",
    "Sizing",
    "Step",
    "Study",
    "Tuning",
    "Window",
    "admit",
    "deduce",
    "estimate",
    "import_scenario",
    "load_scenario",
    "maintenance",
    "pipeline",
    "plan",
    "rank",
    "save_scenario",
    "scaled",
    "seeds",
    "simulate",
    "size",
    "sla",
    "study",
    "tune",
    "with_fixed_traffic",
]
