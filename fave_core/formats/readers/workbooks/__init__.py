"""Spreadsheet files. Each format gives the same grids, with their merged and hidden cells marked."""
