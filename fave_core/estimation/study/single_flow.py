"""The paper's single-flow experiment (section VI-A): full and partial SEED sets, as failures get rarer."""

from dataclasses import dataclass
from typing import Any, Unpack

from fave_core.estimation.study.all_flows import PAPER_METHODS, STUDY_METHODS, STUDY_SAMPLES, Study, study
from fave_core.model.risks import elements, risk_names
from fave_core.model.scaling import scaled
from fave_core.model.scenario import Scenario
from fave_core.runtime.progress import Monitor
from fave_core.runtime.workers import RunOptions

FAILURE_SCALES = (1.0, 0.3, 0.1, 0.03, 0.01)
# Theoretical values take every state, for each method and each scale.
MAX_RISKS_FOR_THEORY = 14


@dataclass(frozen=True)
class FlowStudy:
    """No defensive share, as in the paper. `full` has every SEED found, and `partial` only the smallest."""

    flow: str
    full: Study
    partial: Study
    by_failure_scale: dict[float, Study]


def study_flow(scenario: Scenario, flow: str, samples: int = STUDY_SAMPLES, **options: Unpack[RunOptions]) -> FlowStudy:
    monitor = Monitor(options.get("progress"))
    exact = len(risk_names(elements(scenario))) <= MAX_RISKS_FOR_THEORY

    def run(number: int, scale: float, methods: tuple[str, ...], **settings: Any) -> Study:
        span = (number / (len(FAILURE_SCALES) + 1), (number + 1) / (len(FAILURE_SCALES) + 1))
        settings |= options | {"progress": monitor.part(f"Failure probabilities × {scale:g}", *span).on_progress}
        at_scale = scaled(scenario, failure_scale=scale)
        return study(at_scale, methods, flows=[flow], samples=samples, defensive=0, exact=exact, **settings)

    partial = run(0, 1.0, PAPER_METHODS[2:], seed_slack=0)
    by_scale = {
        scale: run(number, scale, STUDY_METHODS if scale == 1 else PAPER_METHODS)
        for number, scale in enumerate(FAILURE_SCALES, 1)
    }
    return FlowStudy(flow, by_scale[1.0], partial, by_scale)
