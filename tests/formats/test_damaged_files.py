"""Any input ends in a scenario or a clear error. Set FAVE_FUZZ_ROUNDS for a longer run."""

import io
import os
import random
import re
import zipfile

import pytest

from fave_core.formats.export import export_scenario
from fave_core.formats.importer import preview_import, table_fields
from fave_core.formats.options import DIRECTIONS, ImportOptions, TableChoice
from fave_core.formats.scenario_file import scenario_from_json, scenario_to_json
from fave_core.formats.values.columns import KINDS
from tests.formats import files, router_dumps
from tests.formats.files import UNTIDY_LINKS
from tests.formats.router_dumps import cisco
from tests.formats.spreadsheets import Sheet, ods, xls

ROUNDS = int(os.environ.get("FAVE_FUZZ_ROUNDS", "40"))
WHOLE = files.scenario_of(files.LINKS, files.FLOWS, files.NODES, files.GROUPS)
ROUTED = router_dumps.random_network(1, routers=3, circuits=4)
FROM_ROUTERS = files.scenario_of(router_dumps.dump(router_dumps.ios_xr, ROUTED))
CIRCUITS = "Circuit,From,To,Capacity,Reverse capacity,A End IP\nW-1,r1.example,r0.example,10G,1G,10.0.0.2\n"
# The first file of each is damaged; the others are its company.
CASES = {
    "links": [files.LINKS, files.FLOWS, files.GROUPS],
    "units": [UNTIDY_LINKS["row of units"]],
    "semicolons": [UNTIDY_LINKS["points in thousands"]],
    "utf-16": [UNTIDY_LINKS["utf-16"]],
    "gzip": [UNTIDY_LINKS["gzip"]],
    **{name: [getattr(files, name), files.LINKS] for name in ("FLOWS", "NODES", "GROUPS", "MATRIX", "SERIES")},
    "paths": [
        "From,To,Demand,Path,Backup path,Fallback,Max loss,Revenue\n"
        'Malmö,Tromsø,5,"""K1"" > link:K2",Århus (loose); K2,no,5%,$1.2k\n',
        files.LINKS,
    ],
    "long series": ["time,from,to,rate\n1,A,B,2\n2,A,B,3\n1,B,A,4\n"],
    **{name: [getattr(files, name)] for name in ("GML", "GRAPHML", "NODE_LINK", "SNDLIB", "SNDLIB_XML", "PYNTM")},
    **{write.__name__: [write(Sheet("Links", [["From", "To", "Capacity"], ["A", "B", 5]]))] for write in (xls, ods)},
    **{name: [getattr(files, name)] for name in ("CISCO_PLAN", "NETBOX")},
    **{platform.__name__: [router_dumps.dump(platform, ROUTED)] for platform in router_dumps.ALL},
    "lans": [cisco(A="A.01 1,B 5", A_01="A 0,B 0,C 0", B="A.01 2,A 5", C="A.01 3,C.02 4", C_02="C 0,D 0", D="C.02 6")],
    "circuit list": [CIRCUITS, router_dumps.dump(router_dumps.nx_os, ROUTED)],
    "graph": [files.REPETITA, files.REPETITA_DEMANDS],
    "demands": [files.REPETITA_DEMANDS, files.REPETITA],
    **{format: [export_scenario(WHOLE, format)] for format in ("json", "xlsx", "csv")},
}
PIECES = [
    *(sign.encode() for sign in "\"',;\t\n\r []{}()<>&#=-.%/\\\x00\x1f²٣\u2028"),
    *b"-1 0 1e999 1e-999 1e99 nan inf 1,000 1.000 null true [] {} [[1]] 10G Total \xff \xed\xa0\x80".split(),
    *b"\\ud800 &#0; name source target time demand capacity node id pos".split(),
    b"9" * 5000,
    b"[" * 3000,
    b"",
]


def damaged(content, rng):
    if content.startswith(b"PK") and rng.random() < 0.8:
        archive, buffer = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
        victim = rng.choice(
            [name for name in archive.namelist() if re.search(r"sheet\d.xml$|book.xml$|styles|content|csv", name)]
        )
        with zipfile.ZipFile(buffer, "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, damaged(archive.read(name), rng) if name == victim else archive.read(name))
        return buffer.getvalue()
    for _ in range(rng.choice([1, 1, 1, 2, 5])):
        parts = re.split(rng.choice([rb"(\n)", rb"([\w.]+)", rb"([\w.]+)", rb'("[^"]*")', rb"(?s)(.)"]), content)
        at, other = rng.randrange(len(parts)), rng.choice(parts)
        parts[at:] = rng.choice(
            [
                [rng.choice(PIECES), *parts[at + 1 :]],
                [rng.choice(PIECES), *parts[at:]],
                [other, *parts[at + 1 :]],
                [*parts[at : at + 2], *parts[at:]],
                parts[at + rng.randint(1, 4) :],
                [rng.randbytes(2), *parts[at + 1 :]] if rng.random() < 0.6 else [],
            ]
        )
        content = b"".join(parts)
    return content


def wrong_choices(tables, rng):
    table, kind = rng.choice(tables), rng.choice(list(KINDS))
    columns = {field: rng.choice([None, *table.headings]) for field in table_fields(kind) if rng.random() < 0.3}
    return {table.name: TableChoice(kind=kind, columns=columns, unit=rng.choice([None, "Pbit/s"]))}


def check(preview):
    assert (preview.scenario is None) == bool(preview.problems or preview.questions)
    "".join([*preview.notices, *preview.problems, *(question.text for question in preview.questions)]).encode()
    for table in preview.tables:
        assert len(set(table.headings)) == len(table.headings)
        assert all(len(row) == len(table.headings) for row in table.first_rows)
    if preview.scenario:
        assert scenario_from_json(scenario_to_json(preview.scenario).encode()) == preview.scenario


@pytest.mark.parametrize("case", CASES)
def test_damaged_files(case):
    first, *company = (each.encode() if isinstance(each, str) else each for each in CASES[case])
    for number in range(ROUNDS // (4 if case == "xlsx" else 1)):
        rng = random.Random(f"{case} {number}")
        sources = [(f"f{at}", content) for at, content in enumerate([damaged(first, rng), *company])]
        options = {
            "capacity": 10,
            "failure_probability": 0.01,
            "base": rng.choice([None, None, None, WHOLE]),
            "directions": rng.choice([None, None, *DIRECTIONS]),
            "replace_flows": rng.random() < 0.2,
            "skip_unknown": rng.random() < 0.3,
            "allow_missing": rng.random() < 0.3,
            "mirror_flows": rng.random() < 0.2,
            "traffic": rng.choice([None, None, None, "gravity"]),
        }
        if number % 4 == 1:
            options |= {"base": FROM_ROUTERS, "remove_vanished": rng.random() < 0.5, "cut_rate": 2, "repair_hours": 9}
        try:
            check(preview := preview_import(sources, ImportOptions(**options)))
            if preview.tables and number % 3 == 0:
                check(preview_import(sources, ImportOptions(tables=wrong_choices(preview.tables, rng), **options)))
        except Exception as error:
            error.add_note(f"Round {number}: {sources[0][1][:1500]!r}")
            raise
