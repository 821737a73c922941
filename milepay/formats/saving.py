"""Saving a project, in the format that its suffix names."""

from os import PathLike
from pathlib import Path

from milepay.formats.json_files import project_json
from milepay.formats.output import replacing, write_text
from milepay.instances.data.project import Project
from milepay.instances.errors import InputError, located


def write_project(path: str | PathLike[str], project: Project) -> None:
    """Save a project as ``.json``, or as an ``.xlsx`` workbook that ``read`` takes. Returns nothing.

    Raises ``InputError`` if the suffix is another, or the file cannot be written. A file that is already
    there then stays as it was.
    """
    path = Path(path)
    if path.suffix.lower() == ".json":
        write_text(path, project_json(project))
    elif path.suffix.lower() == ".xlsx":
        from milepay.formats.sheets.writer import write_workbook

        with replacing(path) as draft, located(path):
            write_workbook(project, draft)
    else:
        raise InputError(f"{path}: a project cannot be saved as {path.suffix!r}. Use .json or .xlsx.")
