"""Each analysis's answer, as plain text."""

from fave_core.text.sentences.assumptions import assumptions
from fave_core.text.sentences.estimates import (
    availability,
    caveats,
    downtime,
    flow_standing,
    overrun,
    provenance,
    seed_impact,
    verdict,
    worst_first,
)
from fave_core.text.sentences.links import link_capacity, link_metric, link_title
from fave_core.text.sentences.proposals import (
    additions,
    best_proposal,
    frontier_answer,
    new_links,
    proposal_answer,
    proposal_warnings,
    spend,
    targets_met,
)
from fave_core.text.sentences.protection import (
    OFFER_NAMES,
    offer_routes,
    offer_verdict,
    offer_warning,
    offers_answer,
    promise,
    route_text,
    shared_risk_warning,
)
from fave_core.text.sentences.rankings import RANKING_NAMES, ranking_answer, ranking_note, ranking_warning
from fave_core.text.sentences.sales import admission_answer, headroom, headroom_figure, obstacle, worsening
from fave_core.text.sentences.sizing import sizing_answer, unattainable_answer, upgrade_failure

__all__ = [
    "OFFER_NAMES",
    "RANKING_NAMES",
    "additions",
    "admission_answer",
    "assumptions",
    "availability",
    "best_proposal",
    "caveats",
    "downtime",
    "flow_standing",
    "frontier_answer",
    "headroom",
    "headroom_figure",
    "link_capacity",
    "link_metric",
    "link_title",
    "new_links",
    "obstacle",
    "offer_routes",
    "offer_verdict",
    "offer_warning",
    "offers_answer",
    "overrun",
    "promise",
    "proposal_answer",
    "proposal_warnings",
    "provenance",
    "ranking_answer",
    "ranking_note",
    "ranking_warning",
    "route_text",
    "seed_impact",
    "shared_risk_warning",
    "sizing_answer",
    "spend",
    "targets_met",
    "unattainable_answer",
    "upgrade_failure",
    "verdict",
    "worsening",
    "worst_first",
]
