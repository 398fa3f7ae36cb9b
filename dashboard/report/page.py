"""What the report says."""

import shlex
from collections.abc import Iterable
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Unpack

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from dashboard import escape, tables
from dashboard.charts.availability import availability_ccdf
from dashboard.charts.result_maps import proposal_map, ranking_map, verdict_map
from dashboard.charts.style import TONES, Tone
from fave_core import Scenario, estimate, plan
from fave_core.estimation.estimate import Estimate, FlowEstimate
from fave_core.model.risks import elements
from fave_core.planning.causes import FlowExplanation, explain_flow
from fave_core.planning.proposals.building import Terms
from fave_core.planning.proposals.comparison import Comparison
from fave_core.runtime.progress import Monitor
from fave_core.runtime.workers import RunOptions
from fave_core.text import sentences, wording

# As in report.css: it prints on A4 and on US Letter.
FIGURE_WIDTH = 700
# What fits on a page or two.
MAX_WORST_FLOWS, MAX_FLOWS_EXPLAINED, MAX_SEEDS_LISTED, MAX_LINKS_LISTED = 15, 5, 3, 10
ROUTING = {
    "shortest-path": "Traffic takes one least-metric path, and shares capacity max-min fairly.",
    "ecmp": "Traffic splits equally over least-metric next hops (ECMP), and shares capacity max-min fairly.",
    "max-flow": "Each flow is judged alone, by its maximum flow.",
}
PARALLEL = {"bundle": "Parallel links form one bundle.", "separate": "Parallel links are separate next hops."}


def report_html(
    scenario: Scenario, terms: Terms, scales: tuple[float, float] = (1, 1), **options: Unpack[RunOptions]
) -> str:
    """`scales` are the demand and failure scales that the scenario has already had, for the record."""
    monitor = Monitor(options.get("progress"), options.get("cancel"))

    def step(stage: str, start: float, end: float) -> RunOptions:
        monitor.check()
        return {**options, "progress": monitor.part(stage, start, end).on_progress}

    result = estimate(scenario, **step("Estimating availability", 0, 0.1))
    options["rng_seed"] = result.rng_seed
    worst = sentences.worst_first(result.flows)[:MAX_WORST_FLOWS]
    why = [
        explain_flow(scenario, flow.name, **step("Finding causes", 0.1, 0.1)) for flow in worst[:MAX_FLOWS_EXPLAINED]
    ]
    parts = [
        _answer(
            sentences.verdict(result),
            " ".join(sentences.caveats(result)),
            "good" if result.feasible else "bad" if result.feasible is False else "unsure",
        )
    ]
    if scenario.links and scenario.flows:
        comparison = plan(scenario, **vars(terms), **step("Comparing proposals", 0.2, 1))
        parts.append(
            _figure(verdict_map(scenario, result, comparison.rankings["utilization"], width=FIGURE_WIDTH, height=400))
        )
        parts += [_worst_flows(worst, why), _rankings(scenario, comparison), _proposals(scenario, terms, comparison)]
    elif worst:
        parts.append(_worst_flows(worst, why))
    parts += [_assumptions(scenario, scales), _reproduction(scenario, terms, scales, result)]
    title = escape.html(scenario.name or "Untitled network")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<title>{title}: availability report</title><link rel="icon" href="data:,">'
        f"<style>{Path(__file__).with_name('report.css').read_text(encoding='utf-8')}</style>"
        f"<script>{get_plotlyjs()}</script></head>\n"
        f'<body><h1>{title}</h1><p class="quiet">Availability report, {date.today().isoformat()}</p>\n'
        + "\n".join(parts)
        + "\n</body></html>\n"
    )


def _worst_flows(worst: list[FlowEstimate], why: list[FlowExplanation]) -> str:
    table = tables.brief_flows(worst)
    table.insert(
        3, "95% interval", [wording.availability_interval(f.low, f.high, f.availability_target) for f in worst]
    )
    parts = ["<h2>The worst flows, and their causes</h2>", _table(table)]
    for flow, found in zip(worst, why, strict=False):
        by_cause = found.unavailability_by_cause
        shares = [
            f"{wording.CAUSES[c].lower()} for {wording.downtime(share)}" for c, share in by_cause.items() if share
        ]
        summary = (
            f"In a year it is {wording.listing(shares)}." if shares else "No failure was found that brings it down."
        )
        seeds = _list(f"{sentences.seed_impact(impact)}." for impact in found.impacts[:MAX_SEEDS_LISTED])
        parts.append(f'<div class="together"><h3>{escape.html(flow.name)}</h3>{escape.html(summary)}{seeds}</div>')
    return "\n".join(parts)


