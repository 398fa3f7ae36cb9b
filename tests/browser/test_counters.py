"""From a dump and a list of ports to the order list. Set FAVE_SCREENSHOTS to a folder to keep pictures."""

import os
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import expect

import fave_core as fave
from fave_core.formats.export.sheets import csv_bytes
from tests.browser.network_page import on_disk
from tests.formats.router_dumps import Network, dump, ios_xr
from tests.support.counters import true_counters


def ring():
    network = Network(["osl", "bgo", "trd", "svg", "krs"])
    for a, b, metric in ((0, 1, 10), (1, 2, 12), (2, 0, 15), (0, 4, 7), (4, 3, 8), (3, 1, 9)):
        network.connect(a, b, metric, gbps=10)
    return network


def port_list(network, text):
    """As LibreNMS exports it. The port from trd to osl has lost its description."""
    scenario = fave.import_scenario(("dump.txt", text.encode()), failure_probability=1e-3).scenario
    pairs = [(a, b) for a in network.names for b in network.names if a != b]
    flows = [fave.Flow(name=a + b, source=a, target=b, demand=500 + 90 * at) for at, (a, b) in enumerate(pairs)]
    rates = {name: f"{row[0]:.0f} Mbps" for name, row in true_counters(replace(scenario, flows=flows)).items()}
    rows = [["Device", "Port", "Down", "Up", "Description"]]
    for number, ends in enumerate(network.circuits):
        for end in ends:
            near, far = network.names[end.router], network.names[end.neighbour]
            description = "" if (near, far) == ("trd", "osl") else f"Core: {far}"
            rows.append(
                [f"{near}.example.net", f"Te0/0/{number}", rates[f"{far}>{near}"], rates[f"{near}>{far}"], description]
            )
    for name in network.names:
        rows.append([f"{name}.example.net", "Hu0/1/0", rates[f">{name}"], rates[f"{name}>"], "Cust: aggregation"])
        rows.append([f"{name}.example.net", "MgmtEth0/RP0/CPU0/0", "20 kbps", "1 Mbps", ""])
    return csv_bytes(rows)


def picture(visitor, name):
    if folder := os.environ.get("FAVE_SCREENSHOTS"):
        visitor.page.screenshot(path=Path(folder) / f"counters-{name}.png")


def test_a_dump_and_a_list_of_ports_lead_to_the_order_list(visitor):
    page = visitor.open("network").press("Import").page
    text = dump(ios_xr, ring())
    ports = {"name": "ports.csv", "mimeType": "text/csv", "buffer": port_list(ring(), text)}
    page.get_by_label("Paste text").fill(text)
    visitor.press("Add text").fill("Failure probability", "0.001")
    page.locator("input[type=file]").set_input_files(ports)
    expect(page.get_by_text("Counters, for the next step")).to_be_visible()

    fit = visitor.settle().press("Open as a new scenario").page.locator(".fave-answer").last
    expect(fit).to_contain_text("20 deduced flows fit 20 counters")
    picture(visitor.fill("Availability target", "99.99%"), "map")
    picture(visitor.tab("Worst counters"), "chart")
    visitor.tab("Ports").click_row("ports", "trd.example.net Te0/0/2").choose("faces", "osl-trd, to osl")
    expect(fit).to_contain_text("20 deduced flows fit 22 counters")
    expect(visitor.table("ports")).to_contain_text("you chose it")
    picture(visitor, "ports")

    expect(visitor.press("Use this traffic").answer).to_contain_text("of the traffic meets its target")
    expect(visitor.settle().answer).to_contain_text("links are at risk")
    expect(visitor.answer).to_contain_text("deduced from counters")
    expect(visitor.table("links-at-risk")).to_contain_text("bgo-svg")
    assert [port.links for port in on_disk(visitor).deduction.ports if port.corrected] == [("osl-trd",)]
    picture(visitor, "overview")

    visitor.go_to("Proposals").tab("Capacity plan").press("Size the links")
    with page.expect_download() as download:
        visitor.button("Order list").click()
    assert "bgo-svg" in Path(download.value.path()).read_text(encoding="utf-8-sig")
    picture(visitor, "plan")
