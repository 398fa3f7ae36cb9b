"""Importing and exporting files.

An import goes one way, and each folder uses only those above it in this list. `importer.py` runs them.

    values/     what one cell or heading says: rates, money, names, paths, yes and no
    readers/    a file of any format, a router's database among them -> grids of text
    tables/     a grid -> a table whose kind and columns are known -> drafts of rows
    assembly/   the drafts of all tables -> one scenario
    reimport/   for networks from routers: which of the scenario's rows a draft is, and what has changed

`options.py` has what the user may choose, and `report.py` collects what the stages say, for the `preview.py` that the
user gets back. `export/` and `scenario_file.py` write scenarios, through `disk.py`.
"""
