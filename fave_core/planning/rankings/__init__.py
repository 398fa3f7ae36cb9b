"""Where is the network weak?"""

from fave_core.planning.rankings.ranking import rank

__all__ = ["rank"]
