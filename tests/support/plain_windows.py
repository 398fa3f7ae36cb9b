"""The definitions of maintenance, written plainly: moment by moment, and state by state."""

import itertools
import math
from collections import Counter
from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from tests.support import plain

# Every start, length and slot of a test must be a whole number of these.
TICK = timedelta(minutes=5)


def slot_at(scenario, moment):
    if not scenario.profiles:
        return 0
    zone = ZoneInfo(scenario.time_zone)
    first = in_utc(scenario, scenario.start)
    count = len(scenario.profiles[0].values)
    length = timedelta(minutes=scenario.slot_minutes)

    def clock(time):
        return time.astimezone(zone).replace(tzinfo=None)

    if not first <= moment < first + count * length:
        held = max(count * length, clock(first + count * length) - clock(first))
        cycle = timedelta(weeks=held.days // 7) or timedelta(days=held.days) or count * length
        local = clock(moment) - (clock(moment) - clock(first)) // cycle * cycle
        moment = local.replace(tzinfo=zone, fold=0).astimezone(UTC)
    return min(max((moment - first) // length, 0), count - 1)


def in_utc(scenario, text):
    time = datetime.fromisoformat(text)
    return (time if time.tzinfo else time.replace(tzinfo=ZoneInfo(scenario.time_zone))).astimezone(UTC)


class PlainWindows:
    """Windows must name what they take down with its kind, or by a name that nothing else has."""

    def __init__(self, scenario):
        self.scenario = scenario
        self.names = [flow.name for flow in scenario.flows]
        self.things = {f"link:{it.name}": (it.failure_probability, {it.name: 0}) for it in scenario.links}
        for node in scenario.nodes:
            touching = {link.name: 0 for link in scenario.links if node.name in (link.source, link.target)}
            self.things[f"node:{node.name}"] = (node.failure_probability, touching)
        for group in scenario.risk_groups:
            left = dict.fromkeys(group.links, group.remaining_share)
            self.things[f"group:{group.name}"] = (group.failure_probability, left)
        self._failing = cache(self._failing)
        self.chances = cache(self.chances)

    def work(self, *windows):
        names = {name for window in windows for name in window.down}
        return frozenset(thing for thing in self.things if names & {thing, thing.partition(":")[2]})

    def moments(self, window, later=0):
        start = in_utc(self.scenario, window.start) + timedelta(hours=later)
        return [start + tick * TICK for tick in range(round(timedelta(hours=window.hours) / TICK))]

    def open_work(self, moment):
        return self.work(*(window for window in self.scenario.windows if moment in self.moments(window)))

    def unserved(self, down, slot):
        left = {}
        for thing in down:
            left |= {link: min(share, left.get(link, 1)) for link, share in self.things[thing][1].items()}
        return self._failing(frozenset(left.items()))[slot]

    def _failing(self, left):
        return [
            {name for name, (_, cause, _) in zip(self.names, outcomes, strict=True) if cause}
            for outcomes in plain.outcomes_by_slot(self.scenario, dict(left))
        ]

    def chances(self, work, slot):
        risks = {thing: chance for thing, (chance, _) in self.things.items() if chance and thing not in work}
        totals = Counter()
        for state in itertools.product([False, True], repeat=len(risks)):
            weight = math.prod(p if down else 1 - p for p, down in zip(risks.values(), state, strict=True))
            for name in self.unserved(work.union(itertools.compress(risks, state)), slot) if weight else ():
                totals[name] += weight
        return totals

    def mean_chances(self, moments, work_at):
        chances = [self.chances(work_at(moment), slot_at(self.scenario, moment)) for moment in moments]
        return [math.fsum(each[name] for each in chances) / len(moments) for name in self.names]

    def unavailabilities(self, window):
        return self.mean_chances(self.moments(window), self.open_work)

    def demand(self, chances):
        return math.fsum(flow.demand * chance for flow, chance in zip(self.scenario.flows, chances, strict=True))

    def hit(self, window):
        states = ((self.open_work(moment), slot_at(self.scenario, moment)) for moment in self.moments(window))
        return {name for work, slot in states for name in self.unserved(work, slot) - self.unserved((), slot)}

    def only_both(self, one, other, slot):
        return self.unserved(one | other, slot) - self.unserved(one, slot) - self.unserved(other, slot)

    def clash(self, window, other, later=0):
        slots = {slot_at(self.scenario, it) for it in set(self.moments(window, later)) & set(self.moments(other))}
        return {name for slot in slots for name in self.only_both(self.work(window), self.work(other), slot)}

    def exposed(self, window):
        """By risk, for each moment, the flows that it leaves unserved only together with the work."""
        states = [(self.open_work(moment), slot_at(self.scenario, moment)) for moment in self.moments(window)]
        risks = (thing for thing, (chance, _) in self.things.items() if chance)
        return {risk: [self.only_both(work, frozenset([risk]), slot) for work, slot in states] for risk in risks}

    def added(self, window, later):
        moments = self.moments(window, later)
        with_work = self.mean_chances(moments, lambda _: self.work(window))
        return self.demand(with_work) - self.demand(self.mean_chances(moments, lambda _: frozenset()))
