"""A result that is still narrowing, and what lies behind the downtime, in words."""

from dataclasses import replace

from fave_core.estimation.estimate import Estimate, FlowEstimate
from fave_core.estimation.stopping import ACHIEVED, UNDECIDED, UNREACHED
from fave_core.model.risks import Element
from fave_core.model.rows import Flow
from fave_core.planning.disconnection import Disconnection
from fave_core.planning.downtime_causes import DowntimeCauses, RiskShare
from fave_core.text import wording
from fave_core.text.sentences.estimates import flow_standing, verdict

KINDS = {"link": "link", "node": "node", "group": "risk group"}
# A share whose margin is wider than this is shown with it.
MAX_UNSPOKEN_MARGIN = 0.02


def element_phrase(element: Element) -> str:
    """'risk group Fjord duct'."""
    return f"{KINDS[element.kind]} {element.name}"


def flow_title(flow: Flow) -> str:
    """Its name, with its ends unless the name gives them."""
    if flow.source in flow.name and flow.target in flow.name:
        return flow.name
    return f"{flow.name} ({flow.source} → {flow.target})"


def titled_standing(flow: Flow, estimate: FlowEstimate) -> str:
    return flow_standing(replace(estimate, name=flow_title(flow)))


def verdict_so_far(estimate: Estimate) -> str:
    """While a run goes on, an undecided flow is not yet too close to call."""
    missed, undecided = estimate.count(UNREACHED), estimate.count(UNDECIDED)
    if not undecided:
        return verdict(estimate)
    amount, verb = (missed, "miss") if missed else (estimate.count(ACHIEVED), "meet")
    subject = f"{amount:,} of {wording.count(len(estimate.flows), 'flow')}"
    predicate = f"{verb}{'es' if missed else 's'} its" if amount == 1 else f"{verb} their"
    return f"{subject} {predicate} availability target, with {undecided:,} not yet decided."


def risk_share(found: RiskShare) -> str:
    return _share(found.share, found.margin)


def _share(share: float, margin: float) -> str:
    figure = "under 1%" if share < 0.005 else wording.percent(min(share, 1.0))
    return f"{figure} ± {100 * margin:.0f}" if margin > MAX_UNSPOKEN_MARGIN else figure


def leading_causes(causes: DowntimeCauses, *, of_missed: bool) -> str:
    whose, count = "the missed flows'" if of_missed else "all", len(causes.leading)
    always = causes.flows_failing_with_nothing_down
    note = f"{wording.count(always, 'flow fails', 'flows fail')} even with nothing down." * bool(always)
    if not count:
        return note or ("No one risk stands out." if causes.risks else "No failure was found that causes any.")
    share = _share(causes.leading_share, causes.leading_margin)
    subject = "this one" if count == 1 else f"these {count}"
    return f"Without {subject}, {share} of {whose} downtime would go. {note}".strip()


def disconnection_note(found: Disconnection) -> str:
    lost, close = len(found.unattainable), len(found.undecided)
    if not lost and not close:
        return "Enough capacity would save every target."
    if not lost:
        return f"It is too close to call whether capacity can save {wording.count(close, 'target')}."
    doubt = f" For {close:,} more it is too close to call." * bool(close)
    return f"No capacity can save {wording.count(lost, 'target')} ({unattainable_causes(found)}).{doubt}"


def unattainable_causes(found: Disconnection) -> str:
    if found.lost and found.too_slow:
        return f"{len(found.lost):,} disconnected, {len(found.too_slow):,} too slow"
    return "lost to latency" if found.too_slow else "lost to disconnection"
