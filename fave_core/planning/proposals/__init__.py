"""What should be built?"""

from fave_core.planning.proposals.comparison import plan

__all__ = ["plan"]