def _rankings(scenario: Scenario, comparison: Comparison) -> str:
    found = comparison.rankings
    return "\n".join(
        [
            "<h2>Link rankings</h2>",
            _answer(*sentences.ranking_answer(found)),
            _figure(ranking_map(scenario, found["seed"], width=FIGURE_WIDTH, height=340)),
            _table(tables.rankings(scenario, found, as_text=True).head(MAX_LINKS_LISTED)),
        ]
    )


def _proposals(scenario: Scenario, terms: Terms, comparison: Comparison) -> str:
    return "\n".join(
        [
            "<h2>Proposals</h2>",
            _answer(*sentences.proposal_answer(comparison)),
            f"<p>{escape.html(sentences.new_links(terms, scenario.unit))}</p>",
            _list(sentences.proposal_warnings(scenario, comparison)),
            _table(tables.proposals(comparison.proposals, comparison.priced, scenario.unit)),
            _figure(
                proposal_map(scenario, sentences.best_proposal(comparison).proposal, width=FIGURE_WIDTH, height=340)
            ),
            _figure(availability_ccdf({each.name: each.estimate for each in comparison.proposals}, 320)),
        ]
    )


def _assumptions(scenario: Scenario, scales: tuple[float, float]) -> str:
    chances = [element.probability for element in elements(scenario) if element.probability] or [0.0]
    spread = f"{min(chances):.3g}" + (f" to {max(chances):.3g}" if min(chances) < max(chances) else "")
    counts = [
        (scenario.nodes, "node"),
        (scenario.links, "link"),
        (scenario.flows, "flow"),
        (scenario.risk_groups, "risk group"),
    ]
    demand = wording.bandwidth(sum(flow.demand for flow in scenario.flows), scenario.unit)
    lines = [
        scenario.description,
        f"{wording.listing([wording.count(len(rows), noun) for rows, noun in counts])}, and {demand} of demand.",
        "The traffic is synthetic, not measured." * scenario.synthetic_traffic,
        f"Demands are multiplied by {scales[0]:g}, and failure probabilities by {scales[1]:g}." * (scales != (1, 1)),
        f"Links, nodes and risk groups fail independently, with probabilities of {spread}.",
        f"{ROUTING[scenario.routing]} {PARALLEL[scenario.parallel_links]}",
        "Routes settle at once after a failure. Tunnels, convergence time and packet loss are not modelled.",
        "A target is met when the whole 95% interval is at or above it, and missed when all of it is below.",
    ]
    return f"<h2>Assumptions</h2>{_list(filter(None, lines))}"


def _reproduction(scenario: Scenario, terms: Terms, scales: tuple[float, float], result: Estimate) -> str:
    settings = {**vars(terms), "demand_scale": scales[0], "failure_scale": scales[1], "rng_seed": result.rng_seed}
    unchanged = {**vars(Terms()), "demand_scale": 1, "failure_scale": 1}
    command = ["fave", "report", "SCENARIO", "-o", "report.html"]
    for name, value in settings.items():
        if value != unchanged.get(name):
            command += [f"--{name.replace('_', '-')}"] + ([] if value is True else [str(value)])
    facts = f"FAVE {version('fave-planner')}. {sentences.provenance(result)}"
    facts += f" Scenario fingerprint: {scenario.fingerprint[:16]}."
    return (
        f'<div class="together"><h2>To reproduce this</h2><p>{escape.html(facts)}</p>'
        f"<p><code>{escape.html(shlex.join(command))}</code></p></div>"
    )


def _answer(headline: str, detail: str = "", tone: Tone = "neutral") -> str:
    words = f"<b>{escape.html(headline)}</b>{escape.html(detail)}"
    return f'<div class="answer" style="--tone: {TONES[tone][0]}">{words}</div>'


def _list(lines: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape.html(line)}</li>" for line in lines) + "</ul>"


def _table(table: pd.DataFrame) -> str:
    def cells(tag: str, values: Iterable[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape.html(value)}</{tag}>" for value in values) + "</tr>"

    body = "".join(cells("td", row) for row in table.itertuples(index=False))
    return f"<table><thead>{cells('th', table.columns)}</thead><tbody>{body}</tbody></table>"


def _figure(figure: go.Figure) -> str:
    figure.update_layout(width=FIGURE_WIDTH)
    return (
        f"<figure>{figure.to_html(full_html=False, include_plotlyjs=False, config={'displayModeBar': False})}</figure>"
    )
