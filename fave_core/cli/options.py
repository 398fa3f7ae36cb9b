"""The arguments and options that commands share."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from fave_core.cli.output import notify
from fave_core.errors import errors_about, require
from fave_core.formats import prospects as prospect_tables
from fave_core.formats.disk import read_file
from fave_core.formats.scenario_file import load_scenario
from fave_core.formats.values.quantities import parse_bandwidth, parse_number, parse_percentage, parse_probability
from fave_core.model.risks import elements
from fave_core.model.rows import Flow
from fave_core.model.scaling import scaled
from fave_core.model.scenario import Scenario, with_fixed_traffic
from fave_core.text import sentences
from fave_core.text.sentences.deduction import fit_warning

ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or an example such as abilene.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
DemandScale = Annotated[float, typer.Option(metavar="X", help="Multiply every demand.")]
FailureScale = Annotated[float, typer.Option(metavar="X", help="Multiply every failure probability.")]
FixedTraffic = Annotated[
    bool, typer.Option("--fixed-traffic", help="Hold each flow at its demand, whatever its profile.")
]
RngSeed = Annotated[
    int, typer.Option(min=0, metavar="N", help="The generator seed. The same one gives the same result.")
]
Workers = Annotated[int | None, typer.Option(min=1, metavar="N", help="Threads to use; by default one for each core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Route states on this Dask cluster.")]
Flows = Annotated[list[str] | None, typer.Option("--flow", metavar="NAME", help="Only this flow; all still compete.")]
Defensive = Annotated[float, typer.Option(help="The share of samples that can reach any state (paper's samplers).")]
Weights = Annotated[str, typer.Option(metavar="equal|learned", help="The mixture's weights (paper's samplers).")]
Outages = Annotated[
    Path | None, typer.Option(metavar="TABLE", help="Past outages to find SEEDs in: a row each, naming what was down.")
]
NewLinks = Annotated[
    int | None, typer.Option(metavar="K", help="New links in each proposal; 4 unless there is a budget.")
]
Capacity = Annotated[
    str | None, typer.Option(metavar="C", help="Of a new link, such as 2500 or 10G; by default its neighbour's.")
]
FailureProbability = Annotated[
    str | None, typer.Option(metavar="P", help="Of a new link; by default its neighbour's, ducts included.")
]
SameDucts = Annotated[bool, typer.Option("--same-ducts", help="Each new link joins its neighbour's risk groups.")]
Budget = Annotated[float | None, typer.Option(metavar="MONEY", help="The most that a proposal may cost.")]
FixedCost = Annotated[float, typer.Option(metavar="MONEY", help="Of a new link that has no cost of its own.")]
CostPerKm = Annotated[float, typer.Option(metavar="MONEY", help="Added to the fixed cost.")]
Weigh = Annotated[str, typer.Option(metavar="flows|demand|revenue", help="What CP4 makes the most of.")]
NewAdjacencies = Annotated[bool, typer.Option("--new-adjacencies", help="Let CP4 join any two nodes.")]


def open_scenario(name: str, demand_scale: float, failure_scale: float, fixed_traffic: bool) -> Scenario:
    given = load_scenario(name)
    scenario = scaled(
        with_fixed_traffic(given) if fixed_traffic else given, demand_scale=demand_scale, failure_scale=failure_scale
    )
    if failure_scale > 1 and (capped := sum(each.probability * failure_scale > 1 for each in elements(given))):
        notify(f"The failure scale takes {capped:,} of the probabilities past 1. Those risks count as always down.")
    for assumption in filter(None, [*sentences.assumptions(scenario), fit_warning(scenario)]):
        notify(assumption)
    return scenario


def typed(flag: str, text: str | None, parse: Callable[..., float], *arguments: str) -> float | None:
    """An option's value, read as the pages read it: 10G, 99.99%."""
    with errors_about(flag):
        return None if text is None else parse(text, *arguments)


def new_link(
    capacity: str | None, probability: str | None, unit: str, failure_scale: float
) -> tuple[float | None, float | None]:
    if probability is not None and failure_scale != 1:
        notify("The failure scale is not applied to --failure-probability: new links have it as it is given.")
    parsed_capacity = typed("--capacity", capacity, parse_bandwidth, unit)
    return parsed_capacity, typed("--failure-probability", probability, parse_probability)


def parse_share(text: str) -> float:
    """30% or 0.3. A bare number above 1 is refused, since it may be meant either way."""
    share = parse_percentage(text) if "%" in text else parse_number(text)
    require("%" in text or abs(share) <= 1, f"{text} may be meant in percent. Write it as {text}%.")
    return share


def read_prospects(table: Path, name: str, fixed_traffic: bool) -> tuple[Flow, ...]:
    prospects, notices = prospect_tables.read_prospects(str(table), read_file(table), load_scenario(name))
    for notice in notices:
        notify(notice)
    return tuple(replace(flow, profile=None) for flow in prospects) if fixed_traffic else prospects
