"""Results as tables of plain text and numbers, for the pages and the report."""

from collections.abc import Sequence

import pandas as pd

from dashboard.charts.methods import METHOD_NAMES
from dashboard.charts.result_maps import score_text
from dashboard.charts.style import VERDICTS
from fave_core import Scenario
from fave_core.estimation.comparison import GAINS, FlowChange
from fave_core.estimation.estimate import FlowEstimate
from fave_core.estimation.study.all_flows import Study
from fave_core.planning.proposals.comparison import ProposalResult
from fave_core.planning.rankings.ranking import Ranking
from fave_core.text import sentences, wording

FEASIBILITY = {True: "✓ All met", False: "✕ Some missed", None: "? Too close to call"}
MIN_NUMBER_WITH_EXPONENT = 1e9
DOWNTIME = "Down (min a year)"


def brief_flows(flows: Sequence[FlowEstimate]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Flow": [flow.name for flow in flows],
            "Verdict": [VERDICTS[flow.verdict].label for flow in flows],
            "Availability": [sentences.availability(flow) for flow in flows],
            "Target": [wording.target(flow.availability_target) for flow in flows],
            "Down a year": [sentences.downtime(flow) for flow in flows],
        }
    )


def full_flows(scenario: Scenario, flows: Sequence[FlowEstimate]) -> pd.DataFrame:
    """Downtime and demand stay numbers, so that they sort."""
    rows, table = {flow.name: flow for flow in scenario.flows}, brief_flows(flows).drop(columns="Down a year")
    table.insert(
        3, "95% interval", [wording.availability_interval(f.low, f.high, f.availability_target) for f in flows]
    )
    table[DOWNTIME] = [wording.downtime_minutes(flow.unavailability) for flow in flows]
    table["Demand"] = [rows[flow.name].demand for flow in flows]
    if not all(row.source in name and row.target in name for name, row in rows.items()):
        table["From"], table["To"] = ([getattr(rows[f.name], end) for f in flows] for end in ("source", "target"))
    return table


def changes(found: Sequence[FlowChange]) -> pd.DataFrame:
    def standing(flow: FlowEstimate) -> str:
        return f"{VERDICTS[flow.verdict].label[0]} {sentences.availability(flow)}"

    return pd.DataFrame(
        {
            "Flow": [change.after.name for change in found],
            "Change": [
                "▲ Gains" if change.direction == GAINS else "▼ Loses" if change.direction else "" for change in found
            ],
            "Before": [standing(change.before) for change in found],
            "After": [standing(change.after) for change in found],
            "Down a year": [
                f"{sentences.downtime(change.before)} → {sentences.downtime(change.after)}" for change in found
            ],
        }
    )


def proposals(results: Sequence[ProposalResult], priced: bool, unit: str) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "Proposal": [each.name for each in results],
            "Chosen by": [each.basis for each in results],
            "Verdict": [FEASIBILITY[each.feasible] for each in results],
            "Targets met": [each.targets_met for each in results],
            "Too close to call": [each.targets_undecided for each in results],
            "Unserved on average": [wording.bandwidth(each.unserved, unit) for each in results],
            "Cost": [sentences.spend(each.spend, priced) for each in results],
            "Builds": [", ".join(link.name for link in each.new_links + each.proposal.upgrades) for each in results],
        }
    )
    unused = ["Cost"] * (not priced) + ["Too close to call"] * (not table["Too close to call"].any())
    return table.drop(columns=unused)


def rankings(scenario: Scenario, found: dict[str, Ranking], *, as_text: bool = False) -> pd.DataFrame:
    """In the order of the last ranking."""
    names = [link.name for link in list(found.values())[-1].links]
    titles = {link.name: sentences.link_title(link) for link in scenario.links}
    table = pd.DataFrame({"Link": [titles[name] for name in names]})
    for by, ranking in found.items():
        places = {link.name: (place, link.score) for place, link in enumerate(ranking.links, 1)}
        title = sentences.RANKING_NAMES[by]
        table[f"{title} rank"] = [places[name][0] for name in names]
        table[title] = [score_text(by, places[name][1]) if as_text else places[name][1] for name in names]
    return table


def study_number(value: float | None, missing: str = "none") -> str:
    if value is None:
        return missing
    if value == float("inf"):
        return "unlimited"
    if value >= MIN_NUMBER_WITH_EXPONENT:
        return f"{value:.3g}".replace("e+0", "e").replace("e+", "e")
    return wording.number(value)


def study_summary(study: Study) -> pd.DataFrame:
    rows, unseen = study.summaries, "not reached"
    return pd.DataFrame(
        {
            "Method": [METHOD_NAMES[row.method] for row in rows],
            "CV at most": [study_number(row.cv, unseen) for row in rows],
            "Variance reduction at least": [study_number(row.variance_reduction, unseen) for row in rows],
            "Samples for 1%": [study_number(row.cost, unseen) for row in rows],
            "Time for 1%": [wording.duration(row.seconds) if row.seconds else unseen for row in rows],
            "Flows never seen to fail": [row.never_seen for row in rows],
        }
    )


def single_flow(full: Study, partial: Study) -> pd.DataFrame:
    rows = [("All found", row) for row in full.rows] + [("Smallest only", row) for row in partial.rows]
    return pd.DataFrame(
        {
            "Method": [METHOD_NAMES[row.method] for _, row in rows],
            "SEEDs": ["" if row.method == "mc" else seeds for seeds, row in rows],
            "Unavailability": ["" if row.unavailability is None else f"{row.unavailability:.4e}" for _, row in rows],
            "Variance": ["" if row.variance is None else f"{row.variance:.3e}" for _, row in rows],
            "CV": [study_number(row.cv, "") for _, row in rows],
            "Note": ["" if row.status == "measured" else row.status for _, row in rows],
        }
    )
