"""Finding a place by its city's name, offline, in the bundled list of cities."""

import lzma
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence, Set
from dataclasses import dataclass
from functools import cache

from fave_core.formats.scenario_file import EXAMPLES_FOLDER

CITIES_FILE = EXAMPLES_FOLDER / "cities" / "cities.tsv.xz"
# A city's own name counts as much as another name of a city this many times larger.
OWN_NAME_WEIGHT = 10
# The best match is beyond doubt if the next is smaller by this factor.
CLEAR_LEAD = 8
# Airport codes and other abbreviations are this short, and often mean something else in a router's name.
MAX_CODE_LETTERS = 3
MAX_CANDIDATES = 12
# As in "rio-de-janeiro".
MAX_WORDS_IN_CITY = 3
# Words of host names that are also some town's name.
ROLE_WORDS = frozenset({"border", "core", "edge", "gateway", "leaf", "metro", "peer", "router", "spine", "switch"})
COUNTRY_ALIASES = {"uk": "gb", "england": "gb", "scotland": "gb", "wales": "gb", "usa": "us", "czechrepublic": "cz"}


@dataclass(frozen=True, slots=True)
class City:
    """`state` is given only in the United States."""

    name: str
    state: str
    state_code: str
    country: str
    country_code: str
    latitude: float
    longitude: float
    population: int

    @property
    def title(self) -> str:
        return ", ".join(filter(None, [self.name, self.state_code, self.country]))


@dataclass(frozen=True)
class CityMatch:
    """The likeliest city comes first. Unless `is_clear`, it is a guess that the user should check."""

    candidates: tuple[City, ...]
    is_clear: bool


def search_key(text: str) -> str:
    """Letters alone, without case or accents: 'Düsseldorf 2' is 'dusseldorf'."""
    return re.sub(r"[\W\d_]+", "", unicodedata.normalize("NFKD", text.casefold()))


def match_city(name: str, hints: Iterable[str] = (), common_words: Set[str] = frozenset()) -> CityMatch:
    """Match a name such as 'Firenze', 'San Jose, CA' or 'cr1.porto'.

    What follows a comma, there or in a hint, is its region. `common_words` are those that say little of where one node
    is, such as the operator's domain.

    >>> match_city("San Jose", ["San Jose, CA164"]).candidates[0].title
    'San Jose, CA, United States'
    >>> match_city("xe-0.cr1.porto2.example.net").candidates[0].title
    'Porto, Portugal'
    """
    city_part = name.partition(",")[0]
    regions = {search_key(part) for text in (name, *hints) for part in text.split(",")[1:]} - {""}
    regions |= {COUNTRY_ALIASES[region] for region in regions & COUNTRY_ALIASES.keys()}
    whole = _match_key(search_key(city_part), regions)
    return whole if whole.candidates else _match_in_host_name(_words(city_part), regions, common_words)


def words_common_to(names: Collection[str]) -> set[str]:
    """The words that each of several names has."""
    return set.intersection(*(set(_words(name)) for name in names)) if len(names) > 1 else set()


def _words(name: str) -> list[str]:
    """'cr1.porto2' and 'cr1porto2' both give 'cr' and 'porto'."""
    return [search_key(word) for word in re.findall(r"[^\W\d_]+", unicodedata.normalize("NFC", name))]


def _match_in_host_name(words: Sequence[str], regions: set[str], common_words: Set[str]) -> CityMatch:
    """It is clear only where one run of the words spells out a city, and no other does."""
    keys = [key for key in _city_keys(words) if key not in ROLE_WORDS]
    matches = {key: _match_key(key, regions) for key in keys}

    def is_spelt_out(key: str) -> bool:
        return len(key) > MAX_CODE_LETTERS and key not in common_words

    keys.sort(key=lambda key: (key in common_words, not is_spelt_out(key), -matches[key].candidates[0].population))
    candidates = dict.fromkeys(city for key in keys for city in matches[key].candidates)
    is_clear = sum(map(is_spelt_out, matches)) == 1 and matches[keys[0]].is_clear
    return CityMatch(tuple(candidates)[:MAX_CANDIDATES], is_clear)


def _city_keys(words: Sequence[str]) -> list[str]:
    """The runs of words that name a city. The longest run wins, so 'new', 'york' is not York."""
    keys = []
    start = 0
    while start < len(words):
        runs = [words[start : start + length] for length in range(MAX_WORDS_IN_CITY, 0, -1)]
        run = next((run for run in runs if "".join(run) in _lines_by_name()), [])
        # Two letters are a role, such as "pe", far more often than a place.
        if len(key := "".join(run)) >= MAX_CODE_LETTERS:
            keys.append(key)
        start += len(run) or 1
    return keys


def _match_key(key: str, regions: set[str]) -> CityMatch:
    def weight(city: City) -> int:
        return city.population * (OWN_NAME_WEIGHT if search_key(city.name) == key else 1)

    found = sorted(map(_city, _lines_by_name().get(key, ())), key=weight, reverse=True)
    in_region = [city for city in found if regions & _region_keys(city)]
    likely = in_region or found
    has_lead = len(likely) == 1 or (len(likely) > 1 and weight(likely[0]) >= CLEAR_LEAD * weight(likely[1]))
    is_clear = has_lead and bool(in_region or (not regions and len(key) > MAX_CODE_LETTERS))
    return CityMatch(tuple(dict.fromkeys(in_region + found))[:MAX_CANDIDATES], is_clear)


def _region_keys(city: City) -> set[str]:
    names = (city.state, city.state_code, city.country.removeprefix("The "), city.country_code)
    return set(map(search_key, names))


def _city(line: str) -> City:
    name, state, state_code, country, country_code, latitude, longitude, population, _ = line.split("\t")
    return City(name, state, state_code, country, country_code, float(latitude), float(longitude), int(population))


@cache
def _lines_by_name() -> dict[str, list[str]]:
    """The last column of a line holds the search keys of the city's names."""
    lines = defaultdict(list)
    for line in lzma.decompress(CITIES_FILE.read_bytes()).decode().splitlines():
        for key in line.rpartition("\t")[2].split():
            lines[key].append(line)
    return dict(lines)
