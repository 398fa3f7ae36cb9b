"""Rates that are known by a name, such as STM-16, OTU4, E1 or TenGigE."""

import re
from decimal import Decimal

OC1_MBPS = Decimal("51.84")  # SONET's base rate. STM-n is OC-3n.
_SONET = re.compile(r"(oc|sts|stm)[- ]?([1-9]\d{0,3})c?")
_PDH = re.compile(r"(e|t|ds)[- ]?([1-4])")
_PDH_MBPS = {
    "e1": "2.048",
    "e2": "8.448",
    "e3": "34.368",
    "e4": "139.264",
    "t1": "1.544",
    "ds1": "1.544",
    "t3": "44.736",
    "ds3": "44.736",
}
_OTN = re.compile(r"o[td]u[- ]?(?:(?P<order>[0-4]|2e)|c(?P<hundreds>[1-9]\d?))")
# The client that each is sold for. Its line rate includes error correction, which carries no traffic.
_OTN_MBPS = {"0": "1000", "1": "2488.32", "2": "10000", "2e": "10000", "3": "40000", "4": "100000"}
_ETHERNET_MBPS = {
    **dict.fromkeys(("fe", "fastethernet"), 100),
    **dict.fromkeys(("ge", "gbe", "gige", "gigabitethernet"), 1000),
    **dict.fromkeys(("tengige", "tengigabitethernet"), 10_000),
    "fortygige": 40_000,
    "hundredgige": 100_000,
    "fourhundredgige": 400_000,
}
_ETHERNET_PORT = re.compile(r"([1-9]\d{0,3}) ?(?:gbase-[a-z]{1,4}\d{0,2}|ge? lan[- ]?phy|(?<=00)zr\+?)")


def transport_mbps(name: str) -> Decimal | None:
    """The rate of a SONET, SDH, PDH or OTN signal, whose name is in lower case.

    >>> [float(transport_mbps(name)) for name in ("stm-1", "e1", "otu4")]
    [155.52, 2.048, 100000.0]
    """
    if sonet := _SONET.fullmatch(name):
        return OC1_MBPS * int(sonet[2]) * (3 if sonet[1] == "stm" else 1)
    if otn := _OTN.fullmatch(name):
        return Decimal(_OTN_MBPS[otn["order"]] if otn["order"] else 100_000 * int(otn["hundreds"]))
    if (pdh := _PDH.fullmatch(name)) and pdh[1] + pdh[2] in _PDH_MBPS:
        return Decimal(_PDH_MBPS[pdh[1] + pdh[2]])
    return None


def ethernet_mbps(name: str) -> Decimal | None:
    """The rate of a kind of port, whose name is in lower case."""
    if port := _ETHERNET_PORT.fullmatch(name):
        return Decimal(1000 * int(port[1]))
    return Decimal(rate) if (rate := _ETHERNET_MBPS.get(name.replace(" ", ""))) else None
