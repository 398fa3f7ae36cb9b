"""The loads before and after some changes of metric."""

from dataclasses import replace

from dashboard.charts.network_map import NetworkMap
from dashboard.charts.weather_maps import load_layer, weather_map
from dashboard.tuning import MetricPlan
from fave_core import simulate
from fave_core.planning.tuning.results import Relief
from fave_core.text.sentences.tuning import metric_change, relieved_failure

CHANGED_SIGN = "▲"


def loads_map(plan: MetricPlan, relief: Relief | None, *, after: bool, height: int | None = None) -> NetworkMap:
    """In the failure that a change relieves, or with nothing down. The links that change are marked."""
    scenario = plan.tuned if after else plan.scenario
    down = relief.failure if relief else ()
    layer = load_layer(scenario, simulate(scenario, down, at=relief.at if relief else None), down=down)
    when = relieved_failure(relief) if relief else "With nothing down"
    title = f"{when}: load {'after all the changes' if after else 'today'}"
    links = dict(layer.links)
    for change in plan.tuning.changes:
        for name in (change.link, *change.bundled_with):
            notes = (*links[name].notes, f"Step {change.step}: metric {metric_change(change)}")
            links[name] = links[name]._replace(badge=links[name].badge or CHANGED_SIGN, notes=notes)
    return weather_map(scenario, replace(layer, title=title, links=links), height=height)
