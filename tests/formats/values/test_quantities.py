import pytest

from fave_core import InputError
from fave_core.formats.values import quantities as q


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("100G", 100_000),
        ("10GE", 10_000),
        ("10 GbE", 10_000),
        ("GE", 1000),
        ("2.5 Gbps", 2500),
        ("2,5 Gbit/s", 2500),
        ("1.1g", 1100),
        ("64 kb/s", 0.064),
        ("1 Terabit/s", 1e6),
        ("1e9 bps", 1000),
        ("1,234,567", 1_234_567),
        ("1.234,5", 1234.5),
        ("12\u202f000", 12_000),
        ("1'000", 1000),
        ("OC-192c", 9953.28),
        ("STM-16", 2488.32),
        ("0", 0),
    ],
)
def test_bandwidths(text, expected):
    assert q.parse_bandwidth(text) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2,500", "2500 or 2.5"),
        ("10 GB/s", "bytes"),
        ("2x3x10G", "not a rate"),
        ("0x10", "not a rate"),
        ("10 apples", "unknown unit"),
        ("-5", "below 0"),
        ("1,23,4", "not a rate"),
        ("nan", "not a rate"),
        ("1e999", "too large"),
        ("", "not a rate"),
    ],
)
def test_bad_bandwidths_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        q.parse_bandwidth(text)


def test_bandwidth_in_other_units():
    assert q.parse_bandwidth("500M", "Gbit/s") == 0.5
    assert q.parse_bandwidth("2,500", decimal=",") == 2.5
    assert q.parse_bandwidth("4", "wavelengths") == 4
    assert q.parse_capacity("Unlimited") is None
    with pytest.raises(InputError, match="counts in 'wavelengths'"):
        q.parse_bandwidth("4G", "wavelengths")
    with pytest.raises(InputError, match="above 0"):
        q.parse_capacity("0")


def test_shares_lose_no_digit():
    assert q.parse_probability("3e-7") == 3e-7
    assert q.parse_probability("1,000 %") == 0.01
    assert q.parse_probability("0.05", bare_unit="%") == 0.0005
    assert q.parse_percentage("50") == q.parse_percentage("50 %") == 0.5
    assert {q.parse_availability(text) for text in ("99,999", "99.999%", "0.99999", "5 nines")} == {0.99999}
    assert q.parse_unavailability("99.99999999%") == 1e-10


@pytest.mark.parametrize(("text", "unit"), [("4", ""), ("0.999", "%"), ("101", ""), ("-0.1", ""), ("gold", "")])
def test_doubtful_availabilities_are_refused(text, unit):
    with pytest.raises(InputError):
        q.parse_availability(text, bare_unit=unit)


def test_times_lengths_and_degrees():
    assert q.parse_duration("1 year", "h") == 8766
    assert q.parse_duration("90", "h", bare_unit="min") == q.parse_duration("1:30", "h") == 1.5
    assert q.parse_duration("250 µs", "ms") == 0.25
    assert q.parse_length("100 miles") == 160.9344
    assert q.parse_degrees("74,006° W", 180) == -74.006
    with pytest.raises(InputError, match="swapped"):
        q.parse_degrees("122.3", 90)
