"""The random streams. `run.independent(stream)` gives a run whose numbers no other step of the analysis draws."""

from enum import IntEnum, auto, unique


@unique
class Stream(IntEnum):
    """Add new ones at the end: a stream's number decides which samples a generator seed gives."""

    # Within one step of SEED-VRE+.
    SHARED_UNION = 0
    TAIL = auto()
    INDIVIDUAL_UNIONS = auto()
    # Estimators number their steps by the states routed so far, so these lie beyond any such count.
    PILOT = 1 << 60
    CACHED_STATES = auto()
    AFTER_SALE = auto()
    LINK_SCORES = auto()
    PLAN_CHECK = auto()
    PROPOSAL_CHECK = auto()
    PERIOD_STARTS = auto()
    PIPELINE_CHECK = auto()
    DEALS_WON = auto()
    SAMPLE_SLOTS = auto()
    TUNING = auto()
    TUNING_CHECK = auto()
    ANNEALING = auto()
