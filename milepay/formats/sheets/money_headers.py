"""What a header says of the money under it: "Cost (k€ per day)" gives a scale, a currency and a rate."""

import re
import unicodedata
from functools import lru_cache
from typing import Any, NamedTuple

from milepay.formats import currencies
from milepay.formats.languages.vocabulary import Vocabulary
from milepay.instances.errors import InputError

SCALES = {
    1e3: "k thousand thousands tsd tys tis тыс milliers miles milhares migliaia nghìn 千 천",
    1e4: "万 萬 만",
    1e5: "lakh lakhs lac lacs",
    1e6: "m mm mn mio mln million millions millionen millones milhões milioni млн triệu 百万 백만",
    1e7: "cr crore crores 千万",
    1e8: "億 亿 억",
    1e9: "bn billion billions mrd mld млрд tỷ",
}
FACTORS = {word: factor for factor, words in SCALES.items() for word in words.split()}
CURRENCY = "¤"  # stands in for any currency while a header is taken apart
_WORDS = "|".join(word for word in FACTORS if len(word) > 2 and word < "\u3000")
_IDEOGRAPHS = "|".join(sorted((word for word in FACTORS if word > "\u3000"), key=len, reverse=True))
_SHORT = "(?:k|mm?|mn|bn|cr)"  # only beside a currency or alone in brackets: the M of "M&E" is no scale
SCALE = re.compile(
    rf"(?i)\b(?:{_WORDS}|mil)\b|{_IDEOGRAPHS}"
    rf"|(?:(?<=[(\[¤])|(?<=\bin )) ?{_SHORT}(?=\.? ?(?:[)\]¤,]|$))|\b{_SHORT} ?(?=¤)"
    r"|(?:(?<![a-z])x ?)?(?<![\d,.])(?:10{0,2}[,.'’ ]?)?000(?:[,.'’ ]?000)*(?:['’]?s)?(?!\d)"  # £'000s
)
PREFIXED_CODE = re.compile(r"\b([kKMT])([A-Z]{3})\b")  # kEUR, and the German TEUR
PER = re.compile(r"(?i)(?:/|\b(?:per|pro|par|por|je|za)\b) ?([^\W_]+)|\b(hourly|daily|weekly|monthly|unit)\b")
ADVERBS = {"hourly": "hour", "daily": "day", "weekly": "week", "monthly": "month"}
QUANTITIES = re.compile(
    r"units?|each|ea|pcs?|piece|person|head|man|m[23]?|k[mg]|t|ton(ne)?|sq\w*|[sl]f|cy|ft"
)
OWN_SCALE = re.compile(r"(?i)\d ?(?:k|mn?|million|bn)\b|%$")


class MoneyHeader(NamedTuple):
    """``per`` is a unit of time or of quantity, if the amounts are rates. ``rest`` is the other words."""

    rest: str
    scale: float | None = 1  # None where it could be either of two
    marks: tuple[str, ...] = ()
    per: str = ""

    def scaled(self, value: Any, cell: Any) -> Any:
        """What was read from a cell, in whole units. A cell with a scale of its own, as 1.2M, keeps that."""
        if self.scale == 1 or (isinstance(cell, str) and OWN_SCALE.search(cell)):
            return value
        if self.scale is None or not isinstance(value, float):
            raise InputError("has a header whose scale is unclear here. Write the amounts in full.")
        return round(value * self.scale, 6)


@lru_cache(maxsize=1024)
def money_header(header: str, words: Vocabulary) -> MoneyHeader:
    text = " ".join(unicodedata.normalize("NFKC", header[:200]).split())
    text = PREFIXED_CODE.sub(
        lambda found: (
            f"{found[1].replace('T', 'k')} {found[2]}" if currencies.is_currency(found[2]) else found[0]
        ),
        text,
    )
    marks, per, scale = currencies.marks_in(text), "", 1.0
    for found in reversed(marks):
        text = text[: found.start()] + CURRENCY + text[found.end() :]
    for found in PER.finditer(text):
        word = (found[1] or found[2]).lower()
        unit = words.unit(ADVERBS.get(word, word))
        if per := word if QUANTITIES.fullmatch(word) else ("e" * unit[1] + unit[0]) if unit else "":
            text = text[: found.start()] + text[found.end() :]
            break
    if scaling := SCALE.search(text):
        word, text = scaling[0].strip().lower(), SCALE.sub(" ", text)
        scale = FACTORS.get(word) or 10.0 ** word.count("0")
    is_unclear = scaling and word == "mil"  # a thousand in Spanish, and a million in English
    rest = text.replace(CURRENCY, " ")
    return MoneyHeader(rest, None if is_unclear else scale, tuple(found[0] for found in marks), per)
