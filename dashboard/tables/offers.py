"""Columns for the offers of a sale, and for the sites of a deal."""

from collections.abc import Mapping, Sequence

from dashboard.sla_outlook import RiskRow
from dashboard.tables.columns import Column
from dashboard.tables.sla import risk_columns
from fave_core.planning.sales.offers import Offer
from fave_core.text import sentences, wording
from fave_core.text.sentences.sales import access_figures, access_routers, offer_title

TITLE: Column[Offer] = Column("Offer", offer_title, wraps=True)
SEVERAL_FLOWS = "Each flow has an SLA for an equal share of the price. The chances are those of the riskiest."
SITE_VERDICTS = {"achieved": "✓ Meets it", "unreached": "✕ Misses it", "undecided": "? Too close to call"}


def offer_columns(offers: Sequence[Offer]) -> list[Column[Offer]]:
    promise: Column[Offer] = Column(
        "Can promise",
        sentences.promise,
        lambda offer: offer.promise,
        note=sentences.offer_verdict,
        help="The low end of its 95% interval of availability; for several flows, that of the weakest.",
    )
    access: Column[Offer] = Column(
        "Access",
        lambda offer: access_figures(offer.design.circuits),
        note=lambda offer: access_routers(offer.design.circuits),
        wraps=True,
        help="The circuits' length in a straight line and, where there are prices, what they cost.",
    )
    return [TITLE, promise] + [access] * any(offer.design.circuits for offer in offers)


def credit_columns(risks: Mapping[str, RiskRow], *, priced: bool) -> list[Column[Offer]]:
    return [TITLE, *risk_columns(lambda offer: risks.get(offer_title(offer)), credits=priced, intervals=False)]


def site_columns(offer: Offer) -> list[Column[str]]:
    """A row is a site's name. Its figure is that of the weakest flow that starts or ends there."""

    def access(site: str) -> str:
        own = [circuit for circuit in offer.design.circuits if circuit.customer == site]
        return f"{access_figures(own)} {access_routers(own)}" if own else "On the network"

    return [
        Column("Site", str, wraps=True),
        Column("Access", access, wraps=True),
        Column(
            "Can promise",
            lambda site: wording.availability(offer.at(site).high, offer.flow.availability_target),
            lambda site: -offer.at(site).high,
            help="That of the weakest flow that starts or ends there.",
        ),
        Column("Target", lambda site: SITE_VERDICTS[offer.at(site).verdict]),
    ]
