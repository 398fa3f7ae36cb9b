"""Planned work, on the What if page. Start at `view.py`."""
