"""Small files of every format, with the quirks of the public ones, and ways to import them."""

import gzip
import io
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import openpyxl

from fave_core import Scenario
from fave_core.formats.importer import import_scenario
from fave_core.formats.preview import Imported

LINKS = """name,source,target,capacity,metric,failure_probability
K1,Malmö,Århus,100000,10,0.001
K2,Århus,Tromsø,10000,20,0.0005
K3,Tromsø,Malmö,2500,15,0.002
"""
FLOWS = """name,source,target,demand,availability_target
Bank,Malmö,Tromsø,2000,0.9999
Video,Århus,Malmö,750.5,0.999
"""
NODES = "Site,Lat,Lon,Availability\nMalmö,55.6,13.0,99.99%\nÅrhus,56.16,10.2,\nTromsø,69.65,18.96,\n"
GROUPS = "SRLG,Failure probability,Links\nBridge,0.0002,K1;K3\n"
MATRIX = ',Malmö,Århus,Tromsø\nMalmö,-,,"2,000"\nÅrhus,750.5,-,0\nTromsø,,,-\n'
SERIES = "time,Malmö>Århus,Århus>Malmö\n00:00,0,8\n00:05,10,\n00:10,20,4\n"
GML = """Creator "test"
graph [
  Network "Fjord &amp; Fell"
  # a comment
  node [ id 0 label "Bodø" Longitude 14.4 Latitude 67.28 ]
  node [ id 1 label "None" hyperedge 1 ]
  node [ id 2 label "None" graphics [ x 3.0 y 4.0 ] ]
  edge [ source 0 target 1 LinkSpeed "10" LinkSpeedUnits "G" LinkSpeedRaw 10000000000.0 ]
  edge [ source 0 target 1 id "e1" LinkLabel "OC-48" ]
  edge [ source 1 target 2 LinkSpeedRaw 1.55E8 ]
  edge [ source 2 target 2 ]
]
"""
GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
 <key id="a" for="node" attr.name="label" attr.type="string"/>
 <key id="b" for="edge" attr.name="LinkSpeedRaw" attr.type="double"/>
 <key id="c" for="edge" attr.name="weight" attr.type="double"><default>7</default></key>
 <graph edgedefault="undirected">
  <node id="0"><data key="a">Bodø</data></node><node id="1"><data key="a">Alta</data></node>
  <edge source="0" target="1"><data key="b">2500000000.0</data></edge>
  <edge source="1" target="0" directed="true"><data key="c">2</data></edge>
 </graph>
</graphml>
"""
NODE_LINK = """{"directed": false, "graph": {"name": "Pair", "demands": {"0": {"1": 5.5}}},
 "nodes": [{"id": 0, "name": "Alta", "pos": [0.5, 0.25]}, {"id": 1, "name": "Vadsø"}],
 "edges": [{"source": 0, "target": 1, "capacity": "40G", "weight": 3, "srlg": ["north", "coast"]}]}
"""
SNDLIB = """?SNDlib native format; type: network; version: 1.0
META (
  unit = GBITPERSEC
)
NODES (
  Alta ( 23.27 69.97 )
  Bodo ( 14.40 67.28 )
  Mo
)
LINKS (
  Alta_Bodo ( Alta Bodo ) 2.5 0.00 0.00 0.00 ( 40.00 3.00 )  # installed
  L2 ( Bodo Mo ) 0.00 0.00 1.00 5.00 ( )
)
DEMANDS (
  Alta_Bodo ( Alta Bodo ) 1 0.25 UNLIMITED
  D2 ( Mo Alta ) 1 1.00 3
)
ADMISSIBLE_PATHS (
  D2 (
    P_0 ( L2 Alta_Bodo )
  )
)
"""
SNDLIB_XML = """<?xml version="1.0"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure>
 <nodes coordinatesType="pixel">
  <node id="Alta"><coordinates><x>40.5</x><y>8</y></coordinates></node><node id="Bodo"/>
 </nodes>
 <links><link id="L"><source>Alta</source><target>Bodo</target>
  <additionalModules><addModule><capacity>155</capacity></addModule></additionalModules></link></links>
