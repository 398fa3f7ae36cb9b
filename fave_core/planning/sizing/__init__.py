"""How much capacity does each link need, and when? Start with `search.py`."""

from fave_core.planning.sizing.capacity_plan import size

__all__ = ["size"]
