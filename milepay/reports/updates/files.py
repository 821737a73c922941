"""``write_comparison``."""

import os
from pathlib import Path
from pkgutil import resolve_name

from milepay.advice.updates.results import PlanComparison
from milepay.formats.json_files import line_per_entry
from milepay.formats.output import replacing
from milepay.instances.errors import located
from milepay.reports.outputs import check_format, check_path

WRITERS = {  # each is imported only when it is needed
    ".html": "documents:write_page",
    ".pdf": "documents:write_pdf",
    ".xlsx": "workbook:write_workbook",
    ".csv": "workbook:write_csv",
    ".json": "files:write_json",
}


def write_comparison(path: str | os.PathLike[str], found: PlanComparison) -> None:
    """Write what ``compare`` returned, whole or not at all.

    The suffix names the format: ``.html``, ``.pdf``, ``.xlsx``, ``.json``, or ``.csv`` for the activities.
    Returns nothing. Raises ``InputError`` for another suffix, or if the file cannot be written.
    """
    path = Path(path)
    with located(path):
        check_path(path)
        check_format(path, WRITERS)
    with replacing(path) as draft, located(path):
        resolve_name(f"{__package__}.{WRITERS[path.suffix.lower()]}")(draft, found)


def write_json(path: Path, found: PlanComparison) -> None:
    path.write_text(line_per_entry(found.model_dump(mode="json")), encoding="utf-8", newline="\n")