</networkStructure>
<demands><demand id="L"><source>Bodo</source><target>Alta</target><demandValue> 3.5 </demandValue></demand></demands>
</network>
"""
REPETITA = """NODES 3
label x y
Alta,+NO 0.0 0.0
Bodo,+NO 0.0 0.0
Bodo,+NO 0.0 0.0

EDGES 4
label src dest weight bw delay
e0 0 1 10 2488320 1500
e1 1 0 10 2488320 1500
e2 1 2 10 1000000 20
e3 2 1 30 1000000 20
"""
REPETITA_DEMANDS = "DEMANDS 2\nlabel src dest bw\nd0 0 0 5\nd1 2 0 1500\n"
PYNTM = """INTERFACES_TABLE
node_object_name\tremote_node_object_name\tname\tcost\tcapacity\tcircuit_id
P\tQ\tet0\t4\t100\t1
P\tQ\tet1\t4\t100\t2
Q\tP\tet0\t4\t100\t2
Q\tP\tet1\t4\t100\t1
Q\tR\tet2\t5\t40\t3
R\tQ\tet0\t9\t40\t3

NODES_TABLE
name\tlon\tlat
P\t10\t-170
S\t20\t5

DEMANDS_TABLE
source\tdest\ttraffic\tname
P\tR\t30\t''
P\tR\t20\t''

RSVP_LSP_TABLE
source\tdest\tname
P\tR\ttunnel
"""
CISCO_PLAN = """# A plan
<Sites>
Name\tLongitude\tLatitude
Oslo\t10.7\t59.9

<Nodes>
Name\tSite\tLongitude\tLatitude\tAvoidTransit
P\tOslo
Q\t\t5.3\t60.4\tT
R

<Circuits>
Name\tNodeA\tInterfaceA\tNodeB\tInterfaceB\tCapacity\tDelay\tActive
c1\tP\te0\tQ\te0\t10000\t4.1\tT
c2\tQ\te1\tR\te0\t\tna\tT
c3\tR\te1\tP\te1\t100\t1\tF

<Interfaces>
Node\tInterface\tIGPMetric\tCapacity
P\te0\t10\t40000
Q\te0\t30\t40000
Q\te1\t5\t2488
R\te0\t5\t2488

<SRLGCircuits>
SRLG\tNodeA\tInterfaceA\tNodeB\tInterfaceB
Fjord\tP\te0\tQ\te0
Fjord\tR\te1\tP\te1

<Demands>
Name\tSource\tDestination\tServiceClass
d\tP\tif{R|e0}\tGold
d\tP\tP\tGold
d\tQ\tP\tDefault
e\tP\tAS{65001}\tDefault

<DemandTraffic>
Name\tSource\tDestination\tServiceClass\tTrafficLevel\tTraffic
d\tP\tif{R|e0}\tGold\tNight\t40
d\tP\tif{R|e0}\tGold\tNoon\t400.5

<LSPs>
Name\tSource\tDestination
t1\tP\tR
"""
NETBOX = """ID,Circuit ID,Provider,Type,Status,Termination A,Termination Z,Commit Rate,Description
1,W-1,Nordlys,Wave,Active,Oslo,Bergen,10000000,
2,W-2,Fjell,Wave,Offline,Oslo,Bergen,200000,"spare, unlit"
3,W-3,Fjell,Transit,Active,Oslo,,1000000,
"""


PATH_LINKS = """name,source,target,capacity,failure_probability
AB,A,B,10,0.001
BC,B,C,10,0.001
AD,A,D,10,0.001
DC,D,C,10,0.001
CE1,C,E,10,0.001
CE2,C,E,10,0.001
"""


def imported(*contents: str | bytes, **options: Any) -> Imported:
    """Under names that give no hint of their format."""
    files = [(f"f{at}", each.encode() if isinstance(each, str) else each) for at, each in enumerate(contents, 1)]
    return import_scenario(*files, **options)


def scenario_of(*contents: str | bytes, **options: Any) -> Scenario:
    return imported(*contents, **{"capacity": 77, "failure_probability": 0.01, **options}).scenario


def told(result: Imported, *words: str) -> bool:
    return any(all(word in notice for word in words) for notice in result.notices)


def warned(result: Imported, *words: str) -> bool:
    return any(all(word in warning for word in words) for warning in result.warnings)


def columns(rows: Sequence[Any], *fields: str) -> list[Any]:
    return list(map(attrgetter(*fields), rows))


def workbook(formats: dict[str, str] | None = None, **sheets: Sequence[Sequence[Any]]) -> bytes:
    """`formats` gives number formats to cells of the first sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for address, number_format in (formats or {}).items():
        book.worksheets[0][address].number_format = number_format
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def read(*texts, **options):
    return imported(*texts, **{"capacity": 77, "failure_probability": 0.01, **options})


