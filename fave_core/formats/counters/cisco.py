"""Cisco's `show interfaces`, on IOS, IOS XE, IOS XR and NX-OS, by the templates of ntc-templates."""

import re
from pathlib import PurePath

from fave_core.errors import InputError, require
from fave_core.formats.counters.readings import Readings, port_key
from fave_core.formats.readers.file_format import TextFile
from fave_core.formats.values.quantities import parse_bandwidth

_INTERFACE = re.compile(r"^(\S+) is .*(?:line protocol is|\n\s*admin state is)", re.MULTILINE)
_PROMPT = re.compile(r"^(?:\S*:)?([\w.-]+)[#>] ?(.*)$", re.MULTILINE)
# The templates do not list a bundle's members, which would then be counted twice.
_MEMBERS_ON_A_LINE = re.compile(r"^\s+Members in this channel:(.*)", re.MULTILINE)
_MEMBER = re.compile(r"^\s+(?:Member \d+ : )?([A-Za-z]\S*\d)[ ,]+(?:Full|Half)-duplex", re.MULTILINE)


def is_show_interfaces(file: TextFile) -> bool:
    return bool(_INTERFACE.search(file.head))


def read_show_interfaces(file: TextFile, unit: str, readings: Readings) -> None:
    """A prompt names the router whose output follows it. With none, the file's name does."""
    device = PurePath(file.name).stem
    start = 0
    for prompt in _PROMPT.finditer(file.text):
        # Output that no prompt comes before belongs to the one after it.
        _read_router(file.name, device if start else prompt[1], file.text[start : prompt.start()], unit, readings)
        device = prompt[1]
        start = prompt.end()
    _read_router(file.name, device, file.text[start:], unit, readings)


def _read_router(file: str, device: str, text: str, unit: str, readings: Readings) -> None:
    from ntc_templates.parse import ParsingException, parse_output
    from textfsm import TextFSMError

    starts = list(_INTERFACE.finditer(text))
    if not starts:
        return
    is_nxos = "admin state is" in text
    platform = "cisco_nxos" if is_nxos else "cisco_xr" if "Interface state transitions" in text else "cisco_ios"
    try:
        rows = parse_output(platform, "show interface" if is_nxos else "show interfaces", text.strip())
    except (ParsingException, TextFSMError) as error:
        raise InputError(f"{file} cannot be read as show interfaces: {error}. Remove that line.") from None
    bit = parse_bandwidth("1 bit/s", unit)
    has_rates = False
    for row in rows:
        port = readings.port(device, row["interface"])
        port.description = row["description"]
        port.address = "/".join(filter(None, [row["ip_address"], row.get("prefix_length")])).replace("Unknown", "")
        for rates, key in ((port.inbound, "input_rate"), (port.outbound, "output_rate")):
            if (rate := row.get(key) or row.get(f"bandwidth_{key}", "")).isdecimal():
                rates.values.append(int(rate) * bit)
                has_rates = True
    require(has_rates, f"{file} shows no input or output rate for {device}. Paste all of show interfaces.")
    for found, end in zip(starts, [*(each.start() for each in starts[1:]), len(text)], strict=True):
        block = text[found.start() : end]
        listed = " ".join(_MEMBERS_ON_A_LINE.findall(block)).replace(",", " ").split()
        for member in (*listed, *_MEMBER.findall(block)):
            for row in rows:
                if port_key(row["interface"]) == port_key(member):
                    readings.port(device, row["interface"]).bundle = found[1]
