"""Traffic that was deduced from counters: how well it fits, and how far to trust it."""

from collections import Counter

from fave_core.deduction.results import Deduction, PortUse
from fave_core.model.scenario import Scenario
from fave_core.text import wording

TRUST = "Loads and plans can be trusted; one deduced flow's verdict cannot."
DOUBT = "The fit left doubts: check the loads before you trust a plan. One deduced flow's verdict cannot be trusted."


def deduction_answer(result: Deduction) -> tuple[str, str]:
    fit = (
        f"{wording.count(len(result.counters), 'counter')} within {wording.number(100 * round(result.residual, 4), 2)}%"
    )
    headline = f"{wording.count(result.flows, 'deduced flow')} {'fits' if result.flows == 1 else 'fit'} {fit} overall."
    details = [
        f"Each has a profile of {result.slots:,} slots." if result.slots > 1 else "One reading gives fixed flows."
    ]
    if left_out := sum(not counter.used for counter in result.counters):
        details.append(f"The fit does without {wording.count(left_out, 'doubtful counter')}.")
    if roles := Counter(port.role for port in result.ports):
        details.append(
            f"Ports: {roles['link']:,} on links, {roles['edge']:,} at the edge, {roles['unused']:,} not used."
        )
    return headline, " ".join(details)


def port_use(port: PortUse) -> str:
    return " + ".join(port.links) or {"edge": "The edge", "unused": "Not used"}[port.role]


def deduced_note(scenario: Scenario) -> str:
    """Empty where no flow is deduced."""
    deduced = sum(flow.deduced for flow in scenario.flows)
    if not deduced:
        return ""
    subject = (
        "The traffic is" if deduced == len(scenario.flows) else f"{deduced:,} of {len(scenario.flows):,} flows are"
    )
    return f"{subject} deduced from counters. {how_far_to_trust(scenario)}"


def how_far_to_trust(scenario: Scenario) -> str:
    return DOUBT if fit_warning(scenario) else TRUST


def fit_warning(scenario: Scenario) -> str:
    """Empty where the fit was good, or its flows are gone."""
    if scenario.deduction and scenario.deduction.warnings and any(flow.deduced for flow in scenario.flows):
        return " ".join(["The deduced traffic is in doubt.", *scenario.deduction.warnings])
    return ""
