"""Saving a project, in the format that its suffix names."""

from pathlib import Path

from milepay.instances.errors import InputError, located
from milepay.instances.formats.json_files import project_json
from milepay.instances.formats.output import replacing, write_text
from milepay.instances.project import Project


def save_project(project: Project, path: Path) -> None:
    if path.suffix.lower() == ".json":
        write_text(path, project_json(project))
    elif path.suffix.lower() == ".xlsx":
        from milepay.instances.formats.sheets.writer import write_workbook

        with replacing(path) as draft, located(path):
            write_workbook(project, draft)
    else:
        raise InputError(f"{path}: a project cannot be saved as {path.suffix!r}. Use .json or .xlsx.")
