"""The columns of the changes of metric."""

from dashboard.tables.columns import Column
from fave_core import Scenario
from fave_core.planning.tuning.results import MetricChange
from fave_core.text import wording
from fave_core.text.sentences.tuning import changed_links, metric_change, what_it_moves


def metric_change_columns(scenario: Scenario, *, explained: bool) -> list[Column[MetricChange]]:
    ends = {link.name: f"{link.source}–{link.target}" for link in scenario.links}
    columns: list[Column[MetricChange]] = [
        Column("Step", lambda row: str(row.step), lambda row: row.step),
        Column("Link", changed_links, note=lambda row: ends[row.link], wraps=True),
        Column("Metric", metric_change, wraps=True),
        Column(
            "Targets met",
            lambda row: wording.UNKNOWN if row.targets_met is None else f"{row.targets_met:,}",
            lambda row: row.targets_met or 0,
            help="Once this step and those before it are made.",
        ),
    ]
    return columns + [Column("What it does", lambda row: what_it_moves(row, scenario.unit), wraps=True)] * explained
