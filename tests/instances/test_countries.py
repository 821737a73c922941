from datetime import date

import holidays
import pytest

from milepay import InputError, Project, check
from milepay.instances.data.countries import code_mistake


def one_day(country, start="2027-03-01"):
    return Project(calendar={"start": start, "country": country}, activities=[{"id": "a", "duration": 1}])


def test_every_region_of_the_package_is_known_in_any_case():
    regions = holidays.list_supported_countries().items()
    codes = [f"{country}-{region}" for country, own in regions for region in own]
    assert any(code != code.upper() for code in codes)
    assert [
        code for code in codes for spelt in (code, code.upper(), code.lower()) if code_mistake(spelt)
    ] == []


def test_a_region_in_mixed_case_gives_its_own_holidays():
    if "Augsburg" not in holidays.list_supported_countries()["DE"]:
        pytest.skip("this version of holidays does not know Augsburg")
    peace_festival = "2028-08-08"  # a Tuesday, and a holiday in that city alone
    days = [
        check(one_day(code, peace_festival), {"a": 0}).activities[0].start_date
        for code in ("DE-BY", "de-augsburg")
    ]
    assert days == [date(2028, 8, 8), date(2028, 8, 9)]


def test_a_misspelt_region_gets_the_right_one():
    with pytest.raises(InputError, match="Did you mean 'GB-SCT'"):
        one_day("GB-SCOT")


@pytest.mark.parametrize(
    ("country", "start", "words"),
    [
        ("GB", "2027-03-01", "such as Easter Monday. Name the region: GB-ENG"),
        ("UA", "2023-03-01", "No public holidays are known for UA in 2023"),
        ("PL", "2150-03-01", "No public holidays are known for PL in 2150"),
        ("GB-ENG", "2027-03-01", None),
        ("PL", "2027-03-01", None),
    ],
)
def test_a_code_with_too_few_holidays_gets_a_note(country, start, words):
    notes = [notice for notice in one_day(country, start).notices if "holidays" in notice]
    assert [words in note for note in notes] == [True] * bool(words)
