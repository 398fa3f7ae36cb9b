"""Can this be sold, how much of it, and for how long?"""

from fave_core.planning.sales.sale import admit

__all__ = ["admit"]
