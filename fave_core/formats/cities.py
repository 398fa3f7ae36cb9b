"""Finding a place by its city's name, offline, in the bundled list of cities."""

import lzma
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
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


def match_city(name: str, hints: Iterable[str] = ()) -> CityMatch:
    """Match a name such as 'Firenze' or 'San Jose, CA'. What follows a comma, there or in a hint, is its region.

    >>> match_city("San Jose", ["San Jose, CA164"]).candidates[0].title
    'San Jose, CA, United States'
    """
    key = search_key(name.partition(",")[0])
    regions = {search_key(part) for text in (name, *hints) for part in text.split(",")[1:]} - {""}
    regions |= {COUNTRY_ALIASES[region] for region in regions & COUNTRY_ALIASES.keys()}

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
