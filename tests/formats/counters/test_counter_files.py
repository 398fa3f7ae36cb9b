"""Counters as monitoring systems and routers give them."""

import gzip
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

import fave_core as fave
from fave_core.formats.counters.files import holds_only_counters, read_counters
from fave_core.formats.counters.readings import Ends
from fave_core.formats.counters.tables import Conventions
from fave_core.formats.export.sheets import write_workbook
from fave_core.formats.report import Report
from tests.support.networks import network

SAMPLES = Path(__file__).parents[4] / "shared" / "samples" / "counters"
TWO_LINKS = network([("A", "B", 1000, 0.01), ("A", "B", 1000, 0.01)])
IOS = """\
{name} is up, line protocol is up
  Description: to bgo
  Internet address is 10.0.0.1/30
{more}  5 minute input rate 5000000 bits/sec, 10 packets/sec
  5 minute output rate 7000000 bits/sec, 10 packets/sec
"""
NX_OS = """\
sw1# show interface
Ethernet1/1 is up
admin state is up, Dedicated Interface
  Description: to bgo
  30 seconds input rate 5000000 bits/sec, 10 packets/sec
  30 seconds output rate 7000000 bits/sec, 10 packets/sec
"""


def read(content, name="counters.csv", bare_unit="", date_order=None):
    content = content.encode() if isinstance(content, str) else content
    return read_counters([(name, content)], Conventions("Mbit/s", bare_unit, ZoneInfo("UTC"), date_order), Report())


def rates(port):
    return pytest.approx(port.inbound.values + port.outbound.values)


@pytest.mark.parametrize(
    "text",
    [
        "from,to,rate\nA,B,2500",
        "Weekly report\n\nSource;Destination;Rate (Gbit/s)\nA;B;2,5",
        "from,to,rate,unit\nA,B,312.5,MB/s",
        "from,to,bps\nA,B,2.5e9",
        'from,to,rate\nA,B,"2,500.0 Mbps"',
        "time,A>B\n2026-03-02 08:00,2500",
        "Date\tTime\tA -> B (Gbps)\n2.3.2026\t08:00\t2.5\n2.3.2026\t08:05\tNaN",
        gzip.compress("from,to,rate\r\nA,B,2.5G".encode("utf-16")),
        write_workbook({"Notes": [["Read me"]], "Links": [["from", "to", "rate"], ["A", "B", 2500.0]]}, {}),
    ],
    ids=range(9),
)
def test_the_plain_tables(text):
    assert {ends: each.values for ends, each in read(text).counters.items()} == {Ends("A", "B"): [2500]}


def test_an_empty_end_is_the_outside():
    for text in ("from,to,rate\n,A,1\nA,,2", "time,>A,A>\n2026-03-02,1,2"):
        assert list(read(text).counters) == [Ends("", "A"), Ends("A", "")]


@pytest.mark.parametrize(
    "text",
    [
        "Device,Port,Speed,Down,Up,Media,Description\nosl,e1,10 Gbps,5 Mbps,7000 kbps,Ethernet,x",
        "Device ID,Hostname,Port,Status,In Errors,In Rate (bps),Out Errors,Out Rate (bps)\n4,osl,e1,up,0,5e6,0,7e6",
        "hostname,ifName,ifInOctets,ifOutOctets,ifInOctets_rate,ifOutOctets_rate\nosl,e1,9,9,625000,875000",
        "Node,Interface,Max Rx bps,Avg Rx bps,Max Tx bps,Avg Tx bps\nosl,e1,9e9,5e6,9e9,7e6",
        "router;interface;In (kB/s);Out (kB/s)\nosl;e1;625;875",
        "device,port,Out in Mbit/s,In in Mbit/s,in %,out %\nosl,e1,7,5,1,1",
        "device,port,in_mbps,out_mbps\nosl,e1,5,7",
        "device,port,in (Mbytes/s),out (Mbytes/s)\nosl,e1,0.625,0.875",
    ],
)
def test_lists_of_ports(text):
    assert rates(read(text).ports["osl", "e1"]) == [5, 7]


