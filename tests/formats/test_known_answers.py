"""Files that are easy to read wrongly give the results that are listed beside them."""

import json
import re
from pathlib import Path

import pytest

from fave_core import InputError, import_scenario

FOLDER = Path(__file__).parent.parent / "data" / "faults"
EXPECTED = json.loads((FOLDER / "expected.json").read_bytes())


def facts(scenario):
    links = scenario.links
    ends = {link.name: "|".join(sorted((link.source, link.target))) for link in links}
    columns = {
        "capacities": "capacity",
        "metrics": "metric",
        "latencies_ms": "latency_ms",
        "lengths_km": "length_km",
        "mttr_hours": "mttr_hours",
    }
    return {key: sorted(round(getattr(link, field) or 0, 4) for link in links) for key, field in columns.items()} | {
        "nodes": len(scenario.nodes),
        "links": len(links),
        "no_transit": sorted(node.name for node in scenario.nodes if not node.transit),
        "transit": sorted(node.name for node in scenario.nodes if node.transit),
        "addresses": sorted(filter(None, (end for it in links for end in (it.source_address, it.target_address)))),
        "risk_groups": {group.name: sorted(map(ends.get, group.links)) for group in scenario.risk_groups},
    }


@pytest.mark.parametrize("name", EXPECTED)
def test_file_gives_its_listed_result(name):
    expected = EXPECTED[name]
    flags, values = expected["args"][::2], expected["args"][1::2]
    options = {flag[2:].replace("-", "_"): value for flag, value in zip(flags, values, strict=True)}
    try:
        result = import_scenario(FOLDER / name, **options)
        read = facts(result.scenario)
        said = " ".join(result.warnings)
    except InputError as error:
        read = None
        said = str(error)
    said = said.replace(name, "")
    assert [words for words in expected.get("must_not_say", ()) if words in said] == []
    if name in ("junos-ted.txt", "netbox-cables-ports.csv"):  # Neither holds a network that can be used.
        assert re.search(expected["or_says"], said)
    else:
        assert read, said
        assert read == read | {key: value for key, value in expected.items() if key in read}
