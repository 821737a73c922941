"""The one place where files become bytes and text."""

import codecs
import re
import unicodedata
from pathlib import Path

from milepay.formats.code_pages import LATIN_PAGES, decodes, likeliest_code_page, two_byte_page
from milepay.formats.reading import Reading
from milepay.instances import limits
from milepay.instances.errors import InputError

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")  # how the older files of Microsoft Office begin
WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["'](?!(?i:utf))([\w.-]+)""")
SAMPLE = 65_536  # characters
BINARY = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
MOST_BINARY = 0.01  # exports do carry the odd control character


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
    if len(content) > limit:
        raise InputError(f"is larger than the limit of {limit // 10**6} MB. Split the project.")
    if not content.strip():
        raise InputError("is empty. Save or export it again.")
    return content


def read_text(path: Path, reading: Reading | None = None, limit: int = limits.FILE_BYTES) -> str:
    """The file's text, whatever its encoding, with each line ending in a line feed."""
    content, reading = read_bytes(path, limit), reading or Reading()
    encoding = _encoding(content, reading)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(f"the encoding {encoding!r} is not known. Use a name such as cp1250.") from None
    except UnicodeError:
        raise InputError(f"is not text in {encoding}. Save it as UTF-8, or add --encoding NAME.") from None
    sample = text[:SAMPLE]
    if len(BINARY.findall(sample)) > MOST_BINARY * len(sample):
        raise InputError("is not text. Check that its suffix names its format, or save it again as UTF-8.")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("is empty. Save or export it again.")
    return unicodedata.normalize("NFC", text)


def lossless_encoding(content: bytes) -> str:
    """An encoding that shows the ASCII in a file, and gives back the same bytes whatever else it holds."""
    marked = (name for name in WIDE if content.startswith("\ufeff".encode(name)))
    return next(marked, None) or _unmarked_utf16(content) or "latin-1"


def _encoding(content: bytes, reading: Reading) -> str:
    marked = next((encoding for mark, encoding in MARKS.items() if content.startswith(mark)), None)
    if evident := marked or _unmarked_utf16(content) or (decodes(content, "utf-8") and "utf-8"):
        return evident
    declared = DECLARED.match(content)
    if named := reading.choices.encoding or (declared and declared[1].decode()):
        return named
    content = content.replace(codecs.BOM_UTF8, b"")  # P6 leaves these in notes, whatever its code page
    text = content.decode(errors="replace")
    strays = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) >= 2 * strays:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"line {line}: is not UTF-8, as the rest is. Type it again, or add --encoding NAME.")
    reading.guessed_encoding = likeliest_code_page(content)
    if reading.profile.strict_cells and reading.guessed_encoding in LATIN_PAGES:
        reading.guessed_encoding = two_byte_page(content) or reading.guessed_encoding
    return reading.guessed_encoding


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None
