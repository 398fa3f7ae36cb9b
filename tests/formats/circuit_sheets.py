"""A small list of circuits, with a further column of the test's choosing."""

from tests.formats.files import imported

LINKS = "Circuit,From,To,Capacity,Latency\nC1,A,B,10G,1\nC2,B,C,10G,1\nC3,A,C,10G,1\nC4,C,D,10G,1\n"


def read(*texts, **options):
    return imported(*texts, failure_probability=0.01, **options)


def links_of(heading, *cells):
    """A star, with one further column."""
    rows = (f"C{number},Hub,N{number},10G,{cell}" for number, cell in enumerate(cells, 1))
    return read("\n".join([f"Circuit,From,To,Capacity,{heading}", *rows]))


def flow_with(headings, cells, **options):
    return read(LINKS, f"Customer,From,To,Bandwidth,{headings}\nBank,A,D,1G,{cells}\n", **options)
