"""Each analysis's answer, as plain text."""

# ruff: noqa: F401  (this module only gathers names)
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
from fave_core.text.sentences.links import (
    RANKING_NAMES,
    link_capacity,
    link_metric,
    link_title,
    ranking_answer,
    ranking_note,
    ranking_warning,
)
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
from fave_core.text.sentences.sales import (
    OFFER_NAMES,
    admission_answer,
    headroom,
    headroom_figure,
    obstacle,
    offer_routes,
    offer_verdict,
    offer_warning,
    promise,
    route_text,
    shared_risk_warning,
    worsening,
)
from fave_core.text.sentences.sizing import sizing_answer, unattainable_answer, upgrade_failure
