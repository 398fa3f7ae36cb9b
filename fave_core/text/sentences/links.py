"""A link in words."""

from fave_core.model.directions import link_directions
from fave_core.model.rows import Link
from fave_core.text import wording


def link_title(link: Link) -> str:
    """Its name, with its ends unless the name gives them."""
    return (
        link.name
        if link.source in link.name and link.target in link.name
        else f"{link.name} ({link.source}–{link.target})"
    )


def link_capacity(link: Link, unit: str) -> str:
    """'10 Gbit/s', or where the directions differ, '10 Gbit/s, 1 Gbit/s back'."""
    there, *back = (wording.bandwidth(way.capacity, unit) for way in link_directions(link))
    return f"{there}, {back[0]} back" if back and back[0] != there else there


def link_metric(link: Link) -> str:
    there, *back = (f"{way.metric:g}" for way in link_directions(link))
    return f"{there}, {back[0]} back" if back and back[0] != there else there
