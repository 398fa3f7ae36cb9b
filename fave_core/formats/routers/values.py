"""Addresses, areas, bandwidths and delays, as routers print them."""

import math
import re
from ipaddress import IPv4Address, ip_address

# The largest value of the 24-bit field. Routers advertise it for a link whose delay they could not measure.
UNMEASURED_DELAY_US = 2**24 - 1
# TE carries bandwidth as a 32-bit float, so 100G comes back as 99,999,997 kbit/s. Such errors are below this share.
FLOAT32_ERROR = 2e-7
_BANDWIDTH = re.compile(r"(\d+(?:\.\d+)?(?:e\+?\d{1,2})?) ?\(?([kmgt]?)(bytes?|bits?|bps|b/s)?", re.IGNORECASE)
_BITS_BY_PREFIX = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}


def bandwidth_mbps(text: str) -> float | None:
    """None for 0, which means that none is configured. With no unit it is in bytes a second, as in the protocol.

    >>> [bandwidth_mbps(text) for text in ("99999997 kbps", "1.25e+09 (Bytes/sec)", "125000000", "10Gbps", "0bps")]
    [100000.0, 10000.0, 1000.0, 10000.0, None]
    """
    if not (found := _BANDWIDTH.match(text)):
        return None
    number, prefix, unit = found.groups("")
    in_bytes = unit.lower().startswith("byte") or unit in ("Bps", "B/s") or not (unit or prefix)
    mbps = float(number) * _BITS_BY_PREFIX[prefix.lower()] * (8 if in_bytes else 1) / 1e6
    rounded = float(f"{mbps:.6g}")
    return (rounded if math.isclose(rounded, mbps, rel_tol=FLOAT32_ERROR) else mbps) or None


def delay_us(text: str) -> float | None:
    return int(text) if text.isdigit() and int(text) < UNMEASURED_DELAY_US else None


def area_number(area: str) -> str:
    """One spelling for an OSPF area.

    >>> area_number("0.0.0.0"), area_number("0.0.1.2"), area_number("7")
    ('0', '258', '7')
    """
    try:
        return str(int(IPv4Address(area)))
    except ValueError:
        return area


def preferred_address(known: str, offered: str) -> str:
    """The first IPv4 address, or else the first IPv6 one."""
    is_better = not known or (":" in known and ":" not in offered)
    return offered.lower() if is_better and offered not in ("0.0.0.0", "::") else known


def address_number(address: str) -> int | None:
    """None for what is not an interface's address, such as the index 0.0.0.7 of an unnumbered OSPF interface."""
    try:
        return None if address.startswith("0.") else int(ip_address(address))
    except ValueError:
        return None
