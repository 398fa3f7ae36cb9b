"""Forms that only some platforms or releases print. The networks are made up."""

import re

import pytest

from fave_core import InputError
from fave_core.formats.readers.routers.records import bandwidth_mbps
from tests.formats import router_dumps as dumps
from tests.formats.files import columns, read, warned
from tests.formats.router_dumps import ISIS, Network, cisco, dump

PAIR = Network(["alta", "bodo"]).connect(0, 1, 10).connect(0, 1, 20)
ARISTA = """IS-IS Instance: core VRF: default
  IS-IS Level 2 Link State Database
    alta.00-00    12  40001  1100  300 L2  0000.0000.0001.00-00  <>
      Hostname: alta
      Interface address: 172.16.0.1
      IS Neighbor          : bodo.00   Metric: 10
        IPv4 Neighbor Address: 10.0.0.2
        IPv4 Interface Address: 10.0.0.1
        Min/Max unidirectional link delay: 3100/3300 us
      IS Neighbor          : bodo.00   Metric: 20
        IPv4 Neighbor Address: 10.0.0.6
        IPv4 Interface Address: 10.0.0.5
        Average unidirectional link delay: 4200 us
      Shared Risk Link Group:  Neighbor bodo.00 (Numbered)
        Interface Address: 10.0.0.5
        Neighbor Address: 10.0.0.6
        Group ID: 71
        Group ID: 72
      IPv6 Shared Risk Link Group:  Neighbor bodo.00
        Interface Address: 2001:db8::5
        Group ID: 71
      Application Specific Shared Risk Link Group:  Neighbor bodo.00
        Standard applications: [L] SR-TE
        IPv4 interface address: 10.0.0.5
    bodo.00-00     9  40002  1100  200 L2  0000.0000.0002.00-00  <>
      Hostname: bodo
      IS Neighbor          : alta.00   Metric: 20
        IPv4 Interface Address: 10.0.0.6
      IS Neighbor          : alta.00   Metric: 10
        IPv4 Interface Address: 10.0.0.2
alta#
"""
EXTENDED_LINK = """
  LS age: 40
  LS Type: Opaque Area Link
  Link State ID: 8.0.0.3
  Advertising Router: 172.16.0.1
  LS Seq Number: 80000002
"""


def metrics_by_group(result):
    metrics = dict(columns(result.scenario.links, "name", "metric"))
    return {group.name: [metrics[link] for link in group.links] for group in result.scenario.risk_groups}


def test_arista_srlgs_and_delays_reach_their_own_link():
    result = read(ARISTA)
    assert metrics_by_group(result) == {"SRLG 71": [20], "SRLG 72": [20]}
    assert columns(result.scenario.links, "latency_ms") == [3.1, 4.2]
    assert (result.scenario.nodes[0].router_id, result.warnings) == ("172.16.0.1", ())


@pytest.mark.parametrize("mark", ["U", "H", "HU"])
def test_a_marked_arista_lsp_is_its_own_router(mark):
    assert read(ARISTA.replace("    bodo.00-00", f" {mark}  bodo.00-00")).scenario == read(ARISTA).scenario


@pytest.mark.parametrize(
    ("text", "words", "groups"),
    [
        (ARISTA.replace("Group ID", "Member of"), "SRLGs were not understood", {}),
        (
            ARISTA.replace("  Interface Address: 10.0.0.5", ""),
            "fit several parallel links",
            {"SRLG 71": [10, 20], "SRLG 72": [10, 20]},
        ),
        (ARISTA.replace("  Interface Address: 10.0.0.5", "Interface Address: 10.9.9.9"), "fits no link", {}),
        (cisco(A="B 1", B="A 1") + "  Metric: 0  IP 10.0.0.1/32\n  SRLG: 9\n", "SRLGs were not understood", {}),
    ],
    ids=["no values", "no address", "another address", "no link"],
)
def test_an_srlg_that_cannot_be_placed_is_warned_of(text, words, groups):
    result = read(text)
    assert warned(result, words, "line ")
    assert metrics_by_group(result) == groups


@pytest.mark.parametrize(
    "body",
    [
        "TLV Type: Extended Link\n Link connected to : another Router (point-to-point)\n"
        " (Link ID) Neighboring Router ID: 172.16.0.2\n (Link Data) Interface IP address: 10.0.0.5\n SRLG: 71 72",
        "Extended Link TLV: Length: 60\n Link ID : 172.16.0.2\n Link Data : 10.0.0.5\n"
        " GMPLS Shared Risked Link Group :\n Number of SRLGs (2)\n [1]: 71\n [2]: 72",
    ],
    ids=range(2),
)
def test_an_extended_link_lsa_describes_a_link_and_adds_none(body):
    result = read(dump(dumps.cisco_ospf, PAIR).removesuffix("r0#\n") + EXTENDED_LINK + body + "\nr0#\n")
    assert (len(result.scenario.links), result.warnings) == (2, ())
    assert metrics_by_group(result) == {"SRLG 71": [20], "SRLG 72": [20]}


def test_junos_ospf_srlgs_are_read_or_warned_of():
    def with_srlg(value):
        label = f"    Shared Risk Link Group (16), length 4:\n      {value}\n"
        return read(dump(dumps.junos_ospf, PAIR).replace("    TEMetric", f"{label}    TEMetric", 1))

    assert metrics_by_group(with_srlg("71")) == {"SRLG 71": [10]}
    assert warned(with_srlg("<coast>"), "SRLGs were not understood")


@pytest.mark.parametrize("platform", [each for each in ISIS if each is not dumps.nokia], ids=lambda it: it.__name__)
def test_an_lsp_in_an_unknown_form_is_never_taken_for_the_previous_router(platform):
    text = re.sub(r"(?m)^ *(bodo\.00-0\d)", r"? \1", dump(platform, PAIR))
    with pytest.raises(InputError, match=r"line \d+: the start of this LSP .*`show "):
        read(text)


def test_neighbours_in_an_unknown_form_are_warned_of():
    text = cisco(A="B 1,C 7", B="A 1,C 1", C="A 7,B 1")
    assert warned(read(text.replace("Metric: 7", "Metric: high")), "neighbours were not understood", "line 4")
    assert not read(text.replace("7  IS", "7  MT (IPv4 Multicast) IS")).warnings


def test_addresses_pair_parallel_links_whose_interface_ids_disagree():
    ids = r"\g<0>\n Local interface index: 330, Remote interface index: 4"
    result = read(re.sub(r"Neighbor's IP address.*", ids, dump(dumps.junos_isis, PAIR)))
    assert (columns(result.scenario.links, "metric", "reverse_metric"), result.warnings) == (
        [(10, None), (20, None)],
        (),
    )


def test_dumps_from_different_times_that_disagree_are_warned_of():
    before = cisco(A="B 1,B 2", B="A 1,A 2")
    assert not read(before, before.replace("0x0000000A", "0x0000000B")).warnings
    after_restart = cisco(A="B 1", B="A 1").replace("0x0000000A", "0x00000002")
    assert warned(read(before, after_restart), "different times", "'A' and 'B'")


def test_a_capital_b_is_bytes():
    assert [bandwidth_mbps(text) for text in ("125000000 Bps", "125000000 bps")] == [1000, 125]
