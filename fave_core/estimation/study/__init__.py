"""The methods measured against each other."""

from fave_core.estimation.study.all_flows import study

__all__ = ["study"]
