"""Builds the example `regional`, a made-up carrier. `rebuild_examples.py` writes it."""

import itertools
from dataclasses import replace

import fave_core as fave
from fave_core.model.edits import probability_from_cuts

CUTS_PER_1000_KM_YEAR, CUT_REPAIR_HOURS = 2, 10
# Latitude, longitude, routers, and its weight in the Internet traffic.
SITES = {
    "Oslo": (59.91, 10.75, 2, 10),
    "Bergen": (60.39, 5.32, 2, 5),
    "Trondheim": (63.43, 10.40, 2, 4),
    "Stavanger": (58.97, 5.73, 2, 4),
    "Kristiansand": (58.15, 8.00, 1, 2),
    "Geilo": (60.53, 8.21, 1, 0.3),
    "Lillehammer": (61.12, 10.47, 1, 1),
    "Elverum": (60.88, 11.56, 1, 0.7),
    "Alesund": (62.47, 6.15, 1, 1.5),
    "Forde": (61.45, 5.86, 1, 0.5),
    "Maloy": (61.94, 5.11, 1, 0.1),
}
# Each duct's length in km, and the circuits in it: two routers and Gbit/s.
DUCTS = {
    "Hallingdal": (240, [("Oslo-1", "Geilo", 200)]),
    "Hardanger": (250, [("Geilo", "Bergen-1", 200)]),
    "South coast": (320, [("Oslo-2", "Kristiansand", 200)]),
    "Jaeren": (230, [("Kristiansand", "Stavanger-2", 200)]),
    "Boknafjord": (210, [("Stavanger-1", "Bergen-2", 100), ("Stavanger-2", "Bergen-1", 100)]),
    "Mjosa": (185, [("Oslo-1", "Lillehammer", 100)]),
    "Dovre": (340, [("Lillehammer", "Trondheim-1", 100)]),
    "Glomma": (145, [("Oslo-2", "Elverum", 100)]),
    "Osterdal": (360, [("Elverum", "Trondheim-2", 100)]),
    "Romsdal": (300, [("Trondheim-1", "Alesund", 40)]),
    "Nordfjord": (230, [("Alesund", "Forde", 40)]),
    "Sognefjord": (175, [("Forde", "Bergen-2", 40)]),
}
RADIO = (("Maloy", "Forde"), ("Maloy", "Alesund"))
WEST, SOUTH = "Oslo-1 Geilo Bergen-1", "Oslo-1 Oslo-2 Kristiansand Stavanger-2 Bergen-1"
# Name, Gbit/s, target, revenue a month, and either its two ends or the paths that it is pinned to.
CUSTOMERS = [
    ("Trollberg Bank", 10, 0.9999, 42_000, [WEST, SOUTH]),
    (
        "Nordvik Hospital Trust",
        10,
        0.9999,
        38_000,
        ["Oslo-1 Lillehammer Trondheim-1", "Oslo-1 Oslo-2 Elverum Trondheim-2 Trondheim-1"],
    ),
    ("Deepwell Offshore", 10, 0.9999, 55_000, ["Stavanger-1 Bergen-2", "Stavanger-1 Stavanger-2 Bergen-1 Bergen-2"]),
    ("Polar Pixel Studios", 20, 0.998, 16_000, [WEST]),
    ("Kraken Cloud", 40, 0.9995, 70_000, ("Oslo-2", "Stavanger-2")),
    ("Midnight Sun TV", 10, 0.9999, 30_000, ("Oslo-1", "Trondheim-2")),
    ("Fjellheim University", 20, 0.999, 18_000, ("Trondheim-1", "Bergen-2")),
    ("Silverfin Seafood", 1, 0.999, 6_000, ("Alesund", "Oslo-2")),
    ("Stormhavn Port", 1, 0.9995, 9_000, ("Bergen-2", "Maloy")),
    ("Snowline Resorts", 2, 0.999, 4_000, ("Geilo", "Oslo-1")),
]
DESCRIPTION = (
    "A made-up regional carrier in southern Norway. The towns are real; the network, its figures and its customers "
    "are invented, and the results say nothing of any real network."
)


def build_regional() -> fave.Scenario:
    routers = {site: [f"{site}-1", f"{site}-2"] if count == 2 else [site] for site, (_, _, count, _) in SITES.items()}
    nodes = [
        fave.Node(name=name, site=site, latitude=lat, longitude=lon, failure_probability=2e-5, mttr_hours=2)
        for site, (lat, lon, _, _) in SITES.items()
        for name in routers[site]
    ]
    links = [_link(*pair, 400, 1) for pair in routers.values() if len(pair) == 2]
    links += [_link(*circuit, km) for km, circuits in DUCTS.values() for circuit in circuits]
    radio = [replace(_link(*ends, 2, 80), metric=1000.0, failure_probability=2e-4, mttr_hours=6) for ends in RADIO]
    groups = [
        fave.RiskGroup(
            name=name,
            failure_probability=float(f"{probability_from_cuts(km, CUTS_PER_1000_KM_YEAR, CUT_REPAIR_HOURS):.2g}"),
            links=[_name(*circuit[:2]) for circuit in circuits],
            mttr_hours=CUT_REPAIR_HOURS,
        )
        for name, (km, circuits) in DUCTS.items()
    ]
    rain = fave.RiskGroup(
        name="Coastal rain",
        failure_probability=0.002,
        links=[k.name for k in radio],
        remaining_share=0.25,
        mttr_hours=0.5,
    )
    return fave.Scenario(
        name="Regional carrier (made up)",
        description=DESCRIPTION,
        unit="Gbit/s",
        routing="ecmp",
        synthetic_traffic=True,
        nodes=nodes,
        links=[*links, *radio],
        flows=[*itertools.starmap(_customer, CUSTOMERS), *_internet(routers)],
        risk_groups=[*groups, rain],
    )


def _name(one, other):
    return " / ".join(sorted((one, other)))


def _link(source, target, capacity, km):
    figures = {"metric": km, "length_km": km, "latency_ms": km / 200, "failure_probability": 3e-5, "mttr_hours": 4}
    return fave.Link(name=_name(source, target), source=source, target=target, capacity=capacity, **figures)


def _customer(name, demand, target, revenue, way):
    pinned = [path.split() for path in way] if isinstance(way, list) else []
    source, *_, end = pinned[0] if pinned else way
    paths = [[{"link": _name(*hop)} for hop in itertools.pairwise(path)] for path in pinned]
    promise = {"demand": demand, "availability_target": target, "revenue": revenue}
    return fave.Flow(name=name, source=source, target=end, paths=paths, fallback=not paths, **promise)


def _internet(routers):
    """From Oslo to every other site, served last, and allowed to lose a twentieth."""
    for site, (_, _, _, weight) in list(SITES.items())[1:]:
        ends = {"source": routers["Oslo"][len(site) % 2], "target": routers[site][0]}
        yield fave.Flow(name=f"Internet to {site}", demand=round(9 * weight, 1), priority=1, max_loss=0.05, **ends)
