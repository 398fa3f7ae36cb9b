"""SEEDs: the minimal sets of risks whose failure fails a flow. In reliability theory, its minimal cut sets."""

from fave_core.estimation.seeds.listing import seeds

__all__ = ["seeds"]
