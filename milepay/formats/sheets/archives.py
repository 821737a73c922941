"""The guards that every workbook passes before a library parses it."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from milepay.formats.xml_guard import checked_root
from milepay.instances import limits
from milepay.instances.data.validation import refuse_above
from milepay.instances.errors import InputError, located


def checked_parts(content: bytes) -> dict[str, bytes]:
    """The parts of a zipped workbook by name, if it is within the limits and its XML is safe."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
            raise InputError(
                f"unpacks to more than the limit of {limits.UNPACKED_BYTES // 10**6} MB. "
                "Copy the task sheet into a workbook of its own."
            )
        # With a size, read() never unpacks more than the archive declares.
        parts = {part.filename: archive.open(part).read(part.file_size) for part in archive.infolist()}
    refuse_above(sum(xml.count(b"<") for xml in parts.values() if _is_xml(xml)), 2 * limits.VALUES, "tags")
    for name, xml in parts.items():
        if xml.count(b"</row>") > limits.ACTIVITIES:
            rows = sum(b"</v>" in row or b"</is>" in row for row in xml.split(b"</row>"))
            refuse_above(rows - 1, limits.ACTIVITIES, f"rows in {name}")
    for name, xml in parts.items():
        if _is_xml(xml) and not name.endswith((".vml", ".svg", ".bin")):  # never parsed as XML
            with located(name):
                checked_root(xml)
    return parts


def _is_xml(part: bytes) -> bool:
    return part.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"<")


@contextmanager
def as_workbook(kind: str) -> Iterator[None]:
    """Turn the many errors that libraries raise on a damaged file into one. Rust's are no ``Exception``."""
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:
        raise InputError(
            f"is not a readable {kind} workbook ({str(error) or type(error).__name__:.100}). "
            "It may be cut off or have a password: save it again as .xlsx or .csv."
        ) from None
