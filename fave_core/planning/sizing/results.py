"""The result of sizing."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from fave_core.estimation.estimate import Estimate
from fave_core.model.document import rows_to_dicts
from fave_core.model.rows import Proposal
from fave_core.planning.sizing.unattainable import Unattainable
from fave_core.results import Result, as_dicts, as_frame
from fave_core.runtime.progress import Progress

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, slots=True)
class Upgrade:
    """One line of the order list; see `Sizing.upgrades`."""

    link: str
    added: float
    year: int
    spend: float | None
    failure: tuple[str, ...] | None
    saves: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Point:
    """A plan's size, and the targets that it meets."""

    added: float
    spend: float | None
    targets_met: int


@dataclass(frozen=True)
class Rule:
    """What a rule of thumb would add; see `Sizing.rules`."""

    name: str
    added: float
    spend: float | None
    targets_met: int
    added_by_link: dict[str, float] = field(repr=False)


class RuleOrder(NamedTuple):
    name: str
    added_by_link: dict[str, float]
    spend: float | None


@dataclass(frozen=True)
class RulesProgress(Progress):
    """Before there is any plan: what each rule would order, and those whose targets have been counted."""

    orders: tuple[RuleOrder, ...] = ()
    judged: tuple[Rule, ...] = ()


@dataclass(frozen=True, repr=False)
class Sizing(Result):
    """The result of `size`. Totals and verdicts are for the last year.

    Attributes
    ----------
    added : float
        The capacity added, summed over links, in the scenario's unit.
    spend : float or None
        Its price; None where there are no prices.
    targets_met : int
        By a fresh estimate of the sized network. In a plan that is not `complete`, by the search's own states.
    attainable : int
        The targets that are achieved with unlimited capacity.
    upgrades : tuple
        The order list. Each has a `link`, the capacity `added`, the `year` (0 is now) and the `spend`. It `saves`
        the flows named, above all under the `failure` of the risks named: none for a link that is too small with
        nothing down, and None where that is not known.
    proposal : Proposal
        All the upgrades, to keep with the scenario.
    step : float
        The capacity of one step.
    complete : bool
        False if it was cancelled. It is then the best plan so far, and may lack what follows.
    estimate : Estimate or None
        Of the sized network.
    rules : tuple
        The "single-failure" and "50%" rules, each with its `name`, `added`, `spend` and `targets_met`.
    curve : tuple
        Plans from nothing up to every attainable target, each with `added`, `spend` and `targets_met`, the last by
        the search's own states.
    years : tuple
        The same three figures for each year, from now on.
    unattainable : object
        The `flows` that no capacity can save, the `weak_points` behind that, and `diverse_links` (a `Proposal`) that
        would make `saved` of them attainable. The `undecided` are too close to call even with unlimited capacity.
    knee : Sizing or None
        The smaller plan at which the curve bends: beyond it, each target costs more than the average. It has its own
        upgrades, proposal, estimate and years. None under a budget, and where the curve is nearly straight.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.size(fave.load_scenario("abilene"))
    <Sizing: 130000 added on 13 links; 110 of 110 attainable targets met>
    """

    added: float
    spend: float | None
    targets_met: int
    attainable: int
    upgrades: tuple[Upgrade, ...]
    proposal: Proposal
    step: float
    complete: bool = False
    estimate: Estimate | None = None
    rules: tuple[Rule, ...] = ()
    curve: tuple[Point, ...] = ()
    years: tuple[Point, ...] = ()
    unattainable: Unattainable = field(default_factory=Unattainable)
    knee: "Sizing | None" = None

    def _summary(self) -> str:
        links = len(self.proposal.upgrades)
        met = f"{self.targets_met:,} of {self.attainable:,} attainable targets met"
        return f"{self.added:g} added on {links:,} links; {met}" + ("" if self.complete else "; cancelled")

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with a row for each upgrade."""
        return as_frame(self.upgrades, Upgrade)

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with `--json`."""
        lost = self.unattainable
        new_links = lost.diverse_links.new_links if lost.diverse_links else ()
        return self._own_figures() | {
            **{key: getattr(self, key) for key in ("attainable", "step", "complete")},
            "knee": self.knee._own_figures() if self.knee else None,
            "rules": [asdict(rule) for rule in self.rules],
            "curve": as_dicts(self.curve, Point),
            "unattainable": {
                "flows": list(lost.flows),
                "weak_points": [asdict(point) for point in lost.weak_points],
                "diverse_links": rows_to_dicts("links", new_links, defaults=True),
                "saved": lost.saved,
                "undecided": list(lost.undecided),
            },
        }

    def _own_figures(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("added", "spend", "targets_met")} | {
            "targets_undecided": self.estimate.count("undecided") if self.estimate else None,
            "upgrades": as_dicts(self.upgrades, Upgrade),
            "years": [{"year": year, **asdict(point)} for year, point in enumerate(self.years)],
        }
