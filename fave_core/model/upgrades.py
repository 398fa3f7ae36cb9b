"""Keeps stored upgrades in step with the links that they upgrade.

An upgrade is written as a whole link, but it means only the fields in which it differs from that link. A proposal
therefore remembers each link as it was, in `upgraded_from`. Whenever a scenario is made, every field that the upgrade
did not change is taken afresh from the network: a three-way merge, as in version control.
"""

from collections.abc import Mapping
from dataclasses import fields, replace

from fave_core.model.rows import Link, Proposal

_LINK_FIELDS = tuple(field.name for field in fields(Link))


def changed_fields(upgrade: Link, original: Link) -> list[str]:
    return [name for name in _LINK_FIELDS if getattr(upgrade, name) != getattr(original, name)]


def with_current_upgrades(proposal: Proposal, links: Mapping[str, Link]) -> Proposal:
    """The proposal with its upgrades merged onto today's links. An upgrade whose link is gone is kept as it is."""
    remembered = {link.name: link for link in proposal.upgraded_from}
    upgrades, originals = [], []
    for upgrade in proposal.upgrades:
        original = remembered.get(upgrade.name)
        if current := links.get(upgrade.name):
            upgrade, original = _merge(upgrade, original or current, current)
        upgrades.append(upgrade)
        if original:
            originals.append(original)
    return replace(proposal, upgrades=tuple(upgrades), upgraded_from=tuple(originals))


def _merge(upgrade: Link, original: Link, current: Link) -> tuple[Link, Link]:
    changes = {name: getattr(upgrade, name) for name in changed_fields(upgrade, original)}
    # Where an edit has caught up with the upgrade, only the older value still shows that the upgrade sets this field.
    caught_up = {name: getattr(original, name) for name, value in changes.items() if value == getattr(current, name)}
    return replace(current, **changes), replace(current, **caught_up)