def test_a_list_of_ports_with_times_is_a_series():
    rows = [f"0{day}/03/2026 00:00,A,e1,B,{day},{2 * day}" for day in (3, 2, 4)]
    file = ("ports.csv", "\n".join(["time,device,port,description,in,out", *rows]).encode())
    result = fave.deduce(network([("A", "B", 10, 0.01)]), file, date_order="day-first")
    assert (result.slots, result.scenario.start, result.scenario.slot_minutes) == (3, "2026-03-02T00:00:00", 1440)
    with pytest.raises(fave.InputError, match=r"line 3: .* Give the date order"):
        fave.deduce(TWO_LINKS, file)


@pytest.mark.parametrize("text", ["from,to,rate\nA,B,3\nA,B,4", "from,to,link,rate\nA,B,1,3\nA,B,2,4", "A>B\n0.35%"])
def test_rows_for_parallel_links_add_up(text):
    [counter] = fave.deduce(TWO_LINKS, ("counters.csv", text.encode())).counters
    assert (counter.measured, counter.links) == (pytest.approx(7), ("1", "2"))


def test_show_interfaces_is_split_by_its_prompts():
    members = "  Members in this channel: Te1/1 Te1/2\n"
    first = IOS.format(name="Port-channel1", more=members) + IOS.format(name="TenGigabitEthernet1/1", more="")
    second = IOS.format(name="TenGigE0/0/0/1", more="  Interface state transitions: 1\n")
    ports = read(f"osl#show interfaces\n{first}osl#\nRP/0/RP0/CPU0:trd#sh int\n{second}", "both.txt").ports
    assert [(*key, port.bundle, port.address, port.description) for key, port in ports.items()] == [
        ("osl", "Port-channel1", "", "10.0.0.1/30", "to bgo"),
        ("osl", "TenGigabitEthernet1/1", "Port-channel1", "10.0.0.1/30", "to bgo"),
        ("trd", "TenGigE0/0/0/1", "", "10.0.0.1/30", "to bgo"),
    ]
    assert all(rates(port) == [5, 7] for port in ports.values())
    assert list(read(second, "svg.txt").ports) == [("svg", "TenGigE0/0/0/1")]
    assert rates(read(NX_OS, "nexus.txt").ports["sw1", "Ethernet1/1"]) == [5, 7]


@pytest.mark.skipif(not SAMPLES.exists(), reason="The public samples are absent.")
def test_real_routers_output():
    ios, xr = (read(path.read_bytes(), "r.raw").ports for path in sorted(SAMPLES.glob("cli/*.raw")))
    assert (len(ios), rates(ios["r", "TenGigabitEthernet1/1/4"])) == (16, [0.419, 1.582])
    assert (len(xr), rates(xr["r", "TenGigE0/3/0/0"])) == (10, [134.379, 0.285])
    assert xr["r", "TenGigE0/3/0/4"].bundle == "Bundle-Ether123456"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("device,port,ifHCInOctets,ifHCOutOctets\nA,e1,9,9", "raw octet counters.* difference of two readings"),
        ("time,A>B\n2026-03-02,1e9\n2026-03-03,2e9\n2026-03-04,4e9", "raw octet counters"),
        ("from,to,rate\nA,B,1\nB,A,fast", "line 3, column 'rate': 'fast' is not a rate"),
        ("from,to,rate\nA,B,-4", "below 0"),
        ("from,to,rate\nA,B,inf", "not a rate"),
        ('from,to,rate\nA,B,"2,500"', "may mean 2500 or 2.5"),
        ("from,to,rate\nA,B,2,500", "more cells than headings"),
        ("from,to,rate\n,,4", "neither end"),
        ("time,A>B\nnoon,4", "line 2: 'noon' is not a time"),
        ("time,A>B\n2026-03-02,4\n2026-03-03,4%", "partly in percent"),
        ("device,port,in,out\n,e1,1,2", "lacks its device"),
        ("name,latitude\nA,4", "holds no counters"),
        ("", "is empty"),
    ],
)
def test_bad_files_are_refused_with_the_place_and_the_remedy(text, message):
    with pytest.raises(fave.InputError, match=message):
        fave.deduce(TWO_LINKS, ("counters.csv", text.encode()))


def test_only_what_could_be_nothing_else_is_set_aside_from_an_import():
    texts = ("device,port,in,out\nA,e1,1,2", "time,>A\n2026-03-02,1", NX_OS, "from,to,rate\nA,B,1", "time,A>B\n1,1", "")
    assert [holds_only_counters("file", text.encode()) for text in texts] == [True] * 3 + [False] * 3
