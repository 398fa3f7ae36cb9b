"""The rate in a link's label, such as 'POS OC-48', for drawings and maps that give it nowhere else."""

import re

from fave_core.errors import InputError
from fave_core.formats.quantities import has_unit, parse_bandwidth

_TECHNOLOGY = re.compile(r"\b(pos|sdh|sonet|atm|ethernet|dwdm|wave(length)?|link|circuit)\b", re.IGNORECASE)
# A slash separates two names for one rate, as in OC192/STM64, unless it is that of Gbit/s.
_ALTERNATIVE = re.compile(r"/(?!s\b|sec\b)", re.IGNORECASE)
# E1 and T3 are rates, but more often they number the edges or the trunks.
_NUMBERING = re.compile(r"[et][- ]?\d", re.IGNORECASE)


def rate_in_label(label: str) -> str | None:
    """Only where the label says nothing else: a range or a remark leaves the rate in doubt.

    >>> [rate_in_label(label) for label in ("OC192/STM64", "POS OC-48", "OC3 and below", "10", "1G/10G")]
    ['OC192', 'OC-48', None, None, None]
    """
    names = [part.strip() for part in _ALTERNATIVE.split(_TECHNOLOGY.sub("", label[:100]))]
    if all(map(_NUMBERING.fullmatch, names)):
        return None
    try:
        rates = {parse_bandwidth(name) for name in names}
    except InputError:
        return None
    return names[0] if len(rates) == 1 and all(rates) and all(map(has_unit, names)) else None