UNTIDY_LINKS = {
    "mark": LINKS.encode("utf-8-sig"),
    "utf-16": LINKS.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": LINKS.encode("utf-16-be"),
    "code page": LINKS.encode("cp1252"),
    "gzip": gzip.compress(LINKS.encode()),
    "old line ends": LINKS.replace("\n", "\r"),
    "decimal commas": LINKS.replace(",", ";").replace(".", ","),
    "sep line": "sep=^\n" + LINKS.replace(",", "^"),
    "spaces": LINKS.replace(",", " ,  "),
    "only spaces": LINKS.replace(",", "   "),
    "titles and totals": "Links, as of May\nAuthor,Kim\n\n" + LINKS + ",,,,,\nTotal,,,112500,,\n* planned\n",
    "repeated headings": LINKS.replace("K3", LINKS.splitlines()[0] + "\nK3"),
    "another case": LINKS.replace("K2,Århus", "K2,ÅRHUS"),
    "decomposed accent": LINKS.replace("Tromsø,Malmö", "Tromsø,Malmo\u0308"),
    "points in thousands": "Link;Von;Nach;Kapazität;Metrik;Verfügbarkeit\n"
    "K1;Malmö;Århus;100.000;10;99,9\nK2;Århus;Tromsø;10.000;20;99,95\nK3;Tromsø;Malmö;2.500;15;99,8\n",
    "units in cells": "CIRCUIT ID,Start,A-End,Z-End,Speed,OSPF cost,Unavailability (%),Owner\n"
    "K1,2021,Malmö,Århus,100GE,10,0.1,x\nK2,2022,Århus,Tromsø,10 Gbps,20,0.05,y\nK3,2020,Tromsø,Malmö,2.5G,15,0.2,z\n",
    "words in front": "Link,Ingress,Egress,Used capacity,Circuit capacity Gbps,Metric,Annual availability\n"
    "K1,Malmö,Århus,1,100,10,99.9\nK2,Århus,Tromsø,1,10,20,99.95\nK3,Tromsø,Malmö,1,2.5,15,99.8\n",
    "row of units": "id,from,to,bandwidth,weight,MTBF,MTTR\n,,,[Gbit/s],,days,h\n"
    "K1,Malmö,Århus,100,10,333,8\nK2,Århus,Tromsø,10,20,1999,24\nK3,Tromsø,Malmö,2.5,15,499,24\n",
    "column of units": "link,site a,site b,capacity,unit,igp_metric,p_fail\n"
    "K1,Malmö,Århus,100,Gbps,10,1e-3\nK2,Århus,Tromsø,10,G,20,5E-04\nK3,Tromsø,Malmö,2500,Mbit/s,15,.002\n",
    "unit in the title": "Capacities in Gbit/s\n"
    + LINKS.replace("100000", "100").replace("10000", "10").replace("2500", "2.5"),
    "markdown": "| name | from | to | capacity_gbps | metric | uptime % |\n|---|---|---|---|---|---|\n"
    "| K1 | Malmö | Århus | 100 | 10 | 99.9 |\n| K2 | Århus | Tromsø | 10 | 20 | 99.95 |\n"
    "| K3 | Tromsø | Malmö | 2.5 | 15 | 99.8 |\n",
    "workbook": workbook(
        {"E4": '0" Gbps"', "G4": "0.0%", "G5": "0.00%"},
        Sheet1=[
            [None, "Backbone"],
            [],
            [None, "Circuit", "A End", "Z End", "Capacity", "Metric", "Availability"],
            [None, "K1", "Malmö ", "Århus", 100, 10, 0.999],
            [None, "K2", "Århus", "Tromsø", "10G", 20.0, 0.9995],
            [None, "K3", "Tromsø", "Malmö", 2500, "15", "99,8 %"],
        ],
        History=[["Date", "Version", "Author"], ["May", 2, "Kim"]],
    ),
}
