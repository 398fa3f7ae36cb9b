"""The fields of each kind of table, and the headings that people give them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain
from typing import Literal, NamedTuple

from fave_core.formats.values.quantities import KILOMETRES, MILLISECONDS, SHARES, is_byte_rate, rate_unit

Kind = Literal["links", "nodes", "flows", "risk_groups", "matrix", "series", "profiles", "settings", "ignore"]

KINDS: dict[Kind, str] = {
    "links": "Links",
    "nodes": "Nodes",
    "flows": "Flows",
    "risk_groups": "Risk groups",
    "matrix": "Traffic matrix",
    "series": "Time series of rates",
    "profiles": "Profiles, as exported",
    "settings": "Scenario settings",
    "ignore": "Leave it out",
}


_AFFECTS_VERDICTS = re.compile(
    r"metric|weight|igp|ospf|isis|capac|bandw|speed|(?<!ope)(?<!gene)(?<!corpo)rate|demand|traffic|prob|fail|avail|mtbf"
    r"|mttr|outage|downtime|uptime|reliab|^sla|sla$|latency|delay|srlg|risk|(?<!pro)duct|conduit|status|priorit|duplex"
    r"|direct|protect|overload|notransit|^path|members|quantity|^qty"
    r"|path\d*$|^(explicit)?route$|^hops$|^via$|waypoint|backup|fallback|loss|remaining"
    r"|(working|primary|secondary|standby)route|cable(?!len)|trench|^shares|divers|resilien|redundan|^cuts|cease|decom"
    r"|^(cos|qos|dscp|serviceclass|classofservice|(is)?(up|down))$"
    r"|trasse|kabel|^(leer)?rohr|fourreau|tranchee|canalizac|cavidott|schutz|protec|protez|disponib|verfugbar|ausfall"
)
MONEY_RATE = re.compile("(exchange|fx|tax|vat|discount|interest)rate")


MAX_TITLE_ROWS = 30  # The headings are looked for this far down.
_HINTS: dict[Kind, str] = {
    "risk_groups": r"risk|srlg|\bducts?\b|conduit",
    "flows": r"flow|demand|traffic|service|prospect|sales|customer|order",
    "links": r"link|circuit|edge|topolog|trunk|span",
    "nodes": r"node|site|router|\bpops?\b|location|cities",
}


class Field(NamedTuple):
    """`headings` are without case, spaces or units. Where a table has several of them, the earliest is taken."""

    label: str
    headings: tuple[str, ...]


def _field(label: str, *headings: str) -> Field:
    return Field(label, tuple(" ".join(headings).split()))


def _end(label: str, words: str, vague: str) -> Field:
    """'from', 'From Node', 'A End', 'Site A' and their like. A `vague` word alone may mean something else."""
    places = ["node", "router", "site", "pop", "end", "side", "endpoint", "location", "loc", "city", "device", "host"]
    places += ("termination", *(side + place for side in ("end", "side") for place in ("site", "node", "router")))
    ends = f"{words} {vague}".split()
    placed = [heading for place in places for end in ends for heading in (end + place, place + end)]
    named = [end + suffix for end in (*ends, *placed) for suffix in ("name", "id") if len(end) > 1]
    return _field(label, words, *placed, *named, *filter(str.isalpha, vague.split()))


def _address(label: str, ends: str) -> Field:
    words = ("address", "ip", "ipaddress")
    return _field(label, *(f"{end}{word} {word}{end}" for end in ends.split() for word in words))


# Wider tables are matrices or time series, whose further headings are nodes and not fields.
MAX_MAPPED_COLUMNS = 1000

_SOURCE = _end("From node", "source src from origin von quelle origine origen", "ingress start head local a 1 u")
_TARGET = _end("To node", "destination dest dst to sink nach ziel destino", "target egress end tail remote z b 2 v")
_RATE = "bandwidth bw bandbreite rate bitrate speed size debit"
_DEMAND = (
    "demand traffic demandvalue trafficdemand demandsize requestedbandwidth committedrate commitrate cir volume bedarf"
)
_UNIT = _field("Unit of the rate", "unit units capacityunit bandwidthunit demandunit speedunit linkspeedunits einheit")
_STATUS = _field(
    "Status",
    "status circuitstatus linkstatus servicestatus lifecycle lifecyclestatus operationalstatus operstatus",
    "adminstatus linkstate operstate adminstate state inservice enabled active live zustand etat statut estado stato",
)
_FAILURE = {
    "failure_probability": _field(
        "Failure probability",
        "failureprobability probabilityoffailure failureprob failprobability failprob linkfailureprobability pfail",
        "probfailure probfail proboffailure failurechance failurelikelihood",
        "pfailure unavailability outageprobability ausfallwahrscheinlichkeit probability prob p",
    ),
    "availability": _field(
        "Availability", "availability linkavailability avail uptime verfugbarkeit disponibilite sla"
    ),
    "mtbf": _field("MTBF", "mtbf meantimebetweenfailures mttf meantimetofailure"),
    "mttr": _field("MTTR", "mttr meantimetorepair meantimetorestore repairtime"),
}
LINK_NAMES = "linkname linkid link circuitname circuitid circuit circuitref cid edge edgeid"
FLOW_NAMES = "flowname flowid flow demandname demandid servicename serviceid"
# Names that may occur in several rows.
SHARED_NAMES = ("customer", "customername", "client", "prospect", "service", "label")
SITE_HEADINGS = ("sitename", "site", "popname", "pop")
ROUTER_IDS = ("routerid", "terouterid", "ospfrouterid", "loopback", "loopbackip", "loopbackaddress")
NODE_IDS = ("nodeid", "id")
# With these, a table of flows is a time series even where its rows have names.
CLOCK_HEADINGS = ("time", "timestamp", "datetime", "ts", "epoch", "zeit")
# The corner of an exported table of profiles, and the first cell of its row that marks the shapes.
PROFILES_CORNER = "profile slot"
ASSUMED_ROW = "assumed"
_FLOW_NAME = _field("Name", "name", FLOW_NAMES, "id", *SHARED_NAMES)

FIELDS: dict[Kind | None, dict[str, Field]] = {
    "links": {
        "name": _field("Name", "name", LINK_NAMES, "id label"),
        "source": _SOURCE,
        "target": _TARGET,
        "capacity": _field(
            "Capacity",
            "capacity linkcapacity installedcapacity totalcapacity cap kapazitat capacite capacidad linkspeedraw",
            "commitrate linkspeed linkbandwidth linerate portspeed ifhighspeed ifspeed",
            _RATE,
        ),
        "unit": _UNIT,
        **_FAILURE,
        "metric": _field(
            "Metric",
            "metric igpmetric igpcost igpweight ospfcost ospfmetric ospfweight isismetric isiscost routingmetric",
            "routingcost linkmetric linkweight weight igp metrik cost linkcost",
        ),
        "duplex": _field("Duplex", "duplex fullduplex bidirectional bidir twoway direction"),
        "one_way": _field("One-way", "oneway directed unidirectional simplex"),
        "latency_ms": _field("Latency, one way", "latency onewaylatency delay onewaydelay propagationdelay latenz"),
        "round_trip": _field("Latency, round trip", "rtt rtd roundtrip roundtriptime roundtripdelay roundtriplatency"),
        "length_km": _field("Length", "length distance dist routelength fibrelength fiberlength linklength lange"),
        "length_unit": _field("Unit of the length", "lengthunit distanceunit"),
        "cost": _field("Price of another link", "price cost capex linkcost preis"),
        "risk_groups": _field("Risk groups", "riskgroups riskgroup srlg srlgs srlgid sharedrisk duct ducts conduit"),
        "source_address": _address("From address", "source src from local a aend aside sidea"),
        "target_address": _address("To address", "target destination dst to remote z zend zside sidez b bend"),
        "probability_assumed": _field("Probability is assumed", "probabilityassumed"),
        "capacity_assumed": _field("Capacity is assumed", "capacityassumed"),
        "circuit": _field("Circuit, to pair directions", "circuit"),
        "status": _STATUS,
    },
    "nodes": {
        # A site's column names the nodes where no column names a node or a router.
        "name": _field(
            "Name",
            "name nodename node router routername hostname device devicename",
            *SITE_HEADINGS,
            *NODE_IDS,
            "city label",
            *ROUTER_IDS,
        ),
        "router_id": _field("Router ID", *ROUTER_IDS),
        "system_id": _field("IS-IS system ID", "systemid sysid isissystemid"),
        "site": _field("Site", *SITE_HEADINGS),
        "transit": _field("Transit", "transit allowtransit transitallowed carriestransit"),
        "no_transit": _field(
            "Overloaded (no transit)",
            "notransit avoidtransit overload overloaded overloadbit isisoverload isisoverloaded",
        ),
        "latitude": _field("Latitude", "latitude lat breitengrad"),
        "longitude": _field("Longitude", "longitude lon long lng langengrad"),
        **_FAILURE,
        "x": _field("Drawing x", "x"),
        "y": _field("Drawing y", "y"),
    },
    "flows": {
        "name": _FLOW_NAME,
        "source": _SOURCE,
        "target": _TARGET,
        "demand": _field("Demand", _DEMAND, _RATE, "peak peaktraffic load throughput amount value capacity"),
        "unit": _UNIT,
        "availability_target": _field(
            "Availability target",
            "availabilitytarget targetavailability availabilityrequirement requiredavailability slatarget targetsla",
            "availabilitysla slaavailability availtarget sla slo availability avail uptime verfugbarkeit target",
        ),
        "priority": _field("Priority", "priority prio priorityclass prioritat"),
        "max_latency_ms": _field(
            "Latency limit",
            "maxlatency maximumlatency latencylimit latencybound latencybudget latencytarget latencysla maxdelay",
            "latency delay",
        ),
        "max_round_trip": _field(
            "Latency limit, round trip", "maxrtt maxroundtrip rttlimit rtttarget rttsla roundtriplatency roundtripdelay"
        ),
        "max_loss": _field(
            "Max loss", "maxloss maximumloss losslimit allowedloss losstolerance toleratedloss maxpacketloss"
        ),
        "revenue": _field(
            "Revenue",
            "revenue monthlyrevenue revenuepermonth revenuemonth monthlyrecurringrevenue mrr mrc monthlycharge",
            "monthlyrecurringcharge monthlyfee monthlyprice annualrevenue yearlyrevenue revenueperyear arr umsatz",
        ),
        "path": _field(
            "Path", "path primarypath workingpath explicitpath path1 pathprimary pathworking paths ero segmentlist"
        ),
        "backup_path": _field(
            "Backup path",
            "backuppath backuppath1 secondarypath protectionpath protectpath standbypath",
            "path2 pathbackup pathsecondary",
        ),
        "fallback": _field("Fallback", "fallback fallsback igpfallback fallbacktoigp"),
        "profile": _field("Profile", "profile trafficprofile trafficshape shape"),
        "deduced": _field("Deduced", "deduced"),
        "status": _STATUS,
    },
    "risk_groups": {
        "name": _field(
            "Name", "name riskgroup riskgroupname groupname group srlg srlgname srlgid risk duct conduit id"
        ),
        **_FAILURE,
        "remaining_share": _field(
            "Remaining share", "remainingshare shareremaining remainingcapacity capacityremaining remaining"
        ),
        "links": _field("Links", "links members memberlinks linknames linkids circuits member", LINK_NAMES),
    },
    # With no source and target, each further column is a pair of nodes.
    "series": {
        "time": _field("Time", *CLOCK_HEADINGS, "date day hour month period interval sample t datum"),
        "name": _FLOW_NAME,
        "source": _SOURCE,
        "target": _TARGET,
        "demand": _field("Rate", _DEMAND, _RATE, "load throughput value"),
        "unit": _UNIT,
    },
    "settings": {"setting": _field("Setting", "setting"), "value": _field("Value", "value")},
}
# The fields that a link may give again for the reverse direction, in a column such as "Metric Z-A".
REVERSE_FIELDS = {
    f"reverse_{name}": name
    for name in ("capacity", "metric", "latency_ms", "round_trip", "failure_probability", "availability")
}
FIELDS["links"] |= {
    reverse: Field(f"{field.label}, Z to A", tuple(f"reverse{heading}" for heading in field.headings))
    for reverse, field in ((reverse, FIELDS["links"][name]) for reverse, name in REVERSE_FIELDS.items())
}
REQUIRED: dict[Kind | None, tuple[str, ...]] = {
    "links": ("source", "target"),
    "nodes": ("name",),
    "flows": ("source", "target", "demand"),
    "risk_groups": ("name",),
    "settings": ("setting", "value"),
}
_KNOWN = frozenset(heading for fields in FIELDS.values() for field in fields.values() for heading in field.headings)
# For a heading with a word in front, such as "Circuit capacity", where the word does not change the meaning.
_ENDINGS = {
    "capacity": ("capacity", "bandwidth", "speed"),
    "reverse_capacity": ("capacity", "bandwidth", "speed"),
    "demand": ("demand", "traffic", "bandwidth"),
    "failure_probability": ("failureprobability", "unavailability"),
    "availability": ("availability",),
    "availability_target": ("availability", "availabilitytarget"),
    "mtbf": ("mtbf",),
    "mttr": ("mttr",),
}
_DIRECTIONAL = frozenset(chain(_DEMAND.split(), *(FIELDS["links"][name].headings for name in REVERSE_FIELDS.values())))
_TOWARDS = r"[\s_]*(?:to|2|[-–=]*>|[-–→/])?[\s_]*"
_DIRECTION_MARKS = {
    prefix: re.compile(rf"(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))(?i:{words})(?![a-z])")
    for prefix, words in (
        ("reverse", rf"[zb]{_TOWARDS}a|reverse|rev|return|backwards?|back|bwd"),
        ("", rf"a{_TOWARDS}[zb]|forwards?|fwd"),
    )
}
# A value at one end is that of the interface there, and so of the direction that leaves it.
_END_MARKS = {
    prefix: re.compile(rf"(?<![a-z])(?:{words})(?![a-z])", re.IGNORECASE)
    for prefix, words in (
        ("reverse", r"[zb][ _-]?(?:end|side)|side[ _][zb]|z"),
        ("", r"a[ _-]?(?:end|side)|side[ _]a|a"),
    )
}
_SNMP_UNITS = {"ifspeed": "bit/s", "ifhighspeed": "Mbit/s"}
_PATH_ROLE = re.compile(r"path ?\((primary|working|backup|secondary|protect|protection|standby)\)", re.IGNORECASE)
_ROUND_TRIP = re.compile(r"\b(rtt|rtd|round.?trip|two.?way)\b", re.IGNORECASE)
# "SRLG 2" and its like. A link's risk groups are those of all such columns.
NUMBERED_GROUPS = re.compile(r"(riskgroup|srlg|duct|conduit)\d{1,2}")
_FURTHER_PATH = re.compile(r"(backup|secondary|protection|standby)?path(\d{1,3})")
_PARTIAL_CAPACITY = re.compile("used|free|spare|available|remaining|resid|reserv|utili|planned|future|old")
_MEAN_RATE = re.compile(r"\b(avg|average|mean|median|min|minimum)\b")
_QUALIFIERS = {
    "capacity": _PARTIAL_CAPACITY,
    "reverse_capacity": _PARTIAL_CAPACITY,
    "demand": _MEAN_RATE,
    "availability": re.compile("target|goal|objective"),
}
_IN_A_PERIOD = re.compile("annual|yearly|monthly", re.IGNORECASE)  # The chance of a failure, not the time down.
BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
CURRENCY = re.compile(r"[$€£¥]|\b(eur|usd|gbp|chf|jpy)\b", re.IGNORECASE)


class Heading(NamedTuple):
    key: str
    unit: str  # as written, or empty


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Heading:
    """A heading as a key for `FIELDS`, and its unit.

    >>> parse_heading("Capacity (Gbps)"), parse_heading("max_latency_ms")
    (Heading(key='capacity', unit='Gbps'), Heading(key='maxlatency', unit='ms'))
    >>> parse_heading("Metric A-Z").key, parse_heading("Metric (Z to A)").key
    ('metric', 'reversemetric')
    """
    text = unicodedata.normalize("NFKC", text[:200]).strip()
    if role := _PATH_ROLE.fullmatch(text):
        return Heading(f"{role[1].lower()}path", "")
    for prefix, mark in (*_DIRECTION_MARKS.items(), *_END_MARKS.items()):
        rest, count = mark.subn(" ", text, count=1)
        name = BRACKETED.sub("", rest).strip(" _-")
        if count and len(name) > 1 and not is_unit(name):  # "A>B (Mbps)" heads a flow's samples.
            key, unit = _plain_heading(rest.strip(" _-,"))
            if key in _DIRECTIONAL or key.endswith(_ENDINGS["capacity"]):
                return Heading(prefix + key, unit)
    return _plain_heading(text)


def _plain_heading(text: str) -> Heading:
    if _key(text) in _SNMP_UNITS:
        return Heading(_key(text), _SNMP_UNITS[_key(text)])
    if _key(text) in _KNOWN and "%" not in text and not BRACKETED.search(text):
        return Heading(_key(text), "")
    remarks = [word for remark in BRACKETED.findall(text) for word in (remark.strip(), *re.split(r"[\s,]+", remark))]
    unit = next(filter(is_unit, remarks), "")
    rest = BRACKETED.sub(" ", text).strip(" *:")
    if not unit:  # It may follow the name: 'Capacity in Gbit/s', 'latency_ms', 'DelayMs', 'SLA%'.
        for start in re.finditer(r"^|(?<=[\s_,/-])|(?<=[a-z])(?=[A-Z])|(?=[%$€£])", rest):
            name = re.sub(r"[\s_]in[\s_]+$", "", rest[: start.start()])
            last = rest[start.start() :].strip()
            is_field = _key(name) in _KNOWN or _key(name).endswith(tuple(chain(*_ENDINGS.values())))
            if is_unit(last) and (is_field or (len(last) > 1 and not name)):
                unit = last
                rest = name
                break
    if CURRENCY.search(unit) and _key(rest) in ("cost", "linkcost"):
        return Heading("price", unit)
    if re.search("latency|delay", _key(rest)) and _ROUND_TRIP.search(" ".join(remarks)):
        return Heading("roundtriplatency" if _key(rest) in FIELDS["links"]["latency_ms"].headings else "maxrtt", unit)
    return Heading(_key(rest) or ("bandwidth" if rate_unit(unit) else "length" if unit == "km" else ""), unit)


def heading_qualifier(field: str, heading: str) -> str | None:
    """A remark in brackets that makes a column less than its field, as in 'Capacity (used)' or 'Traffic (avg)'."""
    if field == "failure_probability" and "prob" in heading.lower():
        return found[0] if (found := _IN_A_PERIOD.search(heading)) else None
    words = _QUALIFIERS.get(field)
    return next((it for it in BRACKETED.findall(heading[:200]) if words and words.search(it.lower())), None)


def _key(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def is_unit(text: str) -> bool:
    sized = any(text.lower() in units for units in (MILLISECONDS, KILOMETRES, SHARES))
    return sized or bool(rate_unit(text) or is_byte_rate(text) or CURRENCY.fullmatch(text))


def known_headings(cells: Sequence[str]) -> int:
    """How much a row looks like headings. One or two letters may as well be a node's name."""
    keys = {parse_heading(cell).key for cell in cells[:100] if cell and not cell[0].isdigit()}
    return sum(key in _KNOWN and (len(key) > 2 or key in ("to", "id", "bw")) for key in keys)


