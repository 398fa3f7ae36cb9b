"""Importing and exporting files.

An import has three stages, each with a folder. `readers` turn a file into grids of text. `tables` find each grid's
headings and parse its rows into drafts. `assembly` joins the drafts of all tables into one scenario.
"""
