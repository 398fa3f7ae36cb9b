"""`deduce`: from a scenario and files of counters to the scenario with traffic."""

import os
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import cast

from fave_core.deduction.results import Deduction
from fave_core.errors import require
from fave_core.formats.disk import read_file
from fave_core.formats.scenario_file import example_names, load_scenario
from fave_core.formats.values.times import DateOrder
from fave_core.model.scenario import Scenario, flows_compete
from fave_core.runtime.progress import Monitor, OnProgress

Source = str | os.PathLike[str] | tuple[str, bytes]


def deduce(
    scenario: Scenario,
    *counters: Source,
    prior: Source | Scenario | None = None,
    included: bool = False,
    percentile: float = 99,
    availability_target: float | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    matches: Mapping[tuple[str, str], str | None] | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Deduction:
    r"""Fit a flow between each pair of routers to interface counters, by the scenario's own routing.

    One reading gives fixed flows, and a series gives profiles. The loads and plans that follow can be trusted; the
    verdict of any one deduced flow cannot.

    Parameters
    ----------
    scenario : Scenario
        Its earlier deduced flows are replaced. Its other flows, the known ones, stay.
    *counters : path or (name, bytes)
        Tables of counters, lists of ports, or Cisco's `show interfaces`.
    prior : path, (name, bytes) or Scenario, optional
        An old or partial traffic matrix to stay near. By default that is gravity.
    included : bool, default False
        Whether the counters hold the known flows, which are then taken off first. Otherwise those come on top.
    percentile : float, default 99
        Of a deduced flow's series, which becomes its demand.
    availability_target : float, optional
        Of the deduced flows. By default each keeps the one that it had, or has 99.9%.
    unit : str, optional
        Of rates that state none, such as "bit/s", "B/s" or "%". By default the scenario's.
    date_order : {"day-first", "month-first"}, optional
        For dates that could be either.
    matches : mapping, optional
        Corrections, by device and port: a link, a neighbour, "edge" or "unused". The scenario remembers them, until
        one is given as None.
    progress : callable, optional
        Called with a `Progress` from time to time.
    cancel : threading.Event, optional
        Set it from another thread to stop the work.

    Returns
    -------
    Deduction

    Raises
    ------
    InputError
        If a file is faulty, or none of its counters is in the network.

    Examples
    --------
    >>> import fave_core as fave
    >>> ends = [fave.Node(name="Oslo"), fave.Node(name="Bergen")]
    >>> link = fave.Link(name="W-1", source="Oslo", target="Bergen", capacity=10_000, failure_probability=1e-4)
    >>> ports = ("ports.csv", b"Device,Port,Description,In,Out\nOslo,et-0/0/1,to Bergen,2G,3G")
    >>> result = fave.deduce(fave.Scenario(nodes=ends, links=[link]), ports)
    >>> [(flow.name, round(flow.demand, -2)) for flow in result.scenario.flows]
    [('Bergen to Oslo', 2000.0), ('Oslo to Bergen', 3000.0)]
    """
    # Every command imports this module, and the steps are slow to import.
    from fave_core.deduction.steps import Choices, run_steps

    require(bool(counters), "Give at least one file of counters.")
    require(bool(scenario.links), "The scenario has no links for counters to belong to. Import the network first.")
    require(flows_compete(scenario), "Under max-flow routing links have no loads. Choose shortest-path or ecmp.")
    require(0 <= percentile <= 100, f"The percentile is {percentile:g}. Give one from 0 to 100.")
    is_share = availability_target is None or 0 <= availability_target <= 1
    require(is_share, f"The availability target is {availability_target}. Give a share, such as 0.9999.")
    require(date_order in (None, "day-first", "month-first"), "The date order must be day-first or month-first.")
    if isinstance(prior, str) and prior in example_names():
        prior = load_scenario(prior)
    choices = Choices(
        prior=prior if prior is None or isinstance(prior, Scenario) else _content(prior),
        included=included,
        percentile=percentile,
        availability_target=availability_target,
        unit=unit or "",
        date_order=cast(DateOrder | None, date_order),
        matches=matches or {},
    )
    return run_steps(scenario, [_content(source) for source in counters], choices, Monitor(progress, cancel))


def _content(source: Source) -> tuple[str, bytes]:
    return source if isinstance(source, tuple) else (Path(source).name, read_file(Path(source)))