def map_columns(kind: Kind | None, headings: Sequence[str], fixed: dict[str, int | None]) -> dict[str, int]:
    """The column of each field: as `fixed` says, and otherwise by its heading."""
    columns = {name: column for name, column in fixed.items() if column is not None}
    keys = {column: parse_heading(heading).key for column, heading in enumerate(headings[:MAX_MAPPED_COLUMNS])}
    for name, field in FIELDS.get(kind, {}).items():
        if name == "target" and keys.get(columns.get("source", -1)) == "source":
            # Its partner is "target", unless that is the availability target beside a "destination".
            field = _field(field.label, "destination dest dst to target", *field.headings)
        if name not in fixed:
            free = [column for column, key in keys.items() if key in field.headings and column not in columns.values()]
            if name in ("source", "target"):
                free = [column for column in free if parse_heading(headings[column]).unit != "%"]
            if free := [column for column in free if not heading_qualifier(name, headings[column])] or free:
                columns[name] = min(free, key=lambda column: field.headings.index(keys[column]))
            elif name == "risk_groups" and (numbered := [at for at in keys if NUMBERED_GROUPS.fullmatch(keys[at])]):
                columns[name] = numbered[0]
    for name, endings in _ENDINGS.items():
        if name in FIELDS.get(kind, {}) and name not in columns and name not in fixed:
            alike = [column for column, key in keys.items() if key.endswith(endings) and key not in _KNOWN]
            alike = [
                column
                for column in alike
                if column not in columns.values() and not _PARTIAL_CAPACITY.search(keys[column])
            ]
            alike = [column for column in alike if keys[column].startswith("reverse") == (name in REVERSE_FIELDS)]
            if len(alike) == 1 and (name == "failure_probability" or "unavail" not in keys[alike[0]]):
                columns[name] = alike[0]
    for column, key in keys.items() if kind == "flows" else ():
        if (found := _FURTHER_PATH.fullmatch(key)) and column not in columns.values():
            number = int(found[2]) - (not found[1])  # Path 3 is the second backup.
            if number > 1:
                columns.setdefault(f"backup_path_{number}", column)
    return columns


def path_fields(fields: Iterable[str]) -> list[str]:
    """Those of the fields that hold a path, in order of preference."""
    paths = (field for field in fields if field == "path" or field.startswith("backup_path"))
    return sorted(paths, key=lambda field: (len(field), field))


def may_change_verdicts(heading: str) -> bool:
    key, unit = parse_heading(heading)
    key = MONEY_RATE.sub("", key)
    return bool(_AFFECTS_VERDICTS.search(key) or rate_unit(unit) or unit.lower() in SHARES) and "reservable" not in key


def hinted_kind(text: str) -> Kind | None:
    kinds = [kind for kind, words in _HINTS.items() if re.search(words, text[:1000].lower().replace("_", " "))]
    return kinds[0] if len(kinds) == 1 or "risk_groups" in kinds else None
