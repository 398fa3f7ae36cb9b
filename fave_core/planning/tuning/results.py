"""The result of tuning."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from fave_core.estimation.estimate import Estimate
from fave_core.model.directions import link_directions
from fave_core.model.rows import Proposal
from fave_core.planning.disconnection import Disconnection
from fave_core.results import Result, as_frame, strict

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, slots=True)
class Relief:
    """What one change is for; see `Tuning.changes`."""

    link: str
    source: str
    target: str
    failure: tuple[str, ...]
    at: str | None
    moved: float
    flows: tuple[str, ...]
    utilization_without: float
    utilization: float
    overloaded: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class MetricChange:
    """One change; see `Tuning.changes`."""

    link: str
    metric: float
    reverse_metric: float | None
    was: float
    reverse_was: float | None
    targets_met: int | None
    step: int
    bundled_with: tuple[str, ...] = ()
    relief: Relief | None = None


@dataclass(frozen=True, slots=True)
class Latency:
    """In milliseconds, with nothing down; see `Tuning.latency`."""

    longest_before: float
    longest: float
    mean_before: float
    mean: float
    most_stretched: str | None = None
    stretch: float = 0.0
    added_ms: float = 0.0


@dataclass(frozen=True, repr=False)
class Tuning(Result):
    """The result of `tune`.

    Attributes
    ----------
    targets_met_before, targets_met : int
        As `estimate` gives them, today and with every change made.
    gained, lost : tuple of str
        The flows that come to achieve their target, and those that stop doing so.
    changes : tuple
        In the order for making them. Each has its `link` and any links `bundled_with` it, the new `metric` and
        `reverse_metric`, what each `was` and `reverse_was`, and the `targets_met` after its `step`. Changes with the
        same step must be made together. Its `relief` says what it is for: with the `failure` of the risks named, `at`
        that time, it takes the traffic `moved` off the `link` from `source` to `target`, the largest `flows` among it,
        and leaves it this `utilization` instead of `utilization_without`. The links `overloaded` are then over their
        capacity, and would not be without it.
    proposal : Proposal
        All the changes, to keep with the scenario.
    latency : object or None
        Over the flows, with nothing down: `longest` and `mean`, `longest_before` and `mean_before`. The flow
        `most_stretched` gets `added_ms`, which is the share `stretch` of what it had. None where no link has a latency.
    weigh : str
        What was made the most of: "flows", "demand" or "revenue".
    tried : int
        The networks that the search routed.
    estimate_before : Estimate
        Of the network as it is.
    estimate : Estimate or None
        Of the tuned network, with samples that the search never saw. None if it was cancelled before then; the
        targets met, gained and lost are then by the search's own states.
    complete : bool
        False if it was cancelled. These are then the best changes so far, and may lack their reliefs and targets met.
    too_close : tuple of str
        The flows that achieved their target and are now too close to call, though they get under 1% more of the
        downtime that it allows. They do not count as lost.
    needs_losses : bool
        Whether the search saw changes that meet more targets than these, but cost some flow its own.
    beyond_help : object or None
        Where no change helps: the flows `lost` to disconnection, and those `too_slow` with any capacity.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.tune(fave.load_scenario("five-node"))
    <Tuning: 0 changes; 0 targets gained, 0 lost>
    """

    targets_met_before: int
    targets_met: int
    gained: tuple[str, ...]
    lost: tuple[str, ...]
    changes: tuple[MetricChange, ...]
    proposal: Proposal
    latency: Latency | None
    weigh: str
    tried: int
    estimate_before: Estimate = field(repr=False)
    estimate: Estimate | None = None
    complete: bool = False
    too_close: tuple[str, ...] = ()
    needs_losses: bool = False
    beyond_help: Disconnection | None = None

    def _summary(self) -> str:
        changes = f"{len(self.changes)} change{'' if len(self.changes) == 1 else 's'}"
        return f"{changes}; {len(self.gained):,} targets gained, {len(self.lost):,} lost" + (
            "" if self.complete else "; cancelled"
        )

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with a row for each change."""
        return as_frame(self.changes, MetricChange)

    def change_list(self) -> "pd.DataFrame":
        """Return a data frame with a row for each interface to configure, and its old metric for rolling back."""
        import pandas as pd  # Slow to import.

        links = {
            old.name: (old, new) for old, new in zip(self.proposal.upgraded_from, self.proposal.upgrades, strict=True)
        }
        rows = []
        for change in self.changes:
            for old, new in (links[name] for name in (change.link, *change.bundled_with)):
                ways = zip(
                    link_directions(old), link_directions(new), (old.source_address, old.target_address), strict=False
                )
                rows += [
                    (change.step, old.name, way.source, way.target, address, f"{way.metric:.14g}", f"{was.metric:.14g}")
                    for was, way, address in ways
                    if way.metric != was.metric
                ]
        headings = ["Step", "Link", "On router", "Towards", "Interface address", "New metric", "Old metric"]
        return pd.DataFrame(rows, columns=headings)

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with `--json`."""
        keys = ("targets_met_before", "targets_met", "gained", "lost", "too_close", "complete", "needs_losses", "weigh")
        return {key: strict(getattr(self, key)) for key in keys} | {
            "changes": [_as_json(asdict(change)) for change in self.changes],
            "latency": self.latency and _as_json(asdict(self.latency)),
            "tried": self.tried,
            "beyond_help": self.beyond_help and _as_json(asdict(self.beyond_help)),
        }


def _as_json(row: dict[str, Any]) -> dict[str, Any]:
    return {key: _as_json(value) if isinstance(value, dict) else strict(value) for key, value in row.items()}
