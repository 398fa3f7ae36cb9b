"""Which parser reads each field, when it is typed into a cell or a form."""

from typing import Any

from fave_core.errors import require
from fave_core.formats.values import money, quantities


def read(field: str, text: str, unit: str) -> Any:
    """`field` is a column of the model, or 'hours', 'percentage' or 'number'. Raises `InputError`."""
    match field:
        case "capacity":
            return quantities.parse_capacity(text, unit)
        case "demand" | "reverse_capacity":
            return quantities.parse_bandwidth(text, unit)
        case "failure_probability":
            return quantities.parse_probability(text)
        case "availability_target":
            return quantities.parse_availability(text)
        case "latency_ms" | "max_latency_ms":
            return quantities.parse_duration(text, "ms")
        case "hours" | "mttr_hours":
            return quantities.parse_duration(text, "h")
        case "max_loss" | "remaining_share":
            return quantities.parse_share_below_one(text)
        case "revenue":
            return money.parse_revenue(text)
        case "length_km":
            return quantities.parse_length(text)
        case "latitude" | "longitude":
            return quantities.parse_degrees(text, 90 if field == "latitude" else 180)
        case "percentage":
            return quantities.parse_percentage(text)
        case "priority":
            number = quantities.parse_number(text)
            require(number.is_integer(), f"{quantities.quoted(text)} is not a whole number. Give one such as 0 or 2.")
            return int(number)
    return quantities.parse_number(text)
