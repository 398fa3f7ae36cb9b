"""Compiled loops over the events of many periods."""
