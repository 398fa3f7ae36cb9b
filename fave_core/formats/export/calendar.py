"""Maintenance windows as an iCalendar file, with the MAINTNOTE fields by which the import reads it back."""

import hashlib
from datetime import UTC, datetime

from fave_core.model.scenario import Scenario
from fave_core.model.slots import parse_moment, time_zone
from fave_core.model.windows import PROVIDER_MARK, period


def write_calendar(scenario: Scenario) -> bytes:
    from icalendar import Calendar, Event

    calendar = Calendar()
    calendar.add("prodid", "-//FAVE//Maintenance windows//EN")
    calendar.add("version", "2.0")
    for window in scenario.windows:
        start, end = period(window, scenario.time_zone)
        provider, _, reference = (window.job or "").rpartition(PROVIDER_MARK)
        issued = parse_moment(window.issued, time_zone(scenario.time_zone)) if window.issued else datetime.now(UTC)
        fields = {
            # The same in every export, so that a calendar moves the event and does not add another.
            "uid": hashlib.sha256(repr((scenario.name, window.name)).encode()).hexdigest()[:32] + "@fave",
            "dtstamp": issued,
            "sequence": window.sequence,
            "dtstart": start,
            "dtend": end,
            "summary": window.name,
            "description": f"Planned work on {', '.join(window.down)}.",
            "x-maintnote-provider": provider or None,
            "x-maintnote-maintenance-id": reference or window.name,
            "x-maintnote-impact": "OUTAGE",
        }
        event = Event()
        for name, value in [*fields.items(), *(("x-maintnote-object-id", each) for each in window.down)]:
            if value is not None:
                event.add(name, value)
        calendar.add_component(event)
    return bytes(calendar.to_ical())
