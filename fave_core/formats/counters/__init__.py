"""Reads interface counters: tables of links, lists of ports, and Cisco's `show interfaces`. Start at `files.py`."""
