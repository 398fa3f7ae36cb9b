import random
from decimal import Decimal

import pytest

from dashboard import escape
from fave_core.estimation.estimate import FlowEstimate
from fave_core.text import sentences, wording


@pytest.mark.parametrize(
    ("unavailability", "target", "shown"),
    [
        (0, 0.999, "100%"),
        (1, None, "0%"),
        (1.3e-4, None, "99.987%"),
        (1.04e-4, None, "99.989%"),
        (1e-4, 0.9999, "99.99%"),
        (1 - 0.9999, 0.9999, "99.99%"),
        (1.00004e-3, 0.999, "99.89%"),
        (0.99996e-3, 0.999, "99.900004%"),
        (2e-12, 1.0, "99.99999999980%"),
        (1e-40, 0.999, "over 99.99999999999999%"),
        (float("nan"), None, "unknown"),
    ],
)
def test_availability(unavailability, target, shown):
    assert wording.availability(unavailability, target) == shown


def test_availability_is_never_flattered_and_stays_on_its_side_of_the_target():
    rng = random.Random(1)
    for _ in range(3000):
        target = rng.choice([0.9, 0.995, 0.999, 0.99995, 0.9999999])
        factor = 1 + rng.choice([-1, 1]) * 10 ** rng.uniform(-7, -0.01)
        unavailability = float(1 - Decimal(str(target))) * factor
        shown = Decimal(wording.availability(unavailability, target).rstrip("%")) / 100
        assert shown <= 1 - Decimal(f"{unavailability:.12g}") < 1
        assert shown.compare(Decimal(str(target))) == (1 if factor < 1 else -1)


def test_an_interval_is_rounded_outwards():
    assert wording.availability_interval(1.26e-4, 1.34e-4) == "99.986% to 99.988%"


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (wording.downtime(1e-4), "53 min"),
        (wording.downtime(1e-3), "8.8 h"),
        (wording.downtime(0.01), "3.7 days"),
        (wording.downtime(1e-6), "32 s"),
        (wording.downtime(1e-14), "under 1 ms"),
        (wording.bandwidth(9920, "Mbit/s"), "9.92 Gbit/s"),
        (wording.bandwidth(999.9, "Mbit/s"), "1 Gbit/s"),
        (wording.bandwidth(0.25, "Gbit/s"), "250 Mbit/s"),
        (wording.bandwidth(12345, "lambdas"), "12,345 lambdas"),
        (wording.bandwidth(None, "Mbit/s"), "unlimited"),
        (wording.percent(1.0004), "100.04%"),
        (wording.percent(0.9996), "99.96%"),
        (wording.percent(1), "100%"),
        (wording.target(0.9995), "99.95%"),
        (wording.target(1), "100%"),
        (wording.count(38612, "flow"), "38,612 flows"),
        (wording.listing(list("ABCDEF"), 2), "A, B and 4 more"),
    ],
)
def test_quantities(shown, expected):
    assert shown == expected


def test_escaping_leaves_no_markup():
    assert escape.markdown("![x](y) *a*\n# b") == r"\!\[x\]\(y\) \*a\* \# b"
    assert escape.markdown("08:00+01:00") == r"08\:00\+01\:00"
    assert "\u2060" in escape.markdown(":100:")
    assert escape.hover("<a href='x'>", "%{y} $x$") == "<b>&lt;a href='x'&gt;</b><br>&#37;{y} &#36;x&#36;"
    assert escape.file_stem("../Köln/..") == "k-ln"


def test_a_flow_never_seen_to_fail_is_not_called_perfect():
    unseen, perfect = (FlowEstimate("F", 0.0, 0.0, high, "achieved", 0.9999) for high in (1e-7, 0.0))
    assert (sentences.availability(unseen), sentences.downtime(unseen)) == ("over 99.999990%", "under 3.2 s")
    assert (sentences.availability(perfect), sentences.downtime(perfect)) == ("100%", "0 s")
