"""Cisco WAE and Crosswork Planning plan files as text: tab-separated tables, each under a line such as <Nodes>."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

from fave_core.errors import errors_about, require
from fave_core.formats.readers.file_format import FileFormat, TextFile
from fave_core.formats.readers.grid import IGP_ROUTING, Grid, with_headings
from fave_core.formats.readers.routers.circuits import NEAR_ZERO_METRIC
from fave_core.formats.readers.routers.records import UNMEASURED_DELAY_US
from fave_core.formats.report import Report
from fave_core.formats.values.columns import Kind, may_change_verdicts
from fave_core.formats.values.names import Namer
from fave_core.formats.values.quantities import parse_number, quoted
from fave_core.formats.values.words import yes_or_no

_TITLE = re.compile(r"<([\w:]+)>")
# What it means for a verdict to leave a table out. Other tables hold layouts, measurements and reports.
_CONSEQUENCES = {
    r"LSP|NamedPath|Segment|ActualPath": (
        "LSPs and their paths were left out, so every demand follows the IGP and reroutes freely. A demand that is "
        "pinned to a path may be down far more often than its verdict says, and loads may differ. Give each such "
        "demand its path after the import"
    ),
    r"^L1|SRLG(?!s$)": (
        "optical links and further SRLG members were left out, so circuits that share a fibre fail separately, and "
        "verdicts may be too good. Add a risk group for each shared fibre"
    ),
    r"Port": "ports were left out, so a bundle fails as a whole and never loses only a member",
    r"External|Multicast|Queue|Polic|VPN|^Flow": (
        "tables that add or steer traffic were left out, so loads may be higher than those that FAVE finds"
    ),
}
_AFFECTING_COLUMNS = re.compile(r"^(Failed|Active|Area|ISISLevel|OSPFArea)$|LSP")
_EMPTY = ("", "na", "null")


Rows = Sequence[tuple[int, dict[str, str]]]
_INTERFACE_END = re.compile(r"if\{([^|]+)\|.*\}")
_EXTERNAL_END = re.compile(r"\w+\{.*\}")
_DEMAND_KEY = ("Name", "Source", "Destination", "ServiceClass")


@dataclass
class Row:
    """A column that the table leaves out reads as empty."""

    line: int
    cells: dict[str, str]
    columns_read: set[str]

    def __getitem__(self, column: str) -> str:
        self.columns_read.add(column)
        return self.cells.get(column, "")

    @property
    def is_active(self) -> bool:
        return yes_or_no(self["Active"]) is not False


class PlanTables:
    def __init__(self, file: TextFile) -> None:
        self._file = file.name
        self._tables: dict[str, list[Row]] = {}
        self._tables_read: set[str] = set()
        rows: list[Row] | None = None
        headings = list[str]()
        columns_read = set[str]()
        for number, line in enumerate(file.text.split("\n"), 1):
            if not line.strip() or line.lstrip().startswith("#"):
                continue
            cells = [cell.strip() for cell in line.rstrip().split("\t")]
            if title := _TITLE.fullmatch(line.strip()):
                rows = self._tables.setdefault(title[1], [])
                headings = []
                columns_read = set()
            elif rows is not None and not headings:
                headings = cells
                is_split = len(cells) > 1 or " " not in cells[0]
                require(is_split, f"{file.name}, line {number}: the columns are not separated by tabs. Save it again.")
            elif rows is not None:
                fault = f"{file.name}, line {number} has {len(cells)} cells under {len(headings)} headings"
                require(len(cells) <= len(headings), f"{fault}. Remove the stray tab, or add the heading.")
                given = {name: cell for name, cell in zip(headings, cells, strict=False) if cell not in _EMPTY}
                rows.append(Row(number, given, columns_read))

    def rows(self, title: str) -> list[Row]:
        self._tables_read.add(title)
        return self._tables.get(title, [])

    def report_unread(self, report: Report) -> None:
        for title, rows in self._tables.items():
            if title in self._tables_read:
                self._report_unread_columns(title, rows, report)
            elif rows and (message := next((it for key, it in _CONSEQUENCES.items() if re.search(key, title)), "")):
                report.warn(f"{self._file}: {message}", f"<{title}>")
            elif rows and title != "Network":
                report.notice(f"{self._file}: tables that were not used", f"<{title}>")

    def _report_unread_columns(self, title: str, rows: list[Row], report: Report) -> None:
        unread = (
            name
            for row in rows
            for name, cell in row.cells.items()
            # A flag that is off everywhere says nothing.
            if name not in row.columns_read and (yes_or_no(cell) is not False or name == "Active")
        )
        for column in dict.fromkeys(unread):
            case = f"{quoted(column)} in <{title}>"
            if may_change_verdicts(column) or _AFFECTING_COLUMNS.search(column):
                report.warn(f"{self._file}: columns that were not used may affect routes, rates or failures", case)
            else:
                report.notice(f"{self._file}: columns that were not used", case)


def is_plan_file(file: TextFile) -> bool:
    is_xml = file.head.startswith("<?") or "</" in file.head
    return not is_xml and file.has_line(r"<(Network|Nodes|Sites|Circuits|Interfaces|Demands)>[\t ]*$")


def read_plan_file(file: TextFile, report: Report) -> list[Grid]:
    plan = PlanTables(file)
    require(
        bool(plan.rows("Circuits") or plan.rows("Demands")),
        f"{file.name} is a Cisco plan file with no <Circuits> or <Demands>. If it was cut off, copy it again.",
    )
    reader = _PlanReader(plan, file.name, report)
    tables: dict[Kind, Rows] = {
        "nodes": reader.nodes(),
        "links": reader.links(),
        "flows": reader.flows(),
        "risk_groups": reader.risk_groups(),
    }
    plan.report_unread(report)
    report.notice(f"{file.name}: as in the IGP, routing is ECMP and parallel links are separate next hops.")
    settings = {"name": PurePath(file.name).stem, **IGP_ROUTING}
    common = Grid(
        file=file.name, format="Cisco plan file", lines=(), unit="Mbit/s", directions="duplex", settings=settings
    )
    return [replace(common, part=kind, kind=kind, lines=_lines(rows)) for kind, rows in tables.items() if rows]


def _lines(rows: Rows) -> list[Any]:
    headings = list(rows[0][1])
    return with_headings(headings, ((number, list(cells.values())) for number, cells in rows))


class _PlanReader:
    def __init__(self, plan: PlanTables, file: str, report: Report) -> None:
        self._plan = plan
        self._file = file
        self._report = report
        self._inactive_nodes = {row["Name"] for row in plan.rows("Nodes") if not row.is_active}
        self._link_names: dict[tuple[str, str], str] = {}  # by node and interface
        self._links_by_circuit: dict[str, list[str]] = {}  # Circuits may share a name.
        self._links_left_out: set[str] = set()

    def _warn(self, message: str, case: str) -> None:
        self._report.warn(f"{self._file}: {message}", case)

    def nodes(self) -> Rows:
        sites = {row["Name"]: row for row in self._plan.rows("Sites")}
        external = {row["ASN"] for row in self._plan.rows("AS") if row["Type"].lower() == "external"}
        internal = set()
        rows = []
        for node in self._plan.rows("Nodes"):
            system = node["AS"] or node["ASN"]
            if system in external:
                self._warn("nodes of an external AS are outside the IGP, and carry no transit", quoted(node["Name"]))
            elif system:
                internal.add(system)
            place = node if node["Latitude"] and node["Longitude"] else sites.get(node["Site"], node)
            cells = {
                "name": node["Name"],
                "site": node["Site"],
                "latitude": place["Latitude"],
                "longitude": place["Longitude"],
                "no transit": "yes" if system in external else node["AvoidTransit"],
                "router id": node["IPAddress"],
            }
            rows.append((node.line, cells))
        for system in sorted(internal) if len(internal) > 1 else ():
            self._warn("nodes of several ASes are routed as one IGP. Turn transit off on those outside yours", system)
        return rows

    def links(self) -> Rows:
        interfaces = {(row["Node"], row["Interface"]): row for row in self._plan.rows("Interfaces")}
        addresses = {
            (row["Node"], row["Interface"]): address
            for row in reversed(self._plan.rows("InterfaceIPAddresses"))
            if (address := row["IPv4Address"] or row["IPAddress"])
        }
        namer = Namer(reserved=(circuit["Name"] for circuit in self._plan.rows("Circuits")))
        rows = []
        for circuit in self._plan.rows("Circuits"):
            ends = [(circuit[f"Node{side}"], circuit[f"Interface{side}"]) for side in "AB"]
            a, b = (interfaces.get(end, Row(circuit.line, {}, set())) for end in ends)
            name = namer.unique(circuit["Name"] or " ".join(ends[0]))
            if circuit["Name"] not in ("", name):
                self._report.notice(f"{self._file}: links that repeat a name were numbered", quoted(name))
            self._links_by_circuit.setdefault(circuit["Name"], []).append(name)
            self._link_names |= dict.fromkeys(ends, name)
            if not circuit.is_active or any(node in self._inactive_nodes for node, _ in ends):
                self._links_left_out.add(name)
                self._warn("circuits that are inactive, or end at an inactive node, were left out", quoted(name))
                continue
            if not all(end in interfaces for end in ends):
                self._warn("circuits lack a row in <Interfaces>. If the file was cut off, copy it again", quoted(name))
            elif bool(a["IGPMetric"]) != bool(b["IGPMetric"]):
                self._warn("circuits with a metric at one end only were given it in both directions", quoted(name))
            capacities = [circuit["Capacity"] or end["Capacity"] for end in (a, b)]
            metrics = [repr(NEAR_ZERO_METRIC) if end["IGPMetric"] == "0" else end["IGPMetric"] for end in (a, b)]
            if "0" in (a["IGPMetric"], b["IGPMetric"]):  # as on the way out of a LAN's pseudonode
                self._warn("metrics of 0 were raised to about 0.001, so paths that tie may not tie here", quoted(name))
            cells = {
                "name": name,
                "source": ends[0][0],
                "target": ends[1][0],
                "duplex": "yes",
                "capacity": capacities[0] or capacities[1],
                "reverse capacity": capacities[1],
                "metric": metrics[0] or metrics[1],
                "reverse metric": metrics[1],
                "latency (ms)": circuit["Delay"],
                "reverse latency (ms)": "",
                "length (km)": circuit["Distance"],
                "source address": (a["IPAddress"] or addresses.get(ends[0], "")).partition("/")[0],
                "target address": (b["IPAddress"] or addresses.get(ends[1], "")).partition("/")[0],
            }
            if not circuit["Delay"]:
                cells |= {"latency (ms)": self._delay(a, name), "reverse latency (ms)": self._delay(b, name)}
            rows.append((circuit.line, cells))
        return rows

    def _delay(self, interface: Row, link: str) -> str:
        """A plan that was collected from routers has the delay that each interface advertises."""
        if not interface["Delay"] or interface["Delay"].partition(".")[0] == str(UNMEASURED_DELAY_US):
            return ""
        self._warn("the delays of interfaces were read in microseconds, as routers advertise them", quoted(link))
        return f"{interface['Delay']} us"

    def flows(self) -> Rows:
        traffic = self._peak_traffic()
        rows = []
        # A file may give traffic without listing its demands again.
        demands = self._plan.rows("Demands") or [row for _, row in traffic.values()]
        for demand in demands:
            key = tuple(demand[column] for column in _DEMAND_KEY)
            case = f"line {demand.line}"
            rate, _ = traffic.pop(key, (None, None))
            source, target = (_INTERFACE_END.sub(r"\1", demand[end]) for end in ("Source", "Destination"))
            if not demand.is_active:
                self._warn("inactive demands were left out", case)
            elif _EXTERNAL_END.fullmatch(source) or _EXTERNAL_END.fullmatch(target):
                self._warn("demands to or from an AS, external endpoint or multicast group were left out", case)
            else:
                if rate is None:
                    self._warn("demands with no row in <DemandTraffic> were given 0", case)
                cells = {"name": demand["Name"], "source": source, "target": target, "demand": repr(rate or 0)}
                rows.append((demand.line, cells))
        for _, row in traffic.values():
            self._warn("traffic of demands that <Demands> does not list was left out", f"line {row.line}")
        if len(classes := dict.fromkeys(demand["ServiceClass"] for demand in demands)) > 1:
            message = "service classes were all given the same priority. Set priorities in the table of flows"
            self._report.warn(f"{self._file}: {message}", *map(quoted, classes))
        return rows

    def _peak_traffic(self) -> dict[tuple[str, ...], tuple[float, Row]]:
        peaks: dict[tuple[str, ...], tuple[float, Row]] = {}
        rows = [row for row in self._plan.rows("DemandTraffic") if row["Traffic"]]
        for row in rows:
            with errors_about(f"{self._file}, line {row.line}, Traffic"):
                rate = parse_number(row["Traffic"])
            key = tuple(row[column] for column in _DEMAND_KEY)
            if key not in peaks or rate > peaks[key][0]:
                peaks[key] = rate, row
        if len(levels := dict.fromkeys(row["TrafficLevel"] for row in rows)) > 1:
            message = "each demand was given its highest rate over the traffic levels"
            self._report.warn(f"{self._file}: {message}", *map(quoted, levels))
        return peaks

    def risk_groups(self) -> Rows:
        """Call `links` first. An SRLG that holds a node takes down all of that node's circuits."""
        members = [(row, link) for row in self._plan.rows("SRLGCircuits") for link in self._circuits_named(row)]
        for row in self._plan.rows("SRLGNodes"):
            members += [(row, link) for (node, _), link in self._link_names.items() if node == row["Node"]]
        kept = [(row, link) for row, link in members if link not in self._links_left_out]
        return [(row.line, {"name": row["SRLG"], "links": link}) for row, link in kept]

    def _circuits_named(self, row: Row) -> Iterator[str]:
        ends = [(row[f"Node{side}"], row[f"Interface{side}"]) for side in ("A", "B", "")]
        if link := next((self._link_names[end] for end in ends if end in self._link_names), None):
            yield link
        elif row["Circuit"]:
            links = self._links_by_circuit.get(row["Circuit"], [row["Circuit"]])
            if len(links) > 1:
                self._warn("SRLG members whose name several circuits have were taken to mean all", f"line {row.line}")
            yield from links
        else:
            self._warn("SRLG members that name no circuit of the plan were left out", f"line {row.line}")


FORMAT = FileFormat("Cisco plan files as text", is_plan_file, read_plan_file)
