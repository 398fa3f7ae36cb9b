"""The risk of breaching an SLA, in words."""

from fave_core.planning.sla.breach_risk import BreachRisk, FlowRisk
from fave_core.text import wording

ASSUMPTION = "Times between failures and times to repair are taken to be exponential."
COUNTED = {"unserved": "Any time unserved counts.", "disconnected": "Only a total outage counts."}

INTERVAL_DIGITS = 3


def chance(probability: float, digits: int = 2) -> str:
    """Never rounded up to a certainty."""
    if probability > 0.999:
        return "over 99.9%"
    if probability > 0.99:
        return wording.availability(1 - probability)
    return f"{wording.number(100 * probability, digits)}%"


def breach_chance(flow: FlowRisk, digits: int = 2) -> str:
    """A breach that was never seen is not known to be impossible, nor one always seen to be certain."""
    if flow.breach_probability > 0.999:
        return "over " + chance(flow.low, digits).removeprefix("over ")
    return chance(flow.breach_probability, digits) if flow.breach_probability else f"under {chance(flow.high, digits)}"


def breach_chance_in_interval(flow: FlowRisk) -> str:
    """To the interval's digits, since 41% does not lie in 41.1% to 41.7%."""
    return breach_chance(flow, INTERVAL_DIGITS)


def breach_interval(flow: FlowRisk) -> str:
    high = "100%" if flow.high > 0.999 else chance(flow.high, INTERVAL_DIGITS)
    return f"{chance(flow.low, INTERVAL_DIGITS).removeprefix('over ')} to {high}"


def riskiest_first(risk: BreachRisk) -> list[FlowRisk]:
    return sorted(risk.flows, key=lambda flow: (-(flow.expected_credit or 0), -flow.breach_probability))


def sla_answer(risk: BreachRisk) -> tuple[str, str]:
    if not risk.flows:
        return "There are no flows to simulate.", ""
    worst = max(risk.flows, key=lambda flow: flow.breach_probability)
    breaches = wording.number(sum(flow.breach_probability for flow in risk.flows), 2)
    headline = (
        f"On average, {breaches} of {wording.count(len(risk.flows), 'flow')} breach their SLA in a {risk.period}."
    )
    details = [f"The likeliest is {worst.name}, in {breach_chance(worst)} of {risk.period}s."]
    if len(risk.flows) == 1:
        headline = f"{worst.name} breaches its SLA in {breach_chance(worst)} of {risk.period}s."
        details = []
    if risk.expected_credit is not None:
        headline += f" Expect credits of {wording.number(risk.expected_credit)} a {risk.period}."
        details.append(f"A breach costs {wording.target(risk.credit)} of the {risk.period}'s revenue.")
        if unpaid := sum(flow.expected_credit is None for flow in risk.flows):
            details.append(f"Left out of the credits, for want of a revenue: {wording.count(unpaid, 'flow')}.")
    details += [COUNTED[risk.count], f"From {risk.periods:,} simulated {risk.period}s.", ASSUMPTION]
    if not risk.converged:
        details.append("Not converged: the intervals are valid, but wider than 5%.")
    return headline, " ".join(details)
