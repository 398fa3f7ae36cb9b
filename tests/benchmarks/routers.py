"""How long a dump of 2,000 routers takes to open, and to update the scenario that it gave."""

import fave_core as fave
from tests.benchmarks.measure import seconds, table
from tests.formats import router_dumps as dumps

ROUTERS, CIRCUITS = 2_000, 6_000
PLATFORMS = {
    "IS-IS, IOS-XR": dumps.ios_xr,
    "IS-IS, Junos": dumps.junos_isis,
    "IS-IS, FRR": dumps.frr_isis,
    "OSPF with TE, Cisco": dumps.cisco_ospf,
}


def _row(title, platform, network):
    file = ("dump.txt", dumps.dump(platform, network).encode())
    first, imported = seconds(lambda: fave.import_scenario(file, failure_probability=0.001), repeats=1)
    again, updated = seconds(lambda: fave.import_scenario(file, base=imported.scenario), repeats=1)
    assert (len(imported.scenario.nodes), len(imported.scenario.links), updated.changes) == (ROUTERS, CIRCUITS, ())
    return title, file[1].count(b"\n"), len(file[1]) / 1e6, first, again


def run():
    network = dumps.random_network(1, ROUTERS, CIRCUITS)
    table(
        f"A dump of {ROUTERS:,} routers and {CIRCUITS:,} links; the goal is under 10 s",
        ["Dump", "Lines", "MB", "Seconds to open", "Seconds to import again"],
        (_row(title, platform, network) for title, platform in PLATFORMS.items()),
    )


if __name__ == "__main__":
    run()
