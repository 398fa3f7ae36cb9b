"""A module for each platform's way of printing a database. To add one, write its rules and list it here."""

from fave_core.formats.readers.routers.dialects import (
    isis_arista,
    isis_cisco,
    isis_frr,
    isis_huawei,
    isis_junos,
    isis_nokia,
    isis_nxos,
    ospf_cisco,
    ospf_frr,
    ospf_junos,
    ospf_nokia,
)

DIALECTS = (
    isis_cisco.DIALECT,
    isis_nxos.DIALECT,
    isis_junos.DIALECT,
    isis_frr.DIALECT,
    isis_nokia.DIALECT,
    isis_arista.DIALECT,
    isis_huawei.DIALECT,
    ospf_cisco.DIALECT,
    ospf_junos.DIALECT,
    ospf_frr.DIALECT,
    ospf_nokia.DIALECT,
)


def commands(protocol: str | None = None) -> str:
    """Which command to run on each platform, as a sentence."""
    chosen = (each for each in DIALECTS if protocol in (None, each.protocol))
    return "Run " + "; ".join(f"{each.command} on {each.platform}" for each in chosen) + "."
