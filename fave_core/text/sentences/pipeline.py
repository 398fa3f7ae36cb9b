"""The pipeline, the capacity for a refused deal, and the projection in words."""

import math
from collections.abc import Sequence
from datetime import date

from fave_core.planning.sales.pipeline import Pipeline
from fave_core.planning.sales.projection import Month, Order, Projection
from fave_core.planning.sales.upgrades import DealCapacity, LinkUpgrade
from fave_core.text import wording

ALONE = {True: "Yes", False: "No", None: "Too close to call"}
INDEPENDENCE = "Deals are taken to be won independently of each other."


def money(amount: float) -> str:
    """To the cent, since a price must not be rounded."""
    return f"{amount:,.2f}".removesuffix(".00")


def pipeline_answer(found: Pipeline) -> tuple[str, str]:
    if not found.pins_admissible:
        return "The deals that are pinned in cannot be sold together.", "Unpin one, or add the capacity that it needs."
    accepted = len(found.accepted)
    total = len(found.deals)
    if not accepted:
        proof = "Every set of them is refused." if found.proved_best else "That is not proved for every set of them."
        return "No deal can be signed today.", proof
    checked = "They are admissible as one sale, checked with fresh samples."
    if accepted == total:
        return f"{'The deal' if total == 1 else f'All {total:,} deals'} can be signed, for {_a_month(found)}.", checked
    asked = math.fsum(deal.revenue or 0.0 for deal in found.deals)
    proof = (
        "This is the best choice: every set with more revenue is refused, or pinned out."
        if found.proved_best
        else "No set with more revenue was found, but one may exist."
    )
    return f"Sign {accepted:,} of {total:,} deals, for {_a_month(found)} of {money(asked)}.", f"{checked} {proof}"


def _a_month(found: Pipeline) -> str:
    return f"{money(found.revenue)} a month"


def capacity_answer(found: DealCapacity, unit: str) -> tuple[str, str]:
    if not found.is_enough:
        remedy = "It needs a lower target, or a new route."
        return f"No capacity on the existing links was found to let {found.deal} in.", remedy
    if not found.upgrades:
        return f"{found.deal} needs no more capacity.", ""
    headline = f"Adding {_additions(found.upgrades, unit)} would let {found.deal} in."
    if found.spend is None:
        return headline, "With prices, it would also say when that pays back."
    cost = f"That costs {wording.number(found.spend)}"
    if found.payback_months is None:
        return headline, f"{cost}, and the deal has no revenue to pay it back."
    return (
        headline,
        f"{cost}, which its revenue pays back in {wording.count(math.ceil(found.payback_months), 'month')}.",
    )


def _additions(upgrades: Sequence[LinkUpgrade | Order], unit: str) -> str:
    links = list(dict.fromkeys(upgrade.link for upgrade in upgrades))
    where = links[0] if len(links) == 1 else wording.count(len(links), "link")
    return f"{wording.bandwidth(math.fsum(upgrade.added for upgrade in upgrades), unit)} on {where}"


def month_name(month: int, this_month: date | None) -> str:
    if this_month is None:
        return f"month {month}"
    years, months = divmod(this_month.month - 1 + month, 12)
    return f"{this_month.year + years}-{months + 1:02}"


def order_deadline(order: Order, this_month: date | None) -> str:
    if order.order_by < 0:
        return f"now, {wording.count(-order.order_by, 'month')} late"
    return month_name(order.order_by, this_month)


def carry_chance(month: Month) -> str:
    low, high = (wording.percent(round(share, 12)) for share in (month.low, month.high))
    return low if low == high else f"{low} to {high}"


def projection_answer(found: Projection, unit: str, this_month: date | None) -> tuple[str, str]:
    last = found.months[-1]
    worst = min(reversed(found.months), key=lambda month: month.high)
    headline = (
        f"By {month_name(last.month, this_month)}, expect {wording.number(last.expected_revenue)} a month if all that "
        f"is won is carried. The chance that today's links can carry it is then {carry_chance(last)}."
    )
    details = []
    if carry_chance(worst) != carry_chance(last):
        details.append(f"It is lowest in {month_name(worst.month, this_month)}: {carry_chance(worst)}.")
    if found.orders:
        first = found.orders[0]
        when = ("" if first.order_by < 0 else "by ") + order_deadline(first, this_month)
        details.append(f"Winning them all takes {_additions(found.orders, unit)}; place the first order {when}.")
    if found.no_plan_from is not None:
        details.append(f"From {month_name(found.no_plan_from, this_month)}, no capacity was found to carry them all.")
    if found.beyond_capacity:
        details.append(f"No capacity can carry {wording.listing(found.beyond_capacity, 3)}.")
    details.append(INDEPENDENCE)
    if not all(month.is_exact for month in found.months):
        details.append("With so many deals, winning fewer is assumed never to be harder to carry.")
    return headline, " ".join(details)
