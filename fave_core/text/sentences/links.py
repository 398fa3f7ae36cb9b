"""Links and their rankings in words."""

from fave_core.model.directions import link_directions
from fave_core.model.rows import Link
from fave_core.planning.downtime_causes import DowntimeCauses
from fave_core.planning.rankings.ranking import Ranking
from fave_core.text import wording
from fave_core.text.sentences.causes import failing_with_nothing_down, needs_no_failure
from fave_core.text.sentences.estimates import CLOSE

RANKING_NAMES = {"utilization": "Utilization", "max-flow": "Max-flow", "seed": "SEED"}
# A link whose failure alone fails a flow scores about 1. Far below that, "the weakest" would point at a sound link.
MIN_WEAK_SCORE = 0.1
SCORES_INFLATED = "Mend that first: a flow that fails anyway counts in every link's SEED score, even an idle link's."


def link_title(link: Link) -> str:
    """Its name, with its ends unless the name gives them."""
    return (
        link.name
        if link.source in link.name and link.target in link.name
        else f"{link.name} ({link.source}–{link.target})"
    )


def link_capacity(link: Link, unit: str) -> str:
    """'10 Gbit/s', or where the directions differ, '10 Gbit/s, 1 Gbit/s back'."""
    there, *back = (wording.bandwidth(way.capacity, unit) for way in link_directions(link))
    return f"{there}, {back[0]} back" if back and back[0] != there else there


def link_metric(link: Link) -> str:
    there, *back = (f"{way.metric:g}" for way in link_directions(link))
    return f"{there}, {back[0]} back" if back and back[0] != there else there


def ranking_note(ranking: Ranking) -> str:
    if ranking.by != "seed":
        return ""
    note = "No target is missed, so the SEED scores count all flows." if ranking.over_all_flows else ""
    if ranking.undecided_flows and not ranking.over_all_flows:
        note = f"SEED scores leave out what is {CLOSE}: {wording.count(ranking.undecided_flows, 'flow')}."
    return note


def ranking_warning(causes: DowntimeCauses) -> str:
    """Empty unless flows miss their target with nothing down."""
    if not needs_no_failure(causes):
        return failing_with_nothing_down(causes)
    return f"{failing_with_nothing_down(causes)} {SCORES_INFLATED}"


def ranking_answer(rankings: dict[str, Ranking], causes: DowntimeCauses) -> tuple[str, str]:
    """The largest trouble first. `causes` are those of the missed flows' downtime."""
    if needs_no_failure(causes):
        return failing_with_nothing_down(causes), SCORES_INFLATED
    headline, detail = _weakest_link(rankings)
    return headline, f"{failing_with_nothing_down(causes)} {detail}".strip()


def _weakest_link(rankings: dict[str, Ranking]) -> tuple[str, str]:
    """What the SEED ranking finds, and where and why the others differ."""
    top = {by: ranking.links[0] for by, ranking in rankings.items()}
    weakest = top["seed"]
    busiest = top["utilization"]
    widest = top["max-flow"]
    if weakest.high == 0:
        return "No single link stands out: no flow fails when one is down.", ranking_note(rankings["seed"])
    counted = "flows" if rankings["seed"].over_all_flows else "of the flows that miss their target"
    failing = wording.number(weakest.score, 2)
    headline = f"{weakest.name} is the weakest link: while it is down, on average {failing} {counted} fail."
    if weakest.high < MIN_WEAK_SCORE:
        headline = (
            "No link is weak by itself: with any one down, every flow is usually still served."
            if rankings["seed"].over_all_flows
            else "No one link explains the missed targets: with any one down, those flows are usually still served."
        )
        detail = f"{weakest.name} ranks first. The Overview names the risks behind the downtime."
        return headline, f"{detail} {ranking_note(rankings['seed'])}".strip()
    load = next(link.score for link in rankings["utilization"].links if link.name == weakest.name)
    if busiest.score <= load * (1 + 1e-9):
        detail = f"Utilization agrees: at {wording.percent(load)}, no link is busier."
    else:
        detail = (
            f"Utilization points to {busiest.name} ({wording.percent(busiest.score)} full, against "
            f"{wording.percent(load)} for this one), because it looks at a day with no failure."
        )
    cut = next(link.score for link in rankings["max-flow"].links if link.name == weakest.name)
    if widest.score == 0:
        detail += " Max-flow finds no link that alone limits any flow."
    elif cut == widest.score:
        detail += " Max-flow agrees: no link lies in more minimum cuts."
    else:
        detail += f" Max-flow points to {widest.name}, because it ignores demands and routing."
    return headline, f"{detail} {ranking_note(rankings['seed'])}".strip()
