"""From the joined network to a scenario. Each stage takes what it needs from those before it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from pydantic import ValidationError

from fave_core.errors import InputError, ScenarioError
from fave_core.formats.assembly.flows import join_flows, read_paths
from fave_core.formats.assembly.gaps import Rows, fill_gaps
from fave_core.formats.assembly.inputs import Inputs
from fave_core.formats.assembly.network import Network, settle_links
from fave_core.formats.assembly.profiles import settle_profiles
from fave_core.formats.assembly.reverse_values import Values, normalize_reverse_values, updated_link
from fave_core.formats.assembly.risk_groups import join_risk_groups
from fave_core.formats.tables.drafting import Draft
from fave_core.formats.values.paths import PathReader
from fave_core.formats.values.quantities import quoted
from fave_core.model.paths import moved_flow_problems, moved_link_problems
from fave_core.model.rows import ROW_TYPES, field_help
from fave_core.model.scenario import Scenario
from fave_core.model.windows import with_windows_of


def build_scenario(network: Network, inputs: Inputs, *, notice_updates: bool = True) -> Scenario | None:
    """None where the report has questions or problems. Without `notice_updates`, only updated flows are listed."""
    report = inputs.report

    # What do the tables say?
    link_names = settle_links(network.links, inputs)
    flows = join_flows(network, inputs)
    with_profiles = settle_profiles(flows, inputs)
    groups = join_risk_groups(network, link_names, inputs)
    if report.stopped:
        return None  # A bad cell would be reported again as a missing value.

    # What do they leave out? That comes from the rows that they update, or else from the options.
    rows = {
        "nodes": _over_existing("nodes", network.nodes.rows, inputs),
        "links": _links_over_existing(network.links, inputs),
        "flows": _over_existing("flows", {draft.values["name"]: draft.values for draft in flows}, inputs),
        "risk_groups": _over_existing("risk_groups", groups, inputs),
    }
    for table in rows if notice_updates else ["flows"]:
        message = f"Rows with the name of one of the scenario's {table.replace('_', ' ')} update it"
        report.notice_any(message, [quoted(name) for name in rows[table] if name in inputs.existing[table]])
    nodes = _model_rows("nodes", rows["nodes"], inputs)
    fill_gaps(rows, nodes, inputs)
    if report.stopped:
        return None

    # Paths can be read only once the links are final.
    links = _final_links(network.links, rows["links"], inputs)
    indexes = {"node": network.nodes.names, "link": link_names}
    reader = PathReader(nodes, links.values(), indexes["node"].find, indexes["link"].find)
    with_paths = read_paths(flows, rows["flows"], reader, indexes, inputs)
    if report.stopped:
        return None

    tables: dict[str, Any] = {
        "nodes": list(nodes.values()),
        "links": list(links.values()),
        "flows": list(_model_rows("flows", with_paths, inputs).values()),
        "risk_groups": list(_model_rows("risk_groups", rows["risk_groups"], inputs).values()),
    }
    _require_paths_kept(tables, inputs)
    is_synthetic = inputs.start.synthetic_traffic and inputs.keeps_flows
    return with_windows_of(with_profiles, replace(with_profiles, **tables, windows=(), synthetic_traffic=is_synthetic))


def _over_existing(table: str, rows: Rows, inputs: Inputs) -> dict[str, Values]:
    existing = inputs.existing[table]
    return {name: asdict(existing[name]) | values if name in existing else values for name, values in rows.items()}


def _links_over_existing(drafts: Sequence[Draft], inputs: Inputs) -> dict[str, Values]:
    rows = {}
    for draft in drafts:
        old = inputs.existing["links"].get(draft.values["name"])
        rows[draft.values["name"]] = updated_link(old, draft, inputs.report) if old else draft.values
    return rows


def _final_links(drafts: Sequence[Draft], rows: Rows, inputs: Inputs) -> dict[str, Any]:
    for draft in drafts:
        # An export's own headings are the model's fields, and its values come back as they were.
        is_verbatim = any(heading.startswith("reverse_") for heading in draft.table.headings)
        normalize_reverse_values(rows[draft.values["name"]], keep_equal=is_verbatim)
    return _model_rows("links", rows, inputs)


def _model_rows(table: str, rows: Rows, inputs: Inputs) -> dict[str, Any]:
    """The scenario's rows that stay and the imported ones, validated, by name."""
    result = dict(inputs.existing[table]) if table != "flows" or inputs.keeps_flows else {}
    fields = field_help(ROW_TYPES[table])
    for name, values in rows.items():
        try:
            result[name] = ROW_TYPES[table](**{field: value for field, value in values.items() if field in fields})
        except ValidationError as error:
            detail = error.errors()[0]
            raise InputError(f"{quoted(name)} among the {table}, {detail['loc'][0]}: {detail['msg']}.") from None
    return result


def _require_paths_kept(tables: Mapping[str, Sequence[Any]], inputs: Inputs) -> None:
    """The scenario's own paths must not start to reroute because a row has moved an end."""

    def old_and_new(table: str) -> list[tuple[Any, Any]]:
        existing = inputs.existing[table]
        return [(existing[row.name], row) for row in tables[table] if row.name in existing]

    flows = old_and_new("flows")
    with_old_paths = [new for old, new in flows if new.paths and new.paths == old.paths]
    if problems := moved_link_problems(old_and_new("links"), with_old_paths) + moved_flow_problems(flows):
        raise ScenarioError(problems, "The import")
