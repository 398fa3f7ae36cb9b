"""`fave deduce`."""

from pathlib import Path
from typing import Annotated

import typer

from fave_core.cli import options as shared
from fave_core.cli.output import notify, print_json, print_table, progress_display, say
from fave_core.deduction.deduce import deduce
from fave_core.deduction.results import Deduction
from fave_core.errors import require
from fave_core.formats.scenario_file import load_scenario, save_scenario
from fave_core.formats.values.quantities import parse_availability
from fave_core.text import wording
from fave_core.text.sentences.deduction import deduction_answer, how_far_to_trust, port_use

# All are in the JSON.
MAX_COUNTERS_SHOWN = 10


def deduce_command(
    name: shared.ScenarioName,
    counters: Annotated[
        list[Path], typer.Argument(metavar="COUNTERS...", help="Tables of counters, lists of ports or show interfaces.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="The scenario file to write.")],
    prior: Annotated[str | None, typer.Option(metavar="FILE", help="An old or partial matrix to stay near.")] = None,
    included: Annotated[bool, typer.Option("--included", help="The counters hold the known flows.")] = False,
    percentile: Annotated[float, typer.Option(metavar="P", help="Of a flow's series, which is its demand.")] = 99,
    availability_target: Annotated[
        str | None, typer.Option(metavar="T", help="Of the deduced flows, such as 99.99%.")
    ] = None,
    unit: Annotated[
        str | None,
        typer.Option(metavar="U", help="Of rates that state none: bit/s, B/s, %; by default the scenario's."),
    ] = None,
    date_order: Annotated[
        str | None, typer.Option(metavar="day-first|month-first", help="For dates that could be either.")
    ] = None,
    matches: Annotated[
        list[str] | None,
        typer.Option("--match", metavar="'DEVICE PORT=LINK'", help="Correct a port: a link, edge, unused or auto."),
    ] = None,
    show_ports: Annotated[bool, typer.Option("--show-ports", help="List what each port was taken for.")] = False,
    as_json: shared.AsJson = False,
) -> None:
    """Deduce the traffic from interface counters.

    Example: fave deduce network.json ports.csv -o traffic.json
    """
    scenario = load_scenario(name)
    require(output.parent.is_dir(), f"There is no folder for {output}. Create it, or write elsewhere.")
    with progress_display() as progress:
        result = deduce(
            scenario,
            *counters,
            prior=prior,
            included=included,
            percentile=percentile,
            availability_target=shared.typed("--availability-target", availability_target, parse_availability),
            unit=unit,
            date_order=date_order,
            matches=dict(map(_correction, matches or ())),
            progress=progress,
        )
    save_scenario(result.scenario, output)
    for text in (*result.notices, *(f"Warning: {warning}" for warning in result.warnings), f"Wrote {output}."):
        notify(text)
    if as_json:
        print_json(result.to_dict())
    else:
        _print_fit(result, show_ports)


def _correction(text: str) -> tuple[tuple[str, str], str | None]:
    place, _, choice = (part.strip() for part in text.partition("="))
    device, _, port = place.rpartition(" ")
    require(bool(device and choice), f"--match {text!r} is not understood. Write it as 'oslo et-0/0/1=W-1'.")
    return (device.strip(), port), None if choice == "auto" else choice


def _print_fit(result: Deduction, show_ports: bool) -> None:
    if show_ports:
        rows = ((each.device, each.port, port_use(each), each.reason) for each in result.ports)
        print_table(("Device", "Port", "Taken for", "Why"), rows)
        print()
    unit = result.scenario.unit
    worst = (
        (each.name, *(wording.bandwidth(rate, unit) for rate in (each.measured, each.fitted, each.misfit)))
        for each in result.counters[:MAX_COUNTERS_SHOWN]
    )
    print_table(("Counter: suspects, then the worst", "Measured", "Fitted", "Misfit"), worst)
    hint = "--show-ports lists them." * bool(result.ports and not show_ports)
    say(*deduction_answer(result), hint, how_far_to_trust(result.scenario))
