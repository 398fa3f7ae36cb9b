"""What `deduce` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fave_core.model.scenario import Scenario
from fave_core.results import Result, as_dicts, as_frame

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class CounterFit:
    """One counter. An end of None is the outside. The figures are means over the slots in which it was read."""

    source: str | None
    target: str | None
    measured: float
    fitted: float
    misfit: float  # the mean of the absolute difference
    name: str
    links: tuple[str, ...]
    used: bool  # False where it is distrusted, so that `fitted` is what the other counters imply


@dataclass(frozen=True)
class Suspect:
    """A likely cause of a bad fit: unit, swapped, down, counter, capacity, known flows, routing or imbalance."""

    cause: str
    text: str
    counters: tuple[str, ...]  # by name


@dataclass(frozen=True)
class PortUse:
    """What a port was taken for: "link", "edge" or "unused". `node` is None for a device that is not known."""

    device: str
    port: str
    node: str | None
    role: str
    links: tuple[str, ...]
    reason: str
    description: str


@dataclass(frozen=True, repr=False)
class Deduction(Result):
    r"""Traffic that was fitted to counters, and how well it fits.

    Attributes
    ----------
    scenario : Scenario
        With the deduced flows in place of any earlier ones.
    flows, slots : int
        How many flows were deduced, and in how many slots.
    residual : float
        The summed absolute misfit over the summed counters.
    counters : tuple
        Each with `source`, `target`, `measured` and `fitted`. The suspects' come first, and then the worst.
    suspects : tuple
        Likely causes of a bad fit, the likeliest first. Each has a `cause`, a `text` and the names of its `counters`.
    ports : tuple
        What each port of a list was taken for: its `role`, its `links` and the `reason`.
    unmatched : tuple of str
        The rows, columns and ports that were not used, each with the reason.
    warnings, notices : tuple of str
        What makes the traffic doubtful, the suspects included; and how the files were read.

    Examples
    --------
    >>> import fave_core as fave
    >>> counters = ("counters.csv", b"from,to,rate (Gbit/s)\nATLA-M5,ATLAng,2")
    >>> fave.deduce(fave.load_scenario("abilene"), counters).counters[0].measured
    2000.0
    """

    scenario: Scenario
    flows: int
    slots: int
    residual: float
    counters: tuple[CounterFit, ...]
    suspects: tuple[Suspect, ...]
    ports: tuple[PortUse, ...]
    unmatched: tuple[str, ...]
    warnings: tuple[str, ...]
    notices: tuple[str, ...]

    def _summary(self) -> str:
        return f"{self.flows:,} flows from {len(self.counters):,} counters, residual {self.residual:.1%}"

    def to_frame(self) -> "pd.DataFrame":
        """Give a row for each counter."""
        return as_frame(self.counters, CounterFit)

    def to_dict(self) -> dict[str, Any]:
        """Give what `fave deduce --json` prints."""
        return {
            "flows": self.flows,
            "slots": self.slots,
            "residual": self.residual,
            "counters": as_dicts(self.counters, CounterFit),
            "unmatched": list(self.unmatched),
            "suspects": as_dicts(self.suspects, Suspect),
            "ports": as_dicts(self.ports, PortUse),
            "warnings": list(self.warnings),
        }
