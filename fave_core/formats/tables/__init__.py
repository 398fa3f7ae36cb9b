"""Untidy tables: where the headings are, what the columns mean, and what the cells say."""
