"""Guessing the Windows code page of text that is not Unicode."""

import re

SAMPLE_BYTES = 65_536
# A task list has too few words for charset-normalizer to tell Latin pages apart. Their letters do.
ALPHABETS = {
    "cp1252": "àâçéèêëîïôûùüÿœ äöüßé áéíóúñü áâãàçéêíóôõú åäöæøé àèéìòù",
    "cp1250": "ąćęłńóśźż áäčďéěíĺľňóôŕřšťúůýž áéíóöőúüű ăâîşţ čćđšž",
    "cp1254": "âçğıöşü",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž",
}
OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp936", "cp949", "cp950"]
LATIN_PAGES = (*ALPHABETS, "latin-1")
# Punctuation, kana and the first level of ideographs.
EVERYDAY_PAIRS = {"cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]", "cp950": rb"[\xa1\xa4-\xc6][\x40-\xfe]"}
SIGNS = "°²€£¥–—‘’“”„«»×\xa0"


def decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def likeliest_code_page(content: bytes) -> str:
    """The code page in which the text looks most natural. Of several equally good ones, the commonest."""
    words = _words_beyond_ascii(content)
    latin = [
        word for word in words if re.search(rb"[A-Za-z]", word) and not re.search(rb"[\x80-\xff]{5}", word)
    ]
    foreign = [word for word in words if re.search(rb"[\x80-\xff]{4}", word)]
    if len(foreign) > len(latin):
        if _is_cyrillic(b" ".join(words)):
            return "cp1251"
        from charset_normalizer import from_bytes

        pages = [page for page in OTHER_SCRIPTS if decodes(content, page)]
        if pages and (match := from_bytes(b" ".join(words), cp_isolation=pages).best()):
            return _chinese_or(match.encoding, b" ".join(words))
    pages = [page for page in ALPHABETS if decodes(content, page)]
    return min(pages, key=lambda page: _misfits(latin, page), default="latin-1")


def two_byte_page(content: bytes) -> str | None:
    """Shift JIS or Big5, whose second bytes may be ASCII letters, so that short words pass for Latin.

    No Latin alphabet must fit, and most of the text must be runs of the page's everyday characters.
    """
    words = _words_beyond_ascii(content)
    if any(decodes(content, page) and not _misfits(words, page) for page in ALPHABETS):
        return None
    sample = b" ".join(words)
    for page, pair in EVERYDAY_PAIRS.items():
        in_runs = sum(map(len, re.findall(b"(?:%s){2,}" % pair, sample))) / 2
        others = len(re.findall(rb"[\x80-\xff]", re.sub(b"(?:%s){2,}" % pair, b"", sample)))
        if in_runs > others and decodes(content, page):
            return page
    return None


def _words_beyond_ascii(content: bytes) -> list[bytes]:
    sample = b"\n".join(line for line in content[: 100 * SAMPLE_BYTES].splitlines() if not line.isascii())
    return [word for word in re.split(rb'[\s,;"]', sample[:SAMPLE_BYTES]) if not word.isascii()]


def _misfits(words: list[bytes], page: str) -> int:
    """How many letters the best-fitting alphabet of a Latin page lacks."""
    letters = re.sub(f"[\x00-\x7f\u0307{SIGNS}]", "", b"".join(words).decode(page).lower())
    return min(sum(letter not in alphabet for letter in letters) for alphabet in ALPHABETS[page].split())


def _chinese_or(guess: str, sample: bytes) -> str:
    """Short Chinese text is also valid in its neighbours' pages, but there it is no Hangul and no kana."""
    if guess not in ("cp932", "cp949", "cp950") or not decodes(sample, "gb2312"):
        return guess
    letters = re.sub("[\x00-\x7f]", "", sample.decode("cp949", "replace"))
    return "cp949" if re.fullmatch("[\uac00-\ud7a3]+", letters) else "gbk"


def _is_cyrillic(sample: bytes) -> bool:
    """Read as Cyrillic, Chinese would mix the cases, Hebrew lack capitals, and Greek have few vowels."""
    words = re.findall("[^\x00-\x7f]+", sample.decode("cp1251", "replace"))
    is_cased = all(re.fullmatch("[А-ЯЁ]?[а-яё]+", word) for word in words)
    letters = "".join(words)
    return is_cased and not letters.islower() and 4 * len(re.findall("[аеиоуыя]", letters)) > len(letters)
