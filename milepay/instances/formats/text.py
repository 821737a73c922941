"""The one place where files become bytes and text."""

from pathlib import Path

from milepay.instances import limits
from milepay.instances.errors import InputError


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"is larger than the limit of {limits.FILE_BYTES // 10**6} MB. Split the project.")
    if not content.strip():
        raise InputError("is empty. Save or export it again.")
    return content


def read_text(path: Path) -> str:
    try:
        return read_bytes(path).decode("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError("is not text. Save it as UTF-8.") from None
