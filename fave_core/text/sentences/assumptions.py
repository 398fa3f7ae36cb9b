"""The figures of a scenario that nobody gave or measured."""

from fave_core.model.scenario import Scenario, traffic_varies
from fave_core.text import wording
from fave_core.text.sentences.deduction import deduced_note

MAX_NAMES = 3


def assumptions(scenario: Scenario) -> list[str]:
    """A sentence for each kind of assumed figure; none where all are the user's own."""
    links = [link for link in scenario.links if link.probability_assumed]
    sized = [link for link in scenario.links if link.capacity_assumed]
    sentences = []
    if len(links) == 1:
        down = wording.downtime(links[0].failure_probability)
        sentences.append(f"The failure probability of {links[0].name} is assumed: down {down} a year.")
    elif links:
        sentences.append(f"The failure probabilities of {_named([link.name for link in links], 'link')} are assumed.")
    if len(sized) == 1:
        capacity = wording.bandwidth(sized[0].capacity, scenario.unit)
        sentences.append(f"The capacity of {sized[0].name} is assumed: {capacity}.")
    elif sized:
        sentences.append(f"The capacities of {_named([link.name for link in sized], 'link')} are assumed.")
    shapes = {profile.name for profile in scenario.profiles if profile.assumed}
    if shapes and traffic_varies(scenario) and (flows := [flow for flow in scenario.flows if flow.profile in shapes]):
        used = wording.listing(sorted({flow.profile or "" for flow in flows}), MAX_NAMES)
        whose = _named([flow.name for flow in flows], "flow")
        sentences.append(f"How the traffic of {whose} varies is assumed, not measured: {used}.")
    if note := deduced_note(scenario):
        sentences.append(note)
    return sentences


def assumptions_of_both(before: Scenario, after: Scenario) -> list[str]:
    """For a comparison. What holds of only one side says which."""
    earlier, later = assumptions(before), assumptions(after)
    shared = [sentence for sentence in later if sentence in earlier]
    return shared + [
        f"{side}: {sentence}"
        for side, sentences in (("Before", earlier), ("After", later))
        for sentence in sentences
        if sentence not in shared
    ]


def _named(names: list[str], noun: str) -> str:
    return wording.listing(names) if len(names) <= MAX_NAMES else wording.count(len(names), noun)
