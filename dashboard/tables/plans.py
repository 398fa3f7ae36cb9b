"""Tables of link rankings, of proposals, and of what differs between two scenarios."""

from collections.abc import Callable

from dashboard.charts.result_maps import score_text
from dashboard.charts.style import ANSWER_TONES, TONES
from dashboard.tables.columns import Column
from dashboard.tables.failures import Places
from fave_core import Link, Scenario
from fave_core.model.differences import Difference
from fave_core.model.scenario import traffic_varies
from fave_core.planning.proposals.comparison import Comparison, ProposalResult
from fave_core.planning.rankings.ranking import RANKINGS, Ranking
from fave_core.routing.router import USUAL_PERCENTILE
from fave_core.text import sentences, wording
from fave_core.text.sentences.differences import NOUNS, difference_detail
from fave_core.text.sentences.proposals import built_listing
from fave_core.text.sentences.times import usual_load_name

FEASIBILITY = {True: "✓ All met", False: "✕ Some missed", None: "? Too close to call"}
RANKING_MEANINGS = {
    "utilization": "How full the link is with nothing down.",
    "max-flow": "The flows whose maximum flow it limits.",
    "seed": "The missed flows that fail while it is down.",
}
# As many as fit on a line. The rest are on the map, a click away.
MAX_LINKS_NAMED = 2


def ranked_links(scenario: Scenario, ranking: Ranking) -> list[Link]:
    by_name = {link.name: link for link in scenario.links}
    return [by_name[each.name] for each in ranking.links]


def ranking_meaning(scenario: Scenario, by: str, found: dict[str, Ranking]) -> str:
    if by == "utilization" and (name := usual_load_name(scenario)):
        return RANKING_MEANINGS[by].replace(".", f" ({name}).")
    counts_all = by in found and found[by].over_all_flows
    return RANKING_MEANINGS[by].replace("missed ", "") if counts_all else RANKING_MEANINGS[by]


def _percentile_mark(scenario: Scenario, by: str) -> str:
    return f" (p{USUAL_PERCENTILE})" if by == "utilization" and traffic_varies(scenario) else ""


def ranking_columns(scenario: Scenario, found: dict[str, Ranking]) -> list[Column[Link]]:
    """A ranking that is not yet found has an empty column."""
    places = Places(scenario)

    def column(by: str) -> Column[Link]:
        if by not in found:
            return Column(sentences.RANKING_NAMES[by], lambda _: "…", lambda _: 0)
        ranks = {each.name: (rank, each.score) for rank, each in enumerate(found[by].links, 1)}
        return Column(
            sentences.RANKING_NAMES[by] + _percentile_mark(scenario, by),
            lambda link: score_text(by, ranks[link.name][1]),
            lambda link: -ranks[link.name][0],
            note=lambda link: f"rank {ranks[link.name][0]}",
            help=ranking_meaning(scenario, by, found),
        )

    def ends(link: Link) -> str:
        return places.unless_named(link.name, link.source, link.target)

    return [Column("Link", lambda link: link.name, note=ends, wraps=True), *map(column, RANKINGS)]


def proposal_columns(scenario: Scenario, comparison: Comparison) -> list[Column[ProposalResult]]:
    flows = len(scenario.flows)
    priced = comparison.priced

    def builds(row: ProposalResult) -> str:
        """In the order of the answer above the table."""
        return built_listing(row.proposal, MAX_LINKS_NAMED) or "nothing"

    columns: list[Column[ProposalResult]] = [
        Column("Proposal", lambda row: row.name, wraps=True),
        Column("Chosen by", lambda row: row.basis + _percentile_mark(scenario, row.basis)),
        Column(
            "Verdict", lambda row: FEASIBILITY[row.feasible], color=lambda row: TONES[ANSWER_TONES[row.feasible]][0]
        ),
        Column(
            "Targets met",
            lambda row: f"{row.targets_met:,}",
            lambda row: row.targets_met,
            bar=lambda row: row.targets_met / flows,
        ),
    ]
    if any(row.targets_undecided for row in comparison.proposals):
        columns.append(
            Column("Too close to call", lambda row: f"{row.targets_undecided:,}", lambda row: row.targets_undecided)
        )
    columns.append(_share_met_column("demand", lambda row: row.demand_met))
    if comparison.proposals[0].revenue_met is not None:
        columns.append(_share_met_column("revenue", lambda row: row.revenue_met or 0.0))
    columns.append(
        Column(
            "Unserved on average",
            lambda row: wording.bandwidth(row.unserved, scenario.unit),
            lambda row: row.unserved,
            help="Each flow's demand times its unavailability, summed.",
        )
    )
    if priced:
        columns.append(Column("Cost", lambda row: sentences.spend(row.spend, priced), lambda row: row.spend or 0))
    return [*columns, Column("Builds", builds, wraps=True)]


def _share_met_column(what: str, share: Callable[[ProposalResult], float]) -> Column[ProposalResult]:
    meaning = f"The share of all {what} that is in flows which meet their target."
    return Column(f"{what.capitalize()} met", lambda row: wording.percent(share(row)), share, bar=share, help=meaning)


def difference_columns(before: Scenario, after: Scenario) -> list[Column[Difference]]:
    return [
        Column(
            "What", lambda row: row.name, note=lambda row: f"{NOUNS[row.table].capitalize()} {row.kind}", wraps=True
        ),
        Column("How", lambda row: difference_detail(row, before.unit, after.unit), wraps=True),
    ]
