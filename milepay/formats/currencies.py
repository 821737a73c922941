"""The signs and codes of currencies, and the check that all the amounts of a reading are in one."""

import re
from functools import cache

from milepay.instances.errors import InputError

MARK = re.compile(
    r"\b(?:[A-Z]{1,2}\$|[A-Z]{3}\b)|(?<=\d)[A-Z]{3}\b|\b[A-Z]{3}(?=\d)|[$€£¥₹₽₩₺₪]|zł|Kč|kr\.?"
    r"|[円元원₫฿]|руб\.?|р\.|Rs\.?|Rp\.?|S/\.?"
)
# Signs and common names, by the ISO codes that they may stand for.
SIGNS = {
    "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP UYU DOP BRL JMD TTD BBD BSD BZD BND FJD NAD XCD": "$",
    "GBP EGP GIP SSP SYP": "£",
    "JPY CNY": "¥",
    "CNY TWD HKD": "元",
    "SEK NOK DKK ISK": "kr",
    "INR PKR LKR NPR MUR": "Rs",
    "RUB BYN": "₽ руб р",
    "XOF XAF": "CFA",
}
SIGNS |= {"EUR": "€", "INR": "₹", "KRW": "₩ 원", "TRY": "₺", "ILS": "₪ NIS", "PLN": "zł", "CZK": "Kč"}
SIGNS |= {"JPY": "円", "CNY": "RMB", "VND": "₫", "THB": "฿", "IDR": "Rp", "PEN": "S/", "KES": "KSH"}
SIGNS |= {"USD": "US$ U$", "CAD": "C$ CA$", "AUD": "A$ AU$", "NZD": "NZ$", "SGD": "S$", "HKD": "HK$"}
SIGNS |= {"TWD": "NT$ NTD", "MXN": "MX$", "BRL": "R$"}
CODES = {sign: codes for codes, signs in SIGNS.items() for sign in signs.split()}


class MixedCurrenciesError(InputError):
    """An amount that is sound by itself, but cannot be added to the others."""


class Currency:
    """What the marks so far have shown of the one currency of a reading."""

    def __init__(self) -> None:
        self.marks: list[str] = []
        self._of_amounts: set[str] = set()

    def meet(self, mark: str, *, is_label: bool = False) -> None:
        """Refuse a mark that cannot mean the same as the earlier ones.

        Under the label ARS, a $ is a peso. But where some amounts have a $ and others ARS, the two differ.
        """
        mark = mark.rstrip(".")
        amounts = self._of_amounts if is_label else self._of_amounts | {mark}
        other = self.contradiction(mark)
        if other is None and "$" in amounts and any("USD" not in codes_of(each) for each in amounts):
            other = min(amounts - {mark})
        if other is not None:
            raise MixedCurrenciesError(
                f"is in {mark}, but other amounts are in {other}. Convert them all to one currency."
            )
        self._of_amounts = amounts
        self.marks += [mark] * (mark not in self.marks)

    def contradiction(self, mark: str) -> str | None:
        return next((other for other in self.marks if codes_of(other).isdisjoint(codes_of(mark))), None)


@cache
def codes_of(mark: str) -> frozenset[str]:
    return frozenset(CODES.get(mark, mark).split())


@cache
def is_currency(mark: str) -> bool:
    """Three capitals may as well be a unit, a tax or a scale: PCS, VAT, MLN."""
    if mark.rstrip(".") in CODES or mark.endswith("$"):
        return True
    from babel.numbers import is_currency as is_iso_code

    return is_iso_code(mark)


def marks_in(label: str) -> list[re.Match[str]]:
    """The currencies in a header or a number format. The kr of "Makro" is none."""

    def is_in_word(found: re.Match[str]) -> bool:
        around = label[max(0, found.start() - 1) : found.start()] + label[found.end() :][:1]
        return bool(re.match("[a-zA-Zр]", found[0]) and "$" not in found[0] and re.search(r"[^\W\d]", around))

    return [found for found in MARK.finditer(label) if not is_in_word(found) and is_currency(found[0])]


@cache
def of_number_format(code: str) -> str | None:
    """The currency that a spreadsheet's format shows, as in ``#,##0 [$€-407]``."""
    shown = re.sub(r"\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]", lambda found: f" {found[1] or ''} ", code[:200])
    shown = re.sub(r'[_*].|["\\]', "", shown)  # _€ only leaves room for the sign
    return next((found[0] for found in marks_in(shown)), None)
