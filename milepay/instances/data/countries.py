"""Public holidays by country and region, from the ``holidays`` package, which is slow to load."""

import warnings
from collections import Counter
from collections.abc import Iterable
from datetime import date
from functools import cache

from milepay.instances.errors import listing, suggestion

LAST_YEAR = 2100  # as far as the package goes


def public_holidays(code: str, first_year: int) -> list[date]:
    """The holidays of a known code such as ``PL`` or ``GB-SCT``, from a year on."""
    return list(_holidays(*_parts(code), range(first_year, LAST_YEAR + 1)))


def code_mistake(code: str | None) -> str | None:
    """What is wrong with a code, and its remedy. Upper and lower case are the same."""
    if code is None:
        return None
    country, region = _parts(code)
    if country not in _regions():
        advice = "Use an ISO 3166 code such as 'PL', or one with a region such as 'GB-SCT'."
    elif region and region not in _regions()[country]:
        advice = suggestion(f"{country}-{region}", [country, *_codes_of_regions(country)])
    else:
        return None
    return f"country {code!r} is not known. {advice}"


@cache
def missing_holidays(code: str, year: int) -> str | None:
    """A warning where a known code gives fewer days off in a year than its user would expect."""
    country, region = _parts(code)
    known = _holidays(country, region, [year])
    if not known:
        return f"No public holidays are known for {code} in {year}. List the days off under holidays."
    regions = [] if region else _regions()[country]
    own = [[name for day, name in _holidays(country, r, [year]).items() if day not in known] for r in regions]
    if 2 * sum(map(bool, own)) <= len(own):
        return None
    commonest = Counter(name for names in own for name in names).most_common(1)[0][0]
    return (
        f"{code} alone gives only the holidays of the whole country. Most of its regions have more, such as "
        f"{commonest}. Name the region: {listing(_codes_of_regions(country), 4)}."
    )


def _parts(code: str) -> tuple[str, str | None]:
    """The country and the region, spelt as the package has them."""
    country, _, region = code.partition("-")
    spellings = {known.casefold(): known for known in _regions().get(country.upper(), ())}
    return country.upper(), spellings.get(region.casefold(), region) or None


def _codes_of_regions(country: str) -> list[str]:
    return [f"{country}-{region}" for region in _regions()[country]]


@cache
def _regions() -> dict[str, list[str]]:
    import holidays

    return holidays.list_supported_countries()


def _holidays(country: str, region: str | None, years: Iterable[int]) -> dict[date, str]:
    import holidays

    with warnings.catch_warnings(action="ignore"):  # some countries' rules end before the last year
        return dict(holidays.country_holidays(country, subdiv=region, years=years, language="en_US"))
